import type { Form } from "../isa/forms.js";
import type { Operation } from "../isa/operations.js";
import { from, type Instruction, major, ROTATE, rowsOf, SIBLING, type Suffix, to, type Traits } from "../isa/rows.js";

const forms = {
  load: { operands: ["ft", "offset", "base"], a: "rs", result: "ft" },
  store: { operands: ["ft", "offset", "base"], a: "rs", b: "ft" },
  moveIn: { operands: ["rt", "fs"], a: "rt", result: "fs" },
  moveOut: { operands: ["rt", "fs"], a: "fs", result: "rt" },
  branch: { operands: ["label"], a: "f7" },
  unary: { operands: ["fd", "fs"], a: "fs", result: "fd" },
  binary: { operands: ["fd", "fs", "ft"], a: "fs", b: "ft", result: "fd" },
  compare: { operands: ["fs", "ft"], a: "fs", b: "ft", result: "f7" },
  registers: { operands: ["frd", "frs", "frt"], a: "frs", b: "frt", result: "frd" },
  // The unit takes these two constants from the word, so they are not immediates to a core.
  signed: { operands: ["frt", "frs", "signed"], a: "frs", result: "frt" },
  shift: { operands: ["frd", "frt", "shift"], a: "frt", result: "frd" },
  shiftBy: { operands: ["frd", "frt", "frs"], a: "frt", b: "frs", result: "frd" },
  readShared: { operands: ["ft", "shared"], result: "ft" },
  writeShared: { operands: ["ft", "shared"], b: "ft" },
  consume: { operands: ["ft", "shared", "partner"], result: "ft" },
  produce: { operands: ["ft", "shared", "partner"], b: "ft" },
} as const satisfies Record<string, Form>;

const formats = { s: 16, d: 17, w: 20 } as const;
const coprocessor = (selector: number): number => major(0x11) | (selector << 21);

/** The predicates of a compare, by code. Bit 0 accepts unordered, 1 equal and 2 less; with bit 3 any NaN is invalid. */
const predicates = "f un eq ueq olt ult ole ule sf ngle seq ngl lt nge le ngt".split(" ");
const laneSizes: readonly Suffix[] = [8, 16, 32].map((bits, index) => ({ text: `.${bits}`, bits: (index + 1) << 6 }));

const memory = rowsOf("memory");
const branch = rowsOf("integer");
const move = rowsOf("wide");
const float = rowsOf("float", { needs: "float" });
const int64 = rowsOf("wide", { needs: "int64", native: true });
const simd = rowsOf("wide", { needs: "simd", native: true, suffixes: [laneSizes] });
const shared = rowsOf("system", { needs: "sharedRegisters", native: true, ordered: true });

function bothFormats(
  name: string,
  code: number,
  form: Form,
  operation: Operation<"float">,
  summary: string,
  traits?: Traits,
): Instruction[] {
  return [
    float(`${name}.s`, coprocessor(formats.s) | code, form, operation, summary, traits),
    float(`${name}.d`, coprocessor(formats.d) | code, form, operation, "The same for doubles", traits),
  ];
}

function shifts(
  name: string,
  code: number,
  operation: Operation<"wide">,
  summary: string,
  rotates = false,
): Instruction[] {
  const [fixed, variable] = rotates ? [ROTATE | code, SIBLING | code] : [code, code];
  return [
    int64(name, fixed | 0x38, forms.shift, operation, summary),
    int64(`${name}32`, fixed | 0x3c, forms.shift, operation, "The same, by 32 more"),
    int64(`${name}v`, variable | 0x14, forms.shiftBy, operation, "The same, by frs"),
  ];
}

/** A row and its `.sc` form. Logic has only the latter, since the plain form is the 64-bit instruction. */
function lanes(
  name: string,
  [plain, broadcast]: readonly [number | undefined, number],
  operation: Operation<"wide">,
  summary: string,
  traits?: Traits,
): Instruction[] {
  const form = /^shift|^rotate/.test(operation) ? forms.shiftBy : forms.registers;
  const spread = `${plain === undefined ? summary : "The same"}, with the lowest lane of frt in every lane`;
  return [
    ...(plain === undefined ? [] : [simd(`${name}.size`, major(0x1c) | plain, form, operation, summary, traits)]),
    simd(`${name}.size.sc`, major(0x1c) | broadcast, form, operation, spread, traits),
  ];
}

/** Whether a row takes the lowest lane of frt for every lane. */
export const broadcasts = ({ name }: Instruction): boolean => name.endsWith(".sc");

/** The instructions that work on the floating-point registers, apart from those of the vector units. */
export const scalarExtensionGroups: Readonly<Record<string, readonly Instruction[]>> = {
  "Floating-point registers": [
    memory("lwc1", major(0x31), forms.load, "loadWord", "Load a word and clear the upper half"),
    memory("ldc1", major(0x35), forms.load, "loadWord", "Load eight aligned bytes", { double: true }),
    memory("swc1", major(0x39), forms.store, "storeWord", "Store the lower half"),
    memory("sdc1", major(0x3d), forms.store, "storeWord", "Store eight aligned bytes", { double: true }),
    move("mfc1", coprocessor(0), forms.moveOut, "moveLow", "Read the lower half", { guessed: "That of MIPS II" }),
    move("mtc1", coprocessor(4), forms.moveIn, "moveLow", "Write the lower half and clear the upper"),
    move("mfc1h", coprocessor(0) | SIBLING, forms.moveOut, "highToLow", "Read the upper half", { native: true }),
    move("mtc1h", coprocessor(4) | SIBLING, forms.moveIn, "lowToHigh", "Write the upper half and clear the lower", {
      native: true,
    }),
    move("mov.s", coprocessor(formats.s) | 6, forms.unary, "moveLow", "Copy the lower half and clear the upper"),
    move("mov.d", coprocessor(formats.d) | 6, forms.unary, "move", "Copy all 64 bits"),
    ...(["even", "odd"] as const).flatMap((condition, bit) => {
      const [name, match] = [`bc1${bit === 1 ? "t" : "f"}`, coprocessor(8) | (bit << 16)];
      const summary = `Branch if bit 0 of $f7 is ${bit}`;
      return [
        branch(name, match, forms.branch, "branch", summary, { condition }),
        branch(`${name}l`, match | (2 << 16), forms.branch, "branch", `${summary}, else skip the delay slot`, {
          condition,
          likely: true,
        }),
      ];
    }),
    shared("rfpsh", from(0x24), forms.readShared, "rgpsh", "As `rgpsh`, with 64 bits"),
    shared("wfpsh", to(0x24), forms.writeShared, "wgpsh", "As `wgpsh`, with 64 bits"),
    shared("rfpex", from(0x25), forms.readShared, "rgpex", "As `rgpex`, with 64 bits"),
    shared("wfpex", to(0x25), forms.writeShared, "wgpex", "As `wgpex`, with 64 bits"),
    shared("fpco", from(0x26), forms.consume, "gpco", "As `gpco`, with 64 bits"),
    shared("fppr", to(0x26), forms.produce, "gppr", "As `gppr`, with 64 bits"),
  ],
  "Floating-point arithmetic": [
    ...bothFormats("add", 0x00, forms.binary, "add", "Add"),
    ...bothFormats("sub", 0x01, forms.binary, "subtract", "Subtract"),
    ...bothFormats("mul", 0x02, forms.binary, "multiply", "Multiply"),
    ...bothFormats("div", 0x03, forms.binary, "divide", "Divide"),
    ...bothFormats("abs", 0x05, forms.unary, "absolute", "Clear the sign"),
    ...bothFormats("neg", 0x07, forms.unary, "negate", "Invert the sign"),
    ...bothFormats("c.cond", 0x30, forms.compare, "compare", "$f7 = 1 if the predicate holds, else 0", {
      suffixes: [predicates.map((name, bits) => ({ text: `.${name}`, bits }))],
    }),
    float("cvt.s.d", coprocessor(formats.d) | 0x20, forms.unary, "toOtherFormat", "Double to single"),
    float("cvt.d.s", coprocessor(formats.s) | 0x21, forms.unary, "toOtherFormat", "Single to double"),
    float("cvt.s.w", coprocessor(formats.w) | 0x20, forms.unary, "fromWord", "Signed word to single"),
    float("cvt.d.w", coprocessor(formats.w) | 0x21, forms.unary, "fromWord", "Signed word to double"),
    ...bothFormats("cvt.w", 0x24, forms.unary, "toWord", "To a signed word, in the current rounding mode", {
      guessed: "That of MIPS II; the manual neither lists nor excludes it",
    }),
    ...bothFormats("round.w", 0x0c, forms.unary, "roundToWord", "To the nearest word, or the even one of two"),
    ...bothFormats("trunc.w", 0x0d, forms.unary, "roundToWord", "To a word, towards zero"),
    ...bothFormats("ceil.w", 0x0e, forms.unary, "roundToWord", "To a word, upwards"),
    ...bothFormats("floor.w", 0x0f, forms.unary, "roundToWord", "To a word, downwards"),
  ],
  "64-bit integers": [
    int64("dadd", 0x2c, forms.registers, "addChecked", "Add; overflow traps"),
    int64("daddu", 0x2d, forms.registers, "add", "Add"),
    int64("dsub", 0x2e, forms.registers, "subtractChecked", "Subtract; overflow traps"),
    int64("dsubu", 0x2f, forms.registers, "subtract", "Subtract"),
    int64("daddi", major(0x18), forms.signed, "addChecked", "Add a constant; overflow traps"),
    int64("daddiu", major(0x19), forms.signed, "add", "Add a constant"),
    int64("dand", SIBLING | 0x24, forms.registers, "and", "And"),
    int64("dor", SIBLING | 0x25, forms.registers, "or", "Or"),
    int64("dxor", SIBLING | 0x26, forms.registers, "xor", "Exclusive or"),
    int64("dnor", SIBLING | 0x27, forms.registers, "nor", "Inverted or"),
    int64("dslt", SIBLING | 0x2a, forms.registers, "less", "1 if less, signed"),
    int64("dsltu", SIBLING | 0x2b, forms.registers, "below", "1 if less, unsigned"),
    int64("dmult", 0x1c, forms.registers, "product", "Low half of the product"),
    int64("dmultu", 0x1d, forms.registers, "product", "The same, unsigned"),
    int64("dmulth", SIBLING | 0x1c, forms.registers, "productHigh", "High half of the product"),
    int64("dmultuh", SIBLING | 0x1d, forms.registers, "productHighUnsigned", "The same, unsigned"),
    ...shifts("dsll", 0, "shiftLeft", "Shift left"),
    ...shifts("dsrl", 2, "shiftRight", "Shift right"),
    ...shifts("dsra", 3, "shiftSigned", "Shift right, keeping the sign"),
    ...shifts("drtl", 0, "rotateLeft", "Rotate left", true),
    ...shifts("drtr", 2, "rotateRight", "Rotate right", true),
  ],
  SIMD: [
    ...lanes("sadd", [0x20, 0x30], "add", "Add; lanes wrap"),
    ...lanes("ssub", [0x22, 0x32], "subtract", "Subtract; lanes wrap"),
    ...lanes("smult", [0x18, 0x28], "product", "Low half of each product"),
    ...lanes("smultu", [0x19, 0x29], "product", "Low half of each unsigned product"),
    ...lanes("sand", [undefined, 0x24], "and", "And"),
    ...lanes("sor", [undefined, 0x25], "or", "Or", { guessed: "The size codes of the other SIMD instructions" }),
    ...lanes("sxor", [undefined, 0x26], "xor", "Exclusive or"),
    ...lanes("snor", [undefined, 0x27], "nor", "Inverted or"),
    ...lanes("sslt", [0x2a, 0x1a], "less", "1 in each lane that is less, signed"),
    ...lanes("ssltu", [0x2b, 0x1b], "below", "1 in each lane that is less, unsigned"),
    ...lanes("ssllv", [0x04, 0x14], "shiftLeft", "Shift each lane of frt left by that of frs", {
      guessed: "The gap before the right shifts, as with `sllv`",
    }),
    ...lanes("ssrlv", [0x06, 0x16], "shiftRight", "Shift each lane right"),
    ...lanes("ssrav", [0x07, 0x17], "shiftSigned", "Shift each lane right, keeping its sign"),
    ...lanes("srtlv", [0x00, 0x10], "rotateLeft", "Rotate each lane left"),
    ...lanes("srtrv", [0x02, 0x12], "rotateRight", "Rotate each lane right"),
    simd(
      "pck.size",
      major(0x1c) | 0x38,
      forms.registers,
      "packLow",
      "The low halves of the lanes of frs, above those of frt",
    ),
    simd("pckh.size", major(0x1c) | 0x39, forms.registers, "packHigh", "The same for the high halves"),
    ...["cat1", "cat1h", "cat2", "cat2h", "cat3", "cat3h"].map((name, index) =>
      simd(`${name}.size`, major(0x1c) | (0x3a + index), forms.registers, "raise", "Not known; it traps", {
        lost: true,
      }),
    ),
  ],
};

import type { Form } from "../isa/forms.js";
import { type Instruction, major, rowsOf, type Suffix, type Traits } from "../isa/rows.js";
import { compareConditions, type Meaning } from "./meanings.js";

/** A row that a vector unit runs. */
export interface VectorInstruction extends Instruction {
  readonly meaning: Meaning;
}

/** Rows that share an opcode and a division of the element. */
interface Family {
  readonly opcode: number;
  readonly needs: "integerVector" | "floatVector";
  /** Ends each mnemonic. */
  readonly ending: string;
  readonly division: NonNullable<Meaning["division"]>;
  /** Added to each function code. */
  readonly offset?: number;
  /** The suffix that broadcasts the lowest part of vt. */
  readonly lowest?: string;
}

const word: Family = { opcode: 0x1e, needs: "integerVector", ending: "", division: "whole" };
const halves: Family = { ...word, opcode: 0x36, ending: ".ph", division: "halves", lowest: ".lo16" };
const bytes: Family = { ...word, opcode: 0x3e, ending: ".qb", division: "quarters", lowest: ".lo8" };
const anyFloat: Family = { opcode: 0x1f, needs: "floatVector", ending: "", division: "lower" };
const single: Family = { ...anyFloat, ending: ".s" };
const double: Family = { ...anyFloat, ending: ".d", division: "whole", offset: 8 };
const paired: Family = { ...anyFloat, opcode: 0x3f, ending: ".ps", division: "halves", lowest: ".lo32" };

const optional = (text: string, bit: number): Suffix[] => [
  { text: "", bits: 0 },
  { text, bits: 1 << bit },
];
const sync = optional(".sy", 6);
const vectorOrScalar: Suffix[] = [
  { text: ".vv", bits: 0 },
  { text: ".vs", bits: 1 << 7 },
];
const eitherScalar: Suffix[] = [...vectorOrScalar, { text: ".sv", bits: 1 << 8 }];
const conditions: Suffix[] = compareConditions.map((name, code) => ({ text: `.${name}`, bits: code << 8 }));
const three: Form = { operands: ["vd", "vs", "vt"] };
const two: Form = { operands: ["vd", "vs"] };

const SIBLINGS = "That of the other element sizes";
const guesses: Readonly<Record<string, string>> = {
  ...{ vsrav: SIBLINGS, "vsllv.qb": SIBLINGS, "vnor.ph": SIBLINGS, "vadd.ph": SIBLINGS, "vmultuh.ph": SIBLINGS },
  ...{ "vcmpu.cond.qb": SIBLINGS, "vcmputs.cond.qb": SIBLINGS, "vscmpu.cond.qb": SIBLINGS },
  ...{ "vscmpts.cond.qb": SIBLINGS, "vscmputs.cond.qb": SIBLINGS, "vscmp.cond.ph": SIBLINGS },
  ...{ "vacc.qb": "The sync bit of `vacc`", "vacc.ph": "The sync bit of `vacc`" },
  ...{ "vmov.d": "That of `vmov.s`, plus 8", "vneg.s": "That of `vneg.d`, less 8", "vcmpts.cond.ps": SIBLINGS },
  ...{ "vcvt.w.d": "That of `vcvt.w.s`, plus 8", vfsd: "The legible fields of a scrambled diagram" },
  "vcvt.d.w": "A guess from the other conversions; function code 0x2a is as likely",
  ...{ vilw: "A guess: the function code of `vflw`", visw: "A guess: the function code of `vfsw`" },
  "vscmp.cond.ps": "Our own; the manual gives it the code of `vcmp.cond.ps`",
  "vscmpts.cond.ps": "Our own, next to that of `vscmp.cond.ps`",
};

function row(
  { opcode, needs, ending, division, offset = 0 }: Family,
  [stem, code, summary]: readonly [stem: string, code: number, summary: string],
  form: Form,
  meaning: Meaning,
  suffixes: Traits["suffixes"] = [sync],
): VectorInstruction {
  const name = stem + ending;
  const guessed = guesses[name];
  const { action } = meaning;
  const operation = action === "load" || action === "store" ? action : "vector";
  const traits = { needs, native: true, suffixes, ...(guessed === undefined ? {} : { guessed }) };
  const plain = rowsOf("vector")(name, major(opcode) | (code + offset), form, operation, summary, traits);
  return { ...plain, meaning: { division, ...meaning } };
}

type Computed = readonly [
  stem: string,
  code: number,
  summary: string,
  operation: NonNullable<Meaning["operation"]>,
  more?: Omit<Meaning, "action">,
];

function binary(family: Family, list: readonly Computed[]): VectorInstruction[] {
  return list.map(([stem, code, summary, operation, more]) => {
    const sources = ["subtract", "divide", "remainder"].includes(operation) ? eitherScalar : vectorOrScalar;
    const plain = [sources, ...(family.lowest === undefined ? [] : [optional(family.lowest, 9)]), sync];
    const suffixes = operation === "compare" ? [conditions, sources, sync] : plain;
    return row(family, [stem, code, summary], three, { action: "compute", operation, ...more }, suffixes);
  });
}

function unary(family: Family, list: readonly Computed[], form: Form = two): VectorInstruction[] {
  return list.map(([stem, code, summary, operation, more]) =>
    row(family, [stem, code, summary], form, { action: "compute", operation, ...more }),
  );
}

const unsigned = { unsigned: true };
const asBits = { target: "bits" } as const;
const broadcast = { broadcast: true };
const UNSIGNED = "The same, unsigned";
const COMPARE = "1 where vs meets the condition against vt, else 0";
const TO_BITS = "A bit for each element that meets it, into the scalar vd";

function integerRows(family: Family): VectorInstruction[] {
  const ofWords: Computed[] = [
    ["vdiv", 0x1a, "Quotient; a zero divisor traps", "divide"],
    ["vdivu", 0x1b, UNSIGNED, "divide", unsigned],
    ["vrem", 0x12, "Remainder; a zero divisor traps", "remainder"],
    ["vremu", 0x13, UNSIGNED, "remainder", unsigned],
  ];
  const ofParts: Computed[] = [
    ["vscmp.cond", 0x0c, "As `vcmp`, against the lowest part of vt", "compare", broadcast],
    ["vscmpu.cond", 0x0d, UNSIGNED, "compare", { ...broadcast, ...unsigned }],
    ["vscmpts.cond", 0x0e, "As `vcmpts`, against the lowest part of vt", "compare", { ...broadcast, ...asBits }],
    ["vscmputs.cond", 0x0f, UNSIGNED, "compare", { ...broadcast, ...asBits, ...unsigned }],
  ];
  const sum: Computed = ["vacc", 0x0a, "The sum of vs, into the scalar vd", "move", { target: "sum" }];
  return [
    ...binary(family, [
      ["vadd", 0x20, "Add", "add"],
      ["vsub", 0x22, "Subtract", "subtract"],
      ["vmult", 0x18, "Low half of the product", "multiply"],
      ["vmultu", 0x19, UNSIGNED, "multiply", unsigned],
      ["vmulth", 0x10, "High half of the product", "multiplyHigh"],
      ["vmultuh", 0x11, UNSIGNED, "multiplyHigh", unsigned],
      ["vmadd", 0x21, "vs × vt + vd", "multiplyAdd"],
      ["vmsub", 0x23, "vs × vt − vd", "multiplySubtract"],
      ["vmac", 0x0b, "The sum of vs × vt, into the scalar vd", "multiply", { target: "sum" }],
    ]),
    ...unary(family, [sum], { ...two, ignored: 0x1f << 16 }),
    ...binary(family, [
      ["vand", 0x24, "And", "and"],
      ["vor", 0x25, "Or", "or"],
      ["vxor", 0x26, "Exclusive or", "xor"],
      ["vnor", 0x27, "Inverted or", "nor"],
      ["vsllv", 0x04, "vt shifted left by vs, which is the scalar of `.vs`", "shiftLeft"],
      ["vsrlv", 0x06, "The same, right", "shiftRight"],
      ["vsrav", 0x07, "The same, right and keeping the sign", "shiftSigned"],
      ["vrtlv", 0x00, "The same, rotated left", "rotateLeft"],
      ["vrtrv", 0x02, "The same, rotated right", "rotateRight"],
      ["vcmp.cond", 0x28, COMPARE, "compare"],
      ["vcmpu.cond", 0x29, UNSIGNED, "compare", unsigned],
      ["vcmpts.cond", 0x2a, TO_BITS, "compare", asBits],
      ["vcmputs.cond", 0x2b, UNSIGNED, "compare", { ...asBits, ...unsigned }],
      ...(family === word ? ofWords : ofParts),
    ]),
  ];
}

function floatRows(family: Family): VectorInstruction[] {
  const isPaired = family === paired;
  // The manual puts the condition after the format, except for pairs.
  const compared = isPaired ? family : { ...family, ending: `${family.ending}.cond` };
  const condition = isPaired ? ".cond" : "";
  const ofPairs: Computed[] = [
    ["vscmp.cond", 0x16, "As `vcmp`, against the lower single of vt", "compare", broadcast],
    ["vscmpts.cond", 0x17, "As `vcmpts`, against the lower single of vt", "compare", { ...broadcast, ...asBits }],
  ];
  return [
    ...binary(family, [
      ["vadd", 0x00, "Add", "add"],
      ["vsub", 0x01, "Subtract", "subtract"],
      ["vmul", 0x02, "Multiply", "multiply"],
      ["vmadd", 0x10, "vs × vt + vd, rounded twice", "multiplyAdd"],
      ["vmsub", 0x11, "vs × vt − vd, rounded twice", "multiplySubtract"],
    ]),
    ...binary(compared, [
      [`vcmp${condition}`, 0x12, COMPARE, "compare"],
      [`vcmpts${condition}`, 0x13, TO_BITS, "compare", asBits],
    ]),
    ...binary(family, isPaired ? ofPairs : [["vdiv", 0x03, "Divide", "divide"]]),
    ...unary(family, [
      ["vabs", 0x05, "Clear the sign", "absolute"],
      ["vneg", 0x07, "Invert the sign", "negate"],
    ]),
    ...unary(family, isPaired ? [] : [["vmov", 0x06, "Copy", "move"]]),
  ];
}

const ofDoubles = { division: "whole" } as const;
const conversions = unary(anyFloat, [
  ["vcvt.s.d", 0x28, "Double to single", "toOtherFormat", ofDoubles],
  ["vcvt.d.s", 0x21, "Single to double", "toOtherFormat"],
  ["vcvt.s.w", 0x22, "Word to single", "fromWord"],
  ["vcvt.d.w", 0x23, "Word to double", "fromWord", ofDoubles],
  ["vcvt.w.s", 0x24, "Single to word", "toWord"],
  ["vcvt.w.d", 0x2c, "Double to word", "toWord", ofDoubles],
]);

function controlRows(family: Family): Instruction[] {
  const isFloat = family.needs === "floatVector";
  const prefix = isFloat ? "vf" : "vi";
  const [from, into] = isFloat ? (["frs", "frd"] as const) : (["rs", "rd"] as const);
  const [reads, writes]: [Form, Form] = [
    { operands: [into, "vs"], result: into },
    { operands: ["vd", from], a: from },
  ];
  const own = (
    [stem, code, summary]: readonly [string, number, string],
    form: Form,
    action: Meaning["action"],
    suffixes?: Traits["suffixes"],
  ): Instruction => row(family, [prefix + stem, code, summary], form, { action }, suffixes);
  const pool = rowsOf("system", { needs: family.needs, native: true, ordered: true, suffixes: [sync] });
  const opcode = major(family.opcode);
  const maskHalves = [
    { text: ".lo", bits: 1 << 7 },
    { text: ".hi", bits: 1 << 8 },
  ];
  const maskSuffixes = isFloat ? [sync] : [maskHalves, sync];
  const runs = isFloat ? "Always traps: the format of its entries is lost" : "Run the entries from `entry` on";
  const [reserves, releases]: [Form, Form] = [
    { operands: ["rd", "rs"], a: "rs", result: "rd" },
    { operands: ["rd"], result: "rd" },
  ];
  return [
    pool(
      `${prefix}rsv`,
      opcode | 0x36,
      reserves,
      `${prefix}rsv`,
      "Reserve registers in mode rs; rd = 1 if there is room",
    ),
    pool(`${prefix}rls`, opcode | 0x37, releases, `${prefix}rls`, "Release them; rd = 1 if there were any"),
    own(["mfc", 0x30, "Read the control register vs"], reads, "readControl"),
    own(["mtc", 0x31, "Write the control register vd"], writes, "writeControl"),
    own(["mfs", 0x32, "Read the scalar vs"], reads, "readScalar"),
    own(["mts", 0x33, "Write the scalar vd"], writes, "writeScalar"),
    own(["mfv", 0x34, "Element number vt of vs, into the scalar vd"], three, "readElement"),
    own(["mtv", 0x35, "The scalar vs, into element number vt of vd"], three, "writeElement"),
    own(["mtm", 0x1e, "The scalar vs, into the mask"], { operands: ["vs"] }, "setMask", maskSuffixes),
    own(["dci", 0x2e, "Define the compound entry vd"], { operands: ["vd", "rs"], a: "rs" }, "define"),
    own(["eci", 0x2f, runs], { operands: ["vd", "vs", "vt", "entry"] }, "compound", []),
  ];
}

const access: Form = { operands: ["vt", "rs"], a: "rs" };
const inBytes = optional(".b", 7);

/** The vector instructions by topic. */
export const vectorGroups: Readonly<Record<string, readonly Instruction[]>> = {
  "Integer vectors: control, memory and element moves": [
    ...controlRows(word),
    row(word, ["vilw", 0x3a, "Load words from the address in rs on"], access, { action: "load" }),
    row(word, ["visw", 0x3e, "Store words"], access, { action: "store" }),
    row(word, ["virsh", 0x14, "Move the elements up by the scalar vt, filling with 0"], three, { action: "slide" }),
    row(word, ["virrot", 0x15, "The same, in a ring"], three, { action: "turn" }),
    row(word, ["virpk", 0x16, "Pack two elements into each"], two, { action: "pack" }, [
      ...[inBytes, optional(".h", 8), sync],
    ]),
    row(word, ["virupk", 0x17, "Unpack each element into two"], two, { action: "unpack" }, [
      ...[inBytes, optional(".s", 8), sync],
    ]),
  ],
  "Integer vectors of words": integerRows(word),
  "Integer vectors of paired half words": integerRows(halves),
  "Integer vectors of four bytes": integerRows(bytes),
  "Floating-point vectors: control, memory and conversion": [
    ...controlRows(anyFloat),
    row(anyFloat, ["vflw", 0x3a, "Load words from the address in rs on"], access, { action: "load" }),
    row(anyFloat, ["vfld", 0x3b, "Load doubles"], access, { action: "load", ...ofDoubles }),
    row(anyFloat, ["vfsw", 0x3e, "Store words"], access, { action: "store" }),
    row(anyFloat, ["vfsd", 0x3f, "Store doubles"], access, { action: "store", ...ofDoubles }),
    ...conversions,
  ],
  "Vectors of singles": floatRows(single),
  "Vectors of doubles": floatRows(double),
  "Vectors of paired singles": floatRows(paired),
};

/** The rows of both units, with those that reserve and release. */
export const vectorRows: readonly Instruction[] = Object.values(vectorGroups).flat();

/** Whether a row is run by a vector unit. */
export function isVectorInstruction(row: Instruction): row is VectorInstruction {
  return row.unit === "vector";
}

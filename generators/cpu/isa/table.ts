import { scalarExtensionGroups } from "../float/table.js";
import { vectorGroups } from "../vector/table.js";
import type { TrapFeatures } from "../traps/options.js";
import { prefetchRows } from "../traps/rows.js";
import { type FormName, usesFloatRegisters } from "./forms.js";
import type { Condition, Operation } from "./operations.js";
import {
  type Feature,
  from,
  type Instruction,
  major,
  ROTATE,
  rowsOf,
  SIBLING,
  type Spelling,
  spellingOf,
  spellingsOf,
  to,
  type Traits,
} from "./rows.js";

export type { Feature, Instruction };

const regimm = (selector: number): number => major(1) | (selector << 16);

const integer = rowsOf("integer");
const multiply = rowsOf("multiply", { native: true });
const memory = rowsOf("memory");
const system = rowsOf("system", { ordered: true, native: true });
const native: Traits = { native: true };
const device: Traits = { native: true, ordered: true };
const hiLo: Traits = { needs: "mips2Compat", guessed: "That of MIPS II; the chip has no HI and LO" };
const mmu: Traits = { needs: "mmu" };
const asInMips: Traits = { guessed: "That of MIPS II" };
const inGap: Traits = { guessed: "A gap in the run of thread function codes" };
const beforeFloat: Traits = { guessed: "That of the floating-point form, less 4" };

function branches(
  name: string,
  codes: [number, number],
  form: FormName,
  condition: Condition,
  test: string,
): Instruction[] {
  const summary = `${form === "linkBranch" ? "Link, and branch" : "Branch"} if ${test}`;
  return [
    integer(name, codes[0], form, "branch", summary, { condition }),
    integer(`${name}l`, codes[1], form, "branch", `${summary}, else skip the delay slot`, { condition, likely: true }),
  ];
}

function traps(names: [string, string], code: number, condition: Condition, test: string): Instruction[] {
  return [
    integer(names[0], 0x30 + code, "trap", "trap", `Trap if rs ${test} rt`, { condition }),
    integer(names[1], regimm(8 + code), "trapImmediate", "trap", `Trap if rs ${test} the constant`, {
      condition,
      ...(names[1] === "tltiu" ? asInMips : {}),
    }),
  ];
}

function thread(
  name: Operation<"system">,
  code: number,
  form: FormName,
  summary: string,
  traits?: Traits,
): Instruction {
  return system(name, major(0x1d) | code, form, name, summary, traits);
}

function shared(
  name: Operation<"system">,
  match: number,
  form: FormName,
  summary: string,
  traits?: Traits,
): Instruction {
  return system(name, match, form, name, summary, { needs: "sharedRegisters", ...traits });
}

/** The instruction set by topic. The decoder, assembler, macros, disassembler and manual all come from here. */
export const instructionGroups: Readonly<Record<string, readonly Instruction[]>> = {
  "Arithmetic and logic": [
    integer("add", 0x20, "registers", "addChecked", "Add; overflow traps"),
    integer("addu", 0x21, "registers", "add", "Add"),
    integer("sub", 0x22, "registers", "subtractChecked", "Subtract; overflow traps"),
    integer("subu", 0x23, "registers", "subtract", "Subtract"),
    integer("and", 0x24, "registers", "and", "And"),
    integer("or", 0x25, "registers", "or", "Or"),
    integer("xor", 0x26, "registers", "xor", "Exclusive or"),
    integer("nor", 0x27, "registers", "nor", "Inverted or"),
    integer("slt", 0x2a, "registers", "compare", "1 if less, signed", { condition: "less" }),
    integer("sltu", 0x2b, "registers", "compare", "1 if less, unsigned", { condition: "below" }),
    integer("addi", major(0x08), "signed", "addChecked", "Add a constant; overflow traps"),
    integer("addiu", major(0x09), "signed", "add", "Add a constant"),
    integer("slti", major(0x0a), "signed", "compare", "1 if less than a constant, signed", { condition: "less" }),
    integer("sltiu", major(0x0b), "signed", "compare", "1 if less than a constant, unsigned", { condition: "below" }),
    integer("andi", major(0x0c), "unsigned", "and", "And with a constant"),
    integer("ori", major(0x0d), "unsigned", "or", "Or with a constant"),
    integer("xori", major(0x0e), "unsigned", "xor", "Exclusive or with a constant"),
    integer("lui", major(0x0f), "upper", "or", "A constant in the upper half"),
  ],
  "Shifts and rotates": [
    integer("sll", 0x00, "shift", "shiftLeft", "Shift left"),
    integer("srl", 0x02, "shift", "shiftRight", "Shift right"),
    integer("sra", 0x03, "shift", "shiftSigned", "Shift right, keeping the sign"),
    integer("sllv", 0x04, "shiftBy", "shiftLeft", "Shift left by rs"),
    integer("srlv", 0x06, "shiftBy", "shiftRight", "Shift right by rs"),
    integer("srav", 0x07, "shiftBy", "shiftSigned", "Shift right by rs, keeping the sign"),
    integer("rtl", ROTATE | 0x00, "shift", "rotateLeft", "Rotate left", native),
    integer("rtr", ROTATE | 0x02, "shift", "rotateRight", "Rotate right", native),
    integer("rtlv", SIBLING | 0x04, "shiftBy", "rotateLeft", "Rotate left by rs", native),
    integer("rtrv", SIBLING | 0x06, "shiftBy", "rotateRight", "Rotate right by rs", native),
  ],
  "Multiply and divide": [
    multiply("mult", 0x18, "registers", "product", "Low word of the product", { high: "productHigh" }),
    multiply("multu", 0x19, "registers", "productUnsigned", "The same, unsigned", { high: "productHighUnsigned" }),
    multiply("div", 0x1a, "registers", "quotient", "Quotient; a zero divisor traps", { high: "remainder" }),
    multiply("divu", 0x1b, "registers", "quotientUnsigned", "The same, unsigned", { high: "remainderUnsigned" }),
    multiply("multh", SIBLING | 0x18, "registers", "productHigh", "High word of the product"),
    multiply("multuh", SIBLING | 0x19, "registers", "productHighUnsigned", "The same, unsigned"),
    multiply("rem", SIBLING | 0x1a, "registers", "remainder", "Remainder; a zero divisor traps"),
    multiply("remu", SIBLING | 0x1b, "registers", "remainderUnsigned", "The same, unsigned"),
    integer("mfhi", 0x10, "fromHi", "or", "Read HI", hiLo),
    integer("mthi", 0x11, "toHi", "or", "Write HI", hiLo),
    integer("mflo", 0x12, "fromLo", "or", "Read LO", hiLo),
    integer("mtlo", 0x13, "toLo", "or", "Write LO", hiLo),
  ],
  "Loads and stores": [
    memory("lb", major(0x20), "load", "loadByte", "Load a signed byte"),
    memory("lh", major(0x21), "load", "loadHalf", "Load a signed half word"),
    memory("lwl", major(0x22), "update", "loadLeft", "Load the upper part of an unaligned word"),
    memory("lw", major(0x23), "load", "loadWord", "Load a word"),
    memory("lbu", major(0x24), "load", "loadByteUnsigned", "Load an unsigned byte"),
    memory("lhu", major(0x25), "load", "loadHalfUnsigned", "Load an unsigned half word"),
    memory("lwr", major(0x26), "update", "loadRight", "Load the lower part of an unaligned word"),
    memory("sb", major(0x28), "store", "storeByte", "Store a byte"),
    memory("sh", major(0x29), "store", "storeHalf", "Store a half word"),
    memory("swl", major(0x2a), "store", "storeLeft", "Store the upper part of an unaligned word"),
    memory("sw", major(0x2b), "store", "storeWord", "Store a word", asInMips),
    memory("swr", major(0x2e), "store", "storeRight", "Store the lower part of an unaligned word"),
    memory("ll", major(0x30), "load", "loadLinked", "Load a word and reserve its 32-byte line", { ordered: true }),
    memory("sc", major(0x38), "update", "storeConditional", "Store if still reserved; rt = 1 if so", { ordered: true }),
    memory("iolb", from(0x30), "deviceLoad", "loadByte", "Load a signed byte from a device, exactly once", device),
    memory("iolh", from(0x31), "deviceLoad", "loadHalf", "The same for a signed half word", device),
    memory("iolw", from(0x32), "deviceLoad", "loadWord", "The same for a word", device),
    integer("sync", 0x0f, "none", "or", "Finish all earlier instructions and stores first", { ordered: true }),
  ],
  "Prefetching loads and stores": prefetchRows,
  "Jumps and branches": [
    integer("j", major(0x02), "jump", "branch", "Jump"),
    integer("jal", major(0x03), "call", "branch", "Link and jump"),
    integer("jr", 0x08, "jumpRegister", "jumpRegister", "Jump to rs", asInMips),
    integer("jalr", 0x09, "callRegister", "jumpRegister", "Link in rd and jump to rs, which must be another register"),
    ...branches("beq", [major(0x04), major(0x14)], "compareBranch", "equal", "rs = rt"),
    ...branches("bne", [major(0x05), major(0x15)], "compareBranch", "unequal", "rs ≠ rt"),
    ...branches("blez", [major(0x06), major(0x16)], "signBranch", "notPositive", "rs ≤ 0"),
    ...branches("bgtz", [major(0x07), major(0x17)], "signBranch", "positive", "rs > 0"),
    ...branches("bltz", [regimm(0x00), regimm(0x02)], "signBranch", "negative", "rs < 0"),
    ...branches("bgez", [regimm(0x01), regimm(0x03)], "signBranch", "notNegative", "rs ≥ 0"),
    ...branches("bltzal", [regimm(0x10), regimm(0x12)], "linkBranch", "negative", "rs < 0"),
    ...branches("bgezal", [regimm(0x11), regimm(0x13)], "linkBranch", "notNegative", "rs ≥ 0"),
  ],
  Traps: [
    integer("syscall", 0x0c, "code", "raise", "System call", { raises: "systemCall" }),
    integer("break", 0x0d, "code", "raise", "Breakpoint", { raises: "breakpoint" }),
    ...traps(["tge", "tgei"], 0, "notLess", "≥"),
    ...traps(["tgeu", "tgeiu"], 1, "notBelow", "≥ (unsigned)"),
    ...traps(["tlt", "tlti"], 2, "less", "<"),
    ...traps(["tltu", "tltiu"], 3, "below", "< (unsigned)"),
    ...traps(["teq", "teqi"], 4, "equal", "="),
    ...traps(["tne", "tnei"], 6, "unequal", "≠"),
  ],
  "System control": [
    system("mfc0", from(0), "readControl", "mfc0", "Read the system register whose number is in rd"),
    system("mtc0", to(0), "writeControl", "mtc0", "Write it"),
    system("mfimm", from(2), "readControl", "mfimm", "Read the instruction MMU register whose number is in rd", mmu),
    system("mtimm", to(2), "writeControl", "mtimm", "Write it", mmu),
    system("mfdmm", from(3), "readControl", "mfdmm", "Read the data MMU register whose number is in rd", mmu),
    system("mtdmm", to(3), "writeControl", "mtdmm", "Write it", mmu),
    system("eret", from(0x18), "none", "eret", "Return from an exception; no delay slot"),
  ],
  Threads: [
    thread("mkth", 0x01, "registers", "Make the stopped thread rs, starting at rt"),
    thread("delth", 0x02, "thread", "Delete the active thread rs", inGap),
    thread("chgpr", 0x03, "registers", "Give thread rs the priority rt"),
    thread("chgst", 0x04, "registers", "Give thread rs the STATE and KEEP fields of rt"),
    thread("runth", 0x05, "thread", "Run the stopped thread rs", inGap),
    thread("stopth", 0x06, "thread", "Stop the running thread rs"),
    thread("stopslf", 0x07, "self", "Stop the caller"),
    thread("bkupth", 0x08, "thread", "Move thread rs to the context cache"),
    thread("bkupslf", 0x09, "self", "Move the caller to the context cache"),
    thread("rstrth", 0x0a, "thread", "Bring thread rs back from the context cache, stopped"),
    thread("swapth", 0x0b, "registers", "Exchange the active thread rs with the cached thread rt"),
    thread("swapslf", 0x0c, "selfAndThread", "Exchange the caller with the cached thread rt"),
    thread("cpthtoa", 0x0d, "registers", "Copy the active thread rs as the stopped thread rt"),
    thread("cpthtom", 0x0e, "registers", "Copy the active thread rs as the cached thread rt"),
    thread("gettt", 0x0f, "thread", "The thread table word of thread rs, or 0"),
    thread("gettid", 0x10, "thread", "The ID of the thread in context rs, or -1"),
    thread("getotid", 0x11, "self", "The caller's ID"),
    thread("getmtid", 0x12, "thread", "The ID of the thread in cache slot rs, or -1"),
    thread("getcnum", 0x13, "thread", "0x100 + the context of thread rs, 0x40 + its cache slot, or 0"),
  ],
  "Shared registers": [
    shared("rgpsh", from(0x20), "readShared", "Wait until empty, then read"),
    shared("wgpsh", to(0x20), "writeShared", "Wait until empty, then write"),
    shared("rgpex", from(0x21), "readShared", "Wait until empty, then read and lock"),
    shared("wgpex", to(0x21), "writeShared", "Write and unlock, if the caller holds the lock"),
    shared("gpco", from(0x22), "consume", "Wait for a value meant for the caller, then take it", beforeFloat),
    shared("gppr", to(0x22), "produce", "Wait until empty, then leave a value for the partner", beforeFloat),
    shared("pbar", from(0x23), "nameShared", "Join the group that meets at this register", {
      guessed: "The diagram has 33 bits; rs is taken as 0",
    }),
    shared("bar", to(0x23), "writeShared", "Wait until rt threads have arrived"),
  ],
  ...scalarExtensionGroups,
  ...vectorGroups,
};

/** Every row of the table. */
export const instructions: readonly Instruction[] = Object.values(instructionGroups).flat();

/** The options of a core that decide which instructions it has. */
export interface InstructionFeatures extends TrapFeatures {
  readonly mips2Compat: boolean;
  readonly sharedRegisters: boolean;
  readonly tlbEntries: number;
  /** Scalar floating point, in single and double precision. */
  readonly float?: boolean | undefined;
  /** 64-bit integers in the floating-point registers. */
  readonly int64?: boolean | undefined;
  /** Lanes of 8, 16 and 32 bits in the floating-point registers. */
  readonly simd?: boolean | undefined;
  readonly integerVector?: boolean | undefined;
  readonly floatVector?: boolean | undefined;
  /** Mnemonics that the core leaves out besides. */
  readonly omitted?: readonly string[];
}

/** Whether a core has the floating-point registers, and so their loads, stores, moves and branches. */
export function hasFloatRegisters({ float, int64, simd, floatVector }: InstructionFeatures): boolean {
  return [float, int64, simd, floatVector].includes(true);
}

/** The rows that a core with these options accepts. */
export function instructionsWith(features: InstructionFeatures): Instruction[] {
  const has = (needs: Feature): boolean => (needs === "mmu" ? features.tlbEntries > 0 : Boolean(features[needs]));
  return instructions.filter(
    ({ name, needs, form, lost }) =>
      !lost &&
      (needs === undefined || has(needs)) &&
      (hasFloatRegisters(features) || !usesFloatRegisters(form)) &&
      !features.omitted?.includes(name),
  );
}

const byMajorOpcode = Array.from({ length: 64 }, (_, opcode) =>
  instructions.filter((row) => row.match >>> 26 === opcode),
);
const byName = new Map(
  instructions.flatMap((row) => spellingsOf(row).map((spelling) => [spelling.name, { row, spelling }])),
);

/** The row that a word matches, if any. */
export function decodeInstruction(word: number): Instruction | undefined {
  return byMajorOpcode[word >>> 26]?.find((row) => spellingOf(row, word) !== undefined);
}

/** The row and the spelling of a whole mnemonic, if there is one. */
export function instructionNamed(name: string): { row: Instruction; spelling: Spelling } | undefined {
  return byName.get(name);
}

/** Whether an instruction is followed by a delay slot. */
export function hasDelaySlot({ operation }: Instruction): boolean {
  return operation === "branch" || operation === "jumpRegister";
}

/** Whether a branch or jump writes its return address to a register. */
export function links(row: Instruction): boolean {
  return hasDelaySlot(row) && row.form.result !== undefined;
}

/** A bit field of an instruction word that holds an operand. */
export interface Field {
  readonly low: number;
  readonly width: number;
  readonly kind: "register" | "floatRegister" | "unsigned" | "signed" | "branch" | "jump";
}

export const fields = {
  rs: { low: 21, width: 5, kind: "register" },
  rt: { low: 16, width: 5, kind: "register" },
  rd: { low: 11, width: 5, kind: "register" },
  base: { low: 21, width: 5, kind: "register" },
  shift: { low: 6, width: 5, kind: "unsigned" },
  signed: { low: 0, width: 16, kind: "signed" },
  unsigned: { low: 0, width: 16, kind: "unsigned" },
  offset: { low: 0, width: 16, kind: "signed" },
  nearOffset: { low: 0, width: 10, kind: "signed" },
  label: { low: 0, width: 16, kind: "branch" },
  target: { low: 0, width: 26, kind: "jump" },
  shared: { low: 11, width: 5, kind: "unsigned" },
  partner: { low: 6, width: 5, kind: "unsigned" },
  // Three bits wide, so that a word that names one of MIPS's other 24 registers is no instruction.
  frs: { low: 21, width: 3, kind: "floatRegister" },
  frt: { low: 16, width: 3, kind: "floatRegister" },
  frd: { low: 11, width: 3, kind: "floatRegister" },
  ft: { low: 16, width: 3, kind: "floatRegister" },
  fs: { low: 11, width: 3, kind: "floatRegister" },
  fd: { low: 6, width: 3, kind: "floatRegister" },
  // Registers of a vector unit are written as plain numbers.
  vs: { low: 21, width: 5, kind: "unsigned" },
  vt: { low: 16, width: 5, kind: "unsigned" },
  vd: { low: 11, width: 5, kind: "unsigned" },
  entry: { low: 6, width: 5, kind: "unsigned" },
} as const satisfies Record<string, Field>;

export type FieldName = keyof typeof fields;

/** HI and LO are numbered after the general registers, so that they are renamed and saved like any other. */
export const LO = 32;
export const HI = 33;
export const REGISTER_COUNT = 34;
export const LINK_REGISTER = 31;

/** The number of the first floating-point register. In a commit log it stands for that register's bits 31:0. */
export const FPR_BASE = 40;
/** In a commit log, bits 63:32 of the first floating-point register. */
export const FPR_HIGH_BASE = 48;
export const FPR_COUNT = 8;
/** Compares write this floating-point register, and branches test its bit 0. */
export const CONDITION_FPR = 7;

const floatChoices = ["frs", "frt", "frd", "ft", "fs", "fd", "f7"] as const;

export type FloatChoice = (typeof floatChoices)[number];
export type RegisterChoice = "rs" | "rt" | "rd" | "ra" | "hi" | "lo" | FloatChoice;
export type ImmediateChoice = "signed" | "unsigned" | "upper" | "shift" | "link";

/** How an instruction is written, and where a core finds its two inputs and puts its result. */
export interface Form {
  /** In assembly order. An `offset` is followed by its `base`. */
  readonly operands: readonly FieldName[];
  readonly a?: RegisterChoice;
  readonly b?: RegisterChoice;
  /** Takes the place of the register `b`. */
  readonly immediate?: ImmediateChoice;
  readonly result?: RegisterChoice;
  /** Bits that hold a code for software, which the core ignores. */
  readonly ignored?: number;
}

export const forms = {
  none: { operands: [] },
  code: { operands: [], ignored: 0x03ffffc0 },
  registers: { operands: ["rd", "rs", "rt"], a: "rs", b: "rt", result: "rd" },
  signed: { operands: ["rt", "rs", "signed"], a: "rs", immediate: "signed", result: "rt" },
  unsigned: { operands: ["rt", "rs", "unsigned"], a: "rs", immediate: "unsigned", result: "rt" },
  upper: { operands: ["rt", "unsigned"], immediate: "upper", result: "rt" },
  shift: { operands: ["rd", "rt", "shift"], a: "rt", immediate: "shift", result: "rd" },
  shiftBy: { operands: ["rd", "rt", "rs"], a: "rt", b: "rs", result: "rd" },
  load: { operands: ["rt", "offset", "base"], a: "rs", result: "rt" },
  store: { operands: ["rt", "offset", "base"], a: "rs", b: "rt" },
  update: { operands: ["rt", "offset", "base"], a: "rs", b: "rt", result: "rt" },
  deviceLoad: { operands: ["rt", "rs"], a: "rs", result: "rt" },
  compareBranch: { operands: ["rs", "rt", "label"], a: "rs", b: "rt" },
  signBranch: { operands: ["rs", "label"], a: "rs" },
  linkBranch: { operands: ["rs", "label"], a: "rs", immediate: "link", result: "ra" },
  jump: { operands: ["target"] },
  call: { operands: ["target"], immediate: "link", result: "ra" },
  jumpRegister: { operands: ["rs"], a: "rs" },
  callRegister: { operands: ["rd", "rs"], a: "rs", result: "rd" },
  trap: { operands: ["rs", "rt"], a: "rs", b: "rt", ignored: 0xffc0 },
  trapImmediate: { operands: ["rs", "signed"], a: "rs", immediate: "signed" },
  fromHi: { operands: ["rd"], a: "hi", result: "rd" },
  fromLo: { operands: ["rd"], a: "lo", result: "rd" },
  toHi: { operands: ["rs"], a: "rs", result: "hi" },
  toLo: { operands: ["rs"], a: "rs", result: "lo" },
  readControl: { operands: ["rt", "rd"], a: "rd", result: "rt" },
  writeControl: { operands: ["rt", "rd"], a: "rd", b: "rt" },
  self: { operands: ["rd"], result: "rd" },
  thread: { operands: ["rd", "rs"], a: "rs", result: "rd" },
  selfAndThread: { operands: ["rd", "rt"], b: "rt", result: "rd" },
  readShared: { operands: ["rt", "shared"], result: "rt" },
  writeShared: { operands: ["rt", "shared"], b: "rt" },
  consume: { operands: ["rt", "shared", "partner"], result: "rt" },
  produce: { operands: ["rt", "shared", "partner"], b: "rt" },
  nameShared: { operands: ["shared"] },
} as const satisfies Record<string, Form>;

/** Whether an input or a result is a floating-point register. */
export function isFloatChoice(choice: RegisterChoice | undefined): choice is FloatChoice {
  return floatChoices.some((each) => each === choice);
}

/** Whether an instruction of this form reads or writes a floating-point register. */
export function usesFloatRegisters({ a, b, result }: Form): boolean {
  return [a, b, result].some(isFloatChoice);
}

export type FormName = keyof typeof forms;

/** The bits of a word that a field covers. */
export function fieldMask({ low, width }: Field): number {
  return ((2 ** width - 1) << low) >>> 0;
}

/** The value of a field, sign-extended where the field is signed. */
export function fieldValue(word: number, { low, width, kind }: Field): number {
  const aligned = word << (32 - low - width);
  return kind === "signed" || kind === "branch" ? aligned >> (32 - width) : aligned >>> (32 - width);
}

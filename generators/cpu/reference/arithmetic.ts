import { exceptionCodes } from "../isa/operations.js";
import { Fault } from "./thread.js";

// Keyed by mnemonic and not by the table's `operation`, so that a slip in that column shows as a mismatch.

/** The values of rs and rt, and the word itself. */
type Inputs<T> = (s: number, t: number, word: number) => T;

const signed16 = (word: number): number => (word << 16) >> 16;
const shiftOf = (word: number): number => (word >> 6) & 31;
const rotateLeft = (value: number, by: number): number => (value << by) | (value >>> -by);

function checked(sum: number): number {
  if (sum !== (sum | 0)) throw new Fault(exceptionCodes.overflow);
  return sum;
}

/** Instructions that write rd. */
export const registerResults: Readonly<Record<string, Inputs<number>>> = {
  add: (s, t) => checked((s | 0) + (t | 0)),
  addu: (s, t) => s + t,
  sub: (s, t) => checked((s | 0) - (t | 0)),
  subu: (s, t) => s - t,
  and: (s, t) => s & t,
  or: (s, t) => s | t,
  xor: (s, t) => s ^ t,
  nor: (s, t) => ~(s | t),
  slt: (s, t) => Number((s | 0) < (t | 0)),
  sltu: (s, t) => Number(s < t),
  sll: (_, t, word) => t << shiftOf(word),
  srl: (_, t, word) => t >>> shiftOf(word),
  sra: (_, t, word) => t >> shiftOf(word),
  sllv: (s, t) => t << s,
  srlv: (s, t) => t >>> s,
  srav: (s, t) => t >> s,
  rtl: (_, t, word) => rotateLeft(t, shiftOf(word)),
  rtr: (_, t, word) => rotateLeft(t, -shiftOf(word)),
  rtlv: (s, t) => rotateLeft(t, s),
  rtrv: (s, t) => rotateLeft(t, -s),
};

/** Instructions that write rt. */
export const immediateResults: Readonly<Record<string, Inputs<number>>> = {
  addi: (s, _, word) => checked((s | 0) + signed16(word)),
  addiu: (s, _, word) => s + signed16(word),
  slti: (s, _, word) => Number((s | 0) < signed16(word)),
  sltiu: (s, _, word) => Number(s < signed16(word) >>> 0),
  andi: (s, _, word) => s & word & 0xffff,
  ori: (s, _, word) => s | (word & 0xffff),
  xori: (s, _, word) => s ^ (word & 0xffff),
  lui: (_s, _t, word) => word << 16,
};

const plainBranches: Record<string, Inputs<boolean>> = {
  beq: (s, t) => s === t,
  bne: (s, t) => s !== t,
  blez: (s) => (s | 0) <= 0,
  bgtz: (s) => (s | 0) > 0,
  bltz: (s) => (s | 0) < 0,
  bgez: (s) => (s | 0) >= 0,
  bc1f: (condition) => (condition & 1) === 0,
  bc1t: (condition) => (condition & 1) === 1,
  bltzal: (s) => (s | 0) < 0,
  bgezal: (s) => (s | 0) >= 0,
};

export const branches = new Map(
  Object.entries(plainBranches).flatMap(([name, taken]) =>
    [false, true].map((likely) => [likely ? `${name}l` : name, { taken, likely, links: name.endsWith("al") }] as const),
  ),
);

export const trapTests: Readonly<Record<string, Inputs<boolean>>> = {
  tge: (s, t) => (s | 0) >= (t | 0),
  tgeu: (s, t) => s >= t,
  tlt: (s, t) => (s | 0) < (t | 0),
  tltu: (s, t) => s < t,
  teq: (s, t) => s === t,
  tne: (s, t) => s !== t,
  tgei: (s, _, word) => (s | 0) >= signed16(word),
  tgeiu: (s, _, word) => s >= signed16(word) >>> 0,
  tlti: (s, _, word) => (s | 0) < signed16(word),
  tltiu: (s, _, word) => s < signed16(word) >>> 0,
  teqi: (s, _, word) => (s | 0) === signed16(word),
  tnei: (s, _, word) => (s | 0) !== signed16(word),
};

/** What a multiply or divide leaves in LO and HI. */
export function multiplyOrDivide(divide: boolean, signed: boolean, s: number, t: number): [low: number, high: number] {
  const [a, b] = signed ? [s | 0, t | 0] : [s, t];
  if (!divide) return [Math.imul(a, b), Number(BigInt.asUintN(32, (BigInt(a) * BigInt(b)) >> 32n))];
  return b === 0 ? [-1, a] : [Math.trunc(a / b), a % b];
}

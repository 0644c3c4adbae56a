import { type FloatFormat, floatWidth } from "tactus/lib";
import { double, floatControlBits, single } from "../float/formats.js";
import { exceptionCodes } from "../isa/operations.js";
import { ieee, ieeeFlags, type IeeeResult } from "./ieee.js";
import { Fault } from "./thread.js";

// Keyed by mnemonic and not by the table's `operation`, so that a slip in that column shows as a mismatch.

type Calculation = (format: FloatFormat, s: bigint, t: bigint, mode: number, word: number) => IeeeResult;

const signOf = (format: FloatFormat): bigint => 1n << BigInt(floatWidth(format) - 1);
const invalidIf = (invalid: boolean): number => (invalid ? ieeeFlags.invalid : 0);

function withSign(format: FloatFormat, s: bigint, bits: bigint): IeeeResult {
  return { bits: BigInt.asUintN(floatWidth(format), bits), flags: invalidIf(ieee.isSignalling(format, s)) };
}

const compare: Calculation = (format, s, t, _, word) => {
  const { bits, flags } = ieee.compare(format, s, t);
  const relation = [8n, 2n, 1n].indexOf(bits);
  const holds = relation >= 0 && ((word >> relation) & 1) === 1;
  return { bits: BigInt(holds), flags: flags | invalidIf(bits === 8n && (word & 8) !== 0) };
};

/** By the mnemonic without its last suffix, which names the format of the operands. */
const calculations: Readonly<Record<string, Calculation>> = {
  ...{ add: ieee.add, sub: ieee.subtract, mul: ieee.multiply, div: ieee.divide, "c.cond": compare },
  abs: (format, s) => withSign(format, s, s & ~signOf(format)),
  neg: (format, s) => withSign(format, s, s ^ signOf(format)),
  "cvt.s": (format, s, _, mode) => ieee.convert(format, single, s, mode),
  "cvt.d": (format, s, _, mode) => ieee.convert(format, double, s, mode),
  "cvt.w": (format, s, _, mode) => ieee.toWord(format, s, mode),
  "round.w": (format, s) => ieee.toWord(format, s, 0),
  "trunc.w": (format, s) => ieee.toWord(format, s, 1),
  "ceil.w": (format, s) => ieee.toWord(format, s, 2),
  "floor.w": (format, s) => ieee.toWord(format, s, 3),
};

function calculate(name: string, word: number, s: bigint, t: bigint, mode: number): IeeeResult {
  if (name.endsWith(".w")) return ieee.fromWord(name === "cvt.d.w" ? double : single, s, mode);
  const calculation = calculations[name.slice(0, -2)];
  if (calculation === undefined) throw new Error(`Internal error: the reference lacks ${name}.`);
  return calculation(name.endsWith(".d") ? double : single, s, t, mode, word);
}

/** The result of a floating-point instruction on fs and ft under a control register, unless it traps. */
export function floatResult(name: string, word: number, s: bigint, t: bigint, control: number): bigint {
  const { bits, flags, tiny } = calculate(name, word, s, t, (control >> floatControlBits.rounding) & 3);
  const trap = (raised: boolean, enableBit: number, code: number): void => {
    if (raised && ((control >> enableBit) & 1) === 1) throw new Fault(code);
  };
  trap((flags & ieeeFlags.invalid) !== 0, floatControlBits.invalid, exceptionCodes.floatInvalid);
  trap((flags & ieeeFlags.divideByZero) !== 0, floatControlBits.divideByZero, exceptionCodes.floatDivideByZero);
  trap((flags & ieeeFlags.overflow) !== 0, floatControlBits.overflow, exceptionCodes.floatOverflow);
  trap(tiny === true, floatControlBits.underflow, exceptionCodes.floatUnderflow);
  return bits;
}

import type { UInt } from "tactus";
import { type FloatFormat, floatFormats, Rounding } from "tactus/lib";

/** The formats of the processor, whose NaNs are those of MIPS before 2008. */
export const single: FloatFormat = { ...floatFormats.single, nans: "mips" };
export const double: FloatFormat = { ...floatFormats.double, nans: "mips" };

/** What a conversion to a word gives if it is invalid and does not trap. */
export const INVALID_WORD = 0x7fffffff;

/** Bit positions in a thread's floating-point control register. The first four enable traps. */
export const floatControlBits = { underflow: 0, overflow: 1, divideByZero: 2, invalid: 3, rounding: 4 } as const;

/** The mode of a two-bit code: nearest, towards zero, up, down. */
export function roundingOf(code: UInt<2>): Rounding {
  return Rounding.fromBits(code.extend(Rounding.width));
}

import { Bool, cat, Enum, misuse, SInt, type SignalOf, type Source, Struct, type Type, UInt } from "tactus";
import { oneOf, wholeNumber } from "../arguments.js";
import { countWidth } from "../bits/masks.js";

/** A binary floating-point format of IEEE 754: a sign, an exponent and a fraction, from the top bit down. */
export interface FloatFormat {
  /** From 2 to 15. */
  readonly exponentBits: number;
  /** Without the hidden bit; from 2 to 112. */
  readonly fractionBits: number;
  /** A NaN with its top fraction bit set is quiet in `"standard"`, the default, and signalling in `"mips"`. */
  readonly nans?: "standard" | "mips" | undefined;
}

/** The usual formats. */
export const floatFormats = {
  half: { exponentBits: 5, fractionBits: 10 },
  bfloat16: { exponentBits: 8, fractionBits: 7 },
  single: { exponentBits: 8, fractionBits: 23 },
  double: { exponentBits: 11, fractionBits: 52 },
} as const satisfies Record<string, FloatFormat>;

/** The five rounding modes of IEEE 754, coded 0 to 4. */
export const Rounding = Enum("Rounding", ["nearest-even", "towards-zero", "up", "down", "nearest-away"]);
/** A signal that holds a rounding mode. */
export type Rounding = SignalOf<typeof Rounding>;

/** The five exceptions of IEEE 754. `underflow` is a result that is inexact, and tiny after rounding. */
export const FloatFlags = Struct({ inexact: Bool, underflow: Bool, overflow: Bool, divideByZero: Bool, invalid: Bool });
/** A signal that holds the exceptions of one operation. */
export type FloatFlags = SignalOf<typeof FloatFlags>;

/** A result and the exceptions that it raised. */
export type FloatResult<N extends UInt | SInt = UInt> = Struct<{ value: N; flags: FloatFlags }>;

/** What the floating-point parts take. */
export interface FloatOptions {
  /** Of the floating-point operands, or of the result if there are none. */
  readonly format: FloatFormat;
  /** A constant, or a signal that comes with the operands; `"nearest-even"` by default. */
  readonly rounding?: Source<Rounding> | undefined;
  /** Cycles from operands to result, 0 by default. The registers go where they split the logic most evenly. */
  readonly stages?: number | undefined;
  /** While this is false every stage holds. */
  readonly enable?: Bool | undefined;
}

/** The bits in a number of a format. */
export function floatWidth({ exponentBits, fractionBits, nans = "standard" }: FloatFormat): number {
  oneOf(nans, "The kind of NaN", ["standard", "mips"]);
  return (
    1 +
    wholeNumber(exponentBits, "The number of exponent bits", 2, 15) +
    wholeNumber(fractionBits, "The number of fraction bits", 2, 112)
  );
}

export const biasOf = ({ exponentBits }: FloatFormat): number => 2 ** (exponentBits - 1) - 1;
export const precisionOf = ({ fractionBits }: FloatFormat): number => fractionBits + 1;

/** A type for the exponents on the way to a result: sums, differences, and shifts by up to `extra` more places. */
export function exponentType(format: FloatFormat, extra = 0): Type<SInt> {
  return SInt(1 + countWidth(2 ** (format.exponentBits + 1) + 4 * precisionOf(format) + extra));
}

/** A number taken apart. A subnormal one has the exponent 1, and a significand that starts with 0. */
export interface Operand extends Record<"sign" | "zero" | "infinite" | "nan" | "signalling", Bool> {
  readonly exponent: UInt;
  readonly significand: UInt;
}

export function unpack(value: UInt, format: FloatFormat): Operand {
  const { exponentBits, fractionBits } = format;
  if (value.width !== floatWidth(format)) {
    misuse(
      `A number of this format has ${floatWidth(format)} bits, not ${value.width}.`,
      "Give the format that the operand has, or change it with floatConvert.",
    );
  }
  const field = value.low(value.width - 1).high(exponentBits);
  const fraction = value.low(fractionBits);
  const [normal, extreme, hasFraction] = [field.any(), field.all(), fraction.any()];
  const nan = extreme.and(hasFraction);
  return {
    sign: value.bit(value.width - 1),
    exponent: cat(field.high(exponentBits - 1), field.bit(0).or(normal.not())),
    significand: cat(normal, fraction),
    zero: normal.or(hasFraction).not(),
    infinite: extreme.and(hasFraction.not()),
    nan,
    signalling: nan.and(fraction.bit(fractionBits - 1).eq(format.nans === "mips")),
  };
}

/** An operand's exponent, with room to calculate. */
export function signedExponent({ exponent }: Operand, type: Type<SInt>): SInt {
  return exponent.extend(type.width).asSInt();
}

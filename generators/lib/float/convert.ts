import { mux, read, type Readable, type SInt, type Type, UInt } from "tactus";
import { type Integer, isNegative, isSigned, negateIf, topBit } from "../arithmetic/numbers.js";
import {
  biasOf,
  exponentType,
  FloatFlags,
  type FloatFormat,
  type FloatOptions,
  type FloatResult,
  floatWidth,
  precisionOf,
  signedExponent,
  unpack,
} from "./formats.js";
import {
  denormalise,
  denormaliseDepths,
  normalise,
  normaliseDepths,
  Outline,
  round,
  roundDepths,
  roundingOf,
  roundsAway,
  type Unrounded,
} from "./round.js";
import { shiftRightSticky, topBitsSticky } from "./shifts.js";
import { Steps } from "./steps.js";

/** A number of `format`, rounded to the format `to`. */
export function floatConvert(value: UInt, options: FloatOptions & { readonly to: FloatFormat }): FloatResult {
  const { format, to } = options;
  const x = unpack(value, format);
  floatWidth(to);
  const widens = to.exponentBits > format.exponentBits;
  const Exponent = exponentType(widens ? to : format, 2 * precisionOf(format));
  const rebased: Unrounded = {
    outline: Outline.of({
      ...{ sign: x.sign, nan: x.nan, infinite: x.infinite },
      ...{ invalid: x.signalling, divideByZero: false, rounding: roundingOf(options) },
    }),
    exponent: signedExponent(x, Exponent).add(biasOf(to) - biasOf(format)),
    significand: x.significand,
  };
  if (widens) {
    const steps = new Steps({ ...normaliseDepths, ...roundDepths }, options);
    return round(normalise(rebased, format.fractionBits, steps), to, steps);
  }
  const steps = new Steps({ ...denormaliseDepths, ...roundDepths }, options);
  return round(denormalise(rebased, to, steps), to, steps);
}

/** A `UInt` or an `SInt` of any width, rounded to `format`. */
export function floatFromInteger(integer: Readable<UInt | SInt>, options: FloatOptions): FloatResult {
  const { format } = options;
  const value = read<Integer>(integer);
  floatWidth(format);
  const steps = new Steps({ magnitude: 3, ...normaliseDepths, ...roundDepths }, options);
  const sign = isNegative(value);
  const significand = negateIf(sign, value.asUInt()).extend(Math.max(value.width, 2));
  const exact = steps.after("magnitude", {
    outline: Outline.of({
      ...{ sign, nan: false, infinite: false },
      ...{ invalid: false, divideByZero: false, rounding: roundingOf(options) },
    }),
    exponent: exponentType(format, 2 * value.width).of(biasOf(format) + significand.width - 1),
    significand,
  });
  return round(normalise(exact, significand.width - 1, steps), format, steps);
}

/**
 * A floating-point number, rounded to an integer of `type`. One that does not fit is invalid and gives the nearer end
 * of the range; a NaN gives the upper end.
 */
export function floatToInteger<N extends UInt | SInt>(
  value: UInt,
  type: Type<N>,
  options: FloatOptions,
): FloatResult<N> {
  const { format } = options;
  const { width } = type;
  const steps = new Steps({ align: 6, round: 4, limit: 4 }, options);
  const x = unpack(value, format);
  // The shift starts one place above the integer, so that whatever cannot be shifted is out of range.
  const places = signedExponent(x, exponentType(format, width))
    .neg()
    .add(biasOf(format) + width);
  const aligned = steps.after("align", {
    ...{ negative: x.sign.and(x.nan.not()), rounding: roundingOf(options) },
    huge: topBit(places).or(x.infinite).or(x.nan),
    digits: shiftRightSticky(topBitsSticky(x.significand, width + 3), places.asUInt()),
  });

  const { digits } = aligned;
  const step = roundsAway(aligned.rounding, aligned.negative, digits.bit(2), digits.bit(1), digits.bit(0));
  const { negative, huge, inexact, magnitude } = steps.after("round", {
    ...{ negative: aligned.negative, huge: aligned.huge, inexact: digits.low(2).any() },
    magnitude: digits.high(width + 1).addWide(step.asUInt().extend(width + 1)),
  });

  const signed = isSigned(type.zero());
  const [mostNegative, most] = signed
    ? [2n ** BigInt(width - 1), 2n ** BigInt(width - 1) - 1n]
    : [0n, 2n ** BigInt(width) - 1n];
  const invalid = huge.or(mux(negative, magnitude.gt(mostNegative), magnitude.gt(most)));
  const end = mux(negative, UInt(width).of(mostNegative), most);
  return steps.after("limit", {
    value: type.fromBits(mux(invalid, end, negateIf(negative, magnitude.low(width)))),
    flags: FloatFlags.zero().with({ invalid, inexact: inexact.and(invalid.not()) }),
  });
}

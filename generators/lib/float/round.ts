import { Bool, cat, mux, type SignalOf, type SInt, Struct, UInt } from "tactus";
import { topBit } from "../arithmetic/numbers.js";
import { FloatFlags, type FloatFormat, type FloatOptions, type FloatResult, precisionOf, Rounding } from "./formats.js";
import { continueLeftShift, lowered, shiftRightSticky, startLeftShift, topBitsSticky } from "./shifts.js";
import type { Steps } from "./steps.js";

/** What is known of a result before its digits are. `nan` overrides `infinite`, and both override the digits. */
export const Outline = Struct({
  ...{ sign: Bool, nan: Bool, infinite: Bool },
  ...{ invalid: Bool, divideByZero: Bool, rounding: Rounding },
});
export type Outline = SignalOf<typeof Outline>;

/** `exponent` is biased, and is that of the significand's top bit. Its lowest bit may be sticky. */
export interface Unrounded {
  readonly outline: Outline;
  readonly exponent: SInt;
  readonly significand: UInt;
}

/** Below the result's last place lie a guard bit, a round bit and a sticky bit. */
export const EXTRA_BITS = 3;

export const normaliseDepths = { coarseShift: 5, fineShift: 4 };
export const denormaliseDepths = { denormalise: 6 };
export const roundDepths = { round: 6 };

export function roundingOf({ rounding = "nearest-even" }: Pick<FloatOptions, "rounding">): Rounding {
  return Rounding.of(rounding);
}

/** Whether a magnitude goes up by one. `half` is the first bit that it loses, and `rest` any of those below. */
export function roundsAway(rounding: Rounding, sign: Bool, odd: Bool, half: Bool, rest: Bool): Bool {
  const nearest = rounding.eq("nearest-away").or(rounding.eq("nearest-even").and(rest.or(odd)));
  const outwards = mux(sign, rounding.eq("down"), rounding.eq("up"));
  return nearest.and(half).or(outwards.and(half.or(rest)));
}

/** Removes up to `reach` leading zeros, as far as the exponent allows. */
export function normalise(value: Unrounded, reach: number, steps: Steps<keyof typeof normaliseDepths>): Unrounded {
  const start = startLeftShift(value.significand, reach, value.exponent);
  const middle = start.places.width >> 1;
  const coarse = steps.after("coarseShift", {
    ...{ outline: value.outline, exponent: value.exponent },
    shift: continueLeftShift(start, undefined, middle),
  });
  const shift = continueLeftShift(coarse.shift, middle - 1);
  const exponent = lowered(coarse.exponent, shift);
  return steps.after("fineShift", { outline: coarse.outline, exponent, significand: shift.significand });
}

/** Makes a number subnormal if its exponent is below 1. */
export function denormalise(
  { outline, exponent, significand }: Unrounded,
  format: FloatFormat,
  steps: Steps<keyof typeof denormaliseDepths>,
): Unrounded {
  const places = mux(exponent.lt(1), exponent.neg().add(1).asUInt(), 0);
  const shifted = shiftRightSticky(topBitsSticky(significand, precisionOf(format) + EXTRA_BITS), places);
  return steps.after("denormalise", { outline, exponent, significand: shifted });
}

/** Rounds and packs a number whose significand starts with 0 only if it is subnormal or zero. */
export function round(value: Unrounded, format: FloatFormat, steps: Steps<keyof typeof roundDepths>): FloatResult {
  const { exponentBits, fractionBits } = format;
  const { sign, nan, infinite, invalid, divideByZero, rounding } = value.outline;
  const digits = topBitsSticky(value.significand, precisionOf(format) + EXTRA_BITS);
  const [normal, fraction] = [topBit(digits), digits.slice(digits.width - 2, EXTRA_BITS)];
  const set = Bool.of(true);
  const goesUp = (odd: Bool, half: Bool, rest: Bool): Bool => roundsAway(rounding, sign, odd, half, rest);

  // A carry out of the fraction steps the exponent, also from the largest subnormal number.
  const field = mux(normal, value.exponent.asUInt().low(exponentBits), 0);
  const step = goesUp(fraction.bit(0), digits.bit(2), digits.low(2).any());
  const magnitude = cat(field, fraction).add(step.asUInt().extend(exponentBits + fractionBits));
  const tooLarge = normal.and(value.exponent.ge(2 ** exponentBits - 1)).or(magnitude.high(exponentBits).all());
  const lost = digits.low(EXTRA_BITS).any();
  // With an unbounded exponent the guard bit would be the last place.
  const reachesNormal = cat(fraction, digits.bit(2), goesUp(set, digits.bit(1), digits.bit(0))).all();

  const infinity = ((1n << BigInt(exponentBits)) - 1n) << BigInt(fractionBits);
  const quietBit = 1n << BigInt(fractionBits - 1);
  const Magnitude = UInt(magnitude.width);
  const limit = mux(infinite.or(goesUp(set, set, set)), Magnitude.of(infinity), infinity - 1n);
  const finite = nan.or(infinite).not();
  const number = cat(sign, mux(infinite.or(tooLarge), limit, magnitude));
  return steps.after("round", {
    value: mux(nan, infinity | (format.nans === "mips" ? quietBit - 1n : quietBit), number),
    flags: FloatFlags.of({
      inexact: finite.and(lost.or(tooLarge)),
      underflow: finite.and(lost).and(normal.or(reachesNormal).not()),
      overflow: finite.and(tooLarge),
      ...{ divideByZero, invalid },
    }),
  });
}

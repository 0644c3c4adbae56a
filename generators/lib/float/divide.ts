import { cat, mux, type Signal, type SInt, type Struct, UInt } from "tactus";
import { wholeNumber } from "../arguments.js";
import { iterate, type IterativeOptions } from "../arithmetic/iterate.js";
import { topBit } from "../arithmetic/numbers.js";
import { mapStream, type Stream } from "../streams/stream.js";
import {
  biasOf,
  exponentType,
  type FloatFormat,
  type FloatOptions,
  type FloatResult,
  type Operand,
  precisionOf,
  type Rounding,
  signedExponent,
  unpack,
} from "./formats.js";
import { denormalise, denormaliseDepths, EXTRA_BITS, Outline, round, roundDepths, roundingOf } from "./round.js";
import { continueLeftShift, lowered, startLeftShift } from "./shifts.js";
import { Steps } from "./steps.js";

/** Long division of two normal significands. The quotient enters `digits` from below. */
type Working = Struct<{ outline: Outline; exponent: SInt; rest: UInt; divisor: UInt; digits: UInt }>;

const prepareDepths = { prepare: 10 };
const finishDepths = { collect: 3, ...denormaliseDepths, ...roundDepths };
const DIGIT_DEPTH = 3;

/** The rounded quotient of two floating-point numbers, from an array of subtractors that takes operands in every cycle. */
export function floatDivide(dividend: UInt, divisor: UInt, options: FloatOptions): FloatResult {
  const { format } = options;
  const names = Array.from({ length: digitsFor(format) }, (_, digit) => `digit${digit}`);
  const digitDepths = Object.fromEntries(names.map((name) => [name, DIGIT_DEPTH]));
  const steps = new Steps<string>({ ...prepareDepths, ...digitDepths, ...finishDepths }, options);
  let working = prepare(dividend, divisor, options, names.length, steps);
  for (const name of names) working = steps.after(name, { state: advance(working, 1) }).state;
  return finish(working, format, steps);
}

/**
 * Divides the fields `dividend` and `divisor` of each packet with one subtractor for each of `bitsPerCycle`, in
 * `ceil((fractionBits + 4) / bitsPerCycle) + 1` cycles. A packet's field `rounding`, if it has one, is its mode.
 */
export function iterativeFloatDivider(
  source: Stream<Signal & { readonly dividend: UInt; readonly divisor: UInt; readonly rounding?: Rounding }>,
  options: Pick<FloatOptions, "format" | "rounding"> & IterativeOptions,
): Stream<FloatResult> {
  const { format, bitsPerCycle = 1, cancel } = options;
  const { dividend, divisor, rounding = options.rounding } = source.data;
  const digits = digitsFor(format);
  const cycles = Math.ceil(digits / wholeNumber(bitsPerCycle, "The number of bits in a cycle", 1, digits));
  const atOnce = new Steps({ ...prepareDepths, ...finishDepths }, {});
  const start = prepare(dividend, divisor, { format, rounding }, cycles * bitsPerCycle, atOnce);
  const ended = iterate<Working>({ ...source, data: start }, cycles, (state) => advance(state, bitsPerCycle), cancel);
  return mapStream<Working, FloatResult>(ended, (state) => finish(state, format, atOnce));
}

/** The first digit may be 0, and the sticky bit comes from the rest. */
const digitsFor = (format: FloatFormat): number => precisionOf(format) + EXTRA_BITS;

function prepare(a: UInt, b: UInt, options: FloatOptions, digits: number, steps: Steps<"prepare">): Working {
  const { format } = options;
  const [x, y] = [unpack(a, format), unpack(b, format)];
  const normalised = (operand: Operand): { exponent: SInt; significand: UInt } => {
    const shift = continueLeftShift(startLeftShift(operand.significand, format.fractionBits));
    return { exponent: lowered(signedExponent(operand, exponentType(format)), shift), significand: shift.significand };
  };
  const top = normalised(x);
  const bottom = normalised(y);
  const undefinedQuotient = x.zero.and(y.zero).or(x.infinite.and(y.infinite));
  const nan = x.nan.or(y.nan).or(undefinedQuotient);
  return steps.after("prepare", {
    outline: Outline.of({
      ...{ sign: x.sign.xor(y.sign), nan, infinite: x.infinite.or(y.zero), rounding: roundingOf(options) },
      invalid: x.signalling.or(y.signalling).or(undefinedQuotient),
      divideByZero: y.zero.and(nan.or(x.infinite).not()),
    }),
    exponent: top.exponent.sub(bottom.exponent).add(biasOf(format)),
    rest: mux(y.infinite, 0, top.significand).extend(precisionOf(format) + 1),
    divisor: bottom.significand,
    digits: UInt(digits).zero(),
  });
}

function advance(working: Working, count: number): Working {
  let { rest, digits } = working;
  for (let digit = 0; digit < count; digit++) {
    // The rest is below twice the divisor, so the top bit of the difference is its sign.
    const difference = rest.sub(working.divisor.extend(rest.width));
    const fits = topBit(difference).not();
    rest = mux(fits, difference, rest).shl(1);
    digits = cat(digits.low(digits.width - 1), fits);
  }
  return working.with({ rest, digits });
}

function finish(working: Working, format: FloatFormat, steps: Steps<keyof typeof finishDepths>): FloatResult {
  const { outline, exponent, digits, rest } = working;
  const [whole, isNormal] = [cat(digits, rest.any()), topBit(digits)];
  const quotient = steps.after("collect", {
    outline,
    exponent: mux(isNormal, exponent, exponent.sub(1)),
    significand: mux(isNormal, whole, whole.shl(1)),
  });
  return round(denormalise(quotient, format, steps), format, steps);
}

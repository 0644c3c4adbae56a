import { Bool, mux, type Source, type UInt } from "tactus";
import { exponentType, type FloatOptions, type FloatResult, precisionOf, unpack } from "./formats.js";
import { EXTRA_BITS, normalise, normaliseDepths, Outline, round, roundDepths, roundingOf } from "./round.js";
import { shiftRightSticky, topBitsSticky } from "./shifts.js";
import { Steps } from "./steps.js";

/** Options of `floatAdd`. */
export interface FloatAddOptions extends FloatOptions {
  /** Gives `a - b`. A constant, or a signal that comes with the operands. */
  readonly subtract?: Source<Bool> | undefined;
}

/** The rounded sum or difference of two floating-point numbers. */
export function floatAdd(a: UInt, b: UInt, options: FloatAddOptions): FloatResult {
  const { format, subtract = false } = options;
  const steps = new Steps({ order: 5, align: 5, add: 4, ...normaliseDepths, ...roundDepths }, options);
  const [x, y] = [unpack(a, format), unpack(b, format)];
  const rounding = roundingOf(options);
  const [sizeOfA, sizeOfB] = [a.low(a.width - 1), b.low(b.width - 1)];
  const swaps = sizeOfA.lt(sizeOfB);
  const opposed = x.sign.xor(y.sign).xor(Bool.of(subtract));
  const undefinedSum = x.infinite.and(y.infinite).and(opposed);
  const ordered = steps.after("order", {
    outline: Outline.of({
      sign: mux(opposed.and(sizeOfA.eq(sizeOfB)), rounding.eq("down"), x.sign.xor(swaps.and(opposed))),
      nan: x.nan.or(y.nan).or(undefinedSum),
      infinite: x.infinite.or(y.infinite),
      invalid: x.signalling.or(y.signalling).or(undefinedSum),
      ...{ divideByZero: false, rounding },
    }),
    opposed,
    exponent: mux(swaps, y.exponent, x.exponent),
    gap: mux(swaps, y.exponent.sub(x.exponent), x.exponent.sub(y.exponent)),
    larger: mux(swaps, y.significand, x.significand),
    smaller: mux(swaps, x.significand, y.significand),
  });

  const width = precisionOf(format) + EXTRA_BITS;
  const aligned = steps.after("align", {
    ...{ outline: ordered.outline, opposed: ordered.opposed, exponent: ordered.exponent, larger: ordered.larger },
    smaller: shiftRightSticky(topBitsSticky(ordered.smaller, width), ordered.gap),
  });

  const addend = aligned.smaller.extend(width + 1).xor(aligned.opposed.repeat(width + 1));
  const larger = topBitsSticky(aligned.larger, width).extend(width + 1);
  const sum = steps.after("add", {
    outline: aligned.outline,
    exponent: aligned.exponent.extend(exponentType(format).width).add(1).asSInt(),
    significand: larger.add(addend).add(aligned.opposed.asUInt().extend(width + 1)),
  });
  return round(normalise(sum, width, steps), format, steps);
}

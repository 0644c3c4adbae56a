import { Bool, mux, type Source, type Struct, type UInt } from "tactus";
import { type FloatOptions, unpack } from "./formats.js";
import { Steps } from "./steps.js";

/** How two numbers stand. Exactly one of the first four fields holds; the two zeros are equal. */
export type FloatOrder = Struct<{ less: Bool; equal: Bool; greater: Bool; unordered: Bool; invalid: Bool }>;

/** Options of `floatCompare`. */
export interface FloatCompareOptions extends Omit<FloatOptions, "rounding"> {
  /** A quiet NaN is invalid too, as in C's `<`. A constant, or a signal that comes with the operands. */
  readonly signalling?: Source<Bool> | undefined;
}

/** Compares two floating-point numbers. */
export function floatCompare(a: UInt, b: UInt, options: FloatCompareOptions): FloatOrder {
  const { format, signalling = false } = options;
  const [x, y] = [unpack(a, format), unpack(b, format)];
  const unordered = x.nan.or(y.nan);
  const same = a.eq(b).or(x.zero.and(y.zero));
  const differ = same.or(unordered).not();
  const smaller = a.low(a.width - 1).lt(b.low(b.width - 1));
  const below = mux(x.sign.eq(y.sign), smaller.xor(x.sign), x.sign);
  return new Steps({ compare: 1 }, options).after("compare", {
    less: differ.and(below),
    equal: same.and(unordered.not()),
    greater: differ.and(below.not()),
    unordered,
    invalid: x.signalling.or(y.signalling).or(unordered.and(Bool.of(signalling))),
  });
}

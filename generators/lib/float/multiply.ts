import { cat, type UInt } from "tactus";
import {
  biasOf,
  exponentType,
  type FloatOptions,
  type FloatResult,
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
} from "./round.js";
import { Steps } from "./steps.js";

/** The rounded product of two floating-point numbers. The significands go to `mul`, and so to DSP blocks. */
export function floatMultiply(a: UInt, b: UInt, options: FloatOptions): FloatResult {
  const { format } = options;
  const steps = new Steps({ multiply: 10, sum: 4, ...normaliseDepths, ...denormaliseDepths, ...roundDepths }, options);
  const [x, y] = [unpack(a, format), unpack(b, format)];
  const [Exponent, precision] = [exponentType(format), precisionOf(format)];
  const split = precision >> 1;
  const undefinedProduct = x.zero.and(y.infinite).or(x.infinite.and(y.zero));
  const halves = steps.after("multiply", {
    outline: Outline.of({
      sign: x.sign.xor(y.sign),
      nan: x.nan.or(y.nan).or(undefinedProduct),
      infinite: x.infinite.or(y.infinite),
      invalid: x.signalling.or(y.signalling).or(undefinedProduct),
      ...{ divideByZero: false, rounding: roundingOf(options) },
    }),
    exponent: signedExponent(x, Exponent)
      .add(signedExponent(y, Exponent))
      .sub(biasOf(format) - 1),
    lower: x.significand.mul(y.significand.low(split)),
    upper: x.significand.mul(y.significand.high(precision - split)),
  });
  const { outline, exponent, lower, upper } = halves;
  const significand = cat(upper.add(lower.high(precision).extend(upper.width)), lower.low(split));
  const product = steps.after("sum", { outline, exponent, significand });
  // Two subnormal factors leave the exponent no room, so one factor's zeros are the most that can go.
  return round(denormalise(normalise(product, precision, steps), format, steps), format, steps);
}

import { type FloatFormat, floatWidth } from "tactus/lib";
import type { Dice } from "../random/dice.js";

const ones = (count: number): bigint => (1n << BigInt(count)) - 1n;

function compose(
  { exponentBits, fractionBits }: FloatFormat,
  negative: boolean,
  exponent: number,
  fraction: bigint,
): bigint {
  const field = Math.min(Math.max(exponent, 0), 2 ** exponentBits - 1);
  return (
    (((BigInt(negative) << BigInt(exponentBits)) | BigInt(field)) << BigInt(fractionBits)) |
    (fraction & ones(fractionBits))
  );
}

/** Zeros, subnormal numbers, infinities, NaNs, and the neighbours of 1, of each limit and of the ends of integers. */
export function edgeValues(format: FloatFormat): bigint[] {
  const { exponentBits, fractionBits } = format;
  const bias = 2 ** (exponentBits - 1) - 1;
  const nearBias = [-150, -127, -1, 0, 1, fractionBits + 1, 30, 31, 32, 63, 127].map((power) => bias + power);
  const exponents = [0, 1, 2, ...nearBias, 2 * bias, 2 * bias + 1];
  const fractions = [0n, 1n, 1n << BigInt(fractionBits - 1), ones(fractionBits)];
  const all = [false, true].flatMap((negative) =>
    exponents.flatMap((exponent) => fractions.map((fraction) => compose(format, negative, exponent, fraction))),
  );
  return [...new Set(all)];
}

/** Bits that are often runs of ones or zeros, which make ties, long carries and exact results. */
export function patternedBits(dice: Dice, width: number): bigint {
  let noise = 0n;
  for (let filled = 0; filled < width; filled += 32) noise = (noise << 32n) | BigInt(dice.word());
  const run = (): bigint => ones(dice.below(width + 1));
  const patterns = [
    ...[() => noise, () => noise, () => noise & ~run(), () => noise | run(), () => noise & run()],
    ...[() => run() ^ run(), () => ~(run() ^ run()), () => (run() + 1n) | (run() + 1n)],
  ];
  return dice.pick(patterns)() & ones(width);
}

/** Two operands that are likely to cancel, to tie, or to end near a limit when added, multiplied, divided or converted. */
export function operandPair(dice: Dice, format: FloatFormat): [bigint, bigint] {
  const { exponentBits, fractionBits } = format;
  const bias = 2 ** (exponentBits - 1) - 1;
  const near = (centre: number, reach: number): number => centre - reach + dice.below(2 * reach + 1);
  const any = (): number => dice.below(2 * bias + 2);
  const singleLimit = (): number =>
    exponentBits > 8 ? near(bias + dice.pick([-149, -138, -127, 127]), dice.pick([1, 12])) : any();
  const first = dice.pick([
    any(),
    any(),
    near(0, 2),
    near(2 * bias, 1),
    near(bias + 15, 18),
    near(bias + 48, 17),
    singleLimit(),
  ]);
  const exponent = Math.min(Math.max(first, 0), 2 * bias + 1);
  const limit = dice.pick([near(0, 1), -dice.below(fractionBits + 3), near(2 * bias, 1)]);
  const partners = [
    any(),
    near(exponent, 1),
    near(exponent, fractionBits + 4),
    limit + bias - exponent,
    exponent + bias - limit,
  ];

  const fraction = patternedBits(dice, fractionBits);
  const reciprocal = (1n << BigInt(2 * fractionBits + 1)) / (fraction + ones(fractionBits) + 1n);
  const second = dice.oneIn(3)
    ? dice.pick([fraction, reciprocal]) + BigInt(near(0, 2))
    : patternedBits(dice, fractionBits);
  if (dice.oneIn(16)) return [patternedBits(dice, floatWidth(format)), patternedBits(dice, floatWidth(format))];
  return [
    compose(format, dice.oneIn(2), exponent, fraction),
    compose(format, dice.oneIn(2), dice.pick(partners), second),
  ];
}

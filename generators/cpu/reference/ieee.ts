import { type FloatFormat, floatWidth } from "tactus/lib";
import { INVALID_WORD } from "../float/formats.js";

// IEEE 754 by its definition: the exact result as a ratio of whole numbers, rounded once. Numbers are given as bits.
// A mode is 0 for nearest, 1 towards zero, 2 up, 3 down, and 4 for nearest with ties away from zero.

/** The bits of `flags`, in the order of the library's `FloatFlags`. */
export const ieeeFlags = { inexact: 1, underflow: 2, overflow: 4, divideByZero: 8, invalid: 16 } as const;

export interface IeeeResult {
  readonly bits: bigint;
  readonly flags: number;
  /** Below the smallest normal number after rounding, and not zero. An underflow that traps need not be inexact. */
  readonly tiny?: boolean;
}

/** A finite number is `size * 2 ** power`. */
interface Parts {
  readonly kind: "finite" | "infinite" | "quiet" | "signalling";
  readonly negative: boolean;
  readonly size: bigint;
  readonly power: number;
}

const bit = (place: number): bigint => 1n << BigInt(place);
const length = (value: bigint): number => value.toString(2).length;
const lowestPower = ({ exponentBits, fractionBits }: FloatFormat): number => 2 - 2 ** (exponentBits - 1) - fractionBits;
const infinityOf = ({ exponentBits, fractionBits }: FloatFormat): bigint =>
  (bit(exponentBits) - 1n) * bit(fractionBits);
const isNan = ({ kind }: Parts): boolean => kind === "quiet" || kind === "signalling";
const isZero = ({ kind, size }: Parts): boolean => kind === "finite" && size === 0n;
const scaled = ({ negative, size, power }: Parts, unit: number): bigint =>
  (negative ? -size : size) * bit(power - unit);

function partsOf(format: FloatFormat, bits: bigint): Parts {
  const { exponentBits, fractionBits } = format;
  const negative = (bits & bit(exponentBits + fractionBits)) !== 0n;
  const field = Number(BigInt.asUintN(exponentBits, bits >> BigInt(fractionBits)));
  const fraction = BigInt.asUintN(fractionBits, bits);
  const size = field === 0 ? fraction : fraction + bit(fractionBits);
  const power = lowestPower(format) + Math.max(field - 1, 0);
  const signals = fraction >= bit(fractionBits - 1) === (format.nans === "mips");
  const extreme = fraction === 0n ? "infinite" : signals ? "signalling" : "quiet";
  return { kind: field === 2 ** exponentBits - 1 ? extreme : "finite", negative, size, power };
}

function signed(format: FloatFormat, negative: boolean, magnitude: bigint, flags = 0): IeeeResult {
  return { bits: magnitude | (negative ? bit(floatWidth(format) - 1) : 0n), flags };
}

function nan(format: FloatFormat, invalid: boolean): IeeeResult {
  const quiet = bit(format.fractionBits - 1) - (format.nans === "mips" ? 1n : 0n);
  return { bits: infinityOf(format) | quiet, flags: invalid ? ieeeFlags.invalid : 0 };
}

function nanFrom(format: FloatFormat, ...operands: Parts[]): IeeeResult | undefined {
  const signals = operands.some(({ kind }) => kind === "signalling");
  return operands.some(isNan) ? nan(format, signals) : undefined;
}

/** `top / bottom * 2 ** power` as a whole number. */
function roundRatio(
  negative: boolean,
  top: bigint,
  bottom: bigint,
  power: number,
  mode: number,
): [bigint, exact: boolean] {
  const [dividend, divisor] = power >= 0 ? [top * bit(power), bottom] : [top, bottom * bit(-power)];
  const [whole, twiceRest] = [dividend / divisor, 2n * (dividend % divisor)];
  if (twiceRest === 0n) return [whole, true];
  const nearestEven = twiceRest > divisor || (twiceRest === divisor && whole % 2n === 1n);
  const goesUp = [nearestEven, false, !negative, negative, twiceRest >= divisor][mode];
  return [goesUp === true ? whole + 1n : whole, false];
}

function rounded(
  format: FloatFormat,
  mode: number,
  negative: boolean,
  top: bigint,
  power: number,
  bottom = 1n,
): IeeeResult {
  if (top === 0n) return signed(format, negative, 0n);
  const { fractionBits } = format;
  const estimate = length(top) - length(bottom);
  const leading = power + estimate - Number(roundRatio(negative, top, bottom, -estimate, 1)[0] === 0n);
  const inUnitsOf = (unit: number): [bigint, boolean] => roundRatio(negative, top, bottom, power - unit, mode);
  const [ideal, least] = [leading - fractionBits, lowestPower(format)];
  const tiny = ideal < least && length(inUnitsOf(ideal)[0]) + ideal <= least + fractionBits;
  const unit = Math.max(ideal, least);
  const [size, exact] = inUnitsOf(unit);
  const magnitude = BigInt(unit - least) * bit(fractionBits) + size;
  const { inexact, underflow, overflow } = ieeeFlags;
  if (magnitude < infinityOf(format)) {
    return { ...signed(format, negative, magnitude, exact ? 0 : inexact | (tiny ? underflow : 0)), tiny };
  }
  const stopsShort = mode === 1 || mode === (negative ? 2 : 3);
  return signed(format, negative, infinityOf(format) - BigInt(stopsShort), overflow | inexact);
}

function add(format: FloatFormat, a: bigint, b: bigint, mode: number): IeeeResult {
  const [x, y] = [partsOf(format, a), partsOf(format, b)];
  const [infinite, second] = [x, y].filter(({ kind }) => kind === "infinite");
  if (isNan(x) || isNan(y) || (second && x.negative !== y.negative)) return nanFrom(format, x, y) ?? nan(format, true);
  if (infinite) return signed(format, infinite.negative, infinityOf(format));
  const power = Math.min(x.power, y.power);
  const sum = scaled(x, power) + scaled(y, power);
  if (sum === 0n) return signed(format, x.negative === y.negative ? x.negative : mode === 3, 0n);
  return rounded(format, mode, sum < 0n, sum < 0n ? -sum : sum, power);
}

function subtract(format: FloatFormat, a: bigint, b: bigint, mode: number): IeeeResult {
  return add(format, a, b ^ bit(floatWidth(format) - 1), mode);
}

function multiply(format: FloatFormat, a: bigint, b: bigint, mode: number): IeeeResult {
  const [x, y] = [partsOf(format, a), partsOf(format, b)];
  const negative = x.negative !== y.negative;
  if (x.kind === "finite" && y.kind === "finite")
    return rounded(format, mode, negative, x.size * y.size, x.power + y.power);
  return (
    nanFrom(format, x, y) ?? (isZero(x) || isZero(y) ? nan(format, true) : signed(format, negative, infinityOf(format)))
  );
}

function divide(format: FloatFormat, a: bigint, b: bigint, mode: number): IeeeResult {
  const [x, y] = [partsOf(format, a), partsOf(format, b)];
  const negative = x.negative !== y.negative;
  const isUndefined = (isZero(x) && isZero(y)) || (x.kind === "infinite" && y.kind === "infinite");
  if (isNan(x) || isNan(y) || isUndefined) return nanFrom(format, x, y) ?? nan(format, true);
  if (x.kind === "infinite") return signed(format, negative, infinityOf(format));
  if (y.kind === "infinite") return signed(format, negative, 0n);
  if (isZero(y)) return signed(format, negative, infinityOf(format), ieeeFlags.divideByZero);
  return rounded(format, mode, negative, x.size, x.power - y.power, y.size);
}

function convert(from: FloatFormat, to: FloatFormat, a: bigint, mode: number): IeeeResult {
  const x = partsOf(from, a);
  if (x.kind === "finite") return rounded(to, mode, x.negative, x.size, x.power);
  return nanFrom(to, x) ?? signed(to, x.negative, infinityOf(to));
}

function fromInteger(format: FloatFormat, value: bigint, mode: number): IeeeResult {
  return rounded(format, mode, value < 0n, value < 0n ? -value : value, 0);
}

/** Here `bits` is the integer itself. It stops at the ends of the range, and a NaN gives the upper one. */
function toInteger(format: FloatFormat, a: bigint, mode: number, least: bigint, most: bigint): IeeeResult {
  const x = partsOf(format, a);
  const [size, exact] = roundRatio(x.negative, x.size, 1n, x.power, mode);
  const bits = x.negative ? -size : size;
  if (x.kind === "finite" && bits >= least && bits <= most) return { bits, flags: exact ? 0 : ieeeFlags.inexact };
  return { bits: x.negative && !isNan(x) ? least : most, flags: ieeeFlags.invalid };
}

function fromWord(format: FloatFormat, a: bigint, mode: number): IeeeResult {
  return fromInteger(format, BigInt.asIntN(32, a), mode);
}

function toWord(format: FloatFormat, a: bigint, mode: number): IeeeResult {
  const { bits, flags } = toInteger(format, a, mode, -bit(31), bit(31) - 1n);
  return { bits: flags === ieeeFlags.invalid ? BigInt(INVALID_WORD) : BigInt.asUintN(32, bits), flags };
}

/** A quiet comparison. Bits 0 to 3 stand for less, equal, greater and unordered. */
function compare(format: FloatFormat, a: bigint, b: bigint): IeeeResult {
  const [x, y] = [partsOf(format, a), partsOf(format, b)];
  const unordered = nanFrom(format, x, y);
  if (unordered) return { bits: 8n, flags: unordered.flags };
  // An infinity's parts are those of a number just too large.
  const gap = scaled(x, lowestPower(format)) - scaled(y, lowestPower(format));
  return { bits: gap < 0n ? 1n : gap === 0n ? 2n : 4n, flags: 0 };
}

/** The number that some bits stand for, in a format no wider than JavaScript's own. */
function valueOf(format: FloatFormat, a: bigint): number {
  const x = partsOf(format, a);
  const magnitude = x.kind === "finite" ? Number(x.size) * 2 ** x.power : isNan(x) ? NaN : Infinity;
  return x.negative ? -magnitude : magnitude;
}

function isSignalling(format: FloatFormat, a: bigint): boolean {
  return partsOf(format, a).kind === "signalling";
}

/** Floating-point arithmetic for the reference simulator. Bits above an operand's format are ignored. */
export const ieee = {
  ...{ add, subtract, multiply, divide, compare, convert },
  ...{ fromInteger, toInteger, fromWord, toWord, valueOf, isSignalling },
};

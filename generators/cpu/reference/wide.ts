import { fields, fieldValue } from "../isa/forms.js";
import { exceptionCodes } from "../isa/operations.js";
import { Fault } from "./thread.js";

// Keyed by mnemonic and not by the table's `operation`, so that a slip in that column shows as a mismatch.

/** One lane of frs and of frt, both unsigned. The caller cuts the result to the lane. */
type LaneFunction = (s: bigint, t: bigint, bits: number) => bigint;

const signed = BigInt.asIntN.bind(BigInt);
const count = (s: bigint, bits: number): bigint => s % BigInt(bits);
const rotateLeft = (t: bigint, by: bigint, bits: number): bigint => (t << by) | (t >> (BigInt(bits) - by));

/** By the mnemonic without its first letter, which is `d` for 64 bits and `s` for SIMD. */
const laneFunctions: Readonly<Record<string, LaneFunction>> = {
  add: (s, t) => s + t,
  sub: (s, t) => s - t,
  and: (s, t) => s & t,
  or: (s, t) => s | t,
  xor: (s, t) => s ^ t,
  nor: (s, t) => ~(s | t),
  slt: (s, t, bits) => BigInt(signed(bits, s) < signed(bits, t)),
  sltu: (s, t) => BigInt(s < t),
  mult: (s, t, bits) => signed(bits, s) * signed(bits, t),
  multu: (s, t) => s * t,
  multh: (s, t, bits) => (signed(bits, s) * signed(bits, t)) >> BigInt(bits),
  multuh: (s, t, bits) => (s * t) >> BigInt(bits),
  sllv: (s, t, bits) => t << count(s, bits),
  srlv: (s, t, bits) => t >> count(s, bits),
  srav: (s, t, bits) => signed(bits, t) >> count(s, bits),
  rtlv: (s, t, bits) => rotateLeft(t, count(s, bits), bits),
  rtrv: (s, t, bits) => rotateLeft(t, BigInt(bits) - count(s, bits), bits),
};

function laneFunction(name: string): LaneFunction {
  const found = laneFunctions[name.slice(1)];
  if (found === undefined) throw new Error(`Internal error: the reference lacks ${name}.`);
  return found;
}

/** The lanes of a register, the highest first. */
const lanesOf = (value: bigint, bits: number): bigint[] =>
  Array.from({ length: 64 / bits }, (_, index) => BigInt.asUintN(bits, value >> BigInt(64 - bits * (index + 1))));
const gather = (lanes: readonly bigint[], bits: number): bigint =>
  lanes.reduce((all, lane) => (all << BigInt(bits)) | BigInt.asUintN(bits, lane), 0n);

/** The result of a SIMD instruction on frs and frt. */
export function simdResult(name: string, word: number, s: bigint, t: bigint): bigint {
  const [stem = "", , broadcast] = name.split(".");
  const bits = 4 << ((word >> 6) & 3);
  if (stem.startsWith("pck")) {
    const lanes = [...lanesOf(s, bits), ...lanesOf(t, bits)];
    return gather(stem === "pckh" ? lanes.map((lane) => lane >> BigInt(bits / 2)) : lanes, bits / 2);
  }
  const others = lanesOf(t, bits);
  const results = lanesOf(s, bits).map((lane, index) =>
    laneFunction(stem)(lane, others.at(broadcast === undefined ? index : -1) ?? 0n, bits),
  );
  return gather(results, bits);
}

/** The result of a 64-bit instruction on frs and frt, unless it overflows. */
export function longResult(name: string, word: number, s: bigint, t: bigint): bigint {
  const [, sum, constant, unchecked] = /^(dadd|dsub)(i?)(u?)$/.exec(name) ?? [];
  if (sum !== undefined) {
    const result = laneFunction(sum)(
      signed(64, s),
      constant ? BigInt(fieldValue(word, fields.signed)) : signed(64, t),
      64,
    );
    if (!unchecked && result !== signed(64, result)) throw new Fault(exceptionCodes.overflow);
    return BigInt.asUintN(64, result);
  }
  const [, shift, further] = /^(dsll|dsrl|dsra|drtl|drtr)(32)?$/.exec(name) ?? [];
  const places = BigInt(fieldValue(word, fields.shift) + (further ? 32 : 0));
  return BigInt.asUintN(64, shift ? laneFunction(`${shift}v`)(places, t, 64) : laneFunction(name)(s, t, 64));
}

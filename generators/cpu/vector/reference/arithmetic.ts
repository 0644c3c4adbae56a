import { required } from "tactus";
import type { FloatFormat } from "tactus/lib";
import { double, single } from "../../float/formats.js";
import { ieee } from "../../reference/ieee.js";

/** Works on one part of an element of vs, vt and vd. The result may have more bits than the part. */
export type PartFunction = (s: bigint, t: bigint, d: bigint) => bigint;

function meets<T extends number | bigint>(condition: number, s: T, t: T): bigint {
  return BigInt([false, s === t, s >= t, s > t, true, s !== t, s < t, s <= t][condition] ?? false);
}

/** The integer operation of a mnemonic, on parts of so many bits. */
export function integerFunction(stem: string, bits: number, condition: number): PartFunction {
  const width = BigInt(bits);
  const signed = (value: bigint): bigint => BigInt.asIntN(bits, value);
  const functions: Record<string, PartFunction> = {
    ...{ vacc: (s) => s, vadd: (s, t) => s + t, vsub: (s, t) => s - t },
    ...{ vand: (s, t) => s & t, vor: (s, t) => s | t, vxor: (s, t) => s ^ t, vnor: (s, t) => ~(s | t) },
    ...{ vmult: (s, t) => s * t, vmultu: (s, t) => s * t, vmac: (s, t) => s * t },
    ...{ vmulth: (s, t) => (signed(s) * signed(t)) >> width, vmultuh: (s, t) => (s * t) >> width },
    ...{ vmadd: (s, t, d) => s * t + d, vmsub: (s, t, d) => s * t - d },
    ...{ vdiv: (s, t) => signed(s) / signed(t), vdivu: (s, t) => s / t },
    ...{ vrem: (s, t) => signed(s) % signed(t), vremu: (s, t) => s % t },
    vsllv: (s, t) => t << (s % width),
    vsrlv: (s, t) => t >> (s % width),
    vsrav: (s, t) => signed(t) >> (s % width),
    vrtlv: (s, t) => (t << (s % width)) | (t >> (width - (s % width))),
    vrtrv: (s, t) => (t >> (s % width)) | (t << (width - (s % width))),
    vcmp: (s, t) => meets(condition, signed(s), signed(t)),
    vcmpu: (s, t) => meets(condition, s, t),
  };
  return required(functions[stem], `integer vector operation ${stem}`);
}

/** The floating-point operation of a mnemonic, on parts of so many bits. */
export function floatFunction(stem: string, bits: number, condition: number, mode: number): PartFunction {
  const format = bits === 64 ? double : single;
  const sign = 1n << BigInt(bits - 1);
  const product = (s: bigint, t: bigint): bigint => ieee.multiply(format, s, t, mode).bits;
  const functions: Record<string, PartFunction> = {
    ...{ vmov: (s) => s, vabs: (s) => s & ~sign, vneg: (s) => s ^ sign, vmul: product },
    vadd: (s, t) => ieee.add(format, s, t, mode).bits,
    vsub: (s, t) => ieee.subtract(format, s, t, mode).bits,
    vdiv: (s, t) => ieee.divide(format, s, t, mode).bits,
    vmadd: (s, t, d) => ieee.add(format, product(s, t), d, mode).bits,
    vmsub: (s, t, d) => ieee.subtract(format, product(s, t), d, mode).bits,
    vcmp: (s, t) => meets(condition, ieee.valueOf(format, s), ieee.valueOf(format, t)),
  };
  return required(functions[stem], `floating-point vector operation ${stem}`);
}

/** The conversion between two of the formats `s`, `d` and `w`, on a whole element. */
export function conversion(to: string, from: string, mode: number): PartFunction {
  const format = (letter: string): FloatFormat => (letter === "d" ? double : single);
  if (from === "w") return (s) => ieee.fromWord(format(to), s, mode).bits;
  if (to === "w") return (s) => ieee.toWord(format(from), s, mode).bits;
  return (s) => ieee.convert(format(from), format(to), s, mode).bits;
}

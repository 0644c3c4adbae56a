import { FPR_BASE, FPR_HIGH_BASE } from "../isa/forms.js";
import type { RegisterWrite } from "../reference/machine.js";
import type { Thread } from "../reference/thread.js";

/** Two words as one number. */
export function joinWords(high: number, low: number): bigint {
  return (BigInt(high >>> 0) << 32n) | BigInt(low >>> 0);
}

/** Bits 63:32 and 31:0. */
export function splitWords(value: bigint): [high: number, low: number] {
  return [Number(BigInt.asUintN(32, value >> 32n)), Number(BigInt.asUintN(32, value))];
}

/** The 64 bits of a floating-point register of the reference. */
export function readFloat({ registers }: Thread, number: number): bigint {
  return joinWords(registers[FPR_HIGH_BASE + number] ?? 0, registers[FPR_BASE + number] ?? 0);
}

/** The write of a floating-point register, as the two records that a core logs for it. */
export function floatWrites(number: number, value: bigint): RegisterWrite[] {
  const [high, low] = splitWords(value);
  return [
    [FPR_HIGH_BASE + number, high],
    [FPR_BASE + number, low],
  ];
}

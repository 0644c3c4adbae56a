import { floatWrites, readFloat, splitWords } from "../float/registers.js";
import { CONDITION_FPR, type FieldName, fields, fieldValue } from "../isa/forms.js";
import type { Instruction } from "../isa/table.js";
import { floatResult } from "./float.js";
import type { RegisterWrite } from "./machine.js";
import type { Thread } from "./thread.js";
import { longResult, simdResult } from "./wide.js";

/** The writes of an instruction that calculates in the floating-point registers, or moves to or from them. */
export function floatRegisterWrites(thread: Thread, { name, needs }: Instruction, word: number): RegisterWrite[] {
  const number = (field: FieldName): number => fieldValue(word, fields[field]);
  const value = (field: FieldName): bigint => readFloat(thread, number(field));
  if (needs === "float") {
    const result = floatResult(name, word, value("fs"), value("ft"), thread.control.floatControl);
    return floatWrites(name.startsWith("c.") ? CONDITION_FPR : number("fd"), result);
  }
  if (needs !== undefined) {
    const result = (needs === "simd" ? simdResult : longResult)(name, word, value("frs"), value("frt"));
    return floatWrites(number(name.startsWith("daddi") ? "frt" : "frd"), result);
  }
  const [high, low] = splitWords(value("fs"));
  if (name.startsWith("mfc1")) return [[number("rt"), name === "mfc1h" ? high : low]];
  if (name.startsWith("mov")) return floatWrites(number("fd"), name === "mov.s" ? BigInt(low) : value("fs"));
  return floatWrites(number("fs"), BigInt(thread.registers[number("rt")] ?? 0) << (name === "mtc1h" ? 32n : 0n));
}

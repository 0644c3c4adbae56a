import type { RegisterChoice } from "../isa/forms.js";
import type { Instruction } from "../isa/table.js";

/** The two register inputs. `a` is a base, a shift count or a first term; `b` is stored, shifted or a second term. */
export const operandNames = ["a", "b"] as const;
export type OperandName = (typeof operandNames)[number];

/** Results of the instruction before, of the one before that, and of a load or `mfc0` there, to each input. */
export const bypassNames = [
  "execute-to-a",
  "execute-to-b",
  "memory-to-a",
  "memory-to-b",
  "load-to-a",
  "load-to-b",
] as const;
export type Bypass = (typeof bypassNames)[number];

/** The wait of an input for a load or `mfc0` right before it. */
export const interlockNames = ["load-use-a", "load-use-b"] as const;
export type Interlock = (typeof interlockNames)[number];

/** Whether an instruction goes through the rotator as a shift or a rotate. */
export function isShift({ operation }: Instruction): boolean {
  return /^(shift|rotate)/.test(operation);
}

/** The register that an input reads. A shift has its value on `b`, so that it shares the rotator with the stores. */
export function sourceOf(row: Instruction, operand: OperandName): RegisterChoice | undefined {
  return (operand === "a") === isShift(row) ? row.form.b : row.form.a;
}

/** Whether the result is known only in the memory stage. */
export function isLate(row: Instruction): boolean {
  return row.unit === "memory" || row.operation === "mfc0";
}

import { type Field, fields, fieldValue, FPR_BASE, FPR_COUNT } from "./forms.js";
import { spellingOf } from "./rows.js";
import { decodeInstruction, type Instruction } from "./table.js";

const GENERAL_NAMES =
  "zero at v0 v1 a0 a1 a2 a3 t0 t1 t2 t3 t4 t5 t6 t7 s0 s1 s2 s3 s4 s5 s6 s7 t8 t9 k0 k1 gp sp fp ra lo hi".split(" ");
const floatNames = Array.from({ length: FPR_COUNT }, (_, number) => `f${number}`);

/** The o32 names of the registers, then LO and HI, and the low and the high halves of the floating-point registers. */
export const registerNames: readonly string[] = [
  ...Array.from({ length: FPR_BASE }, (_, number) => GENERAL_NAMES[number] ?? String(number)),
  ...floatNames,
  ...floatNames.map((name) => `${name}.high`),
];

/** A word, signed or not, as eight hexadecimal digits after `0x`. A larger number gets more. */
export function hex(value: number): string {
  return `0x${(value < 0 ? value >>> 0 : value).toString(16).padStart(8, "0")}`;
}

/** An instruction and its operands as assembly text. */
export function writeInstruction({ form }: Instruction, name: string, operands: readonly string[]): string {
  // An assembler macro cannot take `offset(base)` apart, so the prefetching forms have a comma there.
  const isAddress = form.operands.includes("base") && !form.operands.includes("nearOffset");
  const list = isAddress ? `${operands[0]}, ${operands[1]}(${operands[2]})` : operands.join(", ");
  return `${name} ${list}`.trimEnd();
}

/** The assembly text of the word at an address. */
export function disassemble(word: number, address: number): string {
  if (word === 0) return "nop";
  const row = decodeInstruction(word);
  if (row === undefined) return `.word ${hex(word)}`;
  const operands = row.form.operands.map((name) => operandText(word, fields[name], address));
  return writeInstruction(row, spellingOf(row, word)?.name ?? row.name, operands);
}

function operandText(word: number, field: Field, address: number): string {
  const value = fieldValue(word, field);
  if (field.kind === "register") return `$${registerNames[value]}`;
  if (field.kind === "floatRegister") return `$f${value}`;
  if (field.kind === "branch") return hex((address + 4 + value * 4) >>> 0);
  return field.kind === "jump" ? hex(((address + 4) & 0xf0000000) | (value << 2)) : String(value);
}

import { usesFloatRegisters } from "../isa/forms.js";
import { spellingsOf } from "../isa/rows.js";
import { instructions } from "../isa/table.js";

/**
 * GCC is kept to seven even registers, which the calling convention needs anyway. Three of them take the places of the
 * odd ones that it never names, so assembly written for `$f0` to `$f7` means what it says, and `$f7` is left to compares.
 */
const ALIASES = { 8: 1, 12: 3, 14: 5 };
const FORBIDDEN = [10, 11, ...Array.from({ length: 16 }, (_, index) => 16 + index)];

/** What the compiler needs to calculate in the floating-point registers. No register is kept across a call. */
export const HARD_FLOAT_FLAGS: readonly string[] = [
  ...["-mhard-float", "-mfpxx", "-mno-odd-spreg", ...FORBIDDEN.map((number) => `-ffixed-f${number}`)],
  ...["sqrt", "sqrtf", "sqrtl"].map((name) => `-fno-builtin-${name}`),
];

/** The assembler believes that doubles need pairs of registers, so each instruction is assembled as if for 64-bit ones. */
const WITH_LONG_REGISTERS = `.macro rmt_long_registers name
.macro \\name operands:vararg
.purgem \\name
.set push
.set mips32r2
.set hardfloat
.set fp=64
.set oddspreg
\\name \\operands
.set pop
rmt_long_registers \\name
.endm
.endm`;

const REFUSED = {
  "sqrt.s": "call sqrtf",
  "sqrt.d": "call sqrt",
  cfc1: "read RMT_OWN_FLOAT_CONTROL",
  ctc1: "write RMT_OWN_FLOAT_CONTROL",
  "li.d": "load a .double with ldc1",
};

/** Assembly text that makes the standard floating-point instructions fit the eight 64-bit registers. */
export function floatRegisterMacros(): string {
  const standard = instructions.filter(({ native, form }) => !native && usesFloatRegisters(form));
  const names = [...standard.flatMap(spellingsOf).map(({ name }) => name), "l.s", "l.d", "s.s", "s.d", "li.s"];
  return [
    ...Object.entries(ALIASES).map(([alias, real]) => `$f${alias} = $f${real}\n.Lrmtf$f${alias} = ${real}`),
    WITH_LONG_REGISTERS,
    ...names.map((name) => `rmt_long_registers ${name}`),
    ...Object.entries(REFUSED).map(
      ([name, instead]) => `.macro ${name} operands:vararg\n.error "this core has no ${name}; ${instead}"\n.endm`,
    ),
    "",
  ].join("\n");
}

import { hex, writeInstruction } from "./disassembler.js";
import { usesFloatRegisters } from "./forms.js";
import { describeException, exceptionCodes } from "./operations.js";
import { mnemonicPattern } from "./rows.js";
import { type Feature, type Instruction, instructionGroups, instructions } from "./table.js";

const OPERAND_NAMES: Readonly<Record<string, string>> = {
  signed: "constant",
  unsigned: "constant",
  nearOffset: "offset",
};
const OPTIONS: Readonly<Record<Feature, string>> = {
  mips2Compat: "mips2Compat",
  mmu: "tlbEntries",
  sharedRegisters: "sharedRegisters",
  float: "floatUnits",
  int64: "int64",
  simd: "simd",
  integerVector: "vector.integerLanes",
  floatVector: "vector.floatLanes",
  prefetch: "prefetch.distance",
};

const INTRODUCTION = `# Instructions

This page is written from the instruction table, \`generators/cpu/isa/table.ts\`, by \`npm run instructions\`. The same table
gives the hardware decoder, the assembler macros and the disassembler. It has ${instructions.length} instructions: most of
MIPS II, big-endian, and the additions of Keio University's Responsive Multithreaded Processor.

- A word is an instruction when \`word & mask\` equals \`match\`. Any other word raises "reserved instruction", as does an
  instruction whose option is off.
- rs is bits 25:21, rt 20:16, rd and \`shared\` 15:11, and \`shift\` and \`partner\` 10:6.
- The floating-point registers are \`$f0\` to \`$f7\`. frs is bits 23:21, frt and ft 18:16, frd and fs 13:11, and fd 8:6. A
  core has these registers, the FPRs, if it has any [unit](floating-point.md#in-the-rmt-core) that works on them.
- vs, vt and vd are in the places of rs, rt and rd, and \`entry\` in that of \`shift\`. They are written as numbers, and
  name registers of a vector unit.
- Braces hold suffixes of which one is needed, and brackets those that may be left out. Their bits are not in the mask.
- A name that begins with \`rmt.\` is a macro, which every file that [tactus run](programs.md) assembles may use. C has
  it as an [intrinsic](programs.md#floating-point-and-intrinsics).
- Every jump and branch has one delay slot. A branch, a jump or \`eret\` in a slot raises "reserved instruction".
- With \`mips2Compat\`, the \`mult\`, \`multu\`, \`div\` and \`divu\` of MIPS II are the forms with rd = 0. They write LO and HI and
  never trap: a zero divisor gives LO = -1 and HI = the dividend.
- An *ordered* instruction never runs speculatively, and waits for its thread's earlier stores.
- A thread instruction that changes something puts 1 in rd, or 0 if it could not. Threads are named by their IDs.
- The moves to and from system and MMU registers need kernel mode.
`;

function row(instruction: Instruction): string {
  const { form, native, match, mask, summary, ordered, needs } = instruction;
  const operands = form.operands.map((operand) => OPERAND_NAMES[operand] ?? operand);
  const notes = [...(ordered ? ["ordered"] : []), ...(needs ? [`needs \`${OPTIONS[needs]}\``] : [])];
  if (needs === undefined && usesFloatRegisters(form)) notes.push("needs FPRs");
  const name = mnemonicPattern(instruction).replaceAll("|", "\\|");
  const syntax = writeInstruction(instruction, native ? `rmt.${name}` : name, operands);
  return `| \`${syntax}\` | ${hex(match).slice(2)} | ${hex(mask).slice(2)} | ${summary} | ${notes.join(", ")} |`;
}

function uncertainties(): string {
  const lost = instructions.filter((each) => each.lost).map(({ name }) => `\`${name}\``);
  const guesses = instructions.flatMap(({ name, guessed }) => (guessed ? [`| \`${name}\` | ${guessed} |`] : []));
  return [
    "## What the chip's manual leaves open",
    "",
    `The manual does not say what these do, so they assemble and raise "reserved instruction": ${lost.join(", ")}.`,
    "",
    "These encodings are missing or illegible there, and may differ from the chip's:",
    "",
    ...["| Instruction | Encoding used |", "|---|---|", ...guesses, ""],
  ].join("\n");
}

/** The text of `docs/instructions.md`. */
export function instructionManual(): string {
  const groups = Object.entries(instructionGroups).map(([title, rows]) =>
    [
      `## ${title}`,
      "",
      "| Instruction | Match | Mask | Does | Notes |",
      "|---|---|---|---|---|",
      ...rows.map(row),
      "",
    ].join("\n"),
  );
  const codes = Object.values(exceptionCodes).map(
    (code) => `| 0x${hex(code).slice(-2)} | ${describeException(code)} |`,
  );
  const exceptions = [
    "## Exception codes",
    "",
    "These are bits 6:2 of Cause. A misaligned fetch counts as a misaligned load.",
    "",
  ];
  return [INTRODUCTION, ...groups, uncertainties(), ...exceptions, "| Code | Cause |", "|---|---|", ...codes, ""].join(
    "\n",
  );
}

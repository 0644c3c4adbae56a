import { readFileSync } from "node:fs";
import { decodeInstruction, disassemble, instructions } from "tactus/cpu";
import { expect, test } from "vitest";
import { encode } from "../../../generators/cpu/isa/assembler.js";
import { instructionManual } from "../../../generators/cpu/isa/manual.js";
import { spellingsOf } from "../../../generators/cpu/isa/rows.js";

test("no word is two instructions", () => {
  const spellings = instructions.flatMap((row) => spellingsOf(row).map((spelling) => ({ ...spelling, row })));
  expect(new Set(spellings.map(({ name }) => name)).size).toBe(spellings.length);
  for (const one of spellings) {
    expect((one.match & ~one.mask) >>> 0, one.name).toBe(0);
    const overlapping = spellings.filter((other) => ((one.match ^ other.match) & one.mask & other.mask) === 0);
    expect(overlapping.map(({ name }) => name)).toEqual([one.name]);
    expect(decodeInstruction(one.match)).toBe(one.row);
  }
});

test("the manual is that of the table; npm run instructions writes it", () => {
  expect(readFileSync(new URL("../../../docs/instructions.md", import.meta.url), "utf8")).toBe(instructionManual());
});

test("the assembler refuses what does not fit", () => {
  expect(() => encode("addiu", [1, 2, 32768])).toThrow("32768 does not fit the signed field of addiu");
  expect(() => encode("beq", [1, 2, 6])).toThrow("does not fit the label field");
  expect(() => encode("addu", [1, 2])).toThrow("takes 3 operands");
  expect(() => encode("madd", [])).toThrow('no instruction "madd"');
});

test("a word that is no instruction is shown as data", () => {
  expect(disassemble(0x46000200, 0)).toBe(".word 0x46000200");
});

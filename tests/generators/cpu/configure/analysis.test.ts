import { Assembler, checkFiveStage, configureFiveStage, Label, type Program } from "tactus/cpu";
import { expect, test } from "vitest";
import { ProgramCode } from "../../../../generators/cpu/configure/code.js";
import { findDependences } from "../../../../generators/cpu/configure/dependences.js";
import { directedCases, linked, nops } from "./programs.js";

const hazardsOf = (program: Program, targets?: number[]) =>
  [...findDependences(new ProgramCode("p", program, targets)).keys()].sort();

function assembled(write: (code: Assembler) => void) {
  const code = new Assembler();
  write(code);
  return linked(code.words());
}
const named = (write: (code: Assembler) => void) => new Map([["p", assembled(write)]]);

test("each pair needs exactly the bypasses and interlocks of its distance and of those above", () => {
  for (const { name, program, needs } of directedCases()) expect(hazardsOf(program), name).toEqual([...needs].sort());
});

test("register 0 carries nothing, and the nearer of two producers counts", () => {
  const program = assembled((code) => {
    code.emit("lw", 0, 0, 0);
    code.emit("lw", 1, 0, 0);
    code.emit("ori", 1, 0, 1);
    code.emit("addu", 2, 1, 0);
  });
  expect(hazardsOf(program)).toEqual(["execute-to-a", "memory-to-a"]);
});

test("an indirect jump may reach any instruction, unless its targets are listed", () => {
  const program = assembled((code) => {
    code.emit("jr", 5);
    code.emit("lw", 1, 0, 0);
    nops(code, 2);
    code.emit("addu", 2, 0, 1);
  });
  expect([hazardsOf(program), hazardsOf(program, [16]), hazardsOf(program, [12])]).toEqual([
    ["load-to-b"],
    ["load-to-b"],
    [],
  ]);
});

test("a multiply in a slot hides the cycle that its branch loses, and gives LO a cycle before HI", () => {
  const reading = (name: string) =>
    assembled((code) => {
      code.emit("j", 16);
      code.emit("mult", 0, 1, 2);
      nops(code, 2);
      code.emit(name, 3);
    });
  expect([hazardsOf(reading("mfhi")), hazardsOf(reading("mflo"))]).toEqual([
    ["execute-to-a", "memory-to-a"],
    ["memory-to-a"],
  ]);
});

test("units follow from the instructions, and from the constants that name system registers", () => {
  const reading = (number: number, isKnown = true) =>
    named((code) => {
      code.emit(isKnown ? "addiu" : "xori", 16, 0, number);
      const loop = code.place(new Label());
      code.emit("mfc0", 2, 16);
      code.emit("bne", 2, 0, loop);
      nops(code, 1);
    });
  const unitsOf = (programs: Map<string, Program>) => {
    const { counters, interrupts, traps, multiplier } = configureFiveStage(programs).options;
    return [counters, interrupts, traps?.entries, multiplier];
  };
  expect(unitsOf(reading(0xe0))).toEqual([false, false, undefined, "none"]);
  expect(unitsOf(reading(0x39))).toEqual([true, false, undefined, "none"]);
  expect(unitsOf(reading(0x6a))).toEqual([false, true, undefined, "none"]);
  expect(unitsOf(reading(0xd4))).toEqual([false, false, 4, "none"]);
  expect(unitsOf(reading(0xd4, false))).toEqual([true, false, undefined, "none"]);
  expect(checkFiveStage(reading(0x39), { counters: false })).toMatchObject([{ resource: "counters", isCertain: true }]);
});

test("several programs take the union, and what no five-stage core has is refused", () => {
  const [divides, rotates] = [
    assembled((code) => code.emit("divu", 0, 1, 2)),
    assembled((code) => code.emit("rtl", 1, 2, 3)),
  ];
  const { options, reasons } = configureFiveStage(new Map(Object.entries({ divides, rotates })), { keep: ["lw"] });
  expect(options).toMatchObject({ instructions: ["rtl", "divu", "lw"], multiplier: "iterative", rotates: true });
  expect(reasons).toContainEqual({ resource: "multiplier", reason: "divides: divu $zero, $at, $v0 at 0x00000000" });
  expect(() => configureFiveStage(named((code) => code.emit("ll", 1, 0, 2)))).toThrow(
    /No five-stage core has ll.*0x00000000/,
  );
  expect(() => configureFiveStage(named((code) => code.emit("pflw", 1, 0, 2)))).toThrow("Set prefetch.distance");
  expect(() => configureFiveStage(named((code) => code.word(0x46000200)))).toThrow("p has no instruction");
  expect(() => configureFiveStage(new Map([["p", divides]]), { jumpTargets: ["main"] })).toThrow("main is neither");
});

import type { Module } from "tactus";
import { Assembler, configureFiveStage, fiveStage, Label, type Program } from "tactus/cpu";
import { expect, test } from "vitest";
import { ProgramCode } from "../../../../generators/cpu/configure/code.js";
import { findDependences } from "../../../../generators/cpu/configure/dependences.js";
import { fiveStageRows } from "../../../../generators/cpu/five-stage/config.js";
import { hasDelaySlot, type Instruction } from "../../../../generators/cpu/isa/table.js";
import { Dice } from "../../../../generators/cpu/random/dice.js";
import { compileFor } from "../../../support/programs.js";
import { commitsOf } from "../traps/runs.js";
import { benchmarkOutputs, benchmarkPath, directedCases, exit, linked, nops } from "./programs.js";

const full = fiveStage({ rotates: true });
const prunedFor = (programs: readonly Program[]) =>
  configureFiveStage(new Map(programs.map((program, at) => [`${at}`, program])), { level: "isa+hazards" }).options;

async function expectSameRun(pruned: Module, { image }: Program, name: string, stallPercent = 0) {
  const traceOn = async (core: Module) => {
    const { commits, run } = await commitsOf(core, image, { stallPercent, check: core === pruned });
    const lines = commits.map(({ cycle, pc, register, value }) => `${cycle} ${pc} ${register} ${register && value}`);
    return { trace: lines.join("\n"), ending: run.ending, cycles: run.cycles, stdout: run.stdout };
  };
  const run = await traceOn(pruned);
  expect(run.ending, name).toBe("exit");
  expect(run, name).toEqual(await traceOn(full));
  return run;
}

test.each(Object.entries(benchmarkOutputs))(
  "%s is right on its own core, in the full core's cycles",
  async (name, output) => {
    const multiplier = name === "matrix" ? "iterative" : "none";
    const program = await compileFor(fiveStage({ multiplier }), [benchmarkPath(name)]);
    const { stdout, cycles } = await expectSameRun(fiveStage(prunedFor([program])), program, name);
    console.log(name, cycles);
    expect(stdout).toBe(output);
  },
);

/** Each set is tried on one core that has no other hazard logic. */
const groups = [[], ["memory-to-a", "load-to-b"], ["load-to-a", "memory-to-b"]]
  .concat([["execute-to-a", "memory-to-a", "load-use-b", "load-to-b"]])
  .concat([["load-use-a", "load-to-a", "execute-to-b", "memory-to-b"]]);

/** Random code of few registers, with every producer removed that would need other hazard logic than `allowed`. */
function sparseProgram(seed: number, rows: readonly Instruction[], allowed: readonly string[]) {
  const [dice, code] = [new Dice(seed), new Assembler()];
  const simple = rows.filter((row) => !hasDelaySlot(row));
  const emit = (row: Instruction, label?: Label) => {
    const operandOf = (field: string) => {
      if (field === "label") return label!;
      if (field === "base") return 0;
      if (field === "offset") return 0x4000 + 4 * dice.below(4);
      if (field === "rd" && row.high) return dice.below(2) * dice.below(6);
      return field === "signed" || field === "unsigned" ? dice.below(0x8000) : dice.below(field === "shift" ? 32 : 6);
    };
    code.emit(row.name, ...row.form.operands.map(operandOf));
  };
  const straight = (most: number) => Array.from({ length: dice.below(most) }, () => emit(dice.pick(simple)));
  const callees = [new Label(), new Label()];
  for (const register of [1, 2, 3, 4, 5]) code.emit("addiu", register, 0, dice.below(0x8000) - 0x4000);
  code.emit("mthi", 0);
  code.emit("mtlo", 0);
  for (let block = 0; block < 30; block++) {
    const after = new Label();
    straight(5);
    if (dice.oneIn(4)) code.emit("jal", dice.pick(callees));
    else emit(dice.pick(rows.filter(hasDelaySlot)), after);
    emit(dice.pick(simple));
    straight(3);
    code.place(after);
  }
  exit(code);
  for (const callee of callees) {
    code.place(callee);
    straight(4);
    code.emit("jr", 31);
    emit(dice.pick(simple));
  }
  nops(code, 1);
  const program = linked(code.words());
  for (;;) {
    const extra = [...findDependences(new ProgramCode("p", program, undefined))].filter(
      ([name]) => !allowed.includes(name),
    );
    if (extra.length === 0) return program;
    for (const [, { producer }] of extra) program.image[producer.address / 4] = 0;
  }
}

test.each(groups.map((allowed, group) => ({ allowed, group })))(
  "directed cases and 200 random programs run as on the full core with only $allowed",
  async ({ allowed, group }) => {
    const dice = new Dice(group);
    const usable = fiveStageRows.filter(
      (row) =>
        (hasDelaySlot(row) ? row.form.operands.includes("label") : !row.ordered && row.needs !== "prefetch") &&
        !/Checked|trap|raise|quotient|remainder/.test(row.operation),
    );
    const rows = usable.filter((row) => ["addu", "lw", "bne"].includes(row.name) || dice.oneIn(2));
    const directed = directedCases().filter(({ needs }) => needs.every((name) => allowed.includes(name)));
    const own = directed.filter(({ needs }) => (group === 0 ? true : needs.length === (group < 3 ? 1 : 2)));
    const random = Array.from({ length: 200 }, (_, at) => {
      const seed = 200 * group + at;
      return { name: `seed ${seed}`, program: sparseProgram(seed, rows, allowed) };
    });
    const options = prunedFor([...own, ...random].map(({ program }) => program));
    expect([...options.bypasses!, ...options.interlocks!].sort()).toEqual([...allowed].sort());
    const pruned = fiveStage(options);
    for (const { name, program } of own) await expectSameRun(pruned, program, name);
    for (const [at, { name, program }] of random.entries()) await expectSameRun(pruned, program, name, 30 * (at % 2));
    console.log(allowed, own.length, "directed cases");
  },
);

import type { Module } from "tactus";
import { coreOf, fiveStage, randomProgram, rmt, simulateCore } from "tactus/cpu";
import { describe, expect, test } from "vitest";
import { exceptionCodes } from "../../../../generators/cpu/isa/operations.js";
import { CodeChanges } from "../../../../generators/cpu/traps/code-changes.js";
import { compileFor, runC } from "../../../support/programs.js";
import { commitsOf, example, expectNoIdleCost, runRandomTables } from "./runs.js";

const prefetching = { prefetch: { distance: 6 }, dataCache: { bytes: 8192, lineBytes: 32, busWords: 8, misses: 8 } };
const twoWide = {
  ...{ preset: "tiny", fetchWidth: 2, issueWidth: 2, commitWidth: 2, reorderEntries: 8, storeEntries: 2 },
  ...{ storeForwarding: true, tlbEntries: 4, contextCache: 2, sharedRegisters: true, timers: true },
} as const;
const cores = {
  "five-stage": (entries: 0 | 4) => fiveStage({ ...prefetching, traps: { entries } }),
  rmt: (entries: 0 | 4) => rmt({ ...twoWide, ...prefetching, traps: { entries } }),
};

async function runMixed(core: Module, seeds: number) {
  let traps = 0;
  for (let seed = 1; seed <= seeds; seed++) {
    const { image } = randomProgram(coreOf(core)!.description, seed);
    const run = await simulateCore(core, image, {
      seed,
      stallPercent: 15 * (seed % 3),
      jitter: seed % 4,
      maxCycles: 2_000_000,
    });
    expect([run.ending, run.exitCode], `seed ${seed}`).toEqual(["exit", 0]);
    traps += run.exceptions.get(exceptionCodes.userTrap) ?? 0;
  }
  expect(traps).toBeGreaterThan(10 * seeds);
}

describe.each(Object.entries(cores))("%s", (name, withEntries) => {
  const core = withEntries(4);

  test("random tables give the model's records, and leave the program's state alone", async () => {
    const seeds = name === "rmt" ? 200 : 1000;
    const counts = await runRandomTables(core, seeds);
    console.log(name, counts);
    expect(counts.afterSlots).toBeGreaterThan(seeds);
  });

  test("traps mix with interrupts, misses and whatever else the core has", () => runMixed(core, 40));

  test("an empty table costs no cycle", () => expectNoIdleCost(core, withEntries(0)));

  test("a watchpoint traps exactly its range", async () => {
    const { stdout, exceptions } = await runC(core, [example("watch.c")]);
    expect([stdout, exceptions.get(exceptionCodes.userTrap)]).toEqual(["64 traps, from word 5000 to 5063\n", 64]);
  });

  test("the optimiser's patch makes the loop faster", async () => {
    const time = async (image: Uint32Array, changes?: CodeChanges) => {
      const { run } = await commitsOf(core, image, { dataLatency: 156, onEvent: (event) => changes?.take(event) });
      return Number(/^sum 4422 in (\d+)/.exec(run.stdout)![1]);
    };
    const plain = await time((await compileFor(core, [example("stride.c")])).image);
    const program = await compileFor(core, [example("stride.c")], ["-include", "rmt-optimise.h"]);
    const changes = new CodeChanges(program);
    const first = await time(program.image, changes);
    const second = await time(program.image.map((word, at) => changes.words.get(4 * at) ?? word));
    console.log(name, { plain, first, second });
    expect(plain / second).toBeGreaterThan(1.25);
  });
});

test("traps mix with 64-bit registers and vectors", () =>
  runMixed(
    rmt({ preset: "tiny", int64: true, vector: { integerLanes: 1, pipelines: 1, pool: 256 }, traps: { entries: 2 } }),
    15,
  ));

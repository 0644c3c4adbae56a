import { readFileSync } from "node:fs";
import { elaborate, printVerilog } from "tactus";
import {
  type CommitEvent,
  coreOf,
  disassemble,
  fiveStage,
  randomProgram,
  simulateCore,
  trapTable,
  withCore,
} from "tactus/cpu";
import { expect, test } from "vitest";
import { loadElf, patchElf, type Program, symbolAt } from "../../../../generators/cpu/software/elf.js";
import { MEMORY_BYTES } from "../../../../generators/cpu/harness/host.js";
import { exceptionCodes } from "../../../../generators/cpu/isa/operations.js";
import { decodeInstruction } from "../../../../generators/cpu/isa/table.js";
import { CodeChanges } from "../../../../generators/cpu/traps/code-changes.js";
import { trapUnit } from "../../../../generators/cpu/traps/unit.js";
import { compileFor, runC } from "../../../support/programs.js";
import { commitsOf, example, expectNoIdleCost, runRandomTables } from "./runs.js";

const options = { ...JSON.parse(readFileSync(example("prefetching-core.json"), "utf8")), formatVersion: undefined };
const core = fiveStage(options);
const { description } = coreOf(core)!;
const withoutTraps = fiveStage({ ...options, traps: { entries: 0 } });
const { userTrap } = exceptionCodes;

test("random tables give the model's records, and leave the program's state alone", async () => {
  const { traps, afterSlots } = await runRandomTables(core, 12);
  expect(traps).toBeGreaterThan(200);
  expect(afterSlots).toBeGreaterThan(20);
});

test("the commit check catches a table that compares addresses where the model's does not", async () => {
  const { module } = coreOf(core)!;
  const wrong = withCore(module, { ...description, traps: { entries: 4, addressCompare: false } });
  const runAll = async () => {
    for (let seed = 1; seed <= 20; seed++) await simulateCore(wrong, randomProgram(description, seed).image);
  };
  await expect(runAll()).rejects.toThrow("differs from the reference");
});

test("an empty table costs no cycle", () => expectNoIdleCost(core, withoutTraps));

test("four entries and the records take 496 bits", () => {
  const text = printVerilog(elaborate(trapUnit(description)))[0]!.text;
  const clocked = new Set([...text.matchAll(/(\w+)(?:\[[\d:]+\])? <= /g)].map(([, name]) => name));
  const declared = [...text.matchAll(/\breg (?:\[(\d+):0\] )?(\w+)/g)].filter(([, , name]) => clocked.has(name));
  expect(declared.reduce((bits, [, top]) => bits + Number(top ?? 0) + 1, 0)).toBe(496);
});

test("a watchpoint traps exactly the 64 of 10,000 stores that are in its range", async () => {
  const { stdout, exceptions } = await runC(core, [example("watch.c")]);
  expect(stdout).toBe("64 traps, from word 5000 to 5063\n");
  expect(exceptions.get(userTrap)).toBe(64);
});

test("a built table reports a branch and then its slot", async () => {
  const table = trapTable(
    [
      { class: "transfer", taken: true, direction: "backward", opcode: "bgtz" },
      { class: "access", kind: "store", address: ["==", 0x8000] },
    ],
    description,
  );
  const { stdout } = await runC(
    core,
    `#include <rmt-traps.h>
     #include <stdio.h>
     static const struct rmt_trap_entry table[] = {${table.map(({ entry, address }) => `{${entry}, ${address}}`).join()}};
     static void show(const struct rmt_trap_record *r) { printf("%x:%u ", RMT_TRAP_FIRED_BITS(r->status), r->value); }
     int main(void) {
       int left = 3;
       if (rmt_traps_load(table, 5, show) || rmt_watch(table, 0, RMT_TRAP_IF_LOAD, show)) return 1;
       rmt_traps_load(table, 4, show);
       __asm__ volatile(".set noreorder\\n1: addiu %0, -1\\nbgtz %0, 1b\\nsw %0, (%1)\\n.set reorder" : "+r"(left) : "r"(0x8000));
       rmt_traps_load(NULL, 0, NULL);
       *(volatile int *)0x8000 = 9;
     }`,
  );
  expect(stdout).toBe("1:0 2:2 1:0 2:1 2:0 ");
});

const LATENCY = 156;
const isLoad = (word: number) => decodeInstruction(word)?.operation === "loadWord";

/** The cycles of the summing loop, and how many of its loads waited for memory. */
async function timeSum(on: typeof core, program: Program, changes?: CodeChanges) {
  const { commits, run } = await commitsOf(on, program.image, { latency: LATENCY, onEvent: (e) => changes?.take(e) });
  const [, sum, cycles] = /sum (\d+) in (\d+)/.exec(run.stdout)!.map(Number);
  const waits = ({ pc, cycle }: CommitEvent, at: number) =>
    cycle - (commits[at - 1]?.cycle ?? 0) > 2 &&
    isLoad(program.image[pc / 4]!) &&
    /^sum_words/.test(symbolAt(program, pc)!);
  return { sum, cycles: cycles!, total: run.cycles, misses: commits.filter(waits).length, commits };
}

/**
 * The cycles from the last commit before a trap to the first after its return, for each step of the optimiser.
 * `longestPath` is the worst without the waits for memory.
 */
function handlerCycles(program: Program, commits: readonly CommitEvent[]) {
  const calls = commits.flatMap(({ exception, pc }, at) => {
    if (exception !== userTrap) return [];
    let back = at + 1;
    while (commits[back]!.pc !== pc) back++;
    const inside = commits.slice(at, back + 1);
    const gaps = inside.map(({ cycle }, index) => cycle - commits[at + index - 1]!.cycle);
    const sum = (some: number[]) => some.reduce((a, b) => a + b) - 1;
    const finds = inside.some((each) => symbolAt(program, each.pc) === "find");
    return { finds, cycles: sum(gaps), path: sum(gaps.map((gap) => (gap > 5 ? 1 : gap))) };
  });
  const summary = (some: typeof calls) => ({
    count: some.length,
    mean: Math.round(some.reduce((total, { cycles }) => total + cycles, 0) / some.length),
    worst: Math.max(...some.map(({ cycles }) => cycles)),
    longestPath: Math.max(...some.map(({ path }) => path)),
  });
  const observations = calls.filter(({ finds }) => !finds);
  const steps = [calls.filter(({ finds }) => finds), observations.slice(0, -1), observations.slice(-1)] as const;
  return [summary(steps[0]), summary(steps[1]), summary(steps[2])] as const;
}

test("the optimiser adds a prefetch to a running loop, and the saved program keeps it", async () => {
  const plain = await timeSum(core, await compileFor(core, [example("stride.c")]));
  const program = await compileFor(core, [example("stride.c")], ["-include", "rmt-optimise.h"]);
  const changes = new CodeChanges(program);
  const first = await timeSum(core, program, changes);
  const saved = loadElf(patchElf(program.elf, changes.words), "saved", MEMORY_BYTES);
  const second = await timeSum(withoutTraps, saved);

  const [finding, observing, patching] = handlerCycles(program, first.commits);
  const figures = [plain, first, second].map(({ cycles, total, misses }) => ({ cycles, total, misses }));
  console.log(figures, { finding, observing, patching });

  expect([plain.sum, first.sum, second.sum]).toEqual([4422, 4422, 4422]);
  expect(plain.misses).toBe(2048);
  expect(second.misses).toBeLessThanOrEqual(8);
  expect(plain.cycles / second.cycles).toBeGreaterThanOrEqual(1.6);
  expect(first.total).toBeLessThan(4 * plain.total);
  expect(Math.max(finding.mean, finding.longestPath)).toBeLessThanOrEqual(180);
  expect(Math.max(observing.mean, observing.longestPath)).toBeLessThanOrEqual(790);
  expect(patching.worst).toBeLessThanOrEqual(4928);
  expect((await simulateCore(core, saved.image, { check: false, latency: LATENCY })).cycles).toBe(second.total);
});

test("the optimiser patches only steady strides, in their direction, and gives up when idle", async () => {
  const source = `#include <rmt-traps.h>
    #define KEPT __attribute__((noinline))
    volatile unsigned short data[4096], fixed;
    KEPT void downwards(void) { for (int at = 4095; at >= 3000; at--) data[at] = at; }
    KEPT void scattered(void) { for (unsigned at = 0, x = 1; at < 300; at++) x = x * 5 + 1, data[x % 4096]; }
    KEPT void steady(void) { for (int at = 0; at < 300; at++) fixed; }
    KEPT void brief(void) { for (int at = 0; at < 60; at++) data[at]; }
    KEPT void late(void) { for (int at = 0; at < 300; at++) data[at]; }
    int main(void) {
      rmt_optimise(250000);
      scattered(), steady(), brief(), brief(), downwards();
      for (unsigned start = rmt_read(RMT_CYCLES_LOW); rmt_read(RMT_CYCLES_LOW) - start < 250000;) continue;
      late();
      return data[3000] != 3000;
    }`;
  const program = await compileFor(core, source);
  const changes = new CodeChanges(program);
  const run = await simulateCore(core, program.image, { onEvent: (event) => changes.take(event) });
  expect([run.ending, run.exitCode]).toEqual(["exit", 0]);
  const patches = [...changes.words].map(([at, word]) => `${symbolAt(program, at)} ${disassemble(word, at)}`);
  expect(patches.sort()).toEqual([
    expect.stringMatching(/^__rmt_optimised/),
    expect.stringMatching(/^downwards\S* pfsh.down /),
  ]);
});

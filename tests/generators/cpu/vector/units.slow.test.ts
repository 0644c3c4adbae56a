import { elaborate, printVerilog } from "tactus";
import { expect, test } from "vitest";
import { reservationModes } from "../../../../generators/cpu/vector/meanings.js";
import { type VectorSettings, vectorPresets } from "../../../../generators/cpu/vector/options.js";
import { range } from "../rmt/unit-bench.js";
import { type Completion, runTrials, unitsUnderTest } from "./host.js";
import { endOf, randomTrial, step, succeeded, timed, twoStreams } from "./trials.js";

const integers: VectorSettings = { ...vectorPresets.full, floatLanes: 0 };
const narrow: VectorSettings = { ...integers, integerLanes: 2, pipelines: 1 };

test("both units match the reference under stalls, misses and flushes, with no unknown bit", async () => {
  const settings: VectorSettings = {
    ...vectorPresets.full,
    integerLanes: 2,
    floatLanes: 1,
    pool: 256,
    memoryPreempt: false,
  };
  const results = await runTrials(settings, [randomTrial(settings, 1, 2, 8)]);
  expect(new Set(succeeded(results)).size).toBeGreaterThan(30);
});

test("two threads sustain 16 integer elements a cycle, and dependent operations are chained", async () => {
  const [first, dependent] = [step("vmadd.vv", { vd: 1, vs: 2, vt: 3 }), step("vmadd.vv", { vd: 4, vs: 1, vt: 3 })];
  const alone = [[], [first], [first, dependent]].map((work) => ({ programs: [timed("vi", 0xf, work)] }));
  const results = await runTrials(integers, [twoStreams("vi", 24), twoStreams("vi", 40), ...alone]);
  const [short, long, none, one, pair] = results.map(endOf);
  expect((2 * 16 * 32) / (long! - short!)).toBe(16);
  expect([one! - none!, pair! - none!]).toEqual([12, 16]);
});

test("blocks are reserved in aligned places, and a thread without any traps alone", async () => {
  const [reserve, release] = [(mode: number) => step("virsv", {}, mode), step("virls")];
  // Threads take turns to change the pool, so each column happens before the next.
  const pass = reserve(0);
  const programs = [
    [reserve(4), pass, release, pass, release, reserve(0xd), step("vadd.vv")],
    [reserve(5), release, pass, pass, pass, reserve(4), step("vadd.vv")],
    [reserve(4), pass, pass, release, pass, pass],
    [reserve(4), release, pass, reserve(0xf), pass, pass],
    [reserve(4), reserve(8), reserve(8), release, release, pass],
  ];
  const [threads] = await runTrials(narrow, [{ programs }]);
  expect(threads!.map((done) => done.map(({ value, fault }) => (fault ? "trap" : value)).join(" "))).toEqual([
    "1 0 1 0 0 1 0",
    "1 1 0 0 0 0 trap",
    "1 0 0 1 0 0",
    "1 1 0 0 0 0",
    "0 0 1 1 0 0",
  ]);
});

const values = (done: Completion[]) => done.filter(({ name }) => name === "vimfs").map(({ value }) => value);
const sums = (registers: number[]) =>
  registers.flatMap((vs) => [step("vacc", { vd: 0, vs }), step("vimfs", { vs: 0 })]);
/** Gives every element of a fresh register r the value `first` + r. */
const fill = (count: number, first: number) =>
  range(count).flatMap((vd) => [step("vimts", { vd }, first + vd), step("vor.vs", { vd, vs: vd, vt: vd })]);

test("in every mode, filling all registers leaves a neighbour's alone", async () => {
  const trials = reservationModes.map((mode) => {
    const [count, length] = [(64 * 2 ** (mode >> 2)) / (8 << (mode & 3)), 8 << (mode & 3)];
    const own = [step("virsv", {}, mode), ...fill(count, 100), ...sums(range(count))];
    const dawdling = range(24).map(() => step("vilw", { vt: 15 }, { area: "table", offset: 0 }));
    const neighbour = [step("virsv", {}, 4), ...fill(2, 7), ...dawdling, ...sums([0, 1])];
    return { programs: mode >> 2 === 3 ? [own] : [neighbour, own], count, length };
  });
  (await runTrials({ ...narrow, integerLanes: 4 }, trials)).forEach((threads, index) => {
    const { count, length } = trials[index]!;
    expect(values(threads.at(-1)!)).toEqual(range(count).map((register) => BigInt(length * (100 + register))));
    if (threads.length === 1) return;
    expect(values(threads[0]!)).toEqual([56n, 64n]);
    expect(threads[0]!.at(-4)!.cycle).toBeGreaterThan(threads[1]!.find(({ name }) => name === "vimfs")!.cycle);
  });
});

/** Defines entries from `first` on that each add vector s times scalar t to vector d. */
const define = (first: number, entries: [d: number, s: number, t: number][]) =>
  entries.map(([d, s, t], index) => {
    const entry = ((32 + d) << 23) | (t << 17) | ((32 + s) << 11) | 9;
    return step("vidci", { vd: first + index }, entry + (index < entries.length - 1 ? 2 ** 31 : 0));
  });

test("compound instructions give what their entries give one by one", async () => {
  const eight = range(8).map((at): [number, number, number] => [at, 0, at]);
  const dependent = range(4).map((at): [number, number, number] => [at + 1, at, 1]);
  const program = (chains: [number, number, number][][], compound: boolean) => [
    ...[step("virsv", {}, 8), ...fill(16, 3), ...define(0, chains[0]!), ...define(8, chains[1]!)],
    ...chains.flatMap((chain, index) =>
      compound
        ? [step("vieci", { vd: 2, vs: 2 + 10 * index, vt: 5, entry: 8 * index })]
        : chain.map(([d, s, t]) => step("vmadd.vs", { vd: d + 2, vs: s + 2 + 10 * index, vt: t + 5 })),
    ),
    ...sums(range(12)),
  ];
  const trials = [true, false].map((compound) => ({
    programs: [program([dependent, eight], compound), program([eight, dependent], compound)],
  }));
  const [together, apart] = (await runTrials(narrow, trials)).map((threads) => threads.map(values));
  expect(together).toEqual(apart);
  expect(together![0]).not.toEqual(together![1]);
});

test("a higher thread waits for a whole compound instruction, unless compoundPreempt is on", async () => {
  const chain = define(
    0,
    range(16).map((at) => [at % 4, 7, 0]),
  );
  const low = [step("virsv", {}, 0xa), ...chain, ...range(3).map(() => step("vieci"))];
  const high = [step("virsv", {}, 4), ...range(40).flatMap(() => sums([0]))];
  const longestWait = async (compoundPreempt: boolean) => {
    const [threads] = await runTrials({ ...narrow, compoundPreempt }, [{ programs: [low, high], priorities: [0, 1] }]);
    const reads = threads![1]!.filter(({ name }) => name === "vimfs").map(({ cycle }) => cycle);
    return Math.max(...reads.slice(1).map((cycle, index) => cycle - reads[index]!));
  };
  // Each entry keeps the one pipeline for 16 cycles.
  expect(await longestWait(false)).toBeGreaterThan(15 * 16);
  expect(await longestWait(true)).toBeLessThan(2 * 16);
});

test("the comparison catches a unit that does not wait for an operand", async () => {
  const trial = {
    programs: [[step("virsv", {}, 4), ...fill(2, 1), ...range(4).map(() => step("vadd.vv")), ...sums([0])]],
  };
  const settings: VectorSettings = { ...narrow, integerLanes: 4, pool: 128 };
  const netlist = printVerilog(elaborate(unitsUnderTest(settings, 2))).map(({ name, text }) => ({
    ...{ name, text: text.replace(/(\blanesMustWait = )[^;]*;/, "$11'b0;") },
  }));
  await runTrials(settings, [trial]);
  await expect(runTrials(settings, [trial], { netlist })).rejects.toThrow(/step \d+: vimfs|unknown/);
});

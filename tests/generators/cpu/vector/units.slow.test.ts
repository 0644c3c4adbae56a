import { elaborate, printVerilog } from "tactus";
import { expect, test } from "vitest";
import { exceptionCodes } from "../../../../generators/cpu/isa/operations.js";
import { controlRegisters } from "../../../../generators/cpu/vector/meanings.js";
import { type VectorSettings, vectorPresets } from "../../../../generators/cpu/vector/options.js";
import { range } from "../rmt/unit-bench.js";
import { runTrials, unitsUnderTest } from "./host.js";
import {
  narrow,
  define,
  fill,
  sums,
  values,
  endOf,
  randomTrial,
  step,
  succeeded,
  timed,
  twoStreams,
} from "./trials.js";

const integers: VectorSettings = { ...vectorPresets.full, floatLanes: 0 };

test("both units match the reference under stalls, misses and flushes, with no unknown bit", async () => {
  const settings: VectorSettings = {
    ...vectorPresets.full,
    integerLanes: 2,
    floatLanes: 1,
    issueWidth: 2,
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

test("two threads each start an instruction in every cycle, if the units take as many", async () => {
  const setting = (count: number) =>
    timed(
      "vi",
      4,
      range(count).map(() => step("vimts")),
    );
  const trials = [128, 160].map((count) => ({ programs: [setting(count), setting(count)] }));
  for (const issueWidth of [1, 2]) {
    const [short, long] = (await runTrials({ ...narrow, pool: 256, issueWidth }, trials)).map(endOf);
    expect((2 * 32) / (long! - short!)).toBe(issueWidth);
  }
});

test("a data port of two words loads 64 in 32 beats, or in 33 from an odd word on", async () => {
  const trials = [0, 4].map((offset) => ({
    programs: [timed("vi", 0xf, [step("vilw", {}, { area: "table", offset })])],
  }));
  const [wide, plain] = await Promise.all(
    ([2, 1] as const).map((dataWords) => runTrials({ ...narrow, dataWords }, trials)),
  );
  expect(plain!.map((threads, index) => endOf(threads) - endOf(wide![index]!))).toEqual([32, 31]);
});

test("a pair leaves out a masked word, and the word past the length", async () => {
  const control = (name: keyof typeof controlRegisters, value: number) =>
    step("vimtc", { vd: controlRegisters[name] }, value);
  const cases = [0, 4].flatMap((offset) => [0b0110_1001, 0b0001_0010].map((mask) => ({ offset, mask })));
  const program = cases.flatMap(({ offset, mask }, vt) => [
    ...[control("mask", mask), control("length", 6 + (vt % 2))],
    ...[step("vilw", { vt }, { area: "table", offset }), step("visw", { vt }, { area: "data", offset })],
    ...[control("mask", 0), control("length", 7), step("visw", { vt }, { area: "data", offset: 64 })],
  ]);
  // The host compares every word that is stored with the reference.
  const results = await runTrials(narrow, [{ programs: [[step("virsv", {}, 4), ...program]] }]);
  expect(succeeded(results)).toHaveLength(1 + program.length);
});

test("a scalar that is set stays so, although an earlier sum into it ends later", async () => {
  const program = [step("virsv", {}, 0xf), ...fill(1, 3), step("vacc"), step("vimts", {}, 5), step("vimfs")];
  expect((await runTrials(narrow, [{ programs: [program] }])).flat().map(values)).toEqual([[5n]]);
});

test("instructions that come in one cycle each get their own trap", async () => {
  const [threads] = await runTrials({ ...narrow, issueWidth: 3 }, [
    { programs: range(3).map(() => [step("vadd.vv")]) },
  ]);
  expect(threads!.flat().map(({ fault }) => fault)).toEqual(range(3).map(() => exceptionCodes.integerVector));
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

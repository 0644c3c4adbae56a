import { elaborate, printVerilog } from "tactus";
import { expect, test } from "vitest";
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

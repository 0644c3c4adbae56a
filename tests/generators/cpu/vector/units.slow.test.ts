import { expect, test } from "vitest";
import { type VectorSettings, vectorPresets } from "../../../../generators/cpu/vector/options.js";
import { runTrials } from "./host.js";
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

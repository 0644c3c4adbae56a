import { expect, test } from "vitest";
import { vectorPresets } from "../../../../generators/cpu/vector/options.js";
import { range } from "../rmt/unit-bench.js";
import { runTrials, type Settings } from "./host.js";
import { endOf, randomTrial, rowsNotIn, succeeded, twoStreams } from "./trials.js";

test("at the chip's size every row matches the reference, and two threads sustain 8 doubles a cycle", async () => {
  const { full } = vectorPresets;
  const random = range(6).map((index) => randomTrial(full, index + 1, 2 ** (index % 3), 80 >> (index % 3)));
  const [short, long, ...results] = await runTrials(full, [twoStreams("vf", 24), twoStreams("vf", 40), ...random], {
    simulator: "verilator",
  });
  expect((2 * 16 * 32) / (endOf(long!) - endOf(short!))).toBe(8);
  expect(rowsNotIn(succeeded(results))).toEqual([]);
});

test.each<Partial<Settings>>([
  { integerLanes: 1, floatLanes: 0, pipelines: 1, issueWidth: 1, pool: 128, queueEntries: 4, compoundPreempt: true },
  {
    integerLanes: 4,
    floatLanes: 0,
    issueWidth: 2,
    pool: 256,
    queueEntries: 8,
    memoryPreempt: false,
    compoundPreempt: true,
  },
  { integerLanes: 2, floatLanes: 0, issueWidth: 3, dataWords: 1 },
  { integerLanes: 0, floatLanes: 2, pipelines: 1, issueWidth: 1, queueEntries: 4, memoryPreempt: false },
  { integerLanes: 0, floatLanes: 8, pipelines: 1, issueWidth: 1, pool: 128, queueEntries: 4 },
])("other sizes match too: %o", async (changes) => {
  const settings = { ...vectorPresets.full, ...changes };
  const threads = Math.min(settings.pool / 128, 2);
  const results = await runTrials(settings, [randomTrial(settings, 7, threads, 12 / threads)]);
  expect(new Set(succeeded(results)).size).toBeGreaterThan(20);
});

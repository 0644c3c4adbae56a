import { barrel, threadSlot } from "tactus/cpu";
import { runTestbench } from "tactus/sim";
import { expect, test } from "vitest";
import { runRandom } from "./threaded-runs.js";

const tinyCache = { bytes: 128, ways: 2, lineBytes: 16, victimLines: 1, misses: 2 };
const mixes = {
  "barrel of 6 stages on late buses": () => barrel({ depth: 6, promptBus: false }),
  "barrel of 11 stages and 13 threads, with tiny caches and no multiplier": () =>
    barrel({
      depth: 11,
      threads: 13,
      multiplier: "none",
      counters: false,
      instructionCache: tinyCache,
      dataCache: tinyCache,
    }),
  "barrel of 32 stages with a cache for data only": () => barrel({ depth: 32, dataCache: tinyCache }),
  "thread-slot with several units of a kind, on late buses": () =>
    threadSlot({ threads: 3, window: 4, promptBus: false, units: { integer: 2, shift: 2, memory: 2 }, dataBanks: 2 }),
  "thread-slot with rotating priorities before small stations, and tiny caches": () =>
    threadSlot({
      ...{ threads: 3, backEnd: "tomasulo", delayedOperandFetch: true, rotateEvery: 3, latency: { multiply: 1 } },
      ...{
        stations: { integer: 4, shift: 1, memory: 3 },
        instructionCache: tinyCache,
        dataCache: tinyCache,
        dataBanks: 2,
      },
    }),
};

test.each(Object.entries(mixes))("every commit matches the reference in a %s", async (_, build) => {
  expect((await runRandom(build(), 5, 40)).unexecuted).toEqual([]);
});

test.each(Object.entries({ barrel: barrel(), "thread-slot": threadSlot() }))(
  "%s passes its own testbench",
  async (_, core) => {
    const { failure, checks } = await runTestbench(core);
    expect(failure).toBeUndefined();
    expect(checks).toBeGreaterThan(1000);
  },
);

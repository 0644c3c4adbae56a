import { RequestError } from "tactus";
import type { RmtOptions } from "tactus/cpu";
import { expect, it, onTestFailed } from "vitest";
import { Machine } from "../../../../bench/rmt/jobs.js";
import { Random } from "../../../support/random.js";
import { runRandomPrograms } from "./random-runs.js";
import { range } from "./unit-bench.js";

function drawOptions(random: Random): RmtOptions {
  const [upTo, flag] = [(most: number) => random.integer(1, most), () => random.chance(0.5)];
  const sometimes = (most: number) => (flag() ? 0 : upTo(most));
  const cache = () => ({
    ...{ bytes: random.pick([0, 256, 1024]), ways: random.pick([1, 2]), lineBytes: random.pick([16, 32]) },
    ...{ victimLines: sometimes(2), misses: upTo(3), busWords: random.pick([1, 2]) },
  });
  return {
    ...{ threads: upTo(5), priorityBits: upTo(8), fetchWidth: random.pick([1, 2, 4, 8]) },
    ...{ issueWidth: upTo(3), commitWidth: upTo(4), wakeupLatency: random.pick([0, 1]), holdOnMiss: flag() },
    ...{ fetchPolicy: random.pick(["priority", "occupancy"]), issuePolicy: random.pick(["priority", "occupancy"]) },
    ...{ yieldBranches: sometimes(2), yieldInFlight: sometimes(8), yieldWaiting: sometimes(4) },
    ...{ yieldAfterFetch: sometimes(6), yieldDoubtful: sometimes(2) },
    ...{
      yieldQueued: sometimes(4),
      yieldStages: sometimes(2),
      stationSelect: random.pick(["priority-then-age", "age"]),
    },
    ...{
      ipcControl: random.pick(["off", "gate", "feedback"]),
      buffers: random.pick(["private", "reserved", "capped"]),
    },
    ...{ sharedQueue: flag(), eviction: flag(), partitionSize: random.pick([2, 4, 8]) },
    ...{ queueEntries: random.pick([2, 4, 8, 16]), reorderEntries: random.pick([2, 4, 8, 16]) },
    ...{ integerUnits: upTo(3), branchUnits: sometimes(2), multiplier: random.pick(["pipelined", "iterative"]) },
    ...{ extraBuses: sometimes(2), integerEntries: upTo(6), branchEntries: upTo(3), memoryEntries: upTo(5) },
    ...{ multiplyEntries: upTo(3), storeEntries: upTo(5), reservePercent: sometimes(75), storeForwarding: flag() },
    ...{ predictorEntries: random.pick([0, 64]), historyBits: sometimes(3), earlyRestart: flag() },
    ...{ returnEntries: random.pick([0, 2]), targetEntries: random.pick([0, 4]), contextCache: sometimes(3) },
    ...{ contextBus: random.pick([32, 64, 128, 256]), mips2Compat: flag(), sharedRegisters: flag(), timers: flag() },
    ...{ counters: flag(), tlbEntries: random.pick([0, 4]), promptBus: flag() },
    ...{ floatUnits: random.pick([0, 0, 1, 2]), int64: random.chance(0.3), simd: random.chance(0.3) },
    ...{ floatEntries: upTo(3), wideEntries: upTo(3), vectorEntries: upTo(3) },
    vector: {
      ...{ integerLanes: random.pick([0, 0, 1, 2]), floatLanes: random.pick([0, 0, 0, 1]), pipelines: upTo(2) },
      ...{ pool: random.pick([128, 256]), issueWidth: upTo(4), memoryPreempt: flag(), compoundPreempt: flag() },
    },
    ...{ instructionCache: cache(), dataCache: cache() },
  };
}

function drawMachine(random: Random): Machine {
  for (;;) {
    try {
      return new Machine(drawOptions(random));
    } catch (error) {
      if (!(error instanceof RequestError)) throw error;
    }
  }
}

it.each(range(Number(process.env["MIXES"] ?? 8)))("option mix %i matches the reference", async (seed) => {
  const machine = drawMachine(new Random(seed));
  onTestFailed(() => console.log(JSON.stringify(machine.config)));
  const { commits } = await runRandomPrograms(machine, 10);
  expect(commits).toBeGreaterThan(10_000);
});

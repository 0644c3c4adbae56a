import { rmt } from "tactus/cpu";
import { runTestbench } from "tactus/sim";
import { describe, expect, it } from "vitest";
import { rotateThreads, wakeBehindLoad } from "../../../../bench/rmt/contexts.js";
import { Machine } from "../../../../bench/rmt/jobs.js";
import {
  computeBehindMisses,
  missedDeadlines,
  rateErrors,
  sortRace,
  spreadOf,
} from "../../../../bench/rmt/priorities.js";
import { runRandomPrograms } from "./random-runs.js";

const tiny = new Machine({ preset: "tiny" });
const small = new Machine({ preset: "small" });
/** Has most of what the two presets lack. */
const shared = new Machine({
  ...{ threads: 4, fetchWidth: 2, issueWidth: 2, commitWidth: 3, branchUnits: 1, extraBuses: 2, earlyRestart: true },
  ...{ buffers: "capped", sharedQueue: true, eviction: true, queueEntries: 16, reorderEntries: 16 },
  ...{ fetchPolicy: "occupancy", issuePolicy: "occupancy", ipcControl: "feedback", contextCache: 5, contextBus: 256 },
  ...{ tlbEntries: 0, instructionCache: { bytes: 0 }, dataCache: { bytes: 0 } },
});

it.each(Object.entries({ tiny, small, shared }))(
  "%s matches the reference on random programs that run every instruction it has",
  async (_, machine) => {
    const { unexecuted, exceptions } = await runRandomPrograms(machine, 25);
    expect(unexecuted).toEqual([]);
    expect(exceptions).toEqual(expect.arrayContaining([0x0b, 0x0c, 0x0d, 0x0e, 0x0f, 0x10, 0x11, 0x12, 0x13, 0x1d]));
  },
);

describe("priorities", () => {
  it("make sorting threads finish in order, and together when they are equal", async () => {
    const { distinct, equal } = await sortRace(small);
    expect(distinct).toEqual(distinct.toSorted((a, b) => a - b));
    expect(distinct[0]).toBeLessThan(1.25);
    expect(spreadOf(equal)).toBeLessThan(0.15);
  });

  it("let a low thread compute behind the top one's misses", async () => {
    const { lowShare, slowdown } = await computeBehindMisses(small);
    console.log("Behind misses", { lowShare, slowdown });
    expect(lowShare).toBeGreaterThanOrEqual(0.5);
    expect(slowdown).toBeLessThanOrEqual(1.1);
  });

  it("keep periodic tasks to their deadlines, which equal priorities miss", async () => {
    const [ranked, equal] = [await missedDeadlines(small, true), await missedDeadlines(small, false)];
    console.log("Missed deadlines", { ranked, equal });
    expect(ranked).toEqual([0, 0, 0, 0]);
    expect(equal.at(-1)).toBeGreaterThan(0);
  });
});

it("starts a high thread behind a slow load at once with eviction, and only after the load without", async () => {
  const runs = [];
  for (const evicts of [true, false]) {
    for (const cycles of [1000, 2000]) runs.push(await wakeBehindLoad(shared.core, cycles, evicts));
  }
  const [short, long, blockedShort, blockedLong] = runs.map(({ delay }) => delay);
  console.log("Cycles to the first commit", { short, long, blockedShort, blockedLong });
  expect(short).toBeLessThan(30);
  expect(long).toBe(short);
  expect(blockedLong! - blockedShort!).toBe(1000);
  expect(runs[0]!.lowResults).toHaveLength(101);
  for (const { lowResults } of runs) expect(lowResults).toEqual(runs[0]!.lowResults);
});

it("keeps every register through random exchanges, and refuses one save too many", async () => {
  const rotation = await rotateThreads(shared.core, shared.config, 200);
  expect(rotation).toMatchObject({ extraSave: 0, exchanges: 200 });
  expect(rotation.rounds).toBeGreaterThan(50);
});

it("holds a thread to its rate with an error that does not grow", async () => {
  for (const error of await rateErrors(shared, [10, 40])) expect(Math.abs(error)).toBeLessThanOrEqual(16 + 16 + 3);
});

it("blinks from two threads on a board, with no unknown bit under Icarus", async () => {
  const result = await runTestbench(rmt({ preset: "tiny" }, { target: "ice40", board: "ice40-hx8k" }), {
    simulator: "icarus",
  });
  expect(result.failure).toBeUndefined();
  expect(result.checks).toBeGreaterThan(0);
});

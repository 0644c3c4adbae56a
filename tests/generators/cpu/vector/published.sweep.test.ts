import { beforeAll, describe, expect, it } from "vitest";
import * as experiments from "../../../../bench/vector/experiments.js";
import { vectorPresets } from "../../../../generators/cpu/vector/options.js";
import { shown } from "../rmt/shown.js";

// Floating point is left out only to build faster. As on the chip, a vector's access keeps the cache.
const machine = experiments.vectorMachine({
  ...{ preset: "full", floatUnits: 0, int64: false, simd: false },
  vector: { ...vectorPresets.full, floatLanes: 0, memoryPreempt: false },
});
const HOUR = 3_600_000;

it("two threads sustain 16 elements a cycle", async () => {
  expect(await shown("elements", experiments.elementsPerCycle(machine))).toBe(16);
});

it("without memoryPreempt, a high thread's wait grows with a low one's vectors", async () => {
  const [short, long] = await shown("waits", experiments.waitBehindLoads(machine));
  expect(short).toBeGreaterThan(1);
  expect(long).toBeGreaterThan(3 * short!);
});

// `it.fails` marks a bound that this core does not reach. The manual gives the causes.
describe("threads that all run the transform", () => {
  const cycles: Record<string, number> = {};
  beforeAll(async () => {
    const runs = { scalar: [1], vector128: [1, 2, 4], vector256: [2], vector512: [1], compound128: [1, 4] } as const;
    for (const kernel of Object.keys(runs) as (keyof typeof runs)[]) {
      for (const threads of runs[kernel]) {
        const name = `${kernel} x${threads}`;
        cycles[name] = await shown(name, experiments.cyclesPerBlock(machine, kernel, threads));
      }
    }
  }, HOUR);
  const gain = (before: string, after: string) => cycles[before]! / cycles[after]!;

  it("gain from one to two to four", () => {
    expect(gain("vector128 x1", "vector128 x2")).toBeGreaterThan(1);
    expect(gain("vector128 x2", "vector128 x4")).toBeGreaterThan(1);
  });
  it.fails("gain 1.7 with four", () => expect(gain("vector128 x1", "vector128 x4")).toBeGreaterThanOrEqual(1.7));
  it("gain 1.19 from the whole pool", () => expect(gain("vector128 x1", "vector512 x1")).toBeGreaterThanOrEqual(1.19));
});

describe.each([3, 7])("one vector thread among %i scalar ones", (scalars) => {
  let [alone, vector, compound]: [number, number[], number[]] = [0, [], []];
  beforeAll(async () => {
    alone = await experiments.cyclesPerBlock(machine, "vector512");
    vector = await shown(`vector among ${scalars}`, experiments.amongScalars(machine, "vector512", scalars));
    compound = await shown(`compound among ${scalars}`, experiments.amongScalars(machine, "compound512", scalars));
  }, HOUR);

  it("is not slowed at the top, and slower further down", () => {
    expect(vector[0]! / alone).toBeLessThanOrEqual(1.15);
    expect(vector).toEqual(vector.toSorted((a, b) => a - b));
  });
  it("gains from compound code at the bottom", () => {
    expect(vector[2]! / compound[2]!).toBeGreaterThan(scalars === 3 ? 1.2 : 1);
  });
  if (scalars === 3)
    it.fails("takes at most 1.25 of its time alone", () => expect(vector[2]! / alone).toBeLessThanOrEqual(1.25));
});

import { beforeAll, describe, expect, it } from "vitest";
import * as experiments from "../../../../bench/vector/experiments.js";
import { issueModes } from "../../../../generators/cpu/isa/control-registers.js";
import { shown } from "../rmt/shown.js";

// As on the chip, a vector's access keeps the cache.
const machine = experiments.vectorMachine({ preset: "full", vector: { memoryPreempt: false } });
const HOUR = 3_600_000;

it("two threads sustain 16 integers or 8 doubles a cycle", async () => {
  expect(await shown("integers", experiments.elementsPerCycle(machine, "additions32"))).toBe(16);
  expect(await shown("doubles", experiments.elementsPerCycle(machine, "floatAdditions"))).toBe(8);
});

it("without memoryPreempt, a high thread's wait grows with a low one's vectors", async () => {
  const [short, long] = await shown("waits", experiments.waitBehindLoads(machine));
  expect(short).toBeGreaterThan(1);
  expect(long).toBeGreaterThan(3 * short!);
});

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
  it("gain 2.2 with four", () => expect(gain("vector128 x1", "vector128 x4")).toBeGreaterThanOrEqual(2.2));
  it("gain 1.19 from the whole pool", () => expect(gain("vector128 x1", "vector512 x1")).toBeGreaterThanOrEqual(1.19));
});

const { highestFirst, onePerThread } = issueModes;

describe.each([
  [3, highestFirst],
  [7, highestFirst],
  [3, onePerThread],
  [7, onePerThread],
])("one vector thread among %i scalar ones, in issue mode %i", (scalars, mode) => {
  let vector: experiments.Positions, compound: experiments.Positions;
  beforeAll(async () => {
    vector = await shown("vector", experiments.amongScalars(machine, "vector512", scalars, mode));
    compound = await shown("compound", experiments.amongScalars(machine, "compound512", scalars, mode));
  }, HOUR);

  it("is not slowed at the top, and slower further down", () => {
    const { alone, highest, middle, lowest } = vector;
    expect(highest / alone).toBeLessThanOrEqual(1.15);
    expect([highest, middle, lowest]).toEqual([highest, middle, lowest].toSorted((a, b) => a - b));
  });
  if (mode === highestFirst) {
    it("gains from compound code at the bottom", () => {
      expect(vector.lowest / compound.lowest).toBeGreaterThan(scalars === 3 ? 1.2 : 1.1);
    });
  }
  // This core does not reach the bound. The manual gives the causes.
  if (scalars === 3) {
    it.fails("takes at most 1.25 of its time alone", () =>
      expect(vector.lowest / vector.alone).toBeLessThanOrEqual(1.25),
    );
  }
});

it("a thread that needs few slots is hardly slowed as the lowest of four", async () => {
  expect(await shown("additions", experiments.slowdownOfAdditions(machine))).toBeLessThanOrEqual(1.25);
});

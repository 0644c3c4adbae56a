import { withTestbench, runTestbench } from "tactus/sim";
import { barrel } from "tactus/cpu";
import { expect, test } from "vitest";
import { MOTION_STAGES } from "../../../../generators/cpu/barrel/motion/design.js";
import { motionCore } from "../../../../generators/cpu/barrel/motion/pipeline.js";
import { searchProgram } from "../../../../generators/cpu/barrel/motion/program.js";
import { searchMemory, searchMotion } from "../../../../generators/cpu/barrel/motion/search.js";
import { type FramePair, movedTexture, searchTestbench } from "../../../../generators/cpu/barrel/motion/testbench.js";

const simulator = "verilator";

test("V1: the search in software finds a known shift", () => {
  const { current, reference } = movedTexture(1, 5, -3);
  const vectors = searchMotion({ width: 64, height: 64, rangeX: 16, rangeY: 16 }, current, reference);
  for (const inner of [5, 6, 9, 10]) expect(vectors[inner]).toEqual({ x: 5, y: -3, difference: 0 });
});

test("V1 and V5: any number of threads finds the same vectors, and more never take longer", async () => {
  const rates: number[] = [];
  for (const threads of [1, 2, 4, 8, 16]) {
    const { failure, checks, results } = await runTestbench(barrel({ preset: "motion", threads }), { simulator });
    expect(failure).toBeUndefined();
    expect(checks).toBeGreaterThanOrEqual(48);
    rates.push(Number(results["cycles"]) / Number(results["instructions"]));
    console.log(`${threads} threads: ${results["instructions"]} instructions, CPI ${rates.at(-1)!.toFixed(3)}`);
  }
  expect(rates).toEqual(rates.toSorted((a, b) => b - a));
  expect(rates[0]).toBeGreaterThan(1.5);
  expect(rates[0]).toBeLessThan(1.9);
  expect(rates[4]).toBeLessThanOrEqual(1.02);
});

function search(frames: FramePair, spoil: (words: number[]) => number[] = (words) => words) {
  const area = { width: 32, height: 48, rangeX: 24, rangeY: 8 };
  const program = spoil(searchProgram(area).words());
  const shape = { stages: MOTION_STAGES, threads: 5, addressBits: searchMemory(area).addressBits, program };
  return runTestbench(
    withTestbench(motionCore(shape, false), (tb, io) => searchTestbench(tb, io, shape, area, frames)),
    { simulator },
  );
}

const unrelated = { current: movedTexture(2, 0, 0).current, reference: movedTexture(3, 0, 0).reference };
const stripes = { current: (x: number) => 200 * ((x >> 2) & 1), reference: (x: number) => 190 * ((x >> 2) & 1) };

test.each(Object.entries({ unrelated, "full of ties": stripes }))(
  "V1: five threads agree with the software on frames that are %s",
  async (_, frames) => {
    expect((await search(frames)).failure).toBeUndefined();
  },
);

test("the testbench fails a processor that subtracts where it should take a difference", async () => {
  const isDifference = (word: number) => word >>> 29 === 1 && (word & 7) === 3;
  const { failure } = await search(unrelated, (words) => words.map((word) => (isDifference(word) ? word - 2 : word)));
  expect(failure).toContain("of macroblock");
});

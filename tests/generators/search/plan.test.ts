import { parseWeight } from "../../../generators/search/weights.js";
import { combinationCounter, exhaustiveSearch, planEnumeration } from "tactus/search";
import { expect, test } from "vitest";
import { type Case, casesOf, vectorsOf, weightOf } from "./brute-force.js";

test.each([
  [6, 3, 20n, 27n, 27n],
  [16, 8, 12_870n, 19_297n, 19_297n],
  [32, 4, 35_960n, 40_451n, 67_397n],
  [32, 8, 10_518_300n, 13_147_867n, 18_407_001n],
])("%i bits of weight %i take the known cycles", (n, weight, plain, left, right) => {
  const architectures = ["naive", "k-processor", "direct", "left-shift", "right-shift"] as const;
  const cycles = architectures.map((architecture) => planEnumeration({ n, weight, architecture }).cycles);
  expect(cycles).toEqual([plain, plain, plain, left, right]);
});

test.each([
  [6, 0, 3, [42n, 51n, 52n]],
  [6, 2, 4, [50n, 58n, 66n]],
  [16, 4, 8, [38_506n, 45_394n, 54_739n]],
])("%i bits of weight %i to %i take the known cycles", (n, min, max, known) => {
  const architectures = ["direct", "range", "sweep"] as const;
  expect(
    architectures.map((architecture) => planEnumeration({ n, weight: { min, max }, architecture }).cycles),
  ).toEqual(known);
});

/** The idle cycles after a vector, from the vector alone. */
function bubblesAfter(vector: number, { n, weight: { min, max }, architecture }: Case) {
  if (architecture === "range") {
    const overflows = weightOf(vector + 1) > max;
    return Number(overflows) + Number(weightOf(vector + (overflows ? vector & -vector : 1)) < min);
  }
  const [, run = "", gap = ""] = /01(1+)(0+)$/.exec(vector.toString(2).padStart(n, "0")) ?? [];
  return { "left-shift": run.length, sweep: run.length, "right-shift": gap.length }[architecture as string] ?? 0;
}

test("lanes cover the sequence once, in the planned cycles, and evenly", () => {
  for (const each of [1, 2, 5, 8].flatMap(casesOf)) {
    const vectors = vectorsOf(each);
    let cycle = 0;
    const times = vectors.map((vector) => (cycle += 1 + bubblesAfter(vector, each)) - 1 - bubblesAfter(vector, each));
    for (const lanes of [1, 3, 8]) {
      const plan = planEnumeration({ ...each, lanes });
      const ends = plan.lanes.map(({ first, last }) => [first, last].map((end) => vectors.indexOf(Number(end))));
      const covered = ends.flatMap(([first, last]) => vectors.slice(first, last + 1));
      const cycles = ends.map(([first, last]) => times[last] - times[first] + 1);
      const isEven = Math.max(...cycles) <= (times.at(-1)! + 1) / lanes + each.n;
      const isRight =
        covered.join() === vectors.join() && cycles.join() === plan.lanes.map((lane) => lane.cycles).join();
      if (!isEven || !isRight) expect.fail(JSON.stringify({ ...each, lanes }));
    }
  }
});

test("the widest enumerations are planned exactly", () => {
  const { candidates, cycles, lanes } = planEnumeration({ n: 1024, weight: "any", lanes: 4 });
  expect([candidates, cycles, lanes[3].first]).toEqual([2n ** 1024n, 2n ** 1022n, 3n << 1022n]);
});

test("the forecast is said before anything is elaborated", () => {
  const said: string[] = [];
  const say = (line: string) => said.push(line);
  combinationCounter({ n: 32, weight: 8 }, { target: "ice40", board: "ice40-hx8k", say });
  combinationCounter({ n: 1024, weight: "any" }, { target: "generic", say });
  exhaustiveSearch({ mode: "count" }, { target: "xilinx", board: "basys3", say });
  expect(said[0]).toMatch(/10,518,300 candidates .* 13,147,867 cycles .* 1\.096 s at 12 MHz/);
  expect(said[1]).toMatch(/5\.697e\+292 years at 100 MHz \(assumed/);
  expect(said[2]).toMatch(/330 cycles .* 334 from start to done: 3\.34 us at 100 MHz/);
});

test("weights are read in each form", () => {
  const upTo = { min: undefined, max: 8 };
  const from = { min: 0, max: undefined };
  expect(["8", "2..4", "..8", " <= 8", "0..", ">=0", "ANY"].map(parseWeight)).toEqual([
    8,
    { min: 2, max: 4 },
    upTo,
    upTo,
    from,
    from,
    "any",
  ]);
});

test.each([
  [{ n: 6, weight: 7 }, /6 bits cannot have the weight 7/],
  [{ weight: "4..2" }, /wrong order/],
  [{ weight: ".." }, /none of the forms/],
  [{ weight: -1 }, /weight/],
  [{ n: 1025 }, /1 to 1024/],
  [{ weight: "2..3", architecture: "naive" }, /naive counts one weight.*range, sweep, direct/],
] as const)("%j is refused", (options, message) => {
  expect(() => combinationCounter(options)).toThrow(message);
});

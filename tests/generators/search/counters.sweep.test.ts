import { combinationCounter, exhaustiveSearch, planEnumeration } from "tactus/search";
import { runTestbench, simulators } from "tactus/sim";
import { describe, expect, test } from "vitest";
import { casesOf, exactOnly, forRanges, range } from "./brute-force.js";
import { expectEnumerations } from "./enumerate.js";

const long = { simulator: "verilator", optimise: true, timeoutMs: 7_200_000 } as const;

describe.each(simulators)("every counter on %s", (simulator) => {
  test.each(range(2, 12))("of %i bits gives the brute-force list", (n) => expectEnumerations(casesOf(n), simulator));
});

// The testbench fails unless the design takes exactly the planned cycles, which the quick tests hold to known values.
describe("long counters take their planned cycles", () => {
  const exact = [...exactOnly, "direct"] as const;
  const rows = [
    ...exact.flatMap((architecture) => [[16, 8, architecture] as const, [32, 4, architecture] as const]),
    ...forRanges.map((architecture) => [16, "4..8", architecture] as const),
  ];
  test.each(rows)("%i bits, weight %s, %s", async (n, weight, architecture) => {
    expect((await runTestbench(combinationCounter({ n, weight, architecture }))).failure).toBeUndefined();
  });
  test.each(exact)("32 bits, weight 8, %s", async (architecture) => {
    expect((await runTestbench(combinationCounter({ n: 32, weight: 8, architecture }), long)).failure).toBeUndefined();
  });
});

test.each([
  ["direct", 1, "all"],
  ["left-shift", 8, "count"],
] as const)("a cycle of 32 has 980,628 independent sets of 8: %s, %i lanes, %s", async (architecture, lanes, mode) => {
  const options = { weight: 8, architecture, lanes, mode };
  const design = exhaustiveSearch({ ...options, problem: "independent-set", file: "examples/search/cycle32.txt" });
  const { failure, runs } = await runTestbench(design, long);
  expect(failure).toBeUndefined();
  expect(runs[0].results.solutions).toBe(980_628n);
  expect(runs[0].results.cyclesToDone - planEnumeration({ ...options, n: 32 }).cycles).toBeLessThanOrEqual(16n);
});

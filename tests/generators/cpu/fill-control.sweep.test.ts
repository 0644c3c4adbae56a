import { expect, onTestFinished, test } from "vitest";
import { KERNELS, measure, meanSaving, profile, type Profiled, SHAPE } from "../../../bench/fill/measure.js";
import { hardwareCache } from "./fill-replay.js";

const kernels: Profiled[] = [];
for (const kernel of KERNELS) kernels.push(await profile(kernel));

function savings(side: "instruction" | "data", bufferLines: number, method: "published" | "guarded" | "search") {
  const runs = measure(kernels, side, bufferLines, method);
  const first = runs.map(({ plan }) => plan.misses);
  const means = {
    planned: meanSaving(first, "planned"),
    victim: meanSaving(first, "victim"),
    secondInput: meanSaving(
      runs.map(({ second }) => second),
      "planned",
    ),
  };
  const meansBy = (key: (run: (typeof runs)[number]) => unknown) =>
    [...new Set(runs.map(key))].map((each) => {
      const misses = runs.filter((run) => key(run) === each).map(({ plan }) => plan.misses);
      return `${String(each)}: ${meanSaving(misses, "planned").toFixed(1)}`;
    });
  const worse = {
    first: first.filter(({ plain, planned }) => planned > plain).length,
    second: runs.filter(({ second }) => second.planned > second.plain).length,
  };
  console.log(
    side,
    bufferLines,
    method,
    means,
    `${runs.length} runs`,
    { worse },
    meansBy(({ plan }) => plan.bytes).join(", "),
    meansBy(({ kernel }) => kernel).join(", "),
  );
  return { ...means, worse, runs };
}

test.each([
  ["instruction", 21.99, 1],
  ["data", 14.7, 2],
] as const)(
  "fill control saves more %s misses than the published %f per cent, with the usual %i buffer lines",
  (side, published, lines) => {
    const { planned, victim, worse, runs } = savings(side, lines, "search");
    expect(new Set(runs.map(({ kernel }) => kernel)).size).toBeGreaterThanOrEqual(6);
    expect(planned).toBeGreaterThan(Math.max(published, victim));
    expect(worse.first).toBe(0);
  },
);

test("with one line it still saves more data misses than a victim buffer", () => {
  const { planned, victim, worse } = savings("data", 1, "search");
  expect(planned).toBeGreaterThan(victim);
  expect(worse.first).toBe(0);
});

test.each(["instruction", "data"] as const)(
  "the published rule makes some %s misses more, and the guard none",
  (side) => {
    expect(savings(side, 1, "published").worse.first).toBeGreaterThan(0);
    expect(savings(side, 1, "guarded").worse.first).toBe(0);
  },
);

test.each([
  ["instruction", 1],
  ["data", 2],
] as const)("the generated %s cache of 1 KB misses exactly as predicted", async (side, bufferLines) => {
  const longest = Math.max(...kernels.map(({ first }) => first[side].length));
  const shape = { ...SHAPE, bytes: 1024, bufferLines };
  const hardware = await hardwareCache(shape, "fill-control", {
    longest,
    simulator: "verilator",
    windowBytes: SHAPE.windowBytes,
  });
  onTestFinished(hardware.close);
  for (const { kernel, plan } of measure(kernels, side, bufferLines, "search", [1024])) {
    const trace = kernels.find((each) => each.kernel === kernel)!.first[side];
    expect(await hardware.misses(trace, plan.barred), kernel).toBe(plan.misses.planned);
  }
});

import { dataDriven, dataflowDesign } from "tactus/self-timed";
import { runTestbench } from "tactus/sim";
import { test } from "vitest";
import { expectPassed } from "../verdicts.js";
import { randomGraph } from "./random-graphs.js";

const timeoutMs = 3_600_000;

test("(a+b)-(c+d) over 256 generations of 8 colours leaves the matching memory empty", async () => {
  expectPassed(await runTestbench(dataDriven({ colours: 8, generations: 256 }), { seeds: 2, timeoutMs }), 2, 2048);
});

test.each(["fir", "loop", "histogram"] as const)("%s never fails in 20 seeds", async (program) => {
  expectPassed(await runTestbench(dataDriven({ program }), { seeds: 20, jobs: 1, timeoutMs }), 20, 10);
});

test.each([1, 2, 3, 4, 5, 6])("the random graph %i gives what the interpreter gives", async (seed) => {
  const { graph, inputs } = randomGraph(seed, 8);
  expectPassed(await runTestbench(dataflowDesign(graph, inputs), { seeds: 2, timeoutMs }), 2, 6);
});

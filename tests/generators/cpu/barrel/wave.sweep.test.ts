import { ns } from "tactus";
import { barrel } from "tactus/cpu";
import { runTestbench } from "tactus/sim";
import { expect, test } from "vitest";
import { runRandom } from "../threaded-runs.js";

const core = barrel({ preset: "wave" });

test("with three threads inside its execute stage it passes under the least and the most delays", async () => {
  const { failure, checks } = await runTestbench(core, { seeds: [2, 3], jobs: 1 });
  expect(failure).toBeUndefined();
  expect(checks).toBeGreaterThan(2000);
});

test("a slower clock breaks it", async () => {
  const { failure } = await runTestbench(core, { clockPeriods: { clk: ns(20) }, raceMonitors: false });
  expect(failure).toMatch(/the commit of context|unknown|watchdog/);
});

test("its functional form, which runs programs, matches the reference", async () => {
  expect((await runRandom(core, 2, 40)).unexecuted).toEqual([]);
});

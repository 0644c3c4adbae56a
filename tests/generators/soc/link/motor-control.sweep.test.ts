import { compileTestbench } from "tactus/sim";
import { expect, test } from "vitest";
import { experiments } from "../../../../examples/motor-control/measure.js";
import { Settings } from "../../../../examples/motor-control/switches.js";
import motorControl from "../../../../examples/motor-control/system.js";

const PERIODS = 250;

test("full load lengthens the loop's worst latency by at most a quarter, and equal priorities by more", async () => {
  const compiled = await compileTestbench(await motorControl(), { simulator: "verilator", optimise: true });
  const run = async (name: keyof typeof experiments) => {
    const parameters = { settings: Settings.encode(experiments[name]), periods: PERIODS };
    const { failure, runs } = await compiled.run({ parameters, timeoutMs: 3_600_000 });
    const { latency, ...totals } = runs[0].measures;
    const found = Object.fromEntries(Object.entries(totals).map(([key, [value]]) => [key, Number(value)]));
    console.log(name, JSON.stringify({ ...found, bestLatency: Math.min(...(latency ?? []).map(Number)) }));
    expect(failure).toBeUndefined();
    return found;
  };
  const [idle, loaded, equal] = [await run("idle"), await run("loaded"), await run("equal")];
  const others = [await run("no-preemption"), await run("data-only"), await run("equal-threads")];
  compiled.close();

  expect(loaded.worstLatency).toBeLessThanOrEqual(1.25 * idle.worstLatency);
  expect(equal.worstLatency).toBeGreaterThan(2 * loaded.worstLatency);
  for (const { answers } of [idle, loaded, ...others]) expect(answers).toBeGreaterThan(PERIODS - 4);
  // A period has room for about 6.1 events, less the loop's and what that cuts short, and for 1.6 data packets.
  expect(loaded.events / PERIODS).toBeGreaterThan(4);
  expect(loaded.dataPackets / PERIODS).toBeGreaterThan(1.5);
  expect(loaded.instructions).toBeGreaterThan(2 * idle.instructions);
});

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { cache, fiveStage, planFill, type PlannedCache } from "tactus/cpu";
import { runTestbench } from "tactus/sim";
import { expect, onTestFinished, test } from "vitest";
import { tactus } from "../../support/cli.js";
import { Random } from "../../support/random.js";
import { scratch } from "../../support/scratch.js";
import { hardwareCache } from "./fill-replay.js";

const upTo = (count: number) => Array.from({ length: count }, (_, index) => index);
const repeated = (count: number, addresses: number[]) => upTo(count).flatMap(() => addresses);
const lines = (...numbers: number[]) => numbers.map((line) => 16 * line);
const kilobyte = { bytes: 1024, ways: 4, lineBytes: 16, bufferLines: 1 };

async function built(shape: PlannedCache, assist: "victim" | "fill-control", simulator?: "verilator") {
  const hardware = await hardwareCache(shape, assist, { longest: 32_000, simulator });
  onTestFinished(hardware.close);
  return hardware;
}

test("four lines that fight for two ways miss 202 times and not 400", async () => {
  const shape = { bytes: 128, ways: 2, lineBytes: 16, bufferLines: 1 };
  const [controlled, victim] = [await built(shape, "fill-control"), await built(shape, "victim")];
  const trace = repeated(100, lines(0, 4, 8, 12));
  const { barred, misses } = planFill(trace, shape, { method: "published" });
  expect([barred, misses]).toEqual([lines(8, 12), { plain: 400, victim: 400, planned: 202 }]);
  expect([await controlled.misses(trace), await victim.misses(trace), await controlled.misses(trace, barred)]).toEqual([
    400, 400, 202,
  ]);
});

test("a cache of 1 KB misses as predicted on a loop that is too big, one that fits, and the known bad case", async () => {
  const [controlled, victim] = [
    await built(kilobyte, "fill-control", "verilator"),
    await built(kilobyte, "victim", "verilator"),
  ];
  const loop = (count: number) =>
    repeated(
      100,
      upTo(4 * count).map((word) => 4 * word),
    );
  const bad = repeated(100, [...lines(0, 16, 32, 48), ...repeated(4, lines(64, 80))]);
  for (const [trace, plain, planned, bars] of [
    [loop(80), 8000, 1664, 16],
    [loop(64), 64, 64, 0],
    [bad, 600, 804, 2],
  ] as const) {
    const { barred, misses } = planFill(trace, kilobyte, { method: "published" });
    expect([barred.length, misses]).toEqual([bars, { plain, victim: plain, planned }]);
    expect([
      await controlled.misses(trace),
      await victim.misses(trace),
      await controlled.misses(trace, barred),
    ]).toEqual([plain, plain, planned]);
  }
  for (const method of ["guarded", "search"] as const) {
    const { barred, misses } = planFill(bad, kilobyte, { method });
    expect(await controlled.misses(bad, barred)).toBe(misses.planned);
    expect(misses.planned).toBeLessThanOrEqual(600);
  }
  const two = { ...kilobyte, bufferLines: 2 };
  expect(await (await built(two, "fill-control")).misses(bad, planFill(bad, two, { method: "published" }).barred)).toBe(
    6,
  );
});

test("the planner predicts a random trace's misses with a buffer of three lines, and never makes them more", async () => {
  const shape = { bytes: 64, ways: 2, lineBytes: 8, bufferLines: 3 };
  const [controlled, victim] = [await built(shape, "fill-control"), await built(shape, "victim")];
  const random = new Random(5);
  const trace = upTo(400).map(() => 8 * random.integer(0, random.pick([9, 30])));
  const { barred, misses } = planFill(trace, shape);
  expect(barred.length).toBeGreaterThan(3);
  expect(misses.planned).toBeLessThan(misses.plain);
  expect([await controlled.misses(trace, barred), await victim.misses(trace)]).toEqual([misses.planned, misses.victim]);
});

test.each([
  { bytes: 256, ways: 2 },
  { bytes: 64, ways: 1, lineBytes: 8, bufferLines: 1, misses: 1 },
  { bytes: 128, ways: 2, bufferLines: 5, writable: false, windowBase: 256, windowBytes: 256 },
])("changing bars change no load's result with %j", async (options) => {
  const result = await runTestbench(cache({ ...options, assist: "fill-control" }));
  expect(result.failure).toBeUndefined();
  expect(result.checks).toBeGreaterThan(300);
});

test("refuses options of fill control that do not fit", () => {
  expect(() => cache({ bufferLines: 2 })).toThrow("bufferLines is an option of fill control");
  expect(() => cache({ assist: "fill-control", windowBase: 4 })).toThrow("does not start at a multiple of its size");
  expect(() => fiveStage({ dataCache: { bytes: 512, assist: "fill-control" } })).toThrow("needs a fillPlan");
});

test("plan-fill plans a trace for cache, which warns of other sizes", async () => {
  const trace = repeated(100, lines(0, 4, 8, 12)).map((address) => `0 ${address.toString(16)}\n`);
  const cwd = scratch({ "trace.din": trace.join(""), "bad.din": "0 10\n7 20\n" });
  const shape = ["--bytes", "128", "--ways", "2", "--buffer-lines", "1"];
  expect((await tactus(["plan-fill", "trace.din", ...shape], { cwd })).stdout).toContain("202 (-49.5%)");
  expect(Object.keys(JSON.parse(readFileSync(join(cwd, "fill-plan.json"), "utf8")))).toEqual(["formatVersion", "data"]);
  const build = await tactus(["build", "cache", "--set", "fillPlan=fill-plan.json", "--set", "ways=2"], { cwd });
  expect([build.status, build.stderr]).toEqual([0, expect.stringContaining("made for bytes=128, not 2048.")]);
  expect(await tactus(["plan-fill", "bad.din"], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("bad.din:2: expected"),
  });
});

test("a program that is planned for runs faster on a core, and another one draws a warning", async () => {
  const program = (rounds: number) =>
    `volatile int x;\nint main(void) { for (int i = 0; i < ${rounds}; i++) { ${"x += i; ".repeat(28)} } return x != ${14 * rounds * (rounds - 1)}; }\n`;
  const cwd = scratch({ "loop.c": program(12), "other.c": program(1) });
  const core = ["--core", "five-stage", "--set", "instructionCache.bytes=256"];
  const planned = ["--set", "instructionCache.fillPlan=fill-plan.json"];
  const run = (...args: string[]) => tactus(["run", ...args, ...core, "--sim", "icarus", "--check", "--json"], { cwd });
  expect((await tactus(["plan-fill", "loop.c", ...core], { cwd })).status).toBe(0);
  const [plain, controlled] = [await run("loop.c"), await run("loop.c", ...planned)];
  expect([plain.status, controlled.status]).toEqual([0, 0]);
  expect(controlled.stderr).not.toContain("warning");
  expect(JSON.parse(controlled.stdout).cycles).toBeLessThan(0.85 * JSON.parse(plain.stdout).cycles);
  expect((await run("other.c", ...planned)).stderr).toContain("made for another program");
});

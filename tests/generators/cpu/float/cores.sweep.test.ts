import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { Machine } from "../../../../bench/rmt/jobs.js";
import { onHost, runC } from "../../../support/programs.js";
import { runRandomPrograms } from "../rmt/random-runs.js";
import { countUntrapped, scalarRows } from "./traps.js";

const small = new Machine({ preset: "small", floatUnits: 2, int64: true, simd: true });

test("with caches, MMUs, context transfers and two pipelines, every row matches the reference", async () => {
  const { unexecuted, exceptions, commits } = await runRandomPrograms(small, 200);
  console.log({ commits });
  expect(unexecuted).toEqual([]);
  expect(exceptions).toEqual(expect.arrayContaining([0x14, 0x15, 0x16, 0x18]));
});

test.each(["-O0", "-O2", "-Os"])("hard-float C on awkward operands gives the host's output at %s", async (level) => {
  const path = fileURLToPath(new URL("../../../generators/cpu/software/fixtures/numbers.c", import.meta.url));
  const { stdout, exitCode } = await runC(small.core, [path], { flags: [level, "-DROUNDS=100"], check: false });
  expect({ stdout, exitCode }).toEqual(await onHost(path, "-DROUNDS=100"));
});

test.each([
  ["float", { floatUnits: 1 }],
  ["int64", { int64: true }],
  ["simd", { simd: true }],
] as const)("a core with only %s runs its rows, and the others trap", async (feature, options) => {
  const machine = new Machine({ preset: "tiny", ...options });
  expect((await runRandomPrograms(machine, 30)).unexecuted).toEqual([]);
  const others = scalarRows.filter(({ needs }) => needs !== undefined && needs !== feature);
  expect(await countUntrapped(machine.core, others)).toBe(0);
});

import { rmt } from "tactus/cpu";
import { expect, test } from "vitest";
import { lintVerilog, verilogOf } from "../../../support/verilog.js";
import { cellsByModule, flatCells, sizeOf } from "./sizes.js";

const ARTIX_7_35T = { luts: 20_800, lutsAsMemory: 9_600, flipFlops: 41_600, blockRams: 50, multipliers: 90 };

test.each(["tiny", "small", "full"] as const)("%s is clean under lint", async (preset) => {
  expect(await lintVerilog(verilogOf(rmt({ preset })))).toBe("");
});

test.each(["tiny", "small"] as const)("%s fits an Artix-7 35T", async (preset) => {
  const size = sizeOf(await flatCells(rmt({ preset })));
  console.log(preset, size);
  for (const [kind, count] of Object.entries(size)) {
    expect(count, kind).toBeLessThanOrEqual(ARTIX_7_35T[kind as keyof typeof ARTIX_7_35T]);
  }
});

test("full synthesises, with its caches in block RAM", async () => {
  const modules = await cellsByModule(rmt({ preset: "full" }));
  const sizes = Object.fromEntries([...modules].map(([name, cells]) => [name, sizeOf(cells)]));
  console.table(sizes);
  const cacheBits = 32 * 1024 * 8;
  for (const { blockRams, flipFlops } of [sizes["instruction_cache"]!, sizes["data_cache"]!]) {
    expect(blockRams * 36 * 1024).toBeGreaterThanOrEqual(cacheBits);
    expect(flipFlops).toBeLessThan(cacheBits / 16);
  }
});

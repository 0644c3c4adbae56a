import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { tactus } from "../../../support/cli.js";
import { scratch } from "../../../support/scratch.js";

async function close(...args: string[]) {
  const cwd = scratch();
  const { status, stdout, stderr } = await tactus(
    ["close", "barrel", "--board", "ice40-hx8k", "--out", "out", "--json", ...args],
    { cwd },
  );
  expect(status, stderr).toBe(0);
  const { met, clocks, cells, simulation } = JSON.parse(stdout);
  console.log(args.join(" "), clocks[0].highestMHz, "MHz", JSON.stringify({ cells, simulation }));
  expect(met).toBe(true);
  return { out: join(cwd, "out"), highestMHz: clocks[0].highestMHz as number };
}

test("M6: the clock rises with the depth, and the default closes at 100 MHz on the HX8K", async () => {
  const rates: number[] = [];
  for (const depth of [17, 11, 6]) {
    const { out, highestMHz } = await close(
      ...(depth === 17 ? ["--mhz", "100"] : ["--set", `depth=${depth}`, "--simulate", "off"]),
    );
    expect(statSync(join(out, "impl/barrel_on_board.bin")).size).toBeGreaterThan(100_000);
    // 32 words for each thread, and 64 for all HI and LO.
    expect(readFileSync(join(out, "rtl/barrel.v"), "utf8")).toMatch(
      new RegExp(`reg \\[31:0\\] \\w+ \\[0:${32 * depth + 63}\\]`),
    );
    rates.push(highestMHz);
  }
  expect(rates).toEqual(rates.toSorted((a, b) => b - a));
});

test("the short motion-search processor routes on the HX8K", () =>
  close("--set", "preset=motion-fpga", "--simulate", "off"));

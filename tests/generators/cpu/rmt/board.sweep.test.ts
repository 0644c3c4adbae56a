import { statSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { tactus } from "../../../support/cli.js";
import { scratch } from "../../../support/scratch.js";

it("routes the tiny preset on the HX8K and packs a bitstream", async () => {
  const cwd = scratch();
  const args = ["close", "rmt", "--set", "preset=tiny", "--board", "ice40-hx8k", "--out", "out", "--json"];
  const { status, stdout, stderr } = await tactus(args, { cwd });
  expect(status, stderr).toBe(0);
  const { met, cells, clocks } = JSON.parse(stdout);
  console.log(JSON.stringify({ cells, clocks }));
  expect(met).toBe(true);
  expect(statSync(join(cwd, "out/impl/rmt_on_board.bin")).size).toBeGreaterThan(100_000);
});

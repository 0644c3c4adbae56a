import { fileURLToPath } from "node:url";
import { fiveStage } from "tactus/cpu";
import { expect, test } from "vitest";
import { tactus } from "../../support/cli.js";
import { runC } from "../../support/programs.js";
import { scratch } from "../../support/scratch.js";

test("without a multiplier it routes on the HX8K at 60 MHz in 1,800 cells, and blinks as routed", async () => {
  const args = ["close", "five-stage", "--set", "multiplier=none", "--board", "ice40-hx8k", "--mhz", "60", "--json"];
  const { status, stdout, stderr } = await tactus(args, { cwd: scratch() });
  expect(status, stderr).toBe(0);
  const { cells, simulation } = JSON.parse(stdout);
  expect(cells.logicCells).toBeLessThanOrEqual(1800);
  expect(simulation.status).toBe("passed");
});

test("the kernels that do not multiply take at most 1.3 cycles for each instruction", async () => {
  const { stdout } = await runC(fiveStage(), [
    fileURLToPath(new URL("../../../bench/programs/kernels.c", import.meta.url)),
  ]);
  const rows = stdout
    .trim()
    .split("\n")
    .map((line) => line.split(" "))
    .filter(([name]) => name !== "matrix");
  const total = (column: number) => rows.reduce((sum, row) => sum + Number(row[column]), 0);
  expect(rows).toHaveLength(7);
  expect(total(2) / total(3)).toBeLessThanOrEqual(1.3);
});

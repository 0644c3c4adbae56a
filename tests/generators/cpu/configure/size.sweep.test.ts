import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { configureFiveStage, fiveStage, type FiveStageSettings } from "tactus/cpu";
import { expect, test } from "vitest";
import { fiveStageRows } from "../../../../generators/cpu/five-stage/config.js";
import { tactus } from "../../../support/cli.js";
import { compileFor } from "../../../support/programs.js";
import { scratch } from "../../../support/scratch.js";
import { flatCells, sizeOf } from "../rmt/sizes.js";
import { benchmarkPath } from "./programs.js";

const withoutDivider = fiveStageRows
  .filter(({ name, needs }) => !/^(div|rem|rt[lr])/.test(name) && needs !== "prefetch")
  .map(({ name }) => name);
/** The published size of each, and the full core less only the multiplier and divider that it does not use. */
const cases = [
  { name: "matrix", published: 1202, unused: { instructions: withoutDivider } },
  { name: "quicksort", published: 1795, unused: { multiplier: "none" } },
  { name: "sha1", published: 1814, unused: { multiplier: "none" } },
] as const;

async function optionsFor(name: string) {
  const multiplier = name === "matrix" ? "iterative" : "none";
  const program = await compileFor(fiveStage({ multiplier }), [benchmarkPath(name)]);
  return configureFiveStage(new Map([[name, program]]), { level: "isa+hazards" }).options;
}

async function synthesised(options: FiveStageSettings) {
  const { luts, lutsAsMemory, flipFlops, multipliers } = sizeOf(await flatCells(fiveStage(options)));
  return { luts: luts - lutsAsMemory, flipFlops, multipliers };
}

test.each(cases)("the core for $name is smaller than the full one less its unused units", async ({ name, unused }) => {
  const options = await optionsFor(name);
  const [pruned, lessUnused, full] = [await synthesised(options), await synthesised(unused), await synthesised({})];
  console.log(name, options.instructions!.length, options.bypasses, options.interlocks, { pruned, lessUnused, full });
  expect(pruned.luts).toBeLessThan(lessUnused.luts);
  expect(pruned.multipliers).toBe(0);
});

const expectUnderPublished = async ({ name, published }: (typeof cases)[number]) =>
  expect((await synthesised(await optionsFor(name))).luts).toBeLessThan(published);

test.each(cases.slice(1))("the core for $name has fewer LUTs than the published one", expectUnderPublished);
test.fails("so has the core for matrix: a known shortfall", () => expectUnderPublished(cases[0]));

test("no pruned core routes slower than the full one", async () => {
  const routed = async (options: FiveStageSettings) => {
    const cwd = scratch();
    writeFileSync(join(cwd, "core.json"), JSON.stringify(options));
    const flags = ["--config", "core.json", "--board", "ice40-hx8k", "--simulate", "off", "--json"];
    const { cells, clocks } = JSON.parse((await tactus(["close", "five-stage", ...flags], { cwd })).stdout);
    console.log(options.instructions?.length ?? "full", cells.logicCells, clocks[0].highestMHz);
    return clocks[0].highestMHz;
  };
  const full = await routed({});
  for (const { name } of cases) expect.soft(await routed(await optionsFor(name)), name).toBeGreaterThanOrEqual(full);
});

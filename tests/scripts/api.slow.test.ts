import { join } from "node:path";
import { expect, test } from "vitest";
import { undocumentedExports } from "../../scripts/api/entries.js";
import { runTool } from "../../sim/tools/run-tool.js";
import { builtCommand, repository } from "../support/cli.js";
import { snapshot } from "../support/folder.js";
import { scratch } from "../support/scratch.js";

test("the reports in api/ are what the package exports; npm run api renews them", async () => {
  builtCommand();
  const folder = scratch();
  const args = ["--import", "./scripts/from-source.js", "scripts/api.ts", folder];
  await runTool(process.execPath, args, { cwd: repository, timeoutMs: 600_000 });
  const [today, released] = [snapshot(folder), snapshot(join(repository, "api"))];
  expect(Object.keys(today)).toEqual(Object.keys(released));
  for (const name of Object.keys(today)) expect(today[name], name).toBe(released[name]);
  expect(today["tactus.api.md"]).toContain("function when(condition: Bool");

  const stripped = today["tactus.api.md"]!.replace(
    "// @public\nfunction when(",
    "// @public (undocumented)\nfunction when(",
  );
  expect(undocumentedExports(stripped)).toEqual(["when"]);
});

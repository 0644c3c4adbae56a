import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { runTool } from "../../sim/tools/run-tool.js";
import { repository } from "../support/cli.js";
import { scratch } from "../support/scratch.js";

// These install the last commit, and need the npm registry.

const runIn = (cwd: string, command: string, ...args: string[]) =>
  runTool(command, args, { cwd, timeoutMs: 1_800_000 });

const sources = {
  "a git URL": async () => `git+${pathToFileURL(await clone())}`,
  async "npm pack"() {
    const checkout = await clone();
    await runIn(checkout, "npm", "ci");
    await runIn(checkout, "npm", "pack");
    return join(
      checkout,
      readdirSync(checkout).find((name) => name.endsWith(".tgz"))!,
    );
  },
};

async function clone() {
  const folder = scratch();
  await runIn(folder, "git", "clone", repository, ".");
  return folder;
}

test.each(Object.entries(sources))("Tactus installs from %s, starts a project and runs C", async (_, source) => {
  const cwd = join(scratch(), "prøject one");
  mkdirSync(cwd);
  writeFileSync(join(cwd, "package.json"), "{}");
  writeFileSync(join(cwd, "hello.c"), '#include <stdio.h>\nint main(void) { printf("%d\\n", 6 * 7); }\n');
  await runIn(cwd, "npm", "install", await source());
  expect((await runIn(cwd, "npx", "tactus", "run", "hello.c", "--core", "five-stage")).stdout).toBe("42");
  await runIn(cwd, "npx", "tactus", "build", "stp-line", "--board", "basys3");

  await runIn(cwd, "npx", "tactus", "init", "../two");
  const started = join(cwd, "../two");
  await runIn(started, "npm", "install");
  expect((await runIn(started, "npm", "test")).stdout).toContain("Passed: 8 runs");
});

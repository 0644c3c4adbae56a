import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { runTool } from "../../sim/tools/run-tool.js";
import { repository, tactus } from "../support/cli.js";
import { snapshot } from "../support/folder.js";
import { unpackTactus } from "../support/package.js";
import { scratch } from "../support/scratch.js";

const manifestOf = (folder: string) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));

test("a new project builds, passes its test and its CI commands, and fails once its design is broken", async () => {
  const parent = scratch();
  expect(await tactus(["init", "Mön Projekt"], { cwd: parent })).toMatchObject({ status: 0, stderr: "" });
  const cwd = join(parent, "Mön Projekt");
  const { name, devDependencies } = manifestOf(cwd);
  expect(name).toBe("mon-projekt");
  await unpackTactus(join(cwd, devDependencies.tactus.replace("file:", "")), cwd);
  const run = (command: string, ...args: string[]) => runTool(command, args, { cwd, timeoutMs: 300_000 });

  await run("npm", "run", "build");
  expect(existsSync(join(cwd, "rtl-out/top/rtl/peak_follower.v"))).toBe(true);
  expect((await run("npm", "test")).stdout).toMatch(/Passed: 8 runs of peak_follower on icarus, 2400 checks/);
  await run(process.execPath, join(repository, "node_modules/typescript/bin/tsc"), "-p", ".");

  const { strategy, steps } = parse(readFileSync(join(cwd, ".github/workflows/test.yml"), "utf8")).jobs.simulate;
  const results = steps.find((step) => step.with?.report_paths).with.report_paths;
  const seedsOf = async (simulator: string, shard: string) => {
    const line = steps.find((step) => step.name === "Simulate").run;
    const [command, ...args] = line
      .replace(/\$\{\{ matrix\.(\w+) }}/g, (_, key) => ({ simulator, shard })[key])
      .split(" ");
    await run(command, ...args);
    return readFileSync(join(cwd, results), "utf8").match(/(?<=<testcase [^>]*name=")seed \d+/g)!;
  };
  const seeds = [];
  for (const [index, shard] of strategy.matrix.shard.entries()) {
    seeds.push(...(await seedsOf(strategy.matrix.simulator[index % 2], shard)));
  }
  expect([seeds.length, new Set(seeds).size]).toEqual([100, 100]);

  const design = join(cwd, "src/design.ts");
  writeFileSync(design, readFileSync(design, "utf8").replace("when(fires(io.in),", "when(io.in.valid,"));
  await expect(run("npm", "test")).rejects.toThrow(/expected/);
});

test("an existing project keeps its files, its scripts and its Tactus", async () => {
  const scripts = { build: "make", test: 'echo "Error: no test specified" && exit 1' };
  const cwd = scratch({
    "package.json": JSON.stringify({ name: "mine", scripts, dependencies: { tactus: "file:../t.tgz" } }),
    "README.md": "Mine",
  });
  const { status, stdout } = await tactus(["init", "--json"], { cwd });
  expect([status, JSON.parse(stdout).kept]).toEqual([0, ["README.md"]]);
  expect(manifestOf(cwd)).toEqual({
    name: "mine",
    scripts: {
      build: "make",
      "build:rtl": expect.stringContaining("tactus build"),
      test: expect.stringContaining("tactus sim"),
    },
    dependencies: { tactus: "file:../t.tgz" },
  });
  expect([readFileSync(join(cwd, "README.md"), "utf8"), existsSync(join(cwd, "vendor"))]).toEqual(["Mine", false]);
});

test("--from names the source", async () => {
  const cwd = scratch();
  await tactus(["init", "--from", "git+file:///srv/tactus"], { cwd });
  expect(manifestOf(cwd).devDependencies).toEqual({ tactus: "git+file:///srv/tactus" });
});

test.each([
  [{ "src/top.ts": "mine" }, "top.ts is already there"],
  [{ ".github": "a file" }, "a file stands where a folder must be"],
  [{ "package.json": "{ nonsense" }, "package.json:1:3"],
  [{ "package.json": '{ "scripts": [] }' }, '"scripts" must be an object'],
])("nothing is written beside %j", async (files, message) => {
  const cwd = scratch(files);
  const before = snapshot(cwd);
  const result = await tactus(["init", "--from", "elsewhere"], { cwd });
  expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  expect(snapshot(cwd)).toEqual(before);
});

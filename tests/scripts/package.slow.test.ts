import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { runTool } from "../../sim/tools/run-tool.js";
import tsconfig from "../../tsconfig.json" with { type: "json" };
import { builtCommand, repository } from "../support/cli.js";
import { unpackTactus } from "../support/package.js";
import { scratch } from "../support/scratch.js";

const entries = Object.keys(tsconfig.compilerOptions.paths);

test("the packed package works with only its declared dependencies", async () => {
  builtCommand();
  const imports = entries.map((name, index) => `export * as entry${index} from "${name}";`).join("\n");
  const cwd = scratch({
    "package.json": '{ "type": "module" }',
    "all.ts": imports,
    "all.js": imports,
    "use.js": `import "./all.js";
      import { Bool, module, output } from "tactus";
      import { buildDesign } from "tactus/flow";
      console.log(buildDesign({ module: module("one", { y: output(Bool) }, (io) => io.y.set(true)) }).manifest.top);`,
  });
  const run = (command: string, ...args: string[]) => runTool(command, args, { cwd, timeoutMs: 300_000 });
  await run("npm", "pack", "--ignore-scripts", repository);
  const installed = await unpackTactus(
    join(
      cwd,
      readdirSync(cwd).find((name) => name.endsWith(".tgz"))!,
    ),
    cwd,
  );

  expect((await run(process.execPath, "use.js")).stdout).toBe("one");
  const tsc = join(repository, "node_modules/typescript/bin/tsc");
  await run(
    process.execPath,
    tsc,
    "--noEmit",
    "--strict",
    "--module",
    "nodenext",
    "--lib",
    "es2023",
    "--types",
    "node",
    "all.ts",
  );
  const { stdout } = await run(
    join(installed, manifest.bin.tactus),
    "build",
    "stp-line",
    "--board",
    "basys3",
    "--json",
  );
  expect(JSON.parse(stdout).files.constraints).toContain("constraints/vivado.tcl");
});

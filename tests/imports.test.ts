import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { findComponents } from "../dsl/ir/components.js";
import tsconfig from "../tsconfig.json" with { type: "json" };
import { repository } from "./support/cli.js";

const entries: Record<string, string[]> = tsconfig.compilerOptions.paths;

/** The groups of files that import each other at run time. Types may refer to each other, as those of a graph must. */
function cyclesAmong(sources: ReadonlyMap<string, string>) {
  const paths = [...sources.keys()];
  const imports = [...sources].map(([path, text]) =>
    [...text.matchAll(/^(?:import|export) (?!type )[^;]*? from "([^"]*)"/gm)]
      .map(([, name]) => paths.indexOf(join(entries[name!]?.[0] ?? join(dirname(path), name!.replace(/\.js$/, ".ts")))))
      .filter((index) => index >= 0),
  );
  const graph = {
    size: paths.length,
    inputCount: (at) => imports[at]!.length,
    inputAt: (at, nth) => imports[at]![nth]!,
  };
  return findComponents(graph, () => false).cycles.map((cycle) => cycle.map((at) => paths[at]).sort());
}

test("no source file imports itself by way of others", () => {
  const paths = ["dsl", "constraints", "sim", "flow", "generators", "cli"].flatMap((folder) =>
    readdirSync(join(repository, folder), { recursive: true, encoding: "utf8" })
      .filter((name) => name.endsWith(".ts"))
      .map((name) => join(folder, name)),
  );
  const sources = new Map(paths.map((path) => [path, readFileSync(join(repository, path), "utf8")]));
  expect(cyclesAmong(sources)).toEqual([]);

  sources.set("dsl/time.ts", 'import { fifo } from "tactus/lib";');
  expect(cyclesAmong(sources).flat()).toContain("dsl/time.ts");
});

import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { buildDesign, type BuiltDesign } from "../flow/build-design.js";
import { staleFiles, writeOutput } from "../flow/output/write-output.js";
import { warningsOf } from "../flow/report/report.js";
import { say } from "./command.js";
import type { DesignArguments } from "./design-options.js";
import { loadRequest } from "./load-request.js";

const WARNINGS_SHOWN = 12;

export interface WrittenBuild {
  readonly built: BuiltDesign;
  readonly folder: string;
  /** The paths that were written or removed. */
  readonly changed: readonly string[];
}

export function sayWarnings({ report }: BuiltDesign): void {
  const warnings = warningsOf(report);
  for (const warning of warnings.slice(0, WARNINGS_SHOWN)) say(`warning: ${warning}`);
  if (warnings.length > WARNINGS_SHOWN) say(`warning: ${warnings.length - WARNINGS_SHOWN} more are in the report.`);
}

/** What the project scripts write once timing is met. */
function vendorImages({ manifest: { top } }: BuiltDesign): string[] {
  return [`impl/vivado/${top}.bit`, `impl/quartus/${top}.sof`];
}

/** Loads and builds a design, writes its folder and prints its warnings. The files that it reads are added to `inputs`. */
export async function buildAndWrite(args: DesignArguments, inputs = new Set<string>()): Promise<WrittenBuild> {
  const { request, folder } = await loadRequest(args, inputs);
  const built = buildDesign(request);
  for (const { module } of built.design.flat.scopes) {
    for (const path of [...(module.blackBox?.sources ?? []), ...(module.blackBox?.simulationSources ?? [])])
      inputs.add(path);
  }
  // A bitstream and its verdict must not lie beside a design that they were not made from. The lengths stay, for --delays.
  const outdatesRouting =
    existsSync(join(folder, "impl")) &&
    staleFiles(folder, built.files).some(({ path }) => /^(rtl|constraints)\//.test(path));
  const supersedes = (path: string): boolean =>
    !path.startsWith("impl/") || (outdatesRouting && path !== "impl/delays.json");
  const written = await writeOutput(folder, built.files, { force: args.force, supersedes });
  const images = outdatesRouting ? vendorImages(built).filter((path) => existsSync(join(folder, path))) : [];
  for (const path of images) rmSync(join(folder, path));
  const changed = [...written, ...images];
  if (changed.some((path) => path.startsWith("impl/"))) {
    say(`Removed the routed results in ${join(folder, "impl")}, which were made from other Verilog or constraints.`);
  }
  sayWarnings(built);
  return { built, folder, changed };
}

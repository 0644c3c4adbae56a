import { resolve } from "node:path";
import { readTextFile } from "../../dsl/files/text-file.js";
import { siteTable } from "../../dsl/source/site-table.js";
import { bundleDesign } from "./bundle.js";
import { checkTypes, designersFiles, designProject, nearestTsconfig, typeErrors } from "./type-check.js";

export interface CompiledDesign {
  readonly code: string;
  readonly map: string;
  /** The names and places of its calls. */
  readonly sites: string;
}

/** Compiles and type-checks a design file. `sources` receives each file on which the result or the failure depends. */
export async function compileDesign(
  file: string,
  folder: string,
  sources: Map<string, string>,
): Promise<CompiledDesign> {
  const { code, map } = await bundleDesign(file, folder, sources);
  const project = designProject(file, sources, { withNode: false });
  const files = designersFiles(project);
  for (const path of [...files.map((each) => resolve(each.getFilePath())), nearestTsconfig(file)]) {
    if (path !== undefined && !sources.has(path)) sources.set(path, readTextFile(path, "design file"));
  }
  // Reading Node's types takes as long as all the rest, and few designs need them.
  if (typeErrors(project, files).length > 0) {
    const whole = designProject(file, sources);
    checkTypes(whole, designersFiles(whole));
  }
  return { code, map, sites: await siteTable(map, { mapFolder: folder }) };
}

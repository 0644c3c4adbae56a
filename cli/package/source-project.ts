import { join } from "node:path";
import { Project } from "ts-morph";
import { catalogScripts, packageRoot, publicEntries } from "./layout.js";

/** The library's own sources, for their declarations and doc comments. Only a checkout has them. */
export function sourceProject(): Project {
  const project = new Project({
    tsConfigFilePath: join(packageRoot, "tsconfig.json"),
    skipAddingFilesFromTsConfig: true,
    compilerOptions: { declaration: true, stripInternal: true, outDir: join(packageRoot, "dist/types") },
  });
  const roots = ["templates.d.ts", ...[...publicEntries(), ...catalogScripts()].map(({ source }) => source)];
  for (const root of roots) project.addSourceFileAtPath(join(packageRoot, root));
  project.resolveSourceFileDependencies();
  return project;
}

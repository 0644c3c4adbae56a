import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { isRecord } from "../../dsl/files/json-file.js";
import { required } from "../../dsl/errors.js";
import { type Generator, isGenerator } from "../../dsl/generator/generator.js";
import type { GeneratorHelp } from "./generator-help.js";
import { catalogScript, catalogScripts, packageRoot, pathOf, runsFromSource, type Script } from "./layout.js";

export interface CatalogEntry {
  readonly name: string;
  readonly family: string;
  readonly exportName: string;
  /** Absent when running from source, where it is read on demand. */
  readonly help?: GeneratorHelp;
}

/** What the package build found out, so that a command need not. */
export interface PackageIndex {
  /** A digest of the sources. */
  readonly buildId: string;
  readonly generators: readonly CatalogEntry[];
}

export const INDEX_FILE = "index.json";

export function readPackageIndex(): PackageIndex {
  // eslint-disable-next-line @typescript-eslint/no-unsafe-return -- written by the package build from this type
  return JSON.parse(readFileSync(join(packageRoot, "dist", INDEX_FILE), "utf8"));
}

/** The exports of a script. */
export async function importFile(path: string): Promise<Record<string, unknown>> {
  const exports: unknown = await import(pathToFileURL(path).href);
  return required(isRecord(exports) ? exports : undefined, `exports of ${path}`);
}

/** Finds the generators by running each family's catalog. */
export async function scanCatalogs(locate: (script: Script) => string = pathOf): Promise<CatalogEntry[]> {
  const entries = new Map<string, CatalogEntry>();
  for (const script of catalogScripts()) {
    for (const [exportName, value] of Object.entries(await importFile(locate(script)))) {
      if (!isGenerator(value)) continue;
      const name = value.generatorName;
      if (entries.has(name)) throw new Error(`Two generators are named ${name}; one is in ${script.source}.`);
      entries.set(name, { name, family: script.name, exportName });
    }
  }
  return [...entries.values()];
}

export async function builtInGenerators(): Promise<readonly CatalogEntry[]> {
  return runsFromSource ? scanCatalogs() : readPackageIndex().generators;
}

/** Loads only the generator's own family. */
export async function loadGenerator({ name, family, exportName }: CatalogEntry): Promise<Generator> {
  const value = (await importFile(pathOf(catalogScript(family))))[exportName];
  return required(isGenerator(value) ? value : undefined, `generator ${name}`);
}

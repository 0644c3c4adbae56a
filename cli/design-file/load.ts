import {
  existsSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { isRecord } from "../../dsl/files/json-file.js";
import { readTextFile } from "../../dsl/files/text-file.js";
import { digest } from "../../flow/output/ledger.js";
import { cacheFolder } from "../../sim/tools/cache-folder.js";
import { importFile, readPackageIndex } from "../package/catalog.js";
import { packageRoot, runsFromSource } from "../package/layout.js";
import { loadedBundles } from "./loaded-bundles.js";

const KEPT_FOR_MS = 30 * 24 * 3_600_000;
const NAME_LENGTH = 32;

/**
 * Runs a design file and gives its exports. It is compiled and type-checked only when its text, or that of a file
 * which it imports, has changed. Each of those files is added to `inputs`.
 */
export async function loadDesignFile(path: string, inputs: Set<string>): Promise<Record<string, unknown>> {
  inputs.add(path);
  readTextFile(path, "design file");
  const file = realpathSync(path);
  const folder = realpathSync(cacheFolder("designs"));
  const key = digest([file, packageRoot, runsFromSource ? "" : readPackageIndex().buildId].join("\n"));
  const recordPath = join(folder, `${key.slice(0, NAME_LENGTH)}.json`);
  const bundle = cachedBundle(folder, recordPath, inputs) ?? (await compile(file, folder, recordPath, inputs));
  loadedBundles.add(bundle);
  return importFile(bundle);
}

function cachedBundle(folder: string, recordPath: string, inputs: Set<string>): string | undefined {
  try {
    const record: unknown = JSON.parse(readFileSync(recordPath, "utf8"));
    if (!isRecord(record) || !isRecord(record["sources"])) return undefined;
    for (const [path, known] of Object.entries(record["sources"])) {
      inputs.add(path);
      if (digest(readTextFile(path, "design file")) !== known) return undefined;
    }
    const bundle = join(folder, String(record["bundle"]));
    const isWhole =
      digest(readFileSync(bundle)) === record["code"] &&
      existsSync(`${bundle}.sites.json`) &&
      existsSync(`${bundle}.map`);
    return isWhole ? bundle : undefined;
  } catch {
    // Whatever is missing or damaged is made again.
    return undefined;
  }
}

async function compile(file: string, folder: string, recordPath: string, inputs: Set<string>): Promise<string> {
  const sources = new Map<string, string>();
  try {
    const { compileDesign } = await import("./compile.js");
    const { code, map, sites } = await compileDesign(file, folder, sources);
    const name = `${digest(code + map).slice(0, NAME_LENGTH)}.mjs`;
    const bundle = join(folder, name);
    const digests = Object.fromEntries([...sources].map(([path, text]) => [path, digest(text)]));
    removeOldFiles(folder);
    writeWhole(`${bundle}.map`, map);
    writeWhole(`${bundle}.sites.json`, sites);
    writeWhole(bundle, code);
    writeWhole(recordPath, JSON.stringify({ bundle: name, code: digest(code), sources: digests }));
    return bundle;
  } finally {
    for (const path of sources.keys()) inputs.add(path);
  }
}

/** Another process may be reading the same entry. */
function writeWhole(path: string, content: string): void {
  writeFileSync(`${path}.${process.pid}`, content);
  renameSync(`${path}.${process.pid}`, path);
}

function removeOldFiles(folder: string): void {
  for (const path of readdirSync(folder).map((name) => join(folder, name))) {
    const written = statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? Infinity;
    if (Date.now() - written > KEPT_FOR_MS) rmSync(path, { force: true });
  }
}

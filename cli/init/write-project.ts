import { lstatSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { RequestError } from "../../dsl/errors.js";
import { explainFileError } from "../../dsl/files/file-errors.js";
import { withSignalsHeld } from "../../flow/output/held-signals.js";
import { OWN_PACKAGE_PATH, packOwnPackage } from "./own-package.js";
import { ProjectManifest } from "./project-manifest.js";

const starter = (name: string): Buffer => readFileSync(new URL(name, new URL("./starter/", import.meta.url)));

/** The project works only with these. */
const ESSENTIAL = { "src/design.ts": "design.ts", "src/top.ts": "top.ts", ".github/workflows/test.yml": "test.yml" };
/** A project that has its own keeps them. */
const OPTIONAL = { "README.md": "README.md", "tsconfig.json": "tsconfig.txt", ".gitignore": "gitignore.txt" };

export interface WrittenProject {
  readonly written: readonly string[];
  readonly kept: readonly string[];
  readonly scripts: readonly string[];
}

/**
 * Writes a starter project, all or nothing. Of the files that are there it changes only `package.json`.
 *
 * @param source Where npm finds Tactus. By default where the project says, or else in a copy of this one.
 */
export async function writeProject(folder: string, source: string | undefined): Promise<WrittenProject> {
  try {
    const isThere = (path: string): boolean => lstatSync(join(folder, path), { throwIfNoEntry: false }) !== undefined;
    const kept = Object.keys(OPTIONAL).filter(isThere);
    const files = new Map<string, Buffer>();
    for (const [path, name] of Object.entries({ ...ESSENTIAL, ...OPTIONAL })) {
      if (!kept.includes(path)) files.set(path, starter(name));
    }
    const manifest = new ProjectManifest(folder);
    const scripts = manifest.addScripts();
    if (source !== undefined) manifest.dependOn(source);
    if (!manifest.hasTactus) {
      manifest.dependOn(`file:${OWN_PACKAGE_PATH}`);
      files.set(OWN_PACKAGE_PATH, await packOwnPackage());
    }
    const inTheWay = [...files.keys()].filter(isThere).map((path) => `${join(folder, path)} is already there.\n`);
    if (inTheWay.length > 0) throw new RequestError(`${inTheWay.join("")}Nothing was changed. Choose another folder.`);
    await withSignalsHeld(() => create(folder, files, manifest.text));
    return { written: ["package.json", ...files.keys()].sort(), kept, scripts };
  } catch (error) {
    throw explainFileError(error, `Cannot make a project in ${folder}`, " Nothing was changed.");
  }
}

function create(folder: string, files: ReadonlyMap<string, Buffer>, manifest: string): void {
  const made: string[] = [];
  const write = (path: string, content: Buffer | string): string => {
    const whole = join(folder, path);
    made.push(mkdirSync(dirname(whole), { recursive: true }) ?? whole);
    writeFileSync(whole, content);
    return whole;
  };
  try {
    for (const [path, content] of files) write(path, content);
    renameSync(write(`.package.json.${process.pid}`, manifest), join(folder, "package.json"));
  } catch (error) {
    for (const path of made) rmSync(path, { recursive: true, force: true });
    throw error;
  }
}

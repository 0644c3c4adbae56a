import { accessSync, constants, mkdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { cacheFolder as cachePath } from "../../dsl/cache.js";
import { WorkFolder } from "./work-folder.js";

let temporary: string | undefined;

/**
 * A folder for results that can be made again: under `TACTUS_CACHE`, else the user's cache folder. Where that cannot
 * be written, it lasts only as long as the process.
 */
export function cacheFolder(name: string): string {
  try {
    const folder = resolve(cachePath(name));
    mkdirSync(folder, { recursive: true });
    accessSync(folder, constants.W_OK);
    return folder;
  } catch {
    const folder = join((temporary ??= new WorkFolder().path), name);
    mkdirSync(folder, { recursive: true });
    return folder;
  }
}

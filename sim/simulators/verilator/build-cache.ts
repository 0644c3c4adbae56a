import { createHash } from "node:crypto";
import { existsSync, readdirSync, renameSync, rmSync, statSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { cacheFolder } from "../../tools/cache-folder.js";
import { WorkFolder } from "../../tools/work-folder.js";

/** How many entries of each kind are kept. */
const KEPT = { models: 200, runtimes: 8, headers: 8 };
/** A younger entry may be in use by another process. */
const EVICTION_AGE_MS = 24 * 3600_000;

/** The folder that `fill` makes for a key. It is filled once, and never seen half full. */
export async function cached(
  kind: keyof typeof KEPT,
  key: unknown,
  fill: (folder: string) => Promise<void>,
): Promise<string> {
  const parent = cacheFolder(`verilator-${kind}`);
  const entry = join(parent, createHash("sha256").update(JSON.stringify(key)).digest("hex").slice(0, 32));
  if (isFilled(entry)) {
    utimesSync(entry, new Date(), new Date());
    return entry;
  }
  const staging = new WorkFolder(`${entry}-`);
  try {
    await fill(staging.path);
    renameSync(staging.path, entry);
  } catch (error) {
    // Another process may have built the same thing meanwhile.
    if (!isFilled(entry)) throw error;
  } finally {
    staging.close();
  }
  evict(parent, KEPT[kind]);
  return entry;
}

/** A cleaner may have taken the files and left the folder. */
function isFilled(entry: string): boolean {
  return existsSync(entry) && readdirSync(entry).length > 0;
}

function evict(parent: string, kept: number): void {
  const entries = readdirSync(parent)
    .map((name) => join(parent, name))
    .map((path) => ({ path, usedMs: statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? Date.now() }))
    .sort((a, b) => b.usedMs - a.usedMs);
  for (const { path, usedMs } of entries.slice(kept)) {
    if (Date.now() - usedMs > EVICTION_AGE_MS) rmSync(path, { recursive: true, force: true });
  }
}

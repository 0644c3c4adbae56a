import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { isRecord } from "../../dsl/files/json-file.js";
import { RequestError } from "../../dsl/errors.js";

export const LEDGER_FILE = ".tactus-files.json";
const FORMAT_VERSION = 1;

/** The SHA-256 of each file that Tactus wrote into a folder, by path. A path has two while it is being replaced. */
export type Ledger = ReadonlyMap<string, readonly string[]>;

export function digest(content: string | Uint8Array): string {
  return createHash("sha256").update(content).digest("hex");
}

/** Whether a path stays within the folder on every system. */
export function isInnerPath(path: string): boolean {
  return path.split("/").every((part) => !/^\.{0,2}$|[\\:\0]/.test(part));
}

/** With `lenient`, a damaged ledger counts as an empty one. */
export function readLedger(folder: string, lenient: boolean): Ledger {
  const path = join(folder, LEDGER_FILE);
  if (!existsSync(path)) return new Map();
  const ledger = parseLedger(readFileSync(path, "utf8"));
  if (ledger !== undefined || lenient) return ledger ?? new Map();
  throw new RequestError(
    `${path}, the record of what Tactus wrote, is damaged or comes from a newer Tactus. Use --force to overwrite the output.`,
  );
}

function parseLedger(text: string): Ledger | undefined {
  let content: unknown;
  try {
    content = JSON.parse(text.trim());
  } catch {
    return undefined;
  }
  if (!isRecord(content) || content["formatVersion"] !== FORMAT_VERSION || !isRecord(content["files"]))
    return undefined;
  const ledger = new Map<string, string[]>();
  for (const [path, digests] of Object.entries(content["files"])) {
    if (!isInnerPath(path) || typeof digests !== "string") return undefined;
    ledger.set(path, digests.split(" "));
  }
  return ledger;
}

export function ledgerText(ledger: Ledger): string {
  const paths = [...ledger.keys()].sort();
  const files = Object.fromEntries(paths.map((path) => [path, ledger.get(path)?.join(" ")]));
  return `${JSON.stringify({ formatVersion: FORMAT_VERSION, files }, undefined, 2)}\n`;
}

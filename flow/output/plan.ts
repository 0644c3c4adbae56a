import { lstatSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { errorCode, RequestError } from "../../dsl/errors.js";
import { digest, isInnerPath, type Ledger } from "./ledger.js";

/** A file of an output folder, in memory. */
export interface OutputFile {
  /** Relative to the output folder, with `/` between its parts. */
  readonly path: string;
  readonly content: string | Uint8Array;
}

/** What is at a path now, compared with what Tactus last wrote there. */
export type Presence = "absent" | "ours" | "edited" | "foreign";

export interface Change {
  readonly path: string;
  readonly presence: Presence;
  /** Absent when the file is to be removed. */
  readonly content?: string | Uint8Array;
}

export interface Plan {
  readonly changes: readonly Change[];
  /** The ledger once the changes are made. */
  readonly ledger: Ledger;
}

/** What must be written and removed so that a folder holds `files`. It only reads. */
export function planOutput(
  folder: string,
  ledger: Ledger,
  files: readonly OutputFile[],
  supersedes: (path: string) => boolean,
): Plan {
  const changes: Change[] = [];
  const next = new Map<string, readonly string[]>();
  for (const { path, content } of files) {
    if (!isInnerPath(path) || next.has(path))
      throw new RequestError(`The output cannot hold a${next.has(path) ? " second" : ""} file named "${path}".`);
    const wanted = digest(content);
    next.set(path, [wanted]);
    const found = inspectFile(folder, ledger, path);
    if (found.digest !== wanted) changes.push({ path, presence: found.presence, content });
  }
  for (const [path, digests] of ledger) {
    if (next.has(path)) continue;
    if (!supersedes(path)) {
      next.set(path, digests);
      continue;
    }
    const { presence } = inspectFile(folder, ledger, path);
    if (presence !== "absent") changes.push({ path, presence });
  }
  return { changes, ledger: next };
}

/** Git on Windows checks text out with CR LF, which is no edit. */
function digestAsWritten(content: Buffer, known: readonly string[] = []): string {
  const exact = digest(content);
  if (known.includes(exact) || content.includes(0)) return exact;
  const converted = digest(Buffer.from(content.toString("latin1").replaceAll("\r\n", "\n"), "latin1"));
  return known.includes(converted) ? converted : exact;
}

export function inspectFile(folder: string, ledger: Ledger, path: string): { presence: Presence; digest?: string } {
  const place = join(folder, path);
  let status;
  try {
    status = lstatSync(place, { throwIfNoEntry: false });
  } catch (error) {
    if (errorCode(error) !== "ENOTDIR") throw error;
    throw new RequestError(`Cannot write ${place}: a file stands where one of its folders must be.`);
  }
  if (status === undefined) return { presence: "absent" };
  if (status.isDirectory()) throw new RequestError(`Cannot write ${place}: it is a folder.`);
  const known = ledger.get(path);
  const found = status.isFile() ? digestAsWritten(readFileSync(place), known) : "";
  return { presence: known === undefined ? "foreign" : known.includes(found) ? "ours" : "edited", digest: found };
}

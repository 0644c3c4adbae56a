import { tmpdir } from "node:os";
import { cacheFolder } from "../dsl/cache.js";
import { errorMessage, TactusError } from "../dsl/errors.js";
import { explainFileError, isRefusedWrite } from "../dsl/files/file-errors.js";
import { isRecord } from "../dsl/files/json-file.js";
import { loadedBundles } from "./design-file/loaded-bundles.js";

export interface Failure {
  readonly message: string;
  readonly exitStatus: number;
}

/** A write to an open file fails with no path; those that are not caught nearer are to these two folders. */
function placeOf(error: unknown): string {
  const path = isRecord(error) ? (error["dest"] ?? error["path"]) : undefined;
  return typeof path === "string" ? path : `the temporary folder ${tmpdir()} or the cache ${cacheFolder()}`;
}

/** Turns anything thrown into one message. A stack trace is added only when `TACTUS_DEBUG` is set. */
export async function explainFailure(error: unknown): Promise<Failure> {
  const stack = error instanceof Error ? (error.stack ?? "") : "";
  const trace = process.env["TACTUS_DEBUG"] ? `\n${stack}` : "";
  if (isRefusedWrite(error)) return explainFailure(explainFileError(error, `Cannot use ${placeOf(error)}`));
  const message = errorMessage(error);
  const hasPlace = /\.[cm]?[jt]s:\d+/.test(message);
  const placed =
    loadedBundles.size === 0 || hasPlace
      ? undefined
      : (await import("./design-file/place-error.js")).placeError(message, stack, loadedBundles);
  if (error instanceof TactusError) return { message: (placed ?? message) + trace, exitStatus: error.exitStatus };
  if (placed !== undefined) return { message: placed + trace, exitStatus: 1 };
  if (!(error instanceof Error) && loadedBundles.size > 0)
    return { message: `The design threw: ${message}`, exitStatus: 1 };
  return { message: `Tactus itself failed: ${message}\nSet TACTUS_DEBUG=1 to see where.${trace}`, exitStatus: 3 };
}

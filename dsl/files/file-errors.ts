import { accessSync, constants, existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { errorCode, errorMessage, RequestError } from "../errors.js";
import { isRecord } from "./json-file.js";

const REASONS = new Map([
  ["ENOSPC", "the disk is full"],
  ["EDQUOT", "the disk quota is used up"],
  ["EROFS", "the file system is read-only"],
  ["EACCES", "permission is denied"],
  ["EPERM", "permission is denied"],
  ["ENOTDIR", "a file stands where a folder must be"],
]);

/** Whether an error says that the machine, and not the program, stopped a write. */
export function isRefusedWrite(error: unknown): boolean {
  return ["ENOSPC", "EDQUOT", "EROFS", "EACCES"].includes(errorCode(error) ?? "");
}

/** A recursive `mkdir` reports a read-only file system as a missing folder. */
function trueCode(error: unknown): string | undefined {
  const code = errorCode(error);
  if (code !== "ENOENT" || !isRecord(error) || error["syscall"] !== "mkdir") return code;
  let folder = resolve(String(error["path"]));
  while (!existsSync(folder) && folder !== dirname(folder)) folder = dirname(folder);
  try {
    accessSync(folder, constants.W_OK);
    return code;
  } catch (cause) {
    return errorCode(cause);
  }
}

/** Puts an error of the file system into words. Any other error is returned as it is. */
export function explainFileError(error: unknown, what: string, after = ""): unknown {
  const code = trueCode(error);
  return code === undefined ? error : new RequestError(`${what}: ${REASONS.get(code) ?? errorMessage(error)}.${after}`);
}

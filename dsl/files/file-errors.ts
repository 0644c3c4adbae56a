import { errorCode, errorMessage, RequestError } from "../errors.js";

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

/** Puts an error of the file system into words. Any other error is returned as it is. */
export function explainFileError(error: unknown, what: string, after = ""): unknown {
  const code = errorCode(error);
  return code === undefined ? error : new RequestError(`${what}: ${REASONS.get(code) ?? errorMessage(error)}.${after}`);
}

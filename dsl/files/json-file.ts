import { createRequire } from "node:module";
import type * as Jsonc from "jsonc-parser";
import { RequestError } from "../errors.js";
import { readTextFile } from "./text-file.js";

const DEEPEST_NESTING = 64;

/** Whether a parsed JSON value is an object with keys. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/**
 * Reads a JSON file that a person may have edited. Comments and trailing commas are accepted; a key given twice is
 * refused, because one of its values would be lost.
 */
export function readJsonFile(path: string, what: string): Record<string, unknown> {
  const text = readTextFile(path, what);
  // eslint-disable-next-line @typescript-eslint/no-unsafe-assignment -- loaded on demand to keep start-up short
  const jsonc: typeof Jsonc = createRequire(import.meta.url)("jsonc-parser");
  const refuse = (line: number, column: number, reason: string): never => {
    throw new RequestError(`${path}:${line + 1}:${column + 1}: ${reason} in the ${what}.`);
  };
  const keysInScope: Set<string>[] = [];
  const enter = (_offset: number, _length: number, line: number, column: number): void => {
    if (keysInScope.push(new Set()) > DEEPEST_NESTING) refuse(line, column, `nesting deeper than ${DEEPEST_NESTING}`);
  };
  const leave = (): void => void keysInScope.pop();
  const visitor: Jsonc.JSONVisitor = {
    onObjectBegin: enter,
    onArrayBegin: enter,
    onObjectEnd: leave,
    onArrayEnd: leave,
    onObjectProperty(key, _offset, _length, line, column) {
      const keys = keysInScope.at(-1);
      if (keys?.has(key)) refuse(line, column, `"${key}" is given twice`);
      if (key === "__proto__") refuse(line, column, `"${key}" cannot be a key`);
      keys?.add(key);
    },
    onError(code, _offset, _length, line, column) {
      const words = jsonc.printParseErrorCode(code).replace(/(?<=[a-z])(?=[A-Z])/g, " ");
      refuse(line, column, `invalid JSON (${words.toLowerCase()})`);
    },
  };
  jsonc.visit(text, visitor, { allowTrailingComma: true });
  const value: unknown = jsonc.parse(text, [], { allowTrailingComma: true });
  if (!isRecord(value)) throw new RequestError(`${path}: the ${what} must hold one JSON object, { ... }.`);
  return value;
}

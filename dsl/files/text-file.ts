import { readFileSync, statSync } from "node:fs";
import { errorCode, errorMessage, RequestError } from "../errors.js";

const MEBIBYTE = 1024 * 1024;
const DEFAULT_LIMIT = 64 * MEBIBYTE;

/**
 * Reads a user's text file: UTF-8, or UTF-16 or UTF-32 in either byte order, with any line ends (returned as `\n`).
 * Bytes that are not UTF-8 are read as Windows-1252, which keeps the ASCII that every format here is made of.
 *
 * @param what The kind of file, for messages: "pin file".
 */
export function readTextFile(path: string, what: string, limitBytes: number = DEFAULT_LIMIT): string {
  const text = decode(readBytes(path, what, limitBytes));
  if (text.includes("\0")) throw new RequestError(`Cannot read the ${what} ${path}: it is not text.`);
  // Some DOS editors end a file with Ctrl-Z.
  return (text.endsWith("\x1a") ? text.slice(0, -1) : text).replace(/^\uFEFF+/, "").replace(/\r*\n|\r/g, "\n");
}

/** Reads a user's binary file. */
export function readBytes(path: string, what: string, limitBytes: number = DEFAULT_LIMIT): Buffer {
  try {
    const status = statSync(path);
    if (status.isDirectory()) throw new Error("it is a folder");
    if (status.isCharacterDevice()) throw new Error("it is a device");
    if (status.size > limitBytes) throw new Error(`it is larger than the limit of ${limitBytes / MEBIBYTE} MiB`);
    return readFileSync(path);
  } catch (error) {
    const reason = errorCode(error) === "ENOENT" ? "there is no such file" : errorMessage(error);
    throw new RequestError(`Cannot read the ${what} ${path}: ${reason}.`);
  }
}

function decode(bytes: Buffer): string {
  const start = bytes.subarray(0, 4).toString("hex");
  if (start === "fffe0000" || start === "0000feff") return decodeUtf32(bytes, start === "fffe0000");
  // Without a mark, UTF-16 shows as a zero in every other byte.
  if (/^(fffe|(?!00)..00(?!00)..00)/.test(start)) return new TextDecoder("utf-16le").decode(bytes);
  if (/^(feff|00(?!00)..00(?!00)..)/.test(start)) return new TextDecoder("utf-16be").decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

function decodeUtf32(bytes: Buffer, littleEndian: boolean): string {
  let text = "";
  for (let at = 0; at + 4 <= bytes.length; at += 4) {
    const point = littleEndian ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at);
    text += point <= 0x10ffff ? String.fromCodePoint(point) : "\0";
  }
  return text;
}

import { join } from "node:path";
import { expect, test } from "vitest";
import { readJsonFile } from "../../dsl/files/json-file.js";
import { readTextFile } from "../../dsl/files/text-file.js";
import { scratch } from "../support/scratch.js";

const file = (content: string | Buffer) => join(scratch({ f: content }), "f");
const text = "né\nb\n";

test.each([
  ["a byte-order mark", Buffer.from(`\uFEFF${text}`)],
  ["CRLF", Buffer.from("né\r\nb\r\n")],
  ["CR", Buffer.from("né\rb\r")],
  ["UTF-16LE", Buffer.from(`\uFEFF${text}`, "utf16le")],
  ["UTF-16BE", Buffer.from(`\uFEFF${text}`, "utf16le").swap16()],
  ["unmarked UTF-16", Buffer.from(text, "utf16le")],
  ["UTF-32", Buffer.from(Uint32Array.from(`\uFEFF${text}`, (c) => c.charCodeAt(0)).buffer)],
  ["Windows-1252", Buffer.from(text, "latin1")],
])("reads text with %s", (_name, bytes) => {
  expect(readTextFile(file(bytes), "file")).toBe(text);
});

test("refuses what is not a readable text file", () => {
  expect(() => readTextFile(file(Buffer.from([1, 2, 0, 0, 3])), "pin file")).toThrow(/pin file .*: it is not text/);
  expect(() => readTextFile(scratch(), "pin file")).toThrow("it is a folder");
  expect(() => readTextFile(join(scratch(), "gone"), "pin file")).toThrow("no such file");
  expect(() => readTextFile(file("abc"), "pin file", 2)).toThrow("larger than the limit");
});

test("JSON may have comments and trailing commas", () => {
  expect(readJsonFile(file('{ // four\n "a": [4,], }'), "config")).toEqual({ a: [4] });
});

test.each([
  ['{\n "a": 1,\n "a": 2 }', ':3:2: "a" is given twice'],
  ['{\n "a" 1 }', ":2:6: invalid JSON (colon expected)"],
  ["", "invalid JSON"],
  ["[1]", "must hold one JSON object"],
  ["[".repeat(100_000), "nesting deeper"],
])("bad JSON %# is refused with its place", (content, message) => {
  expect(() => readJsonFile(file(content), "config")).toThrow(message);
});

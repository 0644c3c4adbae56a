import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { fuzz } from "./fuzz.js";
import { readers } from "./readers.js";

// Verilog goes to Yosys, which takes far longer than a parser of ours.
test.each(Object.keys(readers))("a damaged %s file is read or clearly refused", async (kind) => {
  const { accepted, refused, crashes } = await fuzz(readers[kind]!, kind === "verilog" ? 30 : 400);
  expect(crashes.slice(0, 3)).toEqual([]);
  expect(Math.min(accepted, refused)).toBeGreaterThan(0);
});

test("the fuzzer catches a reader that trusts its input", async () => {
  const read = (path: string) => JSON.parse(readFileSync(path, "utf8")).sendDelay.length;
  expect((await fuzz({ ...readers.config!, read }, 50)).crashes).not.toEqual([]);
});

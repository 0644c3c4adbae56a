import { expect, test } from "vitest";
import { fuzz } from "./fuzz.js";
import { readers } from "./readers.js";

test.each(Object.keys(readers))("many damaged %s files are read or clearly refused", async (kind) => {
  expect((await fuzz(readers[kind]!, kind === "verilog" ? 200 : 10_000)).crashes.slice(0, 3)).toEqual([]);
});

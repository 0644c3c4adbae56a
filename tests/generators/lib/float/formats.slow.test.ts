import { elaborate, input, module, output, UInt } from "tactus";
import { floatUnit } from "tactus/cpu";
import { floatAdd, floatFormats } from "tactus/lib";
import { runTestbench } from "tactus/sim";
import { expect, test } from "vitest";
import { lintVerilog, verilogOf } from "../../../support/verilog.js";

const small = { exponentBits: 2, fractionBits: 3 };

test.each([
  {},
  { operation: "subtract", ...small, stages: 1 },
  { operation: "multiply", format: "bfloat16", stages: 9, nans: "mips" },
  { operation: "multiply", ...small },
  { operation: "divide", format: "half", stages: 7 },
  { operation: "divide", exponentBits: 3, fractionBits: 9, bitsPerCycle: 4 },
  { operation: "compare", format: "half" },
  { operation: "convert", format: "half", to: "bfloat16" },
  { operation: "convert", format: "bfloat16", to: "half" },
  { operation: "from-integer", format: "half", integerBits: 20 },
  { operation: "to-integer", format: "half", integerBits: 7, signed: false },
] as const)("%j matches the reference under Icarus, and is clean under lint", async (options) => {
  const design = floatUnit({ ...options, vectors: 250 });
  expect((await runTestbench(design)).failure).toBeUndefined();
  expect(await lintVerilog(verilogOf(design))).toBe("");
});

test.each([
  ["has no sticky bit", /(wire \w*lost = )[^;]*;/, "$11'b0;"],
  ["rounds ties up", /(wire \w*nearest = )[^;]*;/, "$11'b1;"],
])("an adder that %s fails its testbench", async (_, pattern, replacement) => {
  const design = floatUnit({ format: "half" });
  const netlist = verilogOf(design).map((file) => ({ ...file, text: file.text.replace(pattern, replacement) }));
  expect(netlist).not.toEqual(verilogOf(design));
  expect((await runTestbench(design, { netlist })).failure).toMatch(/expected/);
});

test("an operand of another width, an impossible format and a misplaced option are refused", () => {
  const adder = (width: number, format: object, stages = 0) =>
    module("adder", { a: input(UInt(width)), sum: output(UInt(width)) }, (io) =>
      io.sum.set(floatAdd(io.a, io.a, { format: { ...floatFormats.single, ...format }, stages }).value),
    );
  expect(() => elaborate(adder(64, {}))).toThrow("A number of this format has 32 bits, not 64.");
  expect(() => elaborate(adder(25, { exponentBits: 1 }))).toThrow("The number of exponent bits cannot be 1.");
  expect(() => elaborate(adder(32, {}, 1.5))).toThrow("The number of stages cannot be 1.5.");
  expect(() => floatUnit({ bitsPerCycle: 2 })).toThrow("bitsPerCycle needs operation=divide");
});

import { runTestbench } from "tactus/sim";
import { expect, test } from "vitest";
import { responsiveLinkNode } from "../../../../generators/soc/link/generator.js";
import { lintVerilog, synthesiseVerilog, verilogOf } from "../../../support/verilog.js";

const smallest = { ports: 1, buffers: 4, spill: 0, routes: 2 };

test.each([
  smallest,
  { ports: 3, buffers: 7, spill: 1, routes: 4 },
  { ports: 4, buffers: 32, spill: 256, routes: 256 },
])("a node of %j is clean, and passes its testbench", async (sizes) => {
  const node = responsiveLinkNode(sizes);
  expect(await lintVerilog(verilogOf(node))).toBe("");
  expect((await runTestbench(node)).failure).toBeUndefined();
});

test.each([
  ["xilinx", {}, "synth_xilinx -flatten -noiopad -noclkbuf"],
  ["ice40", smallest, "synth_ice40"],
] as const)("Yosys maps a node for %s", async (target, sizes, script) => {
  const { text } = await synthesiseVerilog(verilogOf(responsiveLinkNode(sizes), target), `${script} -top link`);
  const cells = text.match(/(?<=^ {2})(SB_LUT|SB_DFF|SB_RAM|LUT|FD|RAM\w+|SRL)/gm) ?? [];
  const counts = [...new Set(cells)].map((kind) => `${cells.filter((each) => each === kind).length} ${kind}`);
  console.log(target, counts.join(", "));
  expect(cells.some((kind) => kind.includes("RAM"))).toBe(true);
});

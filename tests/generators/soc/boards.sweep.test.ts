import { readFileSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { loadBoard } from "tactus/constraints";
import { buildDesign, closeDesign } from "tactus/flow";
import { runTestbench } from "tactus/sim";
import { rmtSoc } from "tactus/soc";
import { expect, test } from "vitest";
import { findTool } from "../../../sim/tools/run-tool.js";
import { repository } from "../../support/cli.js";
import { buildFolder, checkVendorNames } from "../../support/vendor-tools.js";
import { synthesiseVerilog, verilogOf } from "../../support/verilog.js";

const TEXT = "Hello from C: 42\r\n";
const hello = { program: join(repository, "examples/soc/hello.c"), expect: TEXT };

async function onBoard(name: string, options = {}) {
  const board = loadBoard(name);
  return { board, module: await rmtSoc(options, { target: board.target, board: name }) };
}

test("with a C program it closes on the HX8K", async () => {
  const { timing, files } = await closeDesign(buildDesign(await onBoard("ice40-hx8k", hello)), { simulate: "off" });
  console.log(JSON.stringify({ cells: timing.cells, clocks: timing.clocks }));
  expect(timing.met).toBe(true);
  expect(files.map(({ path }) => path)).toContain("impl/rmt_soc.bin");
});

test("its synthesised netlist prints the program's text on the UART's pin", async () => {
  const request = await onBoard("ice40-hx8k", hello);
  const script = "synth_ice40 -top rmt_soc -run :check; blackbox =A:whitebox; splitnets; opt_clean -purge";
  const library = (name: string) =>
    readFileSync(join(realpathSync(findTool("yosys")!), "../../share/yosys", name), "utf8");
  const netlist = [
    await synthesiseVerilog(verilogOf(request.module, "ice40"), script),
    // Yosys leaves each pad's driver as a generic cell, for nextpnr.
    {
      name: "cells.v",
      text: `\`define NO_ICE40_DEFAULT_ASSIGNMENTS\n${library("ice40/cells_sim.v")}${library("simcells.v")}`,
    },
  ];
  const { failure, runs } = await runTestbench(buildDesign(request).testbench, { netlist, timeoutMs: 3_600_000 });
  expect([failure, runs[0]!.output]).toEqual([undefined, expect.stringContaining(TEXT)]);
});

test.each(["arty-a7-35", "de10-lite"])("every name in the project for %s resolves", async (name) => {
  const { report } = await checkVendorNames(buildFolder(await onBoard(name)));
  expect(report.clocks["systemClock"].registers).toBeGreaterThan(1000);
});

test.each(["arty-a7-35", "arty-a7-100", "basys3", "zybo-z7", "de10-lite", "de0-nano"])(
  "on %s every port has a pin, and both clocks a period",
  async (name) => {
    const { report } = buildDesign(await onBoard(name));
    expect([report.warnings, report.clocks.length]).toEqual([[], 2]);
    expect(report.pins.length).toBeGreaterThanOrEqual(13);
  },
);

test.each(["basys3", "de0-nano"])("on %s it greets from the divided clock", async (name) => {
  const { module } = await onBoard(name, { core: "five-stage", baud: 1_562_500 });
  expect((await runTestbench(module)).failure).toBeUndefined();
});

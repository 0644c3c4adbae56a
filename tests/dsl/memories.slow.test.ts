import { Bool, input, memory, module, output, rom, UInt, when } from "tactus";
import { describe, expect, test } from "vitest";
import { ice40CellModels, lintVerilog, synthesiseVerilog, verilogOf } from "../support/verilog.js";
import { runSteps } from "./run-steps.js";

const tick = 1;
const Word = UInt(16);

const ram = (duringWrite: "old" | "new" | "undefined", depth = 256) =>
  module(
    "ram",
    {
      from: input(UInt(8)),
      to: input(UInt(8)),
      data: input(Word),
      lanes: input(UInt(2)),
      hold: input(Bool),
      y: output(Word),
    },
    (io) => {
      const words = memory(Word, depth, { initial: [7, 8, 9, 10] });
      when(io.lanes.any(), () => words.write(io.to, io.data, { mask: io.lanes }));
      io.y.set(words.readSync(io.from, { duringWrite, enable: io.hold.not() }));
    },
  );

const ON_ICE40 = `synth_ice40; select -assert-count 1 t:SB_RAM40_4K; select -assert-max 80 t:SB_DFF*`;

/** The netlist for an iCE40, and Yosys's own models of its cells. */
async function ice40Files(source) {
  const models = ice40CellModels();
  return [
    await synthesiseVerilog(verilogOf(source), ON_ICE40),
    { name: "cells.v", text: `\`define NO_ICE40_DEFAULT_ASSIGNMENTS\n${models.replace(/`timescale.*/, "")}` },
  ];
}

describe.each([
  ["old", "000a", "0014"],
  ["new", "0014", "ab14"],
  ["undefined", "xxxx", "xx14"],
] as const)("a read of the word being written, stated as %s", (mode, whole, halved) => {
  const steps = [
    { from: 3, tick },
    { to: 3, data: 20, lanes: 3, tick },
    { data: 0xabcd, lanes: 2, tick },
    { to: 2, lanes: 1, tick },
    { from: 2, hold: 1, tick },
    { hold: 0, lanes: 0, tick },
    { from: 200, tick },
  ];
  const values = ["000a", whole, halved, "ab14", "ab14", "00cd", "0000"];

  test("obeys in simulation", async () => {
    expect((await runSteps(ram(mode), steps)).values).toEqual(values);
    expect(await lintVerilog(verilogOf(ram(mode)))).toBe("");
  });

  test("obeys in an iCE40 block RAM", async () => {
    const run = await runSteps(ram(mode), steps, { files: await ice40Files(ram(mode)) });
    expect(run.values).toEqual(values.map((value) => expect.stringMatching(value.replaceAll("x", "."))));
  });
});

test("a word past the end reads as zero and cannot be written", async () => {
  const steps = [
    { to: 131, data: 5, lanes: 3, from: 131, tick },
    { lanes: 0, tick },
    { from: 3, tick },
  ];
  expect((await runSteps(ram("new", 130), steps)).values).toEqual(["0000", "0000", "000a"]);
});

test("an address wraps around like any other sum", async () => {
  const source = module("wrapping", { at: input(UInt(2)), now: output(Word), later: output(Word) }, (io) => {
    const words = memory(Word, 4, { initial: [7, 8, 9, 10] });
    words.write(io.at.sub(1), 1);
    io.now.set(words.read(io.at.add(1)));
    io.later.set(words.readSync(io.at.not()));
  });
  expect((await runSteps(source, [{ at: 3, tick }, { at: 0, tick }, { tick }])).values).toEqual([
    "0007 0007",
    "0008 000a",
    "0008 0001",
  ]);
});

const squares = module("squares", { at: input(UInt(8)), y: output(Word) }, (io) => {
  const table = rom(
    Word,
    Array.from({ length: 256 }, (_, n) => n * n),
  );
  io.y.set(table.readSync(io.at));
});

test("a ROM keeps its words in an iCE40 block RAM", async () => {
  const run = await runSteps(
    squares,
    [
      { at: 255, tick },
      { at: 12, tick },
    ],
    { files: await ice40Files(squares) },
  );
  expect(run.values).toEqual(["fe01", "0090"]);
});

const twoReaders = module(
  "two_readers",
  { at: [0, 1, 2].map(() => input(UInt(10))), data: input(Word), lanes: input(UInt(2)), y: output(Word) },
  (io) => {
    const words = memory(Word, 1024);
    words.write(io.at[0]!, io.data, { mask: io.lanes });
    io.y.set(words.readSync(io.at[1]!).xor(words.readSync(io.at[2]!, { duringWrite: "new" })));
  },
);

test.each([
  ["synth_ice40", "SB_RAM40_4K"],
  ["synth_xilinx", "RAMB*"],
])("%s maps a memory with three ports to block RAM", async (command, cell) => {
  const { text } = await synthesiseVerilog(
    verilogOf(twoReaders),
    `${command} -run :map_ffram; select -assert-none t:$mem*`,
  );
  expect(text).toMatch(new RegExp(cell.replace("*", "")));
});

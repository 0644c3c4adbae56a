import { elaborate, printVerilog } from "tactus";
import { Assembler, rmt, simulateCore } from "tactus/cpu";
import { expect, test } from "vitest";
import { imageOf } from "../../../../bench/rmt/compile.js";
import { vectorMachine, waitBehindLoads } from "../../../../bench/vector/experiments.js";
import { exceptionCodes } from "../../../../generators/cpu/isa/operations.js";
import { shown } from "../rmt/shown.js";
import { range } from "../rmt/unit-bench.js";
import { runVectorPrograms } from "./random-runs.js";

const machine = vectorMachine({
  preset: "small",
  tlbEntries: 8,
  vector: { integerLanes: 2, floatLanes: 1, issueWidth: 2 },
});

test("random programs run every vector instruction, and meet each of their exceptions", async () => {
  expect(await runVectorPrograms(machine, 12)).toEqual([]);
});

test("all five transforms of the example are equal, and within 1 of the definition", async () => {
  const { stdout, exitCode } = await simulateCore(
    machine.core,
    await imageOf(machine.config, ["../../examples/programs/idct.c"]),
  );
  const [input, ...outputs] = stdout
    .trim()
    .split("\n")
    .map((line) => line.split(": ")[1]!.split(" ").map(Number));
  const weight = (frequency: number, place: number) =>
    Math.cos(((2 * place + 1) * frequency * Math.PI) / 16) / (frequency === 0 ? Math.sqrt(8) : 2);
  const exact = range(64).map((at) =>
    input!.reduce((sum, value, from) => sum + value * weight(from >> 3, at >> 3) * weight(from & 7, at & 7), 0),
  );
  expect([exitCode, outputs.length]).toEqual([0, 5]);
  for (const output of outputs) expect(output).toEqual(outputs[0]);
  expect(Math.max(...exact.map((value, at) => Math.abs(value - outputs[0]![at]!)))).toBeLessThan(1);
});

test("a low thread's vector loads delay a high thread's load by no more than a cycle", async () => {
  for (const wait of await shown("waits", waitBehindLoads(machine))) expect(wait).toBeLessThanOrEqual(1);
});

test.each([
  ["integer", { floatLanes: 1 }, "vadd.vv"],
  ["float", { integerLanes: 1 }, "vadd.s.vv"],
] as const)(
  "without the %s unit there is none of its logic, and its instructions trap",
  async (absent, lanes, name) => {
    const core = rmt({ preset: "tiny", vector: { ...lanes, pipelines: 1, pool: 128 } });
    const names = printVerilog(elaborate(core)).map((file) => file.name);
    expect(names.filter((each) => each.includes(`${absent}_vector`))).toEqual([]);
    expect(names.filter((each) => each.includes("_vector_lane"))).toHaveLength(1);
    const code = new Assembler();
    code.emit(name, 1, 2, 3);
    const { exceptions } = await simulateCore(core, code.words(), { simulator: "icarus", maxCycles: 60 });
    expect([...exceptions.keys()]).toEqual([exceptionCodes.reservedInstruction]);
  },
);

test("a core with neither unit has nothing of them", () => {
  expect(printVerilog(elaborate(rmt({ preset: "tiny" }))).filter(({ name }) => name.includes("vector"))).toEqual([]);
});

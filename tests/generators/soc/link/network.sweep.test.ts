import { type CompiledTestbench, compileTestbench } from "tactus/sim";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { verilogOf } from "../../../support/verilog.js";
import { loadedMesh } from "./mesh.js";
import { expectSound, runTraffic } from "./traffic.js";

const CYCLES = 400_000;

function compiledWith(options: () => Parameters<typeof compileTestbench>[1]) {
  let compiled: CompiledTestbench;
  beforeAll(
    async () => void (compiled = await compileTestbench(loadedMesh, { simulator: "verilator", ...options() })),
    3_600_000,
  );
  afterAll(() => compiled.close());
  return () => compiled;
}

describe("the mesh", () => {
  const mesh = compiledWith(() => ({ optimise: true }));

  test("with only the top priority", async () => {
    const { event, data } = await runTraffic(mesh(), { cycles: CYCLES / 4, loaded: false });
    console.log("idle", JSON.stringify({ event, data }));
    expect([event.faults, data.faults]).toEqual([[], []]);
  });

  test.each([{}, { preempts: true }, { storesFirst: true }])("saturated, with %j", async (mode) => {
    const result = await runTraffic(mesh(), { cycles: CYCLES, seed: 2, ...mode });
    console.log(JSON.stringify(mode), JSON.stringify(result));
    expectSound(result);
  });
});

/** Each changes the event switch while the testbench's parameter `fault` has its number, from 1. */
const breaks = [
  { name: "ignores priorities", verdict: "late", from: /(?<=wire exit_isBetter\w* = )[^|]*/g, to: "1'b0" },
  {
    name: "serves the youngest first",
    verdict: "reordered",
    from: /(?<=wire exit_isBetter\w* = )[^|]*/g,
    to: (text: string) => text.replace(">", ">="),
  },
  {
    name: "forgets what it has sent",
    verdict: "repeated",
    from: /(?<=wire exit_isSent\w* = )[^;]*/g,
    to: (text: string) => `${text} & ($time % 8192 > 200)`,
  },
  { name: "does not spill", verdict: "lost", from: /(?<=(?:wire|assign) taken_takesShared = )[^;]*/g, to: "1'b0" },
];

function broken(text: string) {
  return breaks.reduce((before, { name, from, to }, index) => {
    const after = before.replace(
      from,
      (good) => `(mesh_tb.parameter_fault == ${index + 1} ? ${typeof to === "string" ? to : to(good)} : ${good})`,
    );
    if (after === before) throw new Error(`There is no place for a switch that ${name}.`);
    return after;
  }, text);
}

describe("the checker", () => {
  const mesh = compiledWith(() => ({
    netlist: verilogOf(loadedMesh).map(({ name, text }) => ({
      name,
      text: name.includes("event_switch") ? broken(text) : text,
    })),
  }));

  test.each(breaks)("catches a switch that $name", async (each) => {
    const conditions = { cycles: 25_000, drainCycles: 25_000, preempts: true, fault: breaks.indexOf(each) + 1 };
    expect((await runTraffic(mesh(), conditions)).event.faults).toContain(each.verdict);
  });
});

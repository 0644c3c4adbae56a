import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Module } from "tactus";
import { stpLine, stpOmega, stpQueue, stpSorter } from "tactus/self-timed";
import { runTestbench, runTool } from "tactus/sim";
import { describe, expect, test } from "vitest";
import { closeDefaults } from "../../../flow/closure/close-design.js";
import { simulateRouted } from "../../../flow/closure/timed-model/simulate.js";
import * as parts from "../../generators/self-timed/part-designs.js";
import { Random } from "../../support/random.js";
import { scratch } from "../../support/scratch.js";
import { ice40CellModels } from "../../support/verilog.js";
import { accumulator } from "./clocked-designs.js";
import { close, fileOf, lostRaces } from "./closing.js";

const designs: Record<string, () => Module> = {
  line: () => stpLine({ stages: 4, width: 16 }),
  "line of squares": () => stpLine({ stages: 3, width: 10, logic: "square" }),
  "line of qsr-hold": () => stpLine({ stages: 4, controller: "qsr-hold" }),
  "line of nand": () => stpLine({ stages: 4, controller: "nand" }),
  ...parts,
  queue: () => stpQueue({ capacity: 4, width: 8 }),
  network: () => stpOmega({ ports: 2 }),
  sorter: () => stpSorter({ keys: 4, width: 8 }),
};
const onceEach = Object.keys(designs).map((name): [string, number] => [name, 1]);
const moreSeeds = ["line", "line of squares", "merge"].flatMap((name) =>
  [2, 3].map((seed): [string, number] => [name, seed]),
);

describe("what the analysis passes works as routed, and with every delay off by up to the derating", () => {
  test.each([...onceEach, ...moreSeeds])("%s, seed %i", async (name, seed) => {
    const closed = await close(designs[name]!(), { seed });
    expect(lostRaces(closed)).toEqual([]);
    expect(closed.timing.simulation).toMatchObject({ status: "passed" });
    expect(closed.timing.routes).toBeLessThanOrEqual(4);
    const random = new Random(seed);
    const vary = () => 1 + closeDefaults.derating * (random.chance(0.5) ? 1 : -1);
    const varied = await simulateRouted(closed.built, closed.final, { ...closeDefaults, seed: seed + 100, vary });
    expect(varied).toMatchObject({ status: "passed" });
  });
});

test.each([0, 0, 0, 1].map((sendDelay, index) => [sendDelay, index + 1]))(
  "%i cells are too few for both, seed %i",
  async (sendDelay, seed) => {
    const closed = await close(stpLine({ stages: 3, width: 16, logic: "square", sendDelay }), { seed, maxRoutes: 1 });
    expect(lostRaces(closed)).toContain("stage0->stage1.setup");
    expect(closed.timing.simulation.status).toBe("failed");
  },
);

describe.each(["native", "embedded"] as const)("on %s tools", (tools) => {
  test.each(["none", "square"] as const)("the 10-stage, 16-bit line closes with logic %s", async (logic) => {
    const { timing } = await close(stpLine({ stages: 10, width: 16, logic }), { tools });
    expect(timing).toMatchObject({ met: true, simulation: { status: "passed" } });
    expect(timing.routes).toBeLessThanOrEqual(4);
  });

  test("the bitstream, turned back into Verilog by IceStorm, passes the testbench", async () => {
    const closed = await close(accumulator, { tools });
    const run = { cwd: scratch(), timeoutMs: 3_600_000 };
    writeFileSync(join(run.cwd, "a.bin"), fileOf(closed, ".bin")!);
    writeFileSync(
      join(run.cwd, "a.pcf"),
      closed.built.pins!.bindings.map(({ name, pin }) => `set_io ${name} ${pin}\n`).join(""),
    );
    await runTool("iceunpack", ["a.bin", "a.asc"], run);
    const unpacked = await runTool(
      "icebox_vlog",
      ["-c", "-n", "accumulator", "-d", "ct256", "-p", "a.pcf", "a.asc"],
      run,
    );
    const cells = ice40CellModels();
    const netlist = [
      { name: "chip.v", text: unpacked.stdout },
      { name: "cells.v", text: `\`define NO_ICE40_DEFAULT_ASSIGNMENTS\n${cells}` },
    ];
    expect(await runTestbench(closed.built.testbench, { netlist })).toMatchObject({ passed: true, checks: 120 });
  });
});

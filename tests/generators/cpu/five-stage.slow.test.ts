import { instance, module, type Module } from "tactus";
import { type CorePorts, coreOf, corePorts, fiveStage, randomProgram, simulateCore, withCore } from "tactus/cpu";
import { runTestbench } from "tactus/sim";
import { expect, test } from "vitest";
import { instructionsWith } from "../../../generators/cpu/isa/table.js";

const mixes = {
  "the defaults": {},
  "every option and a late bus before no instruction cache": {
    ...{ multiplier: "parallel", rotates: true, interrupts: true, promptBus: false },
    ...{ traps: { entries: 8 }, prefetch: { distance: 2 } },
    dataCache: { bytes: 128, victimLines: 2, misses: 4, busWords: 2 },
  },
  "no multiplier, an instruction cache and a late data bus": {
    ...{ multiplier: "none", counters: false, promptBus: false },
    instructionCache: { bytes: 256, ways: 1 },
  },
} as const;

test.each(Object.entries(mixes))(
  "every commit matches the reference, and every instruction runs, with %s",
  async (_, options) => {
    const core = fiveStage(options);
    const { description } = coreOf(core)!;
    const unexecuted = new Set(instructionsWith(description).map(({ name }) => name));
    const exceptions = new Set<number>();
    for (let seed = 1; seed <= 8; seed++) {
      const { image } = randomProgram(description, seed, { blocks: 200 });
      const run = await simulateCore(core, image, {
        seed,
        stallPercent: 15 * (seed % 3),
        jitter: seed % 4,
        latency: 1 + (seed % 5),
      });
      expect([run.ending, run.exitCode], `seed ${seed}`).toEqual(["exit", 0]);
      for (const name of run.executed.keys()) unexecuted.delete(name);
      for (const code of run.exceptions.keys()) exceptions.add(code);
    }
    expect([...unexecuted]).toEqual([]);
    expect([...exceptions]).toEqual(
      expect.arrayContaining([0x0b, 0x0c, 0x0d, 0x0e, 0x0f, 0x11, 0x12, 0x13, 0x1e, 0x1f]),
    );
    expect(exceptions.has(0x1d)).toBe("interrupts" in options);
  },
);

test("Icarus and Verilator give the same run, cycle for cycle", async () => {
  const core = fiveStage(mixes["every option and a late bus before no instruction cache"]);
  const { image } = randomProgram(coreOf(core)!.description, 2, { blocks: 40, rounds: 1 });
  const run = await simulateCore(core, image, { simulator: "icarus" });
  expect(run.ending).toBe("exit");
  expect(run).toEqual(await simulateCore(core, image));
});

test("the stand-alone testbench passes on Icarus", async () => {
  const result = await runTestbench(fiveStage());
  expect(result.failure).toBeUndefined();
  expect(result.checks).toBeGreaterThan(500);
});

/** Writes a whole word where it should write one byte. Its trace ports show nothing wrong. */
function brokenCore(): Module<CorePorts> {
  const { module: sound, description } = coreOf(fiveStage({ multiplier: "none", counters: false }))!;
  const broken = module("broken", corePorts(description), (io) => {
    const core = instance(sound, { interruptLevel: io.interruptLevel });
    for (const bus of ["instructionBus", "dataBus"] as const) {
      io[bus].request.set(core[bus].request.with({ mask: 15 }));
      core[bus].ready.set(io[bus].ready);
      core[bus].response.set(io[bus].response);
    }
    io.commits[0]!.set(core.commits[0]!);
    io.stored.set(core.stored);
    io.loaded.set(core.loaded);
    io.woken.set(core.woken);
  });
  return withCore(broken, description);
}

test("a core that ignores byte masks fails the commit check and its testbench", async () => {
  const core = brokenCore();
  const { image } = randomProgram(coreOf(core)!.description, 1);
  await expect(simulateCore(core, image, { maxCycles: 100_000 })).rejects.toThrow(
    /differs from the reference in cycle \d+, context 0: l\w+ .* gives/,
  );
  expect((await runTestbench(core)).failure).toContain("the commit of context 0");
});

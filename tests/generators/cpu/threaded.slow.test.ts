import { fileURLToPath } from "node:url";
import { instance, module, type Module } from "tactus";
import { barrel, coreOf, corePorts, randomProgram, simulateCore, threadSlot, withCore } from "tactus/cpu";
import { describe, expect, test } from "vitest";
import {
  contextRegisterBases,
  coreRegisters,
  ownRegister,
  threadRegisters,
} from "../../../generators/cpu/isa/control-registers.js";
import { passTrace } from "../../../generators/cpu/ports.js";
import { Dice } from "../../../generators/cpu/random/dice.js";
import { onHost, runC } from "../../support/programs.js";
import { eventsOf, programOf } from "./threaded-runs.js";

const near = (path: string) => fileURLToPath(new URL(path, import.meta.url));

describe.each(Object.entries({ barrel: barrel(), "thread-slot": threadSlot() }))("%s", (_, core) => {
  test("gives the host's output for the C that the RMT core runs", async () => {
    const path = near("../../generators/cpu/software/fixtures/interpreter.c");
    const { stdout, exitCode } = await runC(core, [path], { check: false });
    expect({ stdout, exitCode }).toEqual(await onHost(path));
  });

  test("matches the reference while two threads read and write their own and each other's system registers", async () => {
    const dice = new Dice(1);
    const numbers = [
      ...threadRegisters.map(ownRegister),
      ...Object.values(contextRegisterBases).flatMap((base) => [base, base + 1, base + 2, base + 7]),
      ...[coreRegisters.exceptionBase, coreRegisters.issueMode, 0x1e0, 0x2e0],
    ];
    const image = programOf(2, (code) => {
      for (let left = 400; left > 0; left--) {
        code.emit("ori", 4, 0, dice.pick(numbers));
        // In Status these bits would let interrupts in, or leave kernel mode.
        code.constant(5, dice.word() & ~0x19);
        code.emit(dice.oneIn(3) ? "mtc0" : "mfc0", 5, 4);
      }
    });
    const { commits } = await eventsOf(core, image, 70_000);
    expect(commits.filter(({ pc }) => image[pc / 4]! >>> 26 === 0x10)).toHaveLength(800);
  });

  test("runs the RMT core's example of threads", async () => {
    const { stdout } = await runC(core, [near("../../../examples/programs/threads.c")]);
    expect(stdout.match(/430 primes/g)).toHaveLength(Math.min(coreOf(core)!.description.threads - 1, 3));
  });
});

/** Writes a whole word where it should write one byte. Its trace ports show nothing wrong. */
function broken(core: Module) {
  const { module: sound, description } = coreOf(core)!;
  const spoilt = module("broken", corePorts(description), (io) => {
    const inner = instance(sound, { interruptLevel: io.interruptLevel });
    for (const bus of ["instructionBus", "dataBus"] as const) {
      io[bus].request.set(inner[bus].request.with({ mask: inner[bus].request.mask.or(15) }));
      inner[bus].ready.set(io[bus].ready);
      inner[bus].response.set(io[bus].response);
    }
    passTrace(inner, io);
  });
  return withCore(spoilt, description);
}

test.each(Object.entries({ barrel: barrel({ depth: 6 }), "thread-slot": threadSlot() }))(
  "the commit check catches a %s that ignores byte masks",
  async (name, core) => {
    const { image } = randomProgram(coreOf(core)!.description, 1, { threads: 2, features: "plain" });
    const run = simulateCore(broken(core), image, { simulator: "icarus", maxCycles: name === "barrel" ? 2500 : 700 });
    await expect(run).rejects.toThrow(/differs from the reference in cycle \d+, context \d: l\w+ .* gives/);
  },
);

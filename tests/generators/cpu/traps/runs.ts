import { fileURLToPath } from "node:url";
import type { Module } from "tactus";
import { type CommitEvent, coreOf, randomProgram, simulateCore, type SimulateCoreOptions } from "tactus/cpu";
import { expect } from "vitest";
import { bitMask } from "../../../../generators/cpu/harness/events.js";
import { exceptionCodes } from "../../../../generators/cpu/isa/operations.js";
import { decodeInstruction, hasDelaySlot } from "../../../../generators/cpu/isa/table.js";
import { reserved } from "../../../../generators/cpu/random/plain-code.js";
import { ReferenceMachine } from "../../../../generators/cpu/reference/machine.js";
import { FlatMemory } from "../../../../generators/cpu/reference/memory-access.js";
import { COUNTER_ADDRESS, counterWord } from "../../../../generators/cpu/harness/host.js";

export const example = (name: string) =>
  fileURLToPath(new URL(`../../../../examples/programs/${name}`, import.meta.url));

export async function commitsOf(core: Module, image: Uint32Array, options: SimulateCoreOptions = {}) {
  const commits: CommitEvent[] = [];
  const onEvent: SimulateCoreOptions["onEvent"] = (event) => {
    if (event.kind === "commit") commits.push(event);
    options.onEvent?.(event);
  };
  return { commits, run: await simulateCore(core, image, { maxCycles: 5_000_000, ...options, onEvent }) };
}

/**
 * Runs random tables and programs. The handler reads both records, so the commit check compares them with the model's.
 * The registers and memory at the end must be those of the reference simulator with no traps at all.
 */
export async function runRandomTables(core: Module, seeds: number) {
  const { description } = coreOf(core)!;
  const counts = { traps: 0, afterSlots: 0 };
  for (let seed = 1; seed <= seeds; seed++) {
    const { image, ends } = randomProgram(description, seed, { threads: 1, features: "exact", blocks: 50, rounds: 2 });
    const stored = new FlatMemory(image, image.byteLength);
    const { commits, run } = await commitsOf(core, image, {
      ...{ seed, stallPercent: 15 * (seed % 3), jitter: seed % 4, latency: 1 + (seed % 5) },
      onEvent: (event) => event.kind === "stored" && stored.store(0, event.address, event.data, bitMask(event.mask)),
    });
    expect([run.ending, run.exitCode], `seed ${seed}`).toEqual(["exit", 0]);

    let reads = 0;
    const memory = new FlatMemory(image, image.byteLength);
    const untrapped = new ReferenceMachine(
      { ...description, traps: undefined },
      {
        fetch: (address) => memory.fetch(address),
        load: (_, address) => (address === COUNTER_ADDRESS ? counterWord(reads++) : memory.fetch(address)),
        store: (...store) => memory.store(...store),
      },
    );
    while (untrapped.contexts[0]!.pc !== ends[0]) untrapped.step(0);
    const expected = untrapped.contexts[0]!.registers.slice();
    const registers = new Uint32Array(expected.length);
    const end = commits.findIndex(({ pc }) => pc === ends[0]);
    for (const { register, value, exception } of commits.slice(0, end))
      if (exception === 0) registers[register] = value;
    for (const own of [0, reserved.k0, reserved.k1]) registers[own] = expected[own] = 0;
    expect(registers, `seed ${seed}`).toEqual(expected);
    expect(Buffer.from(stored.words.buffer).equals(Buffer.from(memory.words.buffer)), `seed ${seed}`).toBe(true);

    commits.forEach(({ exception }, at) => {
      if (exception !== exceptionCodes.userTrap) return;
      const before = decodeInstruction(image[commits[at - 2]!.pc / 4] ?? 0);
      counts.traps++;
      if (before && hasDelaySlot(before) && commits[at - 1]!.pc === commits[at - 2]!.pc + 4) counts.afterSlots++;
    });
  }
  return counts;
}

/** A core with an empty table must commit in the very cycles of one with no traps. */
export async function expectNoIdleCost(withTraps: Module, without: Module) {
  for (const seed of [1, 2, 3]) {
    const { image } = randomProgram(coreOf(without)!.description, seed, { features: "exact" });
    const [trapping, plain] = [await commitsOf(withTraps, image), await commitsOf(without, image)];
    const times = (commits: CommitEvent[]) => commits.map(({ cycle, pc }) => `${cycle} ${pc}`).join();
    expect(plain.run.ending).toBe("exit");
    expect(times(trapping.commits) === times(plain.commits), `seed ${seed}`).toBe(true);
  }
}

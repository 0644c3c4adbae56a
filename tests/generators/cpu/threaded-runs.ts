import type { Module } from "tactus";
import {
  Assembler,
  type CommitEvent,
  type CoreEvent,
  coreOf,
  Label,
  randomProgram,
  simulateCore,
  type SimulateCoreOptions,
} from "tactus/cpu";
import { expect } from "vitest";
import { instructionsWith } from "../../../generators/cpu/isa/table.js";

/** Runs seeded random programs under the commit check, and gives the instructions that never ran. */
export async function runRandom(core: Module, seeds: number, blocks: number) {
  const { description } = coreOf(core)!;
  const unexecuted = new Set(instructionsWith(description).map(({ name }) => name));
  const exceptions = new Set<number>();
  for (let seed = 1; seed <= seeds; seed++) {
    const { image } = randomProgram(description, seed, {
      blocks,
      threads: seed === 1 ? description.threads : undefined,
    });
    const timing = { stallPercent: 15 * ((seed - 1) % 3), jitter: (seed - 1) % 4, latency: 1 + (seed % 5) };
    const run = await simulateCore(core, image, { seed, ...timing, maxCycles: 5_000_000 });
    expect([run.ending, run.exitCode], `seed ${seed}`).toEqual(["exit", 0]);
    for (const name of run.executed.keys()) unexecuted.delete(name);
    for (const code of run.exceptions.keys()) exceptions.add(code);
  }
  return { unexecuted: [...unexecuted], exceptions: [...exceptions] };
}

/** A program whose thread 0 starts the others. `write` gives each its code, which ends in an endless loop. */
export function programOf(threads: number, write: (code: Assembler, thread: number) => void, code = new Assembler()) {
  const starts = Array.from({ length: threads }, () => new Label());
  for (let thread = 1; thread < threads; thread++) {
    code.emit("ori", 1, 0, thread);
    code.constant(2, starts[thread]!);
    code.emit("mkth", 0, 1, 2);
  }
  for (let thread = 1; thread < threads; thread++) {
    code.emit("ori", 1, 0, thread);
    code.emit("runth", 0, 1);
  }
  starts.forEach((start, thread) => {
    code.place(start);
    write(code, thread);
    code.emit("j", code.place());
    code.emit("sll", 0, 0, 0);
  });
  return code.words();
}

/** Every event of a run of so many cycles, under the commit check. */
export async function eventsOf(core: Module, image: Uint32Array, maxCycles: number, options: SimulateCoreOptions = {}) {
  const events: CoreEvent[] = [];
  await simulateCore(core, image, { maxCycles, onEvent: (event) => events.push(event), ...options });
  const commits = events.filter((event): event is CommitEvent => event.kind === "commit");
  return { events, commits, of: (context: number) => commits.filter((commit) => commit.context === context) };
}

/** The different distances between neighbouring events. */
export function spacings(events: readonly { cycle: number }[]) {
  return [...new Set(events.slice(1).map(({ cycle }, index) => cycle - events[index]!.cycle))].sort((a, b) => a - b);
}

export const within = (from: number, to: number) => (event: { cycle: number }) =>
  event.cycle >= from && event.cycle < to;

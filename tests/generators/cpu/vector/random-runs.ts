import { decodeInstruction, randomProgram, simulateCore } from "tactus/cpu";
import { expect } from "vitest";
import type { VectorMachine } from "../../../../bench/vector/experiments.js";
import { rowsNotIn } from "./trials.js";

const MOST_SEEDS = 60;

/** Runs so many random programs, and more while a vector row has not run to its end. It gives such rows. */
export async function runVectorPrograms({ config, core }: VectorMachine, seeds: number) {
  const [ran, exceptions] = [new Set<string>(), new Set<number>()];
  for (let seed = 1; seed <= seeds || (seed <= MOST_SEEDS && rowsNotIn(ran).length > 0); seed++) {
    const { image } = randomProgram(config, seed);
    const run = await simulateCore(core, image, {
      ...{ seed, jitter: 5 * (seed % 3), stallPercent: 20 * (seed % 2), latency: 1 + (seed % 7) },
      ...{ maxCycles: 1_000_000, idleCycles: 20_000 },
      onEvent(event) {
        const row = event.kind === "commit" ? decodeInstruction(image[event.pc / 4] ?? 0) : undefined;
        if (event.kind !== "commit" || !row?.needs?.endsWith("Vector")) return;
        if (event.exception === 0) ran.add(row.name);
        else exceptions.add(event.exception);
      },
    });
    expect([run.ending, run.exitCode], `seed ${seed}`).toEqual(["exit", 0]);
  }
  return { notRun: rowsNotIn(ran), exceptions: [...exceptions] };
}

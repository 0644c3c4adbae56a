import { decodeInstruction, randomProgram, simulateCore } from "tactus/cpu";
import { expect } from "vitest";
import type { VectorMachine } from "../../../../bench/vector/experiments.js";
import { exceptionCodes } from "../../../../generators/cpu/isa/operations.js";
import { rowsNotIn } from "./trials.js";

const MOST_SEEDS = 60;
const RAISED = ["integerVector", "floatVector", "dataTlbMiss", "misalignedLoad", "misalignedStore"] as const;

/** Runs so many random programs, and more while a vector row has not run to its end or an exception come. It gives those. */
export async function runVectorPrograms({ config, core }: VectorMachine, seeds: number) {
  const [ran, exceptions] = [new Set<string>(), new Set<number>()];
  const missing = () => [...rowsNotIn(ran), ...RAISED.filter((name) => !exceptions.has(exceptionCodes[name]))];
  for (let seed = 1; seed <= seeds || (seed <= MOST_SEEDS && missing().length > 0); seed++) {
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
  return missing();
}

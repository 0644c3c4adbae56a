// What fill control and a victim buffer save on eight kernels in the manner of MiBench.
import { fileURLToPath } from "node:url";
import { required } from "tactus";
import {
  buildProgram,
  type CachePlan,
  coreOf,
  fiveStage,
  planFill,
  type PlanFillOptions,
  plannedMisses,
  runtimeFor,
} from "tactus/cpu";
import { MEMORY_BYTES } from "../../generators/cpu/harness/host.js";
import type { Side } from "../../generators/cpu/memory/fill/plan-file.js";
import { traceProgram, type Traces } from "../../generators/cpu/memory/fill/traces.js";

export const KERNELS = ["basicmath", "blowfish", "dijkstra", "fft", "jpeg", "qsort", "rijndael", "sha"];
/** The published sizes and shape, with a flag for every line of memory. */
export const SIZES = { instruction: [512, 1024, 2048], data: [512, 1024, 2048, 4096] };
export const SHAPE = { ways: 4, lineBytes: 16, windowBytes: MEMORY_BYTES };
/** As published, a kernel that hardly misses even in the smallest cache is left out. */
const LEAST_MISS_RATE = 0.001;

/** A kernel's traces on the input that is planned for, and on another. */
export interface Profiled {
  readonly kernel: string;
  readonly first: Traces;
  readonly second: Traces;
}

export async function profile(kernel: string): Promise<Profiled> {
  const { description } = required(coreOf(fiveStage({})), "core");
  const traced = async (input: number): Promise<Traces> => {
    const source = fileURLToPath(new URL(`${kernel}.c`, import.meta.url));
    const { image } = await buildProgram([source], runtimeFor(description), [`-DINPUT=${input}`]);
    return traceProgram(description, image);
  };
  return { kernel, first: await traced(12345), second: await traced(987654321) };
}

export interface Measured {
  readonly kernel: string;
  readonly plan: CachePlan;
  /** The misses on the second input, under the plan for the first. */
  readonly second: CachePlan["misses"];
}

export function measure(
  kernels: readonly Profiled[],
  side: Side,
  bufferLines: number,
  method: PlanFillOptions["method"],
  sizes: readonly number[] = SIZES[side],
): Measured[] {
  const { windowBytes, ...shape } = SHAPE;
  const smallest = { ...shape, bytes: Math.min(...SIZES[side]), bufferLines };
  return kernels.flatMap(({ kernel, first, second }) => {
    if (plannedMisses(first[side], { ...smallest, barred: [] }).plain < LEAST_MISS_RATE * first[side].length) return [];
    return sizes.map((bytes) => {
      const plan = planFill(first[side], { ...smallest, bytes }, { method, windowBytes });
      return { kernel, plan, second: plannedMisses(second[side], plan) };
    });
  });
}

/** The mean of the percentages of plain misses that are saved. */
export function meanSaving(runs: readonly CachePlan["misses"][], by: "victim" | "planned"): number {
  return runs.reduce((sum, misses) => sum + 100 * (1 - misses[by] / misses.plain), 0) / runs.length;
}

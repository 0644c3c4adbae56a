// The published experiments on the vector units. Every commit is checked, and every transform against scalar code.
import type { RmtOptions } from "tactus/cpu";
import { nth, times } from "../../generators/lib/lists.js";
import { type Job, Machine } from "../rmt/jobs.js";

/** In the order of the table in kernels.c. */
const kernels = [
  ...["scalar", "vector128", "vector256", "vector512", "compound128", "compound512"],
  ...["check", "additions", "stream16", "stream64", "loads"],
] as const;
type Kernel = (typeof kernels)[number];
export type VectorMachine = Machine<Kernel>;

const BLOCKS = 8;

/** A core with the program that runs these experiments. */
export function vectorMachine(options: RmtOptions): VectorMachine {
  return new Machine<Kernel>(options, { file: "../vector/kernels.c", kernels });
}

const transforms = (kernel: Kernel, priority = 0): Job<Kernel> => ({
  ...{ kernel, priority, rounds: BLOCKS, afterwards: { kernel: "check", rounds: 1 } },
});

/** From the first job's start to the end of the last one's first phase. */
async function span(machine: VectorMachine, jobs: readonly Job<Kernel>[]): Promise<number> {
  const timings = (await machine.run(jobs)).filter((_, index) => nth(jobs, index).rounds !== undefined);
  return (
    Math.max(...timings.map(({ marks }) => nth(marks, 1))) - Math.min(...timings.map(({ marks }) => nth(marks, 0)))
  );
}

/** The cycles for each block, when so many threads of equal priority run one kernel. */
export async function cyclesPerBlock(machine: VectorMachine, kernel: Kernel, threads = 1): Promise<number> {
  return (
    (await span(
      machine,
      times(threads, () => transforms(kernel)),
    )) /
    (threads * BLOCKS)
  );
}

/** The cycles for each block as the highest, a middle and the lowest thread. The others transform as many in scalar code. */
export async function amongScalars(machine: VectorMachine, kernel: Kernel, scalars: number): Promise<number[]> {
  const others = times(scalars, (index): Job<Kernel> => ({
    kernel: "scalar",
    rounds: BLOCKS,
    priority: 2 * index + 2,
  }));
  const cycles = [];
  for (const priority of [2 * scalars + 1, scalars, 1]) {
    const { marks } = nth(await machine.run([transforms(kernel, priority), ...others]), 0);
    cycles.push((nth(marks, 1) - nth(marks, 0)) / BLOCKS);
  }
  return cycles;
}

/** The elements that two threads add in each cycle, once both are under way. */
export async function elementsPerCycle(machine: VectorMachine): Promise<number> {
  const twice = (rounds: number): Promise<number> =>
    span(
      machine,
      times(2, () => ({ kernel: "additions", rounds })),
    );
  return (2 * 8 * 32 * 32) / ((await twice(12)) - (await twice(4)));
}

/** The cycles by which a low thread's vector loads of 16 and of 64 words delay each scalar load of a high thread. */
export async function waitBehindLoads(machine: VectorMachine): Promise<number[]> {
  const high: Job<Kernel> = { kernel: "loads", rounds: 2, priority: 2 };
  const alone = await span(machine, [high]);
  const waits = [];
  for (const kernel of ["stream16", "stream64"] as const) {
    waits.push(((await span(machine, [high, { kernel, priority: 1 }])) - alone) / (2 * 64));
  }
  return waits;
}

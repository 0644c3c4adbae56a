// The published experiments on the vector units. Every commit is checked, and every transform against scalar code.
import type { RmtOptions } from "tactus/cpu";
import { nth, times } from "../../generators/lib/lists.js";
import { type Job, Machine, type Measurement, measureUntil } from "../rmt/jobs.js";

/** In the order of the table in kernels.c. */
const kernels = [
  ...["scalar", "vector128", "vector256", "vector512", "compound128", "compound512"],
  ...["check", "additions32", "additions64", "floatAdditions", "stream16", "stream64", "loads"],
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

const scalarJobs = (count: number): Job<Kernel>[] =>
  times(count, (index) => ({ kernel: "scalar", rounds: BLOCKS, priority: 2 * index + 2 }));

/** Measures over the first phase of the first job. */
async function timeFirst(
  machine: VectorMachine,
  jobs: readonly Job<Kernel>[],
  issueMode?: number,
): Promise<Measurement> {
  const timings = await machine.run(jobs, issueMode);
  return measureUntil(timings, nth(nth(timings, 0).marks, 1));
}

/** A thread's cycles for each block by its rank, and the IPCs while it is the lowest. */
export type Positions = Record<"alone" | "highest" | "middle" | "lowest" | "ownIpc" | "othersIpc", number>;

/** Runs a kernel beside other threads, which transform as many blocks in scalar code. */
export async function amongScalars(
  machine: VectorMachine,
  kernel: Kernel,
  scalars: number,
  issueMode: number,
): Promise<Positions> {
  const at = (priority: number, others = scalarJobs(scalars)): Promise<Measurement> =>
    timeFirst(machine, [transforms(kernel, priority), ...others], issueMode);
  const [alone, highest, middle, lowest] = [await at(0, []), await at(2 * scalars + 1), await at(scalars), await at(1)];
  return {
    ...{ alone: alone.cycles / BLOCKS, highest: highest.cycles / BLOCKS, middle: middle.cycles / BLOCKS },
    ...{ lowest: lowest.cycles / BLOCKS, ownIpc: lowest.ipc, othersIpc: lowest.total - lowest.ipc },
  };
}

/** The time of additions of 64 elements, which need few slots, below three scalar threads and over their time alone. */
export async function slowdownOfAdditions(machine: VectorMachine): Promise<number> {
  const job: Job<Kernel> = { kernel: "additions64", rounds: 32, priority: 1 };
  return (await timeFirst(machine, [job, ...scalarJobs(3)])).cycles / (await timeFirst(machine, [job])).cycles;
}

/** The elements that two threads add in each cycle, once both are under way. */
export async function elementsPerCycle(
  machine: VectorMachine,
  kernel: "additions32" | "floatAdditions",
): Promise<number> {
  const twice = (rounds: number): Promise<number> =>
    span(
      machine,
      times(2, () => ({ kernel, rounds })),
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

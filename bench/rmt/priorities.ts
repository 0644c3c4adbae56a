// Experiments in C on priorities and on rate control.
import { simulateCore } from "tactus/cpu";
import { DEFAULT_PERIOD, MOST_INFLATION } from "../../generators/cpu/rmt/system/rate-controller.js";
import { nth, times } from "../../generators/lib/lists.js";
import { imageOf } from "./compile.js";
import { type Job, type Kernel, kernels, type Machine, type Measurement } from "./jobs.js";

/** The kernels whose data stays in the cache. */
export const cachedKernels = kernels.filter((kernel) => kernel !== "chase");
const ROUNDS = 3;
const TOP = 200;

/** Endless jobs that take these kernels in turn, each at a lower priority than the one before. */
function company(count: number, kinds: readonly Kernel[]): Job[] {
  return times(count, (index) => ({ kernel: nth(kinds, index % kinds.length), priority: count - index }));
}

export const spreadOf = (values: readonly number[]): number => Math.max(...values) / Math.min(...values) - 1;

/** Each kernel alone, and then as the top thread with every other context running one of the kernels. */
export async function aloneAndOnTop(
  machine: Machine,
): Promise<{ kernel: Kernel; ipc: number; slowdown: number; total: number }[]> {
  const rows = [];
  for (const kernel of cachedKernels) {
    const job = { kernel, rounds: ROUNDS, priority: TOP };
    const alone = await machine.measure([job]);
    const crowded = await machine.measure([job, ...company(machine.config.threads - 1, cachedKernels)]);
    rows.push({ kernel, ipc: alone.ipc, slowdown: crowded.cycles / alone.cycles, total: crowded.total });
  }
  return rows;
}

/** The IPC of each of the longer kernels in bench/programs, which time themselves. */
export async function longKernels({ core, config }: Machine): Promise<{ kernel: string; ipc: number }[]> {
  const { stdout } = await simulateCore(core, await imageOf(config, ["../programs/kernels.c"]), { latency: 20 });
  const lines = stdout
    .trim()
    .split("\n")
    .map((line) => line.split(" "));
  return lines.map(([kernel = "", , cycles, instructions]) => ({ kernel, ipc: Number(instructions) / Number(cycles) }));
}

/** The total IPC with the kernels spread over all contexts at one priority. */
export async function throughput(machine: Machine): Promise<number> {
  const others = company(machine.config.threads - 1, cachedKernels.slice(1).concat("sort"));
  return (await machine.measure([{ kernel: "sort", rounds: 3 }, ...others.map(({ kernel }) => ({ kernel }))])).total;
}

/** When each thread finishes the same sort, as a multiple of its time alone. The highest priority comes first. */
export async function sortRace(machine: Machine): Promise<{ distinct: number[]; equal: number[] }> {
  const { threads } = machine.config;
  const job = { kernel: "sort", rounds: 3 } as const;
  const alone = await machine.measure([job]);
  const finishes = async (priorityOf: (thread: number) => number): Promise<number[]> => {
    const timings = await machine.run(times(threads, (thread) => ({ ...job, priority: priorityOf(thread) })));
    const start = Math.min(...timings.map(({ marks }) => nth(marks, 0)));
    return timings.map(({ marks }) => (nth(marks, 2) - start) / alone.cycles);
  };
  return { distinct: await finishes((thread) => threads - thread), equal: await finishes(() => 0) };
}

/** The top thread chases pointers through cache misses while a lower one computes. */
export async function computeBehindMisses(machine: Machine): Promise<{ lowShare: number; slowdown: number }> {
  const chase = { kernel: "chase", rounds: ROUNDS, priority: TOP } as const;
  const [top, low] = [await machine.measure([chase]), await machine.measure([{ kernel: "mix", rounds: ROUNDS }])];
  const both = await machine.measure([chase, { kernel: "mix" }]);
  return { lowShare: nth(both.ipcs, 1) / low.ipc, slowdown: both.cycles / top.cycles };
}

/** One top thread against five different crowds. */
export async function againstCrowds(
  machine: Machine,
  others: number = machine.config.threads - 1,
): Promise<{ total: number; slowdown: number; spread: number }> {
  const job = { kernel: "scan", rounds: 3, priority: TOP } as const;
  const alone = await machine.measure([job]);
  const runs: Measurement[] = [];
  for (const kinds of [["mix"], ["sort"], ["matrix", "list"], ["chase"], kernels] as const) {
    runs.push(await machine.measure([job, ...company(others, kinds)]));
  }
  const mean = (of: (run: Measurement) => number): number => runs.reduce((sum, run) => sum + of(run), 0) / runs.length;
  const spread = spreadOf(runs.map(({ cycles }) => cycles));
  return { total: mean(({ total }) => total), slowdown: mean(({ cycles }) => cycles) / alone.cycles, spread };
}

const targetFor = (ipc: number): number => Math.round(ipc * DEFAULT_PERIOD);

/** How far a thread held to half its own speed is from its due commits after so many periods. */
export async function rateErrors(machine: Machine, periods: readonly number[]): Promise<number[]> {
  const alone = await machine.measure([{ kernel: "crc", rounds: 2 }]);
  const rateTarget = targetFor(alone.ipc / 2);
  const rounds = Math.ceil((Math.max(...periods) * DEFAULT_PERIOD) / alone.cycles) + 2;
  const { first } = await machine.measure([{ kernel: "crc", rounds, rateTarget }]);
  const start = nth(first.marks, 0);
  // The first mark commits a few cycles into the first period, so each count is taken shortly before a period's end.
  return periods.map((count) => first.commits(start - 1, start + count * DEFAULT_PERIOD - 32) - count * rateTarget);
}

export interface RateHolding {
  readonly worstError: number;
  readonly spread: { readonly on: number; readonly off: number };
  /** The least IPC that all co-runners reached together. */
  readonly leastProgress: number;
}

/** The top thread is held to 60% of its own speed, beside co-runners of several kinds and numbers. */
export async function holdRate(machine: Machine): Promise<RateHolding> {
  const job = { kernel: "matrix", rounds: 8, priority: TOP } as const;
  const alone = await machine.measure([job]);
  const rateTarget = targetFor(0.6 * alone.ipc);
  const counts = [1, 3, 7].filter((count) => count < machine.config.threads);
  const crowds = counts.flatMap((count) => (["mix", "chase", "scan"] as const).map((kind) => company(count, [kind])));
  const [on, off] = [[await machine.measure([{ ...job, rateTarget }])], [alone]];
  for (const crowd of crowds) {
    on.push(await machine.measure([{ ...job, rateTarget }, ...crowd]));
    off.push(await machine.measure([job, ...crowd]));
  }
  return {
    worstError: Math.max(...on.map(({ ipc }) => Math.abs((ipc * DEFAULT_PERIOD) / rateTarget - 1))),
    spread: { on: spreadOf(on.map(({ cycles }) => cycles)), off: spreadOf(off.map(({ cycles }) => cycles)) },
    leastProgress: Math.min(...on.slice(1).map(({ total, ipc }) => total - ipc)),
  };
}

/** A target that the thread reaches alone, and beside this crowd only if the controller biases the policies. */
export async function askNearlyAll(machine: Machine): Promise<{ unaided: number; aided: number }> {
  const job = { kernel: "scan", rounds: 24, priority: TOP } as const;
  const rateTarget = targetFor(0.85 * (await machine.measure([{ ...job, rounds: 6 }])).ipc);
  const reached = async (own: Job): Promise<number> =>
    ((await machine.measure([own, ...company(3, ["mix"])])).ipc * DEFAULT_PERIOD) / rateTarget;
  return { unaided: await reached({ ...job, rounds: 6 }), aided: await reached({ ...job, rateTarget }) };
}

/** A target of twice what the thread can do alone. The bias is that of the second half of the run. */
export async function askTooMuch(
  machine: Machine,
  kernel: Kernel,
): Promise<{ meanBias: number; atLimit: number; backlogs: readonly number[]; othersIpc: number }> {
  const rateTarget = targetFor(2 * (await machine.measure([{ kernel, rounds: 2 }])).ipc);
  const job = { kernel, rounds: 48, priority: TOP, rateTarget, watched: true };
  const { first, total, ipc } = await machine.measure([job, ...company(3, ["mix", "scan", "list"])]);
  const late = first.inflations.slice(job.rounds / 2);
  return {
    meanBias: late.reduce((sum, bias) => sum + bias) / late.length,
    atLimit: late.filter((bias) => bias === MOST_INFLATION).length / late.length,
    backlogs: first.backlogs.filter((_, round) => round % 12 === 11),
    othersIpc: total - ipc,
  };
}

/** A phase bound by misses, then a fast one, under a target that is feasible on average. */
export async function repayBacklog(machine: Machine): Promise<{ backlog: number; error: number }> {
  const fast = await machine.measure([{ kernel: "mix", rounds: 2 }]);
  const rateTarget = targetFor(0.5 * fast.ipc);
  const job = {
    kernel: "chase",
    rounds: 5,
    afterwards: { kernel: "mix", rounds: 16 },
    priority: TOP,
    rateTarget,
  } as const;
  const { first, ipc } = await machine.measure([job, ...company(3, ["mix", "scan", "list"])]);
  const [start, slowEnds] = [nth(first.marks, 0), nth(first.marks, 1)];
  const backlog = ((slowEnds - start) * rateTarget) / DEFAULT_PERIOD - first.commits(start, slowEnds);
  return { backlog, error: rateTarget / DEFAULT_PERIOD / ipc - 1 };
}

/** The deadlines that each of four periodic tasks misses, the longest period first. */
export async function missedDeadlines({ core, config }: Machine, rateMonotonic: boolean): Promise<number[]> {
  const image = await imageOf(config, ["periodic.c"], [`-DRATE_MONOTONIC=${Number(rateMonotonic)}`]);
  const { stdout, ending } = await simulateCore(core, image, { maxCycles: 1_000_000 });
  if (ending !== "exit") throw new Error(`The periodic tasks ended with "${ending}".`);
  return stdout.trim().split(" ").map(Number);
}

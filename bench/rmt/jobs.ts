// Runs jobs.c with a job in each thread, checks every commit, and times the jobs from the commit log.
import { type Module, required } from "tactus";
import { type RmtOptions, simulateCore } from "tactus/cpu";
import { cacheRegisters, coreRegisters } from "../../generators/cpu/isa/control-registers.js";
import { resolveRmt, type RmtConfig } from "../../generators/cpu/rmt/config.js";
import { rmtCore } from "../../generators/cpu/rmt/core.js";
import { nth, times } from "../../generators/lib/lists.js";
import { imageOf } from "./compile.js";

/** In the order of the table in kernels.c. */
export const kernels = ["sort", "crc", "matrix", "list", "scan", "sieve", "mix", "chase"] as const;
export type Kernel = (typeof kernels)[number];

/** A C file, named from this folder, with the names of the kernels in its table. */
export interface Workload<K extends string> {
  readonly file: string;
  readonly kernels: readonly K[];
}

export interface Job<K extends string = Kernel> {
  readonly kernel: K;
  /** Without a number, it runs until the others have ended. */
  readonly rounds?: number;
  readonly afterwards?: { readonly kernel: K; readonly rounds: number };
  readonly priority?: number;
  /** Commits in each period of the rate controller. */
  readonly rateTarget?: number;
  /** It reads its rate controller after every round. */
  readonly watched?: boolean;
}

export interface Timing {
  /** The cycles at which the job began, and at which each of its two phases ended. */
  readonly marks: readonly number[];
  /** How many instructions it committed between two cycles. */
  readonly commits: (from: number, to: number) => number;
  /** Of a watched job, after each round. */
  readonly inflations: readonly number[];
  readonly backlogs: readonly number[];
}

const PLAN_MAGIC = 0x504c414e;
const [STATE_REGISTER, MARK_REGISTER] = [26, 27];
const MARKS = [1001, 1002];
const MEMORY_LATENCY = 20;

/** A core, with the program that runs jobs on it. */
export class Machine<K extends string = Kernel> {
  readonly config: RmtConfig;
  readonly core: Module;
  private image: Promise<Uint32Array> | undefined;

  constructor(
    options: RmtOptions,
    private readonly workload: Workload<K | Kernel> = { file: "kernels.c", kernels },
  ) {
    this.config = resolveRmt(options);
    this.core = rmtCore(this.config);
  }

  /** @param issueMode A value for the Issue Mode register, in place of the one after a reset. */
  async run(jobs: readonly Job<K>[], issueMode?: number): Promise<Timing[]> {
    const image = (await (this.image ??= imageOf(this.config, ["jobs.c", this.workload.file]))).slice();
    const byPriority = [coreRegisters.dataCache + cacheRegisters.replacement, 1];
    const mode = issueMode === undefined ? [0, 0] : [coreRegisters.issueMode, issueMode];
    const plan = jobs.flatMap(({ priority = 0, rateTarget = 0, watched = false, ...job }) => {
      const phases = [job, job.afterwards ?? { kernel: job.kernel }];
      const work = phases.flatMap(({ kernel, rounds = 0 }: Job<K>) => [this.workload.kernels.indexOf(kernel), rounds]);
      return [priority, rateTarget, Number(watched), ...work];
    });
    const finite = jobs.filter(({ rounds }) => rounds !== undefined).length;
    image.set(
      [jobs.length, finite, ...byPriority, ...mode, ...times(4, () => 0), ...plan],
      image.indexOf(PLAN_MAGIC) + 1,
    );

    const logs = jobs.map(() => ({
      marks: new Array<number>(),
      cycles: new Array<number>(),
      state: new Array<number>(),
    }));
    const { ending, exitCode } = await simulateCore(this.core, image, {
      ...{ latency: MEMORY_LATENCY, maxCycles: 3_000_000 },
      onEvent: (event) => {
        if (event.kind !== "commit" || event.partial || event.waits || event.exception !== 0) return;
        const log = nth(logs, event.context);
        log.cycles.push(event.cycle);
        if (event.register === MARK_REGISTER && MARKS.includes(event.value)) log.marks.push(event.cycle);
        if (event.register === STATE_REGISTER && log.marks.length > 0) log.state.push(event.value);
      },
    });
    if (ending !== "exit" || exitCode !== 0) throw new Error(`The jobs ended with "${ending}" and code ${exitCode}.`);
    return logs.map(({ marks, cycles, state }) => ({
      marks,
      inflations: state.filter((_, at) => at % 2 === 0).map((word) => word & 63),
      backlogs: state.filter((_, at) => at % 2 === 1).map((word) => word | 0),
      commits: (from, to) => cycles.reduce((sum, cycle) => sum + Number(cycle > from && cycle <= to), 0),
    }));
  }

  /** Times the first job, and finds the IPC of every job over that time. */
  async measure(jobs: readonly Job<K>[]): Promise<Measurement> {
    const timings = await this.run(jobs);
    return measureUntil(timings, required(nth(timings, 0).marks.at(-1), "mark"));
  }
}

/** The time from the first job's start to a cycle, and the IPC of every job over that time. */
export function measureUntil(timings: readonly Timing[], to: number): Measurement {
  const first = nth(timings, 0);
  const from = nth(first.marks, 0);
  const ipcs = timings.map(({ commits }) => commits(from, to) / (to - from));
  return { cycles: to - from, ipc: nth(ipcs, 0), ipcs, total: ipcs.reduce((sum, each) => sum + each), first };
}

export interface Measurement {
  readonly cycles: number;
  readonly ipc: number;
  readonly ipcs: readonly number[];
  readonly total: number;
  readonly first: Timing;
}

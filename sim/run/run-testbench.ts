import { availableParallelism } from "node:os";
import { RequestError } from "../../dsl/errors.js";
import type { Module } from "../../dsl/language/module.js";
import { type DesignOptions, type PreparedTestbench, prepareTestbench, timedDesign } from "../prepare.js";
import type { Executable } from "../simulators/simulator.js";
import { WorkFolder } from "../tools/work-folder.js";
import { runTool } from "../tools/run-tool.js";
import { compileBench, RunFiles } from "./compiled.js";
import type { CompileOptions, RunOptions } from "./options.js";
import { conditionArguments, inputArguments, inRange, seedsOf } from "./plusargs.js";
import { type RunResult, summarise, type TestResult } from "./results.js";
import { verdictOf, withoutNotices } from "./verdict.js";

export const DEFAULT_TIMEOUT_MS = 10 * 60_000;

/** A testbench that is ready to run any number of times. */
export interface CompiledTestbench {
  run(options?: RunOptions): Promise<TestResult>;
  /** Removes its temporary files, which otherwise go when the process exits. */
  close(): void;
}

/** Compiles a module's testbench, or one that is already prepared, for many runs with different options. */
export async function compileTestbench(
  subject: Module | PreparedTestbench,
  options: CompileOptions & DesignOptions = {},
): Promise<CompiledTestbench> {
  const prepared =
    typeof subject === "object" && "testbench" in subject
      ? subject
      : prepareTestbench(...timedDesign(subject, options));
  const { executable, folder } = await compileBench(prepared, options);
  return {
    run: (runOptions = {}) => runSeeds(prepared, executable, options, runOptions),
    close: () => folder.close(),
  };
}

/** Runs a module's testbench once for each seed. A failure of the design is in the result; it is not thrown. */
export async function runTestbench(
  subject: Module | PreparedTestbench,
  options: CompileOptions & DesignOptions & RunOptions = {},
): Promise<TestResult> {
  const compiled = await compileTestbench(subject, options);
  try {
    return await compiled.run(options);
  } finally {
    compiled.close();
  }
}

async function runSeeds(
  prepared: PreparedTestbench,
  executable: Executable,
  { netlist, waves }: CompileOptions,
  options: RunOptions,
): Promise<TestResult> {
  const { timeoutMs = DEFAULT_TIMEOUT_MS, jobs = availableParallelism(), onOutput, onRun } = options;
  const preloaded = Object.keys(options.data ?? {}).find((name) => prepared.inputs.data.get(name)?.isInner);
  if (netlist !== undefined && preloaded !== undefined) {
    throw new RequestError(`The memory ${preloaded} cannot be preloaded in a netlist.`);
  }
  const seeds = seedsOf(options);
  const workers = Math.min(inRange(jobs, "The number of jobs", 1), seeds.length);
  const folder = new WorkFolder();
  try {
    const shared = [...conditionArguments(prepared, options), ...inputArguments(prepared, options, folder.path)];
    const runOne = async (seed: number): Promise<RunResult> => {
      const files = new RunFiles(folder.path, seed, waves);
      const started = performance.now();
      const args = [...executable.args(seed), ...files.plusargs, ...shared];
      const ended = await runTool(executable.command, args, {
        cwd: folder.path,
        timeoutMs,
        mayFail: true,
        onOutput,
        keepNewline: true,
      });
      const wallMs = performance.now() - started;
      const output = withoutNotices(ended.stdout);
      return { seed, ...verdictOf(files.takeReport(), ended), output, waves: files.takeWaves(), wallMs };
    };
    const runs: RunResult[] = [];
    const queue = seeds.entries();
    let hasBroken = false;
    const work = async (): Promise<void> => {
      for (const [index, seed] of queue) {
        if (hasBroken) return;
        const run = await runOne(seed).catch((error: unknown) => {
          hasBroken = true;
          throw error;
        });
        runs[index] = run;
        onRun?.(run);
      }
    };
    // Every simulator has ended before an error is passed on.
    const outcomes = await Promise.allSettled(Array.from({ length: workers }, work));
    for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
    return summarise(runs);
  } finally {
    folder.close();
  }
}

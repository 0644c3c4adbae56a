import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { RequestError } from "../../dsl/errors.js";
import { suggestName } from "../../dsl/nearest.js";
import type { BuiltDesign } from "../../flow/build-design.js";
import { DEFAULT_TESTBENCH_NOTICE } from "../../sim/language/default-testbench.js";
import { junitReport } from "../../sim/run/junit.js";
import { LARGEST_SEED, MOST_SEEDS } from "../../sim/run/plusargs.js";
import type { RunResult, TestResult } from "../../sim/run/results.js";
import { runTestbench } from "../../sim/run/run-testbench.js";
import { chooseSeeds, parseShard } from "../../sim/run/seeds.js";
import { type Simulator, simulators } from "../../sim/simulators/simulator.js";
import { DraftFile } from "../../sim/tools/draft-file.js";
import { command, say } from "../command.js";
import { designOptions } from "../design-options.js";
import { wholeNumber } from "../flags.js";
import { buildAndWrite } from "../write-build.js";

/** Enough to draw gate delays at random and, in a wave stage, at both corners. */
const SEEDS_WITH_GATES = 4;
const FAILURES_SHOWN = 10;
const DAY_SECONDS = 86_400;

function toSimulator(given: unknown): Simulator {
  const name = String(given);
  const simulator = simulators.find((each) => each === name.toLowerCase());
  if (simulator !== undefined) return simulator;
  throw new RequestError(`--sim must be ${simulators.join(" or ")}; got "${name}".${suggestName(name, simulators)}`);
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

function summary(
  { manifest, testbench }: BuiltDesign,
  simulator: Simulator,
  result: TestResult,
  folder: string,
): string {
  const { passed, runs, failures, checks, results } = result;
  const verdict = passed
    ? `${testbench.isDefault ? "Random inputs found no failure" : "Passed"}: ${counted(runs.length, "run")}`
    : `Failed: ${failures} of ${counted(runs.length, "run")}`;
  const races =
    testbench.watchedRaces === 0 ? "" : `, ${counted(testbench.watchedRaces, "race")} watched under modelled delays`;
  const waves = (runs.find((run) => !run.passed) ?? runs[0])?.waves;
  return [
    `${verdict} of ${manifest.top} on ${simulator}, ${counted(checks, "check")}${races}.`,
    ...Object.entries(results).map(([name, value]) => `${name}: ${value}`),
    `The Verilog, constraints, testbench and report are in ${folder}.`,
    ...(waves === undefined ? [] : [`Waveform: ${waves}`]),
    "",
  ].join("\n");
}

function describeRun({ seed, passed, failure, checks, timePs, measures, waves }: RunResult): object {
  return { seed, passed, failure, checks, timePs, measures, waves };
}

export default command({
  usage: "sim <design>",
  summary: "Build a design, then run its testbench",
  options: (parser) => {
    const text = { type: "string", requiresArg: true } as const;
    return designOptions(parser)
      .option("sim", { ...text, coerce: toSimulator, describe: "icarus (the default) or verilator" })
      .option("seeds", {
        ...text,
        coerce: wholeNumber("--seeds", 1, MOST_SEEDS),
        describe: `How many seeds to run; by default ${SEEDS_WITH_GATES} if the design has gate delays, else 1`,
      })
      .option("seed", {
        ...text,
        coerce: wholeNumber("--seed", 0, LARGEST_SEED),
        describe: "The one seed to run or, with --seeds, the first; by default 1",
      })
      .option("shard", { ...text, coerce: parseShard, describe: "I/N runs the I-th of N shares of the seeds, from 1" })
      .option("waves", { type: "boolean", default: false, describe: "Write waves/seed-S.vcd in the output folder" })
      .option("junit", { ...text, describe: "Write a JUnit XML report to this file" })
      .option("timeout", {
        ...text,
        coerce: wholeNumber("--timeout", 1, 7 * DAY_SECONDS),
        describe: "The most seconds that one run may take; by default 600",
      });
  },
  async run(args) {
    const { sim: simulator = "icarus", shard } = args;
    const junit = args.junit === undefined ? undefined : new DraftFile(args.junit, "JUnit file");
    const { built, folder } = await buildAndWrite(args);
    const { testbench } = built;
    const count = args.seeds ?? (args.seed === undefined && testbench.hasGateDelays ? SEEDS_WITH_GATES : 1);
    const seeds = chooseSeeds(args.seed ?? 1, count, shard);
    const result = await runTestbench(testbench, {
      simulator,
      seeds,
      waves: args.waves ? join(folder, "waves") : undefined,
      timeoutMs: args.timeout === undefined ? undefined : args.timeout * 1000,
      onOutput: seeds.length === 1 ? (text) => void process.stderr.write(text) : undefined,
    });

    if (testbench.isDefault && result.failure === "nothing was compared") {
      throw new RequestError(
        `${built.manifest.top} has no testbench, and on ${simulator} random inputs can check nothing in it. ` +
          "Add a testbench with withTestbench().",
      );
    }

    const failed = result.runs.filter((run) => !run.passed);
    if (seeds.length > 1) process.stderr.write((failed[0] ?? result.runs[0])?.output ?? "");
    for (const { seed, failure, timePs } of failed.slice(0, FAILURES_SHOWN)) {
      say(`error: seed ${seed}${timePs === 0 ? "" : `, at ${timePs / 1000} ns`}: ${failure}`);
    }
    if (failed.length > FAILURES_SHOWN) say(`error: ${counted(failed.length - FAILURES_SHOWN, "more seed")} failed.`);
    if (failed[0] !== undefined && !args.waves) say(`To see it, run with --seed ${failed[0].seed} --waves.`);
    if (testbench.isDefault) say(`warning: ${DEFAULT_TESTBENCH_NOTICE}`);
    if (junit !== undefined) {
      const suite = `${built.manifest.top}.${simulator}${testbench.isDefault ? ".random-inputs-only" : ""}`;
      junit.write((path) => writeFileSync(path, junitReport(suite, result))).finish();
    }

    const { passed, failures, checks, results } = result;
    const own = {
      passed,
      runs: seeds.length,
      failures,
      checks,
      simulator,
      testbench: testbench.isDefault ? "default" : "declared",
      watchedRaces: testbench.watchedRaces,
      folder,
    };
    // A design's result cannot replace one of the command's own fields.
    const json = { ...own, ...results, ...own, seeds: result.runs.map(describeRun) };
    return { passed, json, text: summary(built, simulator, result, folder) };
  },
});

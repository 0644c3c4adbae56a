import type { Module } from "../../dsl/language/module.js";
import type { Ports } from "../../dsl/language/ports.js";
import type { Time } from "../../dsl/time.js";
import { Bench } from "../bench/bench.js";
import { QUIET_CYCLES, QUIET_PS } from "../bench/print-bench.js";
import { type DesignOptions, printWithBench, timedDesign } from "../prepare.js";
import { compileBench, RunFiles } from "../run/compiled.js";
import type { CompileOptions, Conditions } from "../run/options.js";
import { conditionArguments, inRange, LARGEST_SEED, lookUp, timeInRange } from "../run/plusargs.js";
import { DEFAULT_TIMEOUT_MS } from "../run/run-testbench.js";
import type { LiveIo } from "./handles.js";
import { Link } from "./link.js";
import { Handles } from "./live-io.js";
import { Scheduler } from "./scheduler.js";
import { addServer } from "./server.js";
import { Simulation } from "./simulation.js";

/** Options of `simulate`. */
export interface SimulateOptions extends DesignOptions, CompileOptions, Conditions {
  /** Of the gate delays and the stalls. The default is 1. */
  readonly seed?: number | undefined;
  /** With `true`, `put` and `take` stall at random. */
  readonly stalls?: boolean | undefined;
  /** Declared inputs that the test sets itself, although they clock or reset registers. */
  readonly manual?: readonly string[] | undefined;
  /** Channels and streams whose protocol is not watched. */
  readonly unmonitored?: readonly string[] | undefined;
  /** The dotted names of signals inside the design that the test reads. */
  readonly probes?: readonly string[] | undefined;
  /** The longest that one wait may take in real time. The default is ten minutes. */
  readonly timeoutMs?: number | undefined;
}

function benchFor(bench: Bench, { manual = [], unmonitored = [] }: SimulateOptions): Bench {
  const ports = new Map(bench.flat.top.module.ports.map((port) => [port.name, port]));
  for (const port of manual.map((name) => lookUp(ports, "port", name))) {
    bench.driven.add(port);
    bench.clocks.delete(port);
    bench.resets.delete(port);
  }
  const endpoints = new Map([...bench.endpoints].map(([{ name }, endpoint]) => [name, endpoint]));
  for (const name of unmonitored) lookUp(endpoints, "channel or stream", name).monitored = false;
  return bench;
}

function watchdogPs({ watchdog }: SimulateOptions, periods: ReadonlyMap<string, Time>): number {
  if (watchdog !== undefined) return watchdog === "off" ? Infinity : timeInRange(watchdog, "The watchdog's time", 1);
  return QUIET_PS + QUIET_CYCLES * Math.max(0, ...[...periods.values()].map(({ ps }) => ps));
}

/**
 * Starts a module in a simulator, resets it, runs the test and returns what that returns. It rejects if the test
 * throws, or if an assertion, a protocol monitor, a race monitor or the watchdog fails.
 */
export async function simulate<P extends Ports, R>(
  module: Module<P>,
  test: (sim: Simulation, io: LiveIo<P>) => Promise<R>,
  options: SimulateOptions = {},
): Promise<R> {
  const { seed = 1, stalls = false, clockPeriods = {}, timeoutMs = DEFAULT_TIMEOUT_MS, onOutput } = options;
  const [design, timing] = timedDesign(module, options);
  const bench = benchFor(new Bench(design.flat), options);
  const handles = new Handles(bench, () => scheduler);
  const io = handles.io(design);
  const probes = new Map(options.probes?.map((path) => [path, handles.probe(path)]));
  bench.innerNames.push(...[...probes.keys()].map((path) => `the probe ${path}`));
  addServer(bench, handles.signals, handles.endpoints);
  const prepared = printWithBench(design, timing, bench);
  const plusargs = conditionArguments(prepared, { ...options, stalls, watchdog: undefined });
  const periods = new Map(
    [...bench.clocks].map(([{ name }, { periodPs }]) => [name, clockPeriods[name] ?? { ps: periodPs }]),
  );
  const patiencePs = watchdogPs(options, periods);
  inRange(seed, "The seed", 0, LARGEST_SEED);

  const compiled = await compileBench(prepared, options);
  const files = new RunFiles(compiled.folder.path, seed, options.waves);
  const link = new Link(files, { seed, timeoutMs, onOutput });
  const scheduler: Scheduler = new Scheduler(link, patiencePs);
  try {
    scheduler.nowPs = (await link.start(compiled, plusargs)).timePs;
    const result = await test(new Simulation(scheduler, link, periods, probes), io);
    await scheduler.close();
    await link.finish();
    return result;
  } finally {
    await scheduler.close().catch(() => undefined);
    await link.abandon();
    files.takeWaves();
    compiled.folder.close();
  }
}

import { inNs } from "../../../constraints/units.js";
import { RequestError, ToolError } from "../../../dsl/errors.js";
import { ps, type Time } from "../../../dsl/time.js";
import { compileTestbench, type RunOptions, type RunResult } from "../../../sim/index.js";
import { installHint } from "../../../sim/tools/known-tools.js";
import { findTool } from "../../../sim/tools/run-tool.js";
import type { BuiltDesign } from "../../build-design.js";
import { clocksOf } from "../judge.js";
import type { Attempt } from "../rounds.js";
import { excuseClockedPins } from "./clocked-pins.js";
import { type ModelOptions, printTimedModel, TIME_IS_UP, unmodelledCell } from "./timed-model.js";

export const simulationChoices = ["auto", "full", "off"] as const;
export type SimulationChoice = (typeof simulationChoices)[number];

export interface SimulationRequest extends Pick<ModelOptions, "vary"> {
  readonly simulate: SimulationChoice;
  readonly seed: number;
  readonly timeoutMs: number;
  readonly onProgress: (line: string) => void;
}

/** How the design's own testbench fared on the routed netlist. */
export interface TimedSimulation {
  /** `unfinished` means that nothing had failed when the time allowed ran out. */
  readonly status: "passed" | "failed" | "unfinished" | "skipped";
  /** Why, unless it passed. */
  readonly reason?: string | undefined;
  /** The comparisons made. */
  readonly checks?: number;
  /** The mean time between packets at the slowest output channel, when neither end stalls. */
  readonly tactPs?: number | undefined;
  /** By the port of each clock. */
  readonly periodsPs?: Readonly<Record<string, number>>;
}

/** With `auto`, a clocked design runs for this many cycles divided by its cells, which takes Icarus some seconds. */
const CELL_CYCLES = 5_000_000;

const RESET = { spareCells: 256, cellPs: 4000 };

export function describeSimulation({ status, reason, checks, tactPs }: TimedSimulation): string {
  const subject = "The timed simulation of the routed netlist";
  if (status !== "passed") {
    return `${subject} ${{ failed: "failed", unfinished: "was cut short", skipped: "was not run" }[status]}: ${reason}.`;
  }
  const rate = tactPs === undefined ? "" : `, at ${(1e6 / tactPs).toFixed(1)} Mpacket/s at the pins (${inNs(tactPs)})`;
  return `${subject} passed ${checks} checks${rate}.`;
}

function obstacleTo({ testbench }: BuiltDesign, { routing }: Attempt): string | undefined {
  const [inner] = testbench.inputs.innerNames;
  const cell = unmodelledCell(routing.netlist);
  if (inner !== undefined) return `the testbench reads ${inner}, inside the design`;
  return cell && `there is no timed model of ${cell} as the design uses it`;
}

/** Runs the design's testbench on a model of its routed netlist: with random stalls, and then with none. */
export async function simulateRouted(
  built: BuiltDesign,
  final: Attempt,
  request: SimulationRequest,
): Promise<TimedSimulation> {
  const { simulate, seed, timeoutMs, vary, onProgress } = request;
  if (simulate === "off") return { status: "skipped", reason: "it was turned off" };
  const obstacle = obstacleTo(built, final);
  const missing = ["iverilog", "vvp"].find((tool) => findTool(tool) === undefined);
  if (simulate === "full" && obstacle !== undefined)
    throw new RequestError(`The routed netlist cannot be simulated: ${obstacle}.`);
  if (simulate === "full" && missing !== undefined)
    throw new ToolError(`${missing} was not found. ${installHint(missing)}`);
  if (obstacle !== undefined || missing !== undefined)
    return { status: "skipped", reason: obstacle ?? `${missing} was not found` };

  onProgress("Simulating the routed netlist");
  const { testbench, manifest, timing } = built;
  const { netlist } = final.routing;
  const { delays, shortestPeriodPs } = excuseClockedPins(final.verdict, timing.plan, final.routing.delays);
  const periodsPs = simulatedPeriods(built, final, shortestPeriodPs);
  const periods = Object.entries(periodsPs);
  const cycles = Math.ceil(CELL_CYCLES / Math.max(1, netlist.cells.length));
  const isLimited = simulate === "auto" && periods.length > 0 && timing.plan.links.length === 0;
  const limitPs = isLimited ? cycles * Math.min(...Object.values(periodsPs)) : undefined;
  const text = printTimedModel(manifest.top, netlist, delays, { limitPs, vary });
  const clockPeriods = Object.fromEntries<Time>(periods.map(([name, periodPs]) => [name, ps(periodPs)]));
  const conditions = { seeds: [seed], clockPeriods, resetTime: resetInWholeCycles(periodsPs, final), timeoutMs };

  const runs: RunResult[] = [];
  const compiled = await compileTestbench(testbench, { netlist: [{ name: "routed.v", text }] });
  try {
    for (const stalls of timing.plan.links.length > 0 ? [true, false] : [true]) {
      if (runs.every(({ passed }) => passed)) runs.push(...(await compiled.run({ ...conditions, stalls })).runs);
    }
  } finally {
    compiled.close();
  }
  const failed = runs.find(({ passed }) => !passed);
  if (failed === undefined) {
    const checks = runs.reduce((sum, run) => sum + run.checks, 0);
    return { status: "passed", checks, tactPs: runs[1] && slowestTact(runs[1]), periodsPs };
  }
  if (failed.output.includes(TIME_IS_UP) && failed.timePs === 0) {
    return {
      status: "unfinished",
      reason: `nothing failed in its first ${cycles} cycles; --simulate full runs it all`,
      periodsPs,
    };
  }
  if (
    periods.length > 0 &&
    final.verdict.met &&
    final.verdict.waves.length === 0 &&
    (await needsItsOwnPeriods(built, conditions))
  ) {
    return {
      status: "skipped",
      reason: "the testbench works only at its own clock periods, which are not those checked",
    };
  }
  return { status: "failed", reason: `${failed.failure}, at ${inNs(failed.timePs)}`, periodsPs };
}

/** The checked periods, all stretched alike if the pins need it. Waves allow no stretching. */
function simulatedPeriods(
  { testbench }: BuiltDesign,
  { verdict }: Attempt,
  shortestPs: number,
): Record<string, number> {
  const clocks = clocksOf(verdict).filter(({ name }) => testbench.inputs.clocks.has(name));
  const fastestPs = Math.min(...clocks.map(({ periodPs }) => periodPs));
  const stretch = verdict.waves.some(({ waves }) => waves > 1) ? 1 : Math.max(1, shortestPs / fastestPs);
  return Object.fromEntries(clocks.map(({ name, periodPs }) => [name, Math.ceil(periodPs * stretch)]));
}

/** The testbench waits quarters of its master reset, and must not start its inputs just before a clock edge. */
function resetInWholeCycles(periodsPs: Readonly<Record<string, number>>, { lengths }: Attempt): Time | undefined {
  const periodPs = periodsPs["clk"] ?? Object.values(periodsPs)[0];
  if (periodPs === undefined) return undefined;
  const drainPs = [...lengths.values()].reduce((sum, cells) => sum + cells, RESET.spareCells) * RESET.cellPs;
  return ps(4 * periodPs * Math.ceil(drainPs / (4 * periodPs)));
}

function slowestTact({ measures }: RunResult): number | undefined {
  const tacts = Object.entries(measures).flatMap(([name, samples]) =>
    name.endsWith(".tact") ? samples.map(Number) : [],
  );
  return tacts.length === 0 ? undefined : Math.max(...tacts);
}

/** Whether the design passes unrouted as its testbench is written, but not once the clocks are changed. */
async function needsItsOwnPeriods({ testbench }: BuiltDesign, conditions: RunOptions): Promise<boolean> {
  const compiled = await compileTestbench(testbench);
  try {
    return !(await compiled.run(conditions)).passed && (await compiled.run({ ...conditions, clockPeriods: {} })).passed;
  } finally {
    compiled.close();
  }
}

import { deviceNamed } from "../../constraints/routed/device.js";
import { RequestError } from "../../dsl/errors.js";
import type { BuiltDesign } from "../build-design.js";
import type { OutputFile } from "../output/write-output.js";
import { firstPlacement } from "./first-placement.js";
import { type Allowances, clocksOf } from "./judge.js";
import { describeRoute } from "./progress.js";
import { closedFiles, type ClosureTiming, closureTiming, type Findings, routedBuild } from "./results.js";
import { type Attempt, runRounds } from "./rounds.js";
import { type SimulationChoice, simulateRouted } from "./timed-model/simulate.js";
import { type Chip, Nextpnr } from "./tools/nextpnr.js";
import { Toolchain, type ToolChoice } from "./tools/toolchain.js";
import { Tuner } from "./tuner.js";

/** The settings of `closeDesign`. Each has the default in `closeDefaults`. */
export interface CloseOptions extends Allowances {
  readonly tools: ToolChoice;
  /** Decides the placement, the routing and the timed simulation's stalls. */
  readonly seed: number;
  /** With `auto`, the timed simulation runs if Icarus is installed and the netlist and its testbench allow it. */
  readonly simulate: SimulationChoice;
  readonly maxRoutes: number;
  /** Whether spare routing runs are spent on making a design that has closed faster. */
  readonly trim: boolean;
  /** Every clock that comes in at a pin is checked at this period, unless it has a shorter one. */
  readonly pinPeriodPs: number | undefined;
  /** The longest that one run of a tool may take. */
  readonly timeoutMs: number;
  readonly onProgress: (line: string) => void;
}

/** What `closeDesign` does unless told otherwise. */
export const closeDefaults: CloseOptions = {
  tools: "auto",
  seed: 1,
  maxRoutes: 8,
  trim: true,
  marginPs: 100,
  derating: 0.05,
  waveDerating: 0.1,
  simulate: "auto",
  pinPeriodPs: undefined,
  timeoutMs: 3_600_000,
  onProgress: () => undefined,
};

/** The outcome of timing closure, in memory. */
export interface ClosedDesign {
  /** The design with its final delay buffers and a report of routed delays. */
  readonly built: BuiltDesign;
  /** The content of `impl/timing.json`. */
  readonly timing: ClosureTiming;
  /** The whole output folder. It has a bitstream only if `timing.met`. */
  readonly files: readonly OutputFile[];
  /** The routing run that the results come from. */
  readonly final: Attempt;
}

/** Synthesises, places and routes a design for its iCE40 board, and resizes delay buffers until every race holds. */
export async function closeDesign(built: BuiltDesign, given: Partial<CloseOptions> = {}): Promise<ClosedDesign> {
  const options = { ...closeDefaults, ...given };
  const { seed, maxRoutes, onProgress } = options;
  const chip = chipOf(built);
  const tools = new Toolchain(options.tools, options.timeoutMs);
  const nextpnr = new Nextpnr(tools, chip);

  const { circuit, netlist, ...placement } = await firstPlacement(built, { ...options, ...chip, tools, nextpnr });
  const tuner = new Tuner(circuit, chip.device, options);
  const keepsLengths = built.request.delaysFile !== undefined;
  const isGuided = circuit.plan.races.length > 0;
  if (isGuided) onProgress("Placing the races' paths and sizing the delay buffers");
  const trims = options.trim && !keepsLengths;
  let placed = netlist;
  if (isGuided) placed = trims ? tuner.placeBest(netlist, seed) : tuner.place(netlist, seed, keepsLengths);

  // A clock with no frequency, or a race with no path, is refused here, before the long wait for the router.
  const expected = tuner.judge(placed);
  const periods = clocksOf(expected).map(({ periodPs }) => periodPs);
  const shortestPeriodPs = periods.length === 0 ? undefined : Math.min(...periods);

  const attempts: Pick<Attempt, "lengths" | "verdict">[] = [];
  onProgress("Routing");
  const final = await runRounds({
    ...{
      expected,
      nextpnr,
      tuner,
      seed,
      maxRoutes,
      shortestPeriodPs,
      device: chip.device,
      trims,
      keepsLengths,
    },
    onAttempt(attempt, route) {
      attempts.push({ lengths: attempt.lengths, verdict: attempt.verdict });
      onProgress(describeRoute(attempt, route));
    },
  });

  const simulation = await simulateRouted(built, final, options);
  const findings: Findings = {
    ...placement,
    simulation,
    device: chip.device,
    allowances: options,
    seed,
    attempts,
    final,
  };
  const timing = closureTiming(findings);
  const bitstream = timing.met ? await pack(tools, final.routing.files.asc) : undefined;
  const closed = routedBuild(built, findings);
  return { built: closed, timing, files: closedFiles(closed, final, timing, bitstream), final };
}

function chipOf({ request: { board }, design }: BuiltDesign): Chip {
  if (board === undefined) {
    throw new RequestError("Timing closure needs a board. Give --board ice40-hx8k, icebreaker, or a file of your own.");
  }
  if (design.target !== "ice40" || board.package === undefined) {
    throw new RequestError(
      `Tactus routes iCE40 parts only, and ${board.name} has the target ${board.target}. ` +
        'Use "tactus build", run the script in constraints/ with the vendor\'s tool, and then "tactus timing".',
    );
  }
  return { device: deviceNamed(board.part), package: board.package };
}

async function pack(tools: Toolchain, asc: string): Promise<Buffer> {
  const run = await tools.run("icepack", {
    args: ["in.asc", "out.bin"],
    files: { "in.asc": asc },
    outputs: ["out.bin"],
  });
  return run.file("out.bin");
}

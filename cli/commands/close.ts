import { join } from "node:path";
import { inMHz, inNs } from "../../constraints/units.js";
import { DesignError, RequestError } from "../../dsl/errors.js";
import { periodOfMHz } from "../../dsl/time.js";
import { buildDesign, type BuiltDesign } from "../../flow/build-design.js";
import { type ClosedDesign, closeDefaults, closeDesign } from "../../flow/closure/close-design.js";
import { implementationPaths } from "../../flow/closure/results.js";
import { describeSimulation, simulationChoices } from "../../flow/closure/timed-model/simulate.js";
import { toolChoices } from "../../flow/closure/tools/toolchain.js";
import { refuseEdits, writeOutput } from "../../flow/output/write-output.js";
import { command, say } from "../command.js";
import { designOptions } from "../design-options.js";
import { wholeNumber } from "../flags.js";
import { loadRequest } from "../load-request.js";

const FAILURES_SHOWN = 12;

function numberWithin(flag: string, min: number, max: number): (given: unknown) => number {
  return (given) => {
    const value = String(given).trim() === "" ? NaN : Number(given);
    if (value >= min && value <= max) return value;
    throw new RequestError(`${flag} must be one number from ${min} to ${max}; got ${String(given)}.`);
  };
}

function sayProblems({ built: { report } }: ClosedDesign): void {
  for (const warning of report.warnings) say(`warning: ${warning}`);
  const lost = report.races.toSorted((a, b) => a.slackPs - b.slackPs).flatMap(({ failure }) => failure ?? []);
  for (const failure of lost.slice(0, FAILURES_SHOWN)) say(`error: ${failure}`);
  if (lost.length > FAILURES_SHOWN) say(`error: ${lost.length - FAILURES_SHOWN} more are in the report.`);
  for (const failure of report.failures ?? []) say(`error: ${failure}`);
}

function summary({ built: { manifest }, timing }: ClosedDesign, folder: string): string {
  const { met, routes, tactPs, clocks, cells, races, waves, simulation } = timing;
  const runs = `${routes} routing ${routes === 1 ? "run" : "runs"}`;
  const held = `${races.filter(({ slackPs }) => slackPs >= 0).length} of ${races.length} races hold on routed delays`;
  const lines = [
    `${manifest.top} ${met ? "closed" : "did not close"} on the ${timing.part} in ${runs}: ${held}.`,
    ...(tactPs === undefined ? [] : [`Tact: ${inNs(tactPs)}, or ${(1e6 / tactPs).toFixed(1)} Mpacket/s.`]),
    ...clocks.map(({ name, periodPs, highestMHz }) => {
      const most =
        highestMHz === undefined ? "no path runs between its registers" : `at most ${highestMHz.toFixed(2)} MHz`;
      return `Clock ${name}: checked at ${inMHz(periodPs)}; ${most}.`;
    }),
    ...waves.map(({ name, waves: count, windows }) => {
      const window = windows.find((each) => each.waves === count);
      const upTo = window?.toPs === undefined ? "" : ` to ${inNs(window.toPs)}`;
      const periods = window === undefined ? "no period works" : `periods from ${inNs(window.fromPs)}${upTo}`;
      return `Wave stage ${name}, holding ${count}: ${periods}.`;
    }),
    ...(simulation.status === "passed" ? [describeSimulation(simulation)] : []),
    `Cells: ${cells["logicCells"]} of ${cells["logicCellsAvailable"]} logic cells, ${cells["flipFlops"]} flip-flops, ` +
      `${cells["delayCells"]} delay cells, ${cells["blockRams"]} of ${cells["blockRamsAvailable"]} block RAMs.`,
    met
      ? `Bitstream: ${join(folder, "impl", `${manifest.top}.bin`)}`
      : `No bitstream was written. See ${join(folder, "report.html")}.`,
  ];
  return `${lines.join("\n")}\n`;
}

function pathsOf({ files, manifest }: BuiltDesign): string[] {
  return [...files.map(({ path }) => path), ...implementationPaths(manifest.top)];
}

const text = { type: "string", requiresArg: true } as const;

export default command({
  usage: "close <design>",
  summary: "Route a design for an iCE40 board, check every race on routed delays, and pack a bitstream",
  options: (parser) =>
    designOptions(parser)
      .option("tools", {
        ...text,
        choices: toolChoices,
        default: closeDefaults.tools,
        describe: "native programs from PATH, the embedded YoWASP packages, or whichever is there",
      })
      .option("seed", {
        ...text,
        coerce: wholeNumber("--seed", 0, 2 ** 31 - 1000),
        describe: `Chooses the placement (${closeDefaults.seed})`,
      })
      .option("max-routes", {
        ...text,
        coerce: wholeNumber("--max-routes", 1, 100),
        describe: `The most routing runs (${closeDefaults.maxRoutes})`,
      })
      .option("trim", {
        type: "boolean",
        default: true,
        describe: "Spend spare routing runs on speed; --no-trim stops at the first that closes",
      })
      .option("margin", {
        ...text,
        coerce: wholeNumber("--margin", 0, 1_000_000),
        describe: `Picoseconds added to the margin of every race (${closeDefaults.marginPs})`,
      })
      .option("derating", {
        ...text,
        coerce: numberWithin("--derating", 0, 0.5),
        describe: `The fraction by which early paths count as slower and late paths as faster (${closeDefaults.derating})`,
      })
      .option("wave-derating", {
        ...text,
        coerce: numberWithin("--wave-derating", 0, 0.5),
        describe: `The same for wave stages (${closeDefaults.waveDerating})`,
      })
      .option("simulate", {
        ...text,
        choices: simulationChoices,
        default: closeDefaults.simulate,
        describe:
          "Run the testbench on the routed netlist: where possible and for a limited time, in full, or not at all",
      })
      .option("mhz", {
        ...text,
        coerce: numberWithin("--mhz", 0.001, 2000),
        describe: "Check every clock that comes in at a pin at this frequency, unless its own is higher",
      })
      .option("timeout", {
        ...text,
        coerce: wholeNumber("--timeout", 1, 1_000_000),
        describe: `The most seconds for one run of a tool (${closeDefaults.timeoutMs / 1000})`,
      }),
  async run(args) {
    const { request, folder } = await loadRequest(args);
    const built = buildDesign(request);
    if (!args.force) refuseEdits(folder, pathsOf(built));
    const writing = { force: args.force, supersedes: () => true };
    const closed = await closeDesign(built, {
      tools: args.tools,
      seed: args.seed ?? closeDefaults.seed,
      maxRoutes: args.maxRoutes ?? closeDefaults.maxRoutes,
      trim: args.trim,
      marginPs: args.margin ?? closeDefaults.marginPs,
      derating: args.derating ?? closeDefaults.derating,
      waveDerating: args.waveDerating ?? closeDefaults.waveDerating,
      simulate: args.simulate,
      pinPeriodPs: args.mhz === undefined ? undefined : periodOfMHz(args.mhz).ps,
      timeoutMs: args.timeout === undefined ? closeDefaults.timeoutMs : 1000 * args.timeout,
      onProgress: say,
    }).catch(async (error: unknown) => {
      // An earlier bitstream must not outlive the finding that the design cannot close.
      if (error instanceof DesignError) await writeOutput(folder, built.files, writing);
      throw error;
    });
    await writeOutput(folder, closed.files, writing);
    sayProblems(closed);
    return { passed: closed.timing.met, json: closed.timing, text: summary(closed, folder) };
  },
});

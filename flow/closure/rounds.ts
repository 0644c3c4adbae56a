import type { Device } from "../../constraints/routed/device.js";
import { dissolveWires, type Netlist } from "../../constraints/routed/netlist.js";
import type { ChainLengths } from "../../constraints/timing/index.js";
import type { Verdict } from "./judge.js";
import { chainLengthsOf } from "./placement/chains.js";
import { Routing } from "./routing.js";
import type { Nextpnr } from "./tools/nextpnr.js";
import type { Tuner } from "./tuner.js";

/** One routing run. */
export interface Attempt {
  readonly netlist: Netlist;
  readonly lengths: ChainLengths;
  readonly routing: Routing;
  readonly verdict: Verdict;
  readonly routingMs: number;
  /** Reading the netlist and the SDF, and judging every race. */
  readonly analysisMs: number;
}

export interface RoundsRequest {
  readonly nextpnr: Nextpnr;
  readonly tuner: Tuner;
  readonly device: Device;
  readonly seed: number;
  readonly maxRoutes: number;
  readonly shortestPeriodPs: number | undefined;
  readonly trims: boolean;
  /** The lengths were given, so only a lost race changes them. */
  readonly keepsLengths: boolean;
  /** The verdict on the placement, under estimated delays. */
  readonly expected: Verdict;
  readonly onAttempt: (attempt: Attempt, route: number) => void;
}

/** Runs spent on trimming a design that already holds, or on other placements of one that resizing cannot help. */
const ROUTES_FOR_POLISH = 4;
/** A race lost by more than this part of its early path, and by more than about one LUT, is beyond placement. */
const PLACEMENT_GAIN = 0.25;
const ONE_LUT_PS = 1000;
/** Trimming must promise this part of the cycle. */
const LEAST_GAIN = 0.02;
/** A cycle this much longer than its placement promised is worth another placement. */
const UNLUCKY = 0.1;

/** Routes, judges and edits until every race holds, then trims. Returns the best attempt. */
export async function runRounds(request: RoundsRequest): Promise<Attempt> {
  const { tuner, maxRoutes, onAttempt } = request;
  const promisedPs = cyclePs(request.expected);
  let best = await attemptWith(request.expected.graph.pins.netlist, request);
  let last = best;
  for (let route = 1; ; route++) {
    onAttempt(last, route);
    if (isBetter(last, best)) best = last;
    const isClosed = best.verdict.met;
    const hasSpareRuns = route < ROUTES_FOR_POLISH;
    if (route >= maxRoutes || (isClosed && !(hasSpareRuns && request.trims && promisedPs > 0))) break;
    let next = edited(last, route, isClosed ? cyclePs(best.verdict) * (1 - LEAST_GAIN) : undefined, request);
    const isUnlucky = isClosed
      ? cyclePs(best.verdict) > promisedPs * (1 + UNLUCKY)
      : placementMayHelp(last, request.device);
    if (next === undefined && hasSpareRuns && isUnlucky) {
      next = { ...tuner.place(last.netlist, request.seed + route, request.keepsLengths), routes: new Map() };
    }
    if (next === undefined) break;
    last = await attemptWith(next, request);
  }
  // The final verdict is on the very files that are handed out.
  const routing = best.routing.finished(best.netlist);
  const netlist = { ...best.netlist, cells: best.netlist.cells.map((cell) => best.routing.inputs.rename(cell)) };
  return { ...best, netlist, routing, verdict: tuner.judge(netlist, routing.delays) };
}

async function attemptWith(netlist: Netlist, request: RoundsRequest): Promise<Attempt> {
  const started = performance.now();
  const files = await request.nextpnr.route(dissolveWires(netlist), request.seed, request.shortestPeriodPs);
  const routed = performance.now();
  const routing = new Routing(files, request.device);
  const verdict = request.tuner.judge(netlist, routing.delays);
  const times = { routingMs: routed - started, analysisMs: performance.now() - routed };
  return { netlist, lengths: chainLengthsOf(netlist), routing, verdict, ...times };
}

/** The attempt, mended or trimmed. Nothing if that changes nothing, or does not promise a cycle below the one to beat. */
function edited(
  attempt: Attempt,
  route: number,
  toBeatPs: number | undefined,
  { tuner, seed }: RoundsRequest,
): Netlist | undefined {
  const { routing, verdict } = attempt;
  // Each further run leaves more room for what the forecast gets wrong.
  const expected = verdict.met
    ? tuner.trim(verdict, routing.forecast(), seed + route)
    : tuner.mend(verdict, routing.forecast(), seed + route, route);
  const { netlist } = expected.graph.pins;
  const isWorthARun = toBeatPs === undefined || (expected.met && cyclePs(expected) < toBeatPs);
  return netlist !== attempt.netlist && isWorthARun ? routing.carryOver(netlist) : undefined;
}

/** The tact, or the period of the wave stages. */
function cyclePs({ timing, waves }: Verdict): number {
  return waves.reduce((longest, { periodPs }) => Math.max(longest, periodPs), timing.tactPs ?? 0);
}

function placementMayHelp({ verdict }: Attempt, device: Device): boolean {
  const oneLutPs = ONE_LUT_PS * device.delays.slowness;
  return verdict.races.every(({ slackPs, earlyPs = 0 }) => -slackPs <= Math.max(oneLutPs, PLACEMENT_GAIN * earlyPs));
}

type Scored = Pick<Attempt, "verdict" | "lengths">;

/** Holding comes first, then speed, then size. */
function isBetter(candidate: Scored, incumbent: Scored): boolean {
  const costs = ({ verdict, lengths }: Scored): number[] => [
    verdict.races.reduce((lacking, { slackPs }) => Math.max(lacking, -slackPs), 0),
    cyclePs(verdict),
    [...lengths.values()].reduce((sum, cells) => sum + cells, 0),
  ];
  const old = costs(incumbent);
  const differences = costs(candidate).map((cost, index) => cost - (old[index] ?? 0));
  return (differences.find((difference) => difference !== 0) ?? 0) < 0;
}

import type { NetlistDelays } from "../../constraints/routed/cell-delays.js";
import { checkClocks, type ClockTiming } from "../../constraints/routed/clock-checks.js";
import type { ClockDomain } from "../../constraints/routed/clock-domains.js";
import { DesignGraph } from "../../constraints/routed/design-graph.js";
import type { Netlist } from "../../constraints/routed/netlist.js";
import { PinGraph } from "../../constraints/routed/pin-graph.js";
import {
  evaluateTiming,
  graphDelays,
  isWaveRace,
  type SegmentDelays,
  type TimingPlan,
  type TimingResult,
} from "../../constraints/timing/index.js";
import { inMHz, inNs } from "../../constraints/units.js";
import { atWavePeriod, shortestWavePeriod, waveStages, type WaveStageTiming } from "../../constraints/wave/index.js";
import { RequestError } from "../../dsl/errors.js";
import { nameOf } from "../../dsl/ir/flat.js";
import type { RaceRow } from "../report/report.js";
import { timingRows } from "../report/timing-rows.js";
import { type Circuit, clockRules, domainsOf } from "./circuit.js";

/** How far the real chip may be from the delays that nextpnr gives. */
export interface Allowances {
  /** Added to the margin of every race. */
  readonly marginPs: number;
  /** The fraction by which early paths are taken to be slower than the SDF says, and late paths faster. */
  readonly derating: number;
  /** The same in wave races, whose paths run against a clock that does not drift with the chip. */
  readonly waveDerating: number;
}

export interface Verdict {
  readonly met: boolean;
  /** The design's races, and the worst paths on each clock. */
  readonly races: readonly RaceRow[];
  readonly timing: TimingResult;
  readonly clocks: ClockTiming;
  readonly waves: readonly WaveStageTiming[];
  readonly domains: readonly ClockDomain[];
  readonly graph: DesignGraph;
}

/** Judges every race and every clock of a netlist under some delays. */
export function judge(circuit: Circuit, netlist: Netlist, delays: NetlistDelays, allowances: Allowances): Verdict {
  const graph = new DesignGraph(new PinGraph(netlist, delays), circuit.names);
  const segments = graphDelays(graph);
  const rules = clockRules(circuit, graph, allowances.derating);
  let domains = domainsOf(circuit, graph);
  let clocks = checkClocks(graph.pins, domains, rules);
  let timing = evaluate(circuit.plan, segments, allowances);
  let waves = waveStages(timing, graph, allowances.waveDerating);

  if (waves.length > 0) {
    const settled = domains.map((domain) => settlePeriod(domain, wavesOn(domain, waves, graph), clocks));
    const settledFor = new Map(settled.flatMap((each) => each.stages.map(({ clock }) => [nameOf(clock), each])));
    domains = settled.map(({ domain }) => domain);
    const plan = atWavePeriod(circuit.plan, (clock) => settledFor.get(nameOf(clock))?.domain.periodPs);
    timing = evaluate(plan, segments, allowances);
    waves = waveStages(timing, graph, allowances.waveDerating).map((stage) => ({
      ...stage,
      isFree: settledFor.get(nameOf(stage.clock))?.isFree ?? stage.isFree,
    }));
    clocks = checkClocks(graph.pins, domains, rules);
    const shortest = new Map(settled.map(({ domain, shortestPs }) => [domain.name, shortestPs]));
    clocks = { ...clocks, shortestPeriods: shortest };
  }
  const unknown = domains.find(({ periodPs, selfTimed }) => periodPs === undefined && !selfTimed);
  if (unknown !== undefined) {
    throw new RequestError(
      `The clock ${unknown.name} has no known frequency, so it cannot be checked. ` +
        "State its period with declareClock, or, if it comes in at a pin, give --mhz.",
    );
  }
  const races = [...timingRows(timing).races, ...waves.map(pulseRow), ...clockRows(clocks, domains)];
  return { met: races.every(({ slackPs }) => slackPs >= 0), races, timing, clocks, waves, domains, graph };
}

/** A clock with a period, and the shortest at which its paths hold. That is absent if it has no paths. */
export interface JudgedClock {
  readonly name: string;
  readonly periodPs: number;
  readonly achievedPs?: number;
}

export function clocksOf({ domains, clocks }: Pick<Verdict, "domains" | "clocks">): JudgedClock[] {
  return domains.flatMap(({ name, periodPs }) => {
    const achievedPs = clocks.shortestPeriods.get(name);
    return periodPs === undefined ? [] : [{ name, periodPs, ...(achievedPs && { achievedPs }) }];
  });
}

function evaluate({ races, links }: TimingPlan, segments: SegmentDelays, allowances: Allowances): TimingResult {
  const others = evaluateTiming({ races: races.filter((race) => !isWaveRace(race)), links }, segments, allowances);
  const waves = evaluateTiming({ races: races.filter(isWaveRace), links: [] }, segments, {
    ...allowances,
    derating: allowances.waveDerating,
  });
  return { ...others, met: others.met && waves.met, races: [...others.races, ...waves.races] };
}

function wavesOn({ elements }: ClockDomain, waves: readonly WaveStageTiming[], graph: DesignGraph): WaveStageTiming[] {
  const outputs = new Set(elements.flatMap(({ element }) => element.outputs.map(({ node }) => node)));
  return waves.filter(({ capture }) =>
    capture.some((register) => graph.nodesOf(register).some((node) => outputs.has(node))),
  );
}

interface SettledPeriod {
  readonly domain: ClockDomain;
  readonly stages: readonly WaveStageTiming[];
  readonly shortestPs: number;
  readonly isFree: boolean;
}

/** A period that the design leaves open becomes the shortest, unless the clock really has one that could be too slow. */
function settlePeriod(domain: ClockDomain, stages: readonly WaveStageTiming[], clocks: ClockTiming): SettledPeriod {
  const ordinaryPs = clocks.shortestPeriods.get(domain.name) ?? 0;
  const [first] = stages;
  if (first === undefined) return { domain, stages, shortestPs: ordinaryPs, isFree: false };
  const shortestPs = Math.ceil(Math.max(ordinaryPs, shortestWavePeriod(stages)));
  const { periodPs: statedPs } = domain;
  const anySlowerWorks = stages.every(({ waves }) => waves === 1) && shortestPs <= (statedPs ?? Infinity);
  const isFree = stages.every((stage) => stage.isFree) && (statedPs === undefined || anySlowerWorks);
  const periodPs = isFree ? shortestPs : (statedPs ?? first.periodPs);
  return { domain: { ...domain, periodPs }, stages, shortestPs, isFree };
}

/** Waves must also stay apart inside the logic, at every cell. */
function pulseRow({ name: stage, floorPs, periodPs }: WaveStageTiming): RaceRow {
  const name = stage === "" ? "spacing" : `${stage}.spacing`;
  const slackPs = Math.floor(periodPs - floorPs);
  const failure = `The race ${name} fails by ${inNs(-slackPs)}: waves run into each other inside the logic at periods below ${inNs(floorPs)}.`;
  return {
    name,
    kind: "hold",
    earlyPs: floorPs,
    latePs: periodPs,
    marginPs: 0,
    slackPs,
    failure: slackPs < 0 ? failure : undefined,
  };
}

function clockRows(timing: ClockTiming, domains: readonly ClockDomain[]): RaceRow[] {
  const clocks = clocksOf({ clocks: timing, domains });
  return timing.checks.map(({ from, to, ...check }) => {
    const clock = clocks.find(({ name }) => check.name === `${name}.setup`);
    const reason = {
      setup: `is too slow for ${inMHz(clock?.periodPs ?? 0)}; the clock can run at up to ${inMHz(clock?.achievedPs ?? 0)}`,
      hold: "is faster than the skew of its clock",
      crossing: `takes ${inNs(check.earlyPs)}, and its synchroniser allows ${inNs(check.latePs)}`,
    }[check.kind];
    const failure = `The check ${check.name} fails by ${inNs(-check.slackPs)}: the path from ${from} to ${to} ${reason}.`;
    const kind = check.kind === "hold" ? "hold" : "setup";
    return { ...check, kind, marginPs: 0, failure: check.slackPs < 0 ? failure : undefined };
  });
}

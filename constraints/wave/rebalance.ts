import { nameOf } from "../../dsl/ir/flat.js";
import type { DelayRange } from "../../dsl/time.js";
import { cellsOf, type ChainLengths, LONGEST_CHAIN, type TimingGraph } from "../timing/index.js";
import { addSpans, arrive, busiestArcPs, type ConePoint, depart, stageCone, uniteSpans } from "./stage-cone.js";
import { holdsAt, shortestWavePeriod, type WaveStageTiming } from "./stage-timing.js";

export interface RebalanceOptions {
  /** One cell of a delay buffer with its wire, as the graph would have it. */
  readonly cell: DelayRange;
  /** As given to the evaluator. */
  readonly derating?: number;
}

interface Proposal {
  readonly lengths: ChainLengths;
  readonly slackPs: number;
  /** Whether the window holds, and the spacing of waves inside the logic has the least slack. */
  readonly isCrowded: boolean;
}

/** New cells land where there is room, so the aim lies this far inside the window, as a part of the period. */
const RESERVE = 0.04;
const SWEEPS = 3;
const MOST_PERIODS_TRIED = 200;

/**
 * New lengths for the delay buffers of wave stages, from the delays in a graph: cells leave the paths that can spare them
 * and join those that are too short. A stage that holds keeps its lengths, unless its period is free and could be
 * clearly shorter.
 */
export function rebalanceWaves(
  stages: readonly WaveStageTiming[],
  graph: TimingGraph,
  lengths: ChainLengths,
  options: RebalanceOptions,
): ChainLengths {
  const proposed = new Map(lengths);
  for (const stage of stages) {
    const balancer = new Rebalancer(stage, graph, lengths, options);
    // Where other logic on the clock is slower, that sets the period.
    const setsPeriod = stage.isFree && stage.periodPs <= shortestWavePeriod([stage]);
    for (const [name, cells] of setsPeriod ? forShortestPeriod(stage, balancer) : forFixedPeriod(stage, balancer)) {
      proposed.set(name, cells);
    }
  }
  return proposed;
}

function forFixedPeriod(stage: WaveStageTiming, balancer: Rebalancer): ChainLengths {
  if (holdsAt(stage, stage.periodPs)) return new Map();
  const attempts = [RESERVE, 0].map((reserve) => balancer.aimAt(stage.periodPs, reserve));
  return attempts.reduce((best, next) => (next.slackPs > best.slackPs ? next : best)).lengths;
}

function forShortestPeriod(stage: WaveStageTiming, balancer: Rebalancer): ChainLengths {
  const presentPs = shortestWavePeriod([stage]);
  const holds = holdsAt(stage, presentPs);
  const lastPs = holds ? presentPs * (1 - RESERVE) : presentPs * 2;
  const firstPs = balancer.leastLatePs() / stage.waves;
  const stepPs = Math.max(presentPs * 0.01, (lastPs - firstPs) / MOST_PERIODS_TRIED);
  for (let periodPs = firstPs; periodPs <= lastPs; periodPs += stepPs) {
    const { slackPs, lengths } = balancer.aimAt(periodPs * (1 + RESERVE), RESERVE);
    if (slackPs >= RESERVE * periodPs) return lengths;
  }
  return new Map();
}

/** Tries changes to one stage's buffers on a copy of its part of the graph. */
class Rebalancer {
  private readonly stage: WaveStageTiming;
  private readonly cell: DelayRange;
  private readonly derating: number;
  private readonly points: readonly ConePoint[];
  private readonly buffers = new Map<ConePoint, { name: string; cells: number; added: number }>();
  /** The shortest and the longest path as they were measured. */
  private readonly measured: DelayRange;

  constructor(stage: WaveStageTiming, graph: TimingGraph, lengths: ChainLengths, options: RebalanceOptions) {
    this.stage = stage;
    this.cell = options.cell;
    this.derating = options.derating ?? 0;
    this.points = stageCone(graph, stage.launch, stage.capture);
    const pointAt = new Map(this.points.map((point) => [point.node, point]));
    for (const buffer of stage.buffers) {
      const point = pointAt.get(graph.nodesOf(buffer)[0] ?? -1);
      if (point !== undefined)
        this.buffers.set(point, { name: nameOf(buffer), cells: cellsOf(lengths)(buffer), added: 0 });
    }
    this.measured = this.paths();
  }

  /** The late bound with every buffer taken out. */
  leastLatePs(): number {
    for (const [point, { cells }] of this.buffers) this.change(point, -cells);
    return this.boundsOf(this.paths()).maxPs;
  }

  /** The changed lengths that come nearest to the window for a period, and the least slack with them. */
  aimAt(periodPs: number, reserve: number): Proposal {
    const { waves } = this.stage;
    const goal = { minPs: (waves - 1 + reserve) * periodPs, maxPs: (waves - reserve) * periodPs };
    let best = this.padTo(goal, periodPs);
    // Waves that fit the window can still meet inside the logic. Padding further keeps them apart.
    while (best.isCrowded && best.slackPs < reserve * periodPs && goal.minPs < goal.maxPs - this.cell.maxPs) {
      goal.minPs += this.cell.minPs / 2;
      const next = this.padTo(goal, periodPs);
      if (next.slackPs > best.slackPs) best = next;
    }
    return best;
  }

  private padTo(goal: DelayRange, periodPs: number): Proposal {
    const { waves } = this.stage;
    for (const point of this.buffers.keys()) this.change(point, 0);
    this.paths();
    for (let sweep = 0; sweep < SWEEPS; sweep++) {
      for (const point of this.points.toReversed()) {
        depart(point);
        this.adjust(point, goal);
      }
      for (const point of this.points) {
        arrive(point);
        this.adjust(point, goal);
      }
    }
    const { minPs, maxPs } = this.boundsOf(this.paths());
    const changed = [...this.buffers.values()].filter(({ added }) => added !== 0);
    const windowSlackPs = Math.min(waves * periodPs - maxPs, minPs - (waves - 1) * periodPs);
    const spacingSlackPs = periodPs - busiestArcPs(this.points, this.derating);
    return {
      slackPs: Math.min(windowSlackPs, spacingSlackPs),
      isCrowded: spacingSlackPs < windowSlackPs && windowSlackPs >= 0,
      lengths: new Map(changed.map(({ name, cells, added }) => [name, cells + added])),
    };
  }

  private adjust(point: ConePoint, goal: DelayRange): void {
    const buffer = this.buffers.get(point);
    const { minPs, maxPs } = this.boundsOf(addSpans(point.arrival, point.remaining));
    if (buffer === undefined || minPs > maxPs) return;
    const wanted = Math.ceil((goal.minPs - minPs) / (this.cell.minPs * (1 - this.derating)));
    const room = Math.floor((goal.maxPs - maxPs) / (this.cell.maxPs * (1 + this.derating)));
    const added = buffer.added + Math.min(wanted, room);
    this.change(point, Math.min(Math.max(added, -buffer.cells), LONGEST_CHAIN - buffer.cells));
    arrive(point);
  }

  private change(point: ConePoint, added: number): void {
    const buffer = this.buffers.get(point);
    if (buffer === undefined) return;
    buffer.added = added;
    point.extra = { minPs: added * this.cell.minPs, maxPs: added * this.cell.maxPs };
  }

  private paths(): DelayRange {
    this.points.forEach(arrive);
    return uniteSpans(this.points.map(({ arrival, capture }) => capture && addSpans(arrival, capture)));
  }

  /** What the races would make of some paths. They know the clock's skew and the margins, so only changes are added. */
  private boundsOf({ minPs, maxPs }: DelayRange): DelayRange {
    return {
      minPs: this.stage.earlyPs + (minPs - this.measured.minPs) * (1 - this.derating),
      maxPs: this.stage.latePs + (maxPs - this.measured.maxPs) * (1 + this.derating),
    };
  }
}

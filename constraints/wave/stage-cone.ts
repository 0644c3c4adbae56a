import { required } from "../../dsl/errors.js";
import type { FlatSignal } from "../../dsl/ir/flat.js";
import type { DelayRange } from "../../dsl/time.js";
import type { TimingArc, TimingGraph } from "../timing/index.js";

/** A point of a timing graph between a stage's registers. Its times count from the launching registers' clock pins. */
export interface ConePoint {
  readonly node: number;
  readonly entering: { readonly from: ConePoint; readonly arc: TimingArc }[];
  readonly leaving: { readonly to: ConePoint; readonly arc: TimingArc }[];
  /** The clock-to-output delay, where a launching register drives it. */
  launch: DelayRange | undefined;
  /** The setup time and minus the hold time, where it is a capturing register's data pin. */
  capture: DelayRange | undefined;
  /** What cells added to the delay buffer that ends here, or taken from it, would change. */
  extra: DelayRange;
  /** The soonest and the latest that a wave gets here. */
  arrival: DelayRange;
  /** The least and the most that it then has left to go. */
  remaining: DelayRange;
}

const NO_DELAY: DelayRange = { minPs: 0, maxPs: 0 };
const UNREACHED: DelayRange = { minPs: Infinity, maxPs: -Infinity };

export function addSpans(...spans: readonly DelayRange[]): DelayRange {
  return spans.reduce((a, b) => ({ minPs: a.minPs + b.minPs, maxPs: a.maxPs + b.maxPs }));
}

export function uniteSpans(spans: readonly (DelayRange | undefined)[]): DelayRange {
  return spans.reduce<DelayRange>(
    (a, b = UNREACHED) => ({ minPs: Math.min(a.minPs, b.minPs), maxPs: Math.max(a.maxPs, b.maxPs) }),
    UNREACHED,
  );
}

export function arrive(point: ConePoint): void {
  const sources = point.entering.map(({ from, arc }) => addSpans(from.arrival, arc));
  point.arrival = addSpans(uniteSpans([point.launch, ...sources]), point.extra);
}

export function depart(point: ConePoint): void {
  const onwards = point.leaving.map(({ to, arc }) => addSpans(arc, to.extra, to.remaining));
  point.remaining = uniteSpans([point.capture, ...onwards]);
}

/** The longest that one wave occupies one arc, from its soonest entry to its latest exit. No period may be shorter. */
export function busiestArcPs(points: readonly ConePoint[], derating: number): number {
  let busiestPs = 0;
  for (const { arrival, leaving } of points) {
    for (const { arc } of leaving) {
      busiestPs = Math.max(busiestPs, (arrival.maxPs + arc.maxPs) * (1 + derating) - arrival.minPs * (1 - derating));
    }
  }
  return busiestPs;
}

/** The timed points between two sets of registers, each after those that feed it. */
export function stageCone(
  graph: TimingGraph,
  launch: readonly FlatSignal[],
  capture: readonly FlatSignal[],
): ConePoint[] {
  const arcsFrom = new Map<number, TimingArc[]>();
  for (const arc of graph.arcs) if (arcsFrom.get(arc.from)?.push(arc) === undefined) arcsFrom.set(arc.from, [arc]);
  const points = new Map<number, ConePoint>();
  const pointAt = (node: number): ConePoint => {
    const ends = { launch: undefined, capture: undefined };
    const times = { extra: NO_DELAY, arrival: UNREACHED, remaining: UNREACHED };
    if (!points.has(node)) points.set(node, { node, entering: [], leaving: [], ...ends, ...times });
    return required(points.get(node), "point");
  };
  const nodesOf = (registers: readonly FlatSignal[]): Set<number> =>
    new Set(registers.flatMap((each) => graph.nodesOf(each)));
  const [launching, capturing] = [nodesOf(launch), nodesOf(capture)];
  for (const { outputs, inputs } of graph.storage) {
    for (const output of outputs) if (launching.has(output.node)) pointAt(output.node).launch = output;
    if (!outputs.some(({ node }) => capturing.has(node))) continue;
    for (const { node, setupPs, holdPs } of inputs) pointAt(node).capture = { minPs: -holdPs, maxPs: setupPs };
  }
  for (const from of points.values()) {
    for (const arc of arcsFrom.get(from.node) ?? []) {
      const to = pointAt(arc.to);
      from.leaving.push({ to, arc });
      to.entering.push({ from, arc });
    }
  }
  const waiting = new Map([...points.values()].map((point) => [point, point.entering.length]));
  const order = [...points.values()].filter(({ entering }) => entering.length === 0);
  for (const point of order) {
    arrive(point);
    for (const { to } of point.leaving) if (waiting.set(to, (waiting.get(to) ?? 0) - 1).get(to) === 0) order.push(to);
  }
  order.toReversed().forEach(depart);
  return order;
}

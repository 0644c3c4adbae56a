import { type FlatSignal, nameOf } from "../../dsl/ir/flat.js";
import type { EdgeStep, InputStep, Step, StorageStep } from "../../dsl/ir/races.js";
import type { DelayRange } from "../../dsl/time.js";
import type { TimingPlan } from "./plan.js";

/** One hop of a path: from some drivers, through no gate, to the next point. Both edges count. */
export interface Segment {
  /** Made of the names at its ends, so it is the same in every build of a design. */
  readonly key: string;
  readonly from: readonly FlatSignal[];
  readonly step: EdgeStep<FlatSignal> | InputStep<FlatSignal> | StorageStep<FlatSignal>;
}

/** At data pins the most includes the setup time, and the least has the hold time taken off. */
export interface SegmentDelay extends DelayRange {
  /** The same for each register that it ends at, so that data is judged against that register's own clock. */
  readonly perRegister?: ReadonlyMap<number, DelayRange>;
}

/** A source of delays: a model, a routed netlist or a vendor's report. It gives nothing where it finds no path. */
export type SegmentDelays = (segment: Segment) => SegmentDelay | undefined;

function names(signals: readonly FlatSignal[]): string {
  return signals.map(nameOf).join(",");
}

function endOf(step: Segment["step"]): string {
  if (step.kind === "edge") return names(step.signals);
  if (step.kind === "input") return `input of ${nameOf(step.gate)}`;
  const { clock, only } = step.storage;
  return `${step.kind} pins on ${nameOf(clock)}${only === undefined ? "" : ` of ${names(only)}`}`;
}

/** The hop from some drivers to a step. */
export function segmentOf(from: readonly FlatSignal[], step: Segment["step"]): Segment {
  const through = step.route === "register" ? ` through ${step.via === undefined ? "registers" : names(step.via)}` : "";
  return { key: `${names(from)}${through} to ${endOf(step)}`, from, step };
}

/** The hops of a path that take time on the chip, in order. */
export function segmentsOfPath(from: EdgeStep<FlatSignal>, path: readonly Step<FlatSignal>[]): Segment[] {
  const segments: Segment[] = [];
  let at = from.signals;
  for (const step of path) {
    if (step.kind === "wait") continue;
    if (step.route !== "outside") segments.push(segmentOf(at, step));
    if (step.kind === "edge") at = step.signals;
  }
  return segments;
}

/** Every distinct hop whose delay is needed to judge a plan. */
export function segmentsOf(plan: Pick<TimingPlan, "races" | "links">): Segment[] {
  const all = [
    ...plan.races.flatMap(({ from, early, late }) => [...segmentsOfPath(from, early), ...segmentsOfPath(from, late)]),
    ...plan.links.flatMap(({ from, forward, backward }) => segmentsOfPath(from, [...forward, ...backward])),
  ];
  return [...new Map(all.map((segment) => [segment.key, segment])).values()];
}

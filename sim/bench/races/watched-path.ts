import { driversOfInputs } from "../../../constraints/timing/fan-in.js";
import { type SegmentDelays, segmentOf } from "../../../constraints/timing/index.js";
import { type FlatSignal, indexOf } from "../../../dsl/ir/flat.js";
import type { EdgeStep, InputStep, Step } from "../../../dsl/ir/races.js";
import type { DelayRange } from "../../../dsl/time.js";
import { isNamed } from "./inner-names.js";

type Event = EdgeStep<FlatSignal>;

/** The first part of a path, whose events a simulation can see, and that part's modelled delay. */
export interface WatchedPath extends DelayRange {
  /** Each comes strictly later than the one before. */
  readonly events: readonly Event[];
}

function isDelayBuffer({ node }: FlatSignal): boolean {
  return node.kind === "net" && node.role.kind === "delay";
}

/** The same edge at the end of the delay buffers that carry it to a gate, where nothing else does. */
function throughBuffers(at: Event, step: InputStep<FlatSignal>, delays: SegmentDelays): Event | undefined {
  const comesStraight = (buffer: FlatSignal): boolean => {
    const seen = new Set<number>();
    let signal: FlatSignal | undefined = buffer;
    while (signal !== undefined && isDelayBuffer(signal) && !seen.has(indexOf(signal))) {
      seen.add(indexOf(signal));
      [signal] = driversOfInputs(signal);
      if (at.signals.some((each) => signal !== undefined && indexOf(each) === indexOf(signal))) return true;
    }
    return false;
  };
  const buffer = step.route === "logic" ? driversOfInputs(step.gate).find(comesStraight) : undefined;
  if (buffer === undefined) return undefined;
  const event: Event = { kind: "edge", signals: [buffer], edge: at.edge, route: "logic" };
  const [whole, part] = [step, event].map((end) => delays(segmentOf(at.signals, end)));
  return whole?.minPs === part?.minPs && whole?.maxPs === part?.maxPs ? event : undefined;
}

/** A path is watched up to its first step that is not a rise or fall of one named signal. */
export function watchedPath(from: Event, path: readonly Step<FlatSignal>[], delays: SegmentDelays): WatchedPath {
  const watched = { events: new Array<Event>(), minPs: 0, maxPs: 0 };
  let at = from;
  for (const given of path) {
    const step = given.kind === "input" ? throughBuffers(at, given, delays) : given;
    if (step?.kind !== "edge" || step.edge === "any" || step.signals.length > 1 || !step.signals.every(isNamed)) break;
    const delay = step.route === "outside" ? undefined : delays(segmentOf(at.signals, step));
    if (delay?.maxPs !== 0) watched.events.push(step);
    watched.minPs += delay?.minPs ?? 0;
    watched.maxPs += delay?.maxPs ?? 0;
    at = step;
  }
  return watched;
}

import { DesignError } from "../../dsl/errors.js";
import { type FlatSignal, nameOf } from "../../dsl/ir/flat.js";
import type { Storage } from "../../dsl/ir/races.js";
import type { DelayRange } from "../../dsl/time.js";
import type { Segment, SegmentDelay, SegmentDelays } from "./segments.js";

export interface TimingArc extends DelayRange {
  readonly from: number;
  readonly to: number;
}

/** A register or a clocked memory port. No arc crosses it. */
export interface StorageElement {
  readonly clockPin: number;
  /** Each with its delay from the clock pin. */
  readonly outputs: readonly (DelayRange & { readonly node: number })[];
  readonly inputs: readonly { readonly node: number; readonly setupPs: number; readonly holdPs: number }[];
}

/** A circuit as numbered points with least and most delays between them. */
export interface TimingGraph {
  readonly size: number;
  readonly arcs: readonly TimingArc[];
  /** Paths start and end at these, and never pass through. Every loop must hold one. */
  readonly gateOutputs: readonly number[];
  readonly storage: readonly StorageElement[];
  /** The output of a gate, delay buffer or register, or the bits of a top-level port. */
  nodesOf(signal: FlatSignal): readonly number[];
  /** The input pins of a gate. */
  inputsOf(gate: FlatSignal): readonly number[];
}

type Arrivals = ReadonlyMap<number, DelayRange>;

const AT_ONCE: DelayRange = { minPs: 0, maxPs: 0 };
const NONE: readonly never[] = [];

function widen(known: DelayRange | undefined, minPs: number, maxPs: number): DelayRange {
  if (known === undefined) return { minPs, maxPs };
  return { minPs: Math.min(known.minPs, minPs), maxPs: Math.max(known.maxPs, maxPs) };
}

function spanOf(ranges: Iterable<DelayRange | undefined>): DelayRange | undefined {
  let span: DelayRange | undefined;
  for (const range of ranges) if (range !== undefined) span = widen(span, range.minPs, range.maxPs);
  return span;
}

/** Finds the delays of segments. Each distinct start costs one walk of the cone that it feeds. */
class PathFinder {
  private readonly arcsFrom: (TimingArc[] | undefined)[];
  private readonly isGateOutput: Uint8Array;
  private readonly clockedAt = new Map<number, number[]>();
  private readonly cones = new Map<string, Arrivals>();

  constructor(private readonly graph: TimingGraph) {
    this.arcsFrom = new Array<TimingArc[] | undefined>(graph.size);
    for (const arc of graph.arcs) (this.arcsFrom[arc.from] ??= []).push(arc);
    this.isGateOutput = new Uint8Array(graph.size);
    for (const node of graph.gateOutputs) this.isGateOutput[node] = 1;
    graph.storage.forEach(({ clockPin }, element) => {
      const sharing = this.clockedAt.get(clockPin);
      if (sharing === undefined) this.clockedAt.set(clockPin, [element]);
      else sharing.push(element);
    });
  }

  measure({ from, step }: Segment): SegmentDelay | undefined {
    const arrivals = step.route === "register" ? this.throughRegisters(from, step.via) : this.throughLogic(from);
    if (step.kind === "edge") return spanOf(this.nodesOf(step.signals).map((node) => arrivals.get(node)));
    if (step.kind === "input") return spanOf(this.graph.inputsOf(step.gate).map((node) => arrivals.get(node)));
    const perRegister = new Map<number, DelayRange>();
    for (const [index, { clockPin, inputs }] of this.elementsOf(step.storage)) {
      const pins = step.kind === "clock" ? [{ node: clockPin, setupPs: 0, holdPs: 0 }] : inputs;
      for (const { node, setupPs, holdPs } of pins) {
        const at = arrivals.get(node);
        if (at !== undefined)
          perRegister.set(index, widen(perRegister.get(index), at.minPs - holdPs, at.maxPs + setupPs));
      }
    }
    const span = spanOf(perRegister.values());
    return span && { ...span, perRegister };
  }

  private nodesOf(signals: readonly FlatSignal[]): number[] {
    return signals.flatMap((signal) => this.graph.nodesOf(signal));
  }

  private elementsOf({ clock, only }: Storage<FlatSignal>): Map<number, StorageElement> {
    return this.clockedBy(this.throughLogic([clock]), only);
  }

  private clockedBy(clock: Arrivals, only: readonly FlatSignal[] | undefined): Map<number, StorageElement> {
    const wanted = only && new Set(this.nodesOf(only));
    const elements = new Map<number, StorageElement>();
    for (const node of clock.keys()) {
      for (const index of this.clockedAt.get(node) ?? NONE) {
        const element = this.graph.storage[index];
        if (element === undefined) continue;
        if (wanted === undefined || element.outputs.some((output) => wanted.has(output.node)))
          elements.set(index, element);
      }
    }
    return elements;
  }

  private throughLogic(from: readonly FlatSignal[]): Arrivals {
    const nodes = this.nodesOf(from);
    return this.cone(nodes.join(), from, () => new Map(nodes.map((node) => [node, AT_ONCE])));
  }

  private throughRegisters(from: readonly FlatSignal[], via: readonly FlatSignal[] | undefined): Arrivals {
    return this.cone(
      `${this.nodesOf(from).join()}/${via === undefined ? "all" : this.nodesOf(via).join()}`,
      from,
      () => {
        const clock = this.throughLogic(from);
        const starts = new Map<number, DelayRange>();
        for (const { clockPin, outputs } of this.clockedBy(clock, via).values()) {
          const edge = clock.get(clockPin) ?? AT_ONCE;
          for (const { node, minPs, maxPs } of outputs) {
            starts.set(node, widen(starts.get(node), edge.minPs + minPs, edge.maxPs + maxPs));
          }
        }
        return starts;
      },
    );
  }

  private cone(key: string, from: readonly FlatSignal[], starts: () => Map<number, DelayRange>): Arrivals {
    let arrivals = this.cones.get(key);
    if (arrivals === undefined) this.cones.set(key, (arrivals = this.propagate(starts(), from)));
    return arrivals;
  }

  private propagate(arrivals: Map<number, DelayRange>, from: readonly FlatSignal[]): Arrivals {
    const starts = new Set(arrivals.keys());
    // A gate's own feedback ends at its input pin.
    const isFeedback = (arc: TimingArc): boolean => this.isGateOutput[arc.to] === 1 && starts.has(arc.to);
    const leaving = (node: number): readonly TimingArc[] =>
      this.isGateOutput[node] === 1 && !starts.has(node) ? NONE : (this.arcsFrom[node] ?? NONE);
    const waiting = new Map([...starts].map((node) => [node, 0]));
    for (const node of waiting.keys()) {
      for (const arc of leaving(node)) if (!isFeedback(arc)) waiting.set(arc.to, (waiting.get(arc.to) ?? 0) + 1);
    }
    const ready = [...starts].filter((node) => waiting.get(node) === 0);
    for (const node of ready) {
      const at = arrivals.get(node) ?? AT_ONCE;
      for (const arc of leaving(node)) {
        if (isFeedback(arc)) continue;
        arrivals.set(arc.to, widen(arrivals.get(arc.to), at.minPs + arc.minPs, at.maxPs + arc.maxPs));
        const left = (waiting.get(arc.to) ?? 0) - 1;
        waiting.set(arc.to, left);
        if (left === 0) ready.push(arc.to);
      }
    }
    if (ready.length < waiting.size) {
      throw new DesignError(
        `The logic after ${from.map(nameOf).join(", ")} holds a loop with no gate, so it cannot be timed.`,
      );
    }
    return arrivals;
  }
}

/** The delays of a graph's paths, for `evaluateTiming`. */
export function graphDelays(graph: TimingGraph): SegmentDelays {
  const finder = new PathFinder(graph);
  const known = new Map<string, SegmentDelay | undefined>();
  return (segment) => {
    if (!known.has(segment.key)) known.set(segment.key, finder.measure(segment));
    return known.get(segment.key);
  };
}

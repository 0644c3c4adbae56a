import { type FlatSignal, indexOf } from "../../dsl/ir/flat.js";
import type { Edge, Race, Step, WaitStep } from "../../dsl/ir/races.js";
import { bitsOf, type Circuit } from "./circuit.js";

/** A change of one element along a path of a race. */
export interface Point {
  readonly id: number;
  readonly element: number;
  readonly edge: Edge;
  /** It is reached in no stated time, and not through a wire. */
  readonly isOutside: boolean;
  readonly next: Point[];
}

/** A race as two graphs of changes, which start at one element. */
export interface RacePaths {
  readonly early: Point;
  readonly late: Point;
  /** The changes that complete the late path. */
  readonly ends: ReadonlySet<Point>;
}

type Hop = Exclude<Step<FlatSignal>, WaitStep>;

/** Spells races out, with the delay buffers and registers that lie between their named steps. */
export class PathTracer {
  private points = 0;

  constructor(private readonly circuit: Circuit) {}

  /** A race gives nothing if it counts time, or if its late path is a bare wire, since no order follows from it. */
  trace({ from, early, late }: Race<FlatSignal>): RacePaths[] {
    const [earlyHops, lateHops] = [hopsOf(early), hopsOf(late)];
    if (earlyHops.length < early.length || lateHops.length < late.length) return [];
    return this.circuit.logic.sourcesOf(from.signals.flatMap(bitsOf)).flatMap((element) => {
      const paths = { early: this.point(element, from.edge), late: this.point(element, from.edge) };
      this.follow(paths.early, earlyHops);
      this.skipPinData(paths.early);
      const ends = new Set(this.follow(paths.late, lateHops));
      return ends.has(paths.late) ? [] : [{ ...paths, ends }];
    });
  }

  /** A source has set its data by the time that it sends, so what is left to wait for is the logic behind the pins. */
  private skipPinData({ next }: Point): void {
    const isPinData = (point: Point): boolean => this.circuit.elements[point.element]?.kind === "data";
    next.splice(0, next.length, ...next.flatMap((point) => (isPinData(point) ? point.next : [point])));
  }

  private point(element: number, edge: Edge, isOutside = false): Point {
    return { id: this.points++, element, edge, isOutside, next: [] };
  }

  private follow(start: Point, hops: readonly Hop[]): Point[] {
    const { logic } = this.circuit;
    return hops.reduce(
      (front, hop) => {
        if (hop.kind !== "edge") return this.arrive(front, hop, this.feedersOf(hop));
        return hop.signals.flatMap(bitsOf).flatMap((signal) => {
          const own = logic.variableOf(signal);
          const isOutside = hop.route === "outside";
          // A port, or a buffer of no cells, is only a name for what drives it.
          if (own === undefined && !isOutside) return this.arrive(front, hop, logic.sourcesOf([signal]));
          return logic.sourcesOf([signal]).map((element) => {
            const point = this.point(element, hop.edge, isOutside);
            const causes = isOutside ? front : this.arrive(front, hop, this.inputsOf(element));
            for (const cause of causes) cause.next.push(point);
            return point;
          });
        });
      },
      [start],
    );
  }

  /** No wire leads to a neighbour's answer. */
  private inputsOf(element: number): readonly number[] {
    const { kind, next } = this.circuit.elements[element] ?? {};
    return kind === "handshake" || kind === "data" ? [] : (next?.sources ?? []);
  }

  private feedersOf(hop: Exclude<Hop, { kind: "edge" }>): readonly number[] {
    const { logic, elements, captures } = this.circuit;
    if (hop.kind === "input") return elements[logic.variableOf(hop.gate) ?? -1]?.next.sources ?? [];
    const [clock] = logic.sourcesOf([hop.storage.clock]);
    return captures
      .filter((capture) => capture.clock.sources[0] === clock && this.isAmong(capture.element, hop.storage.only))
      .flatMap((capture) => capture[hop.kind].sources);
  }

  private isAmong(element: number, signals: readonly FlatSignal[] | undefined): boolean {
    const own = this.circuit.elements[element]?.signal;
    return signals === undefined || signals.some((signal) => own !== undefined && indexOf(signal) === indexOf(own));
  }

  /** Links the ways from `front` to the feeders, and gives the points at the feeders. */
  private arrive(front: readonly Point[], { route, via }: Hop, feeders: readonly number[]): Point[] {
    const made = new Map<string, Point[]>();
    const reach = (element: number, needsRegister: boolean): Point[] => {
      const key = `${element} ${needsRegister}`;
      const known = made.get(key);
      if (known !== undefined) return known;
      const found = needsRegister ? [] : front.filter((point) => point.element === element);
      made.set(key, found);
      const { kind, next } = this.circuit.elements[element] ?? {};
      const crosses = kind === "register" && needsRegister && this.isAmong(element, via);
      if (next === undefined || !(crosses || kind === "passage")) return found;
      const causes = next.sources.flatMap((source) => reach(source, needsRegister && !crosses));
      const point = this.point(element, "any");
      for (const cause of causes) cause.next.push(point);
      if (causes.length > 0) found.push(point);
      return found;
    };
    return feeders.flatMap((feeder) => reach(feeder, route === "register"));
  }
}

function hopsOf(steps: readonly Step<FlatSignal>[]): Hop[] {
  return steps.filter((step) => step.kind !== "wait");
}

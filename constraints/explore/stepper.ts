import { DesignError } from "../../dsl/errors.js";
import type { Capture, Circuit, Duty } from "./circuit.js";
import type { Levels } from "./logic.js";

/** What a change of one element can touch. */
export interface Reach {
  readonly captures: readonly Capture[];
  /** The other elements that may become due, or cease to be. */
  readonly readers: readonly number[];
  readonly duties: readonly Duty[];
}

/** Changes one element of a circuit at a time. */
export class Stepper {
  readonly reaches: readonly Reach[];

  constructor(private readonly circuit: Circuit) {
    this.reaches = circuit.elements.map((_, element) => {
      const captures = circuit.captures.filter(({ triggers }) => triggers.includes(element));
      const readers = circuit.elements.flatMap(({ next }, reader) =>
        reader !== element && (next.sources.includes(element) || captures.some((each) => each.element === reader))
          ? [reader]
          : [],
      );
      return { captures, readers, duties: circuit.duties.filter(({ level }) => level.sources.includes(element)) };
    });
  }

  isDue(levels: Levels, element: number): number {
    return Number(this.circuit.elements[element]?.next.at(levels) !== levels[element]);
  }

  /** Whether each element is about to change. */
  dueIn(levels: Levels): Levels {
    const due = new Uint8Array(this.circuit.elements.length);
    for (let element = 0; element < due.length; element++) due[element] = this.isDue(levels, element);
    return due;
  }

  /** Writes the levels after a change into `after`. */
  change(before: Levels, element: number, after: Levels = new Uint8Array(before.length)): Levels {
    after.set(before);
    after[element] = 1 - (before[element] ?? 0);
    for (const capture of this.reaches[element]?.captures ?? []) {
      const { slot, data } = capture;
      const atEdge = isEdge(capture, before, after);
      after[slot] = capture.forced(after, atEdge) ?? (atEdge ? data.at(before) : (before[slot] ?? 0));
    }
    return after;
  }

  /** Lets everything settle while `mr` is high and the neighbours rest. A register without a reset starts low. */
  afterReset(): Levels {
    const { elements, captures, powerUp, masterReset } = this.circuit;
    const dueInside = (now: Levels): number[] =>
      elements.flatMap(({ kind }, at) => (this.isDue(now, at) && kind !== "handshake" && kind !== "data" ? [at] : []));
    let levels: Levels = powerUp.slice();
    for (const capture of captures) levels[capture.slot] = capture.forced(levels, false) ?? 0;
    for (let changes = 0; changes <= elements.length ** 2; changes++) {
      const [element] = dueInside(levels);
      if (element === undefined) {
        const released = masterReset === undefined ? levels : this.change(levels, masterReset);
        return dueInside(released).reduce((before, each) => this.change(before, each), released);
      }
      levels = this.change(levels, element);
    }
    throw new DesignError("The design does not come to rest while mr is high.");
  }
}

export function isEdge({ clock, clockLevel }: Capture, before: Levels, after: Levels): boolean {
  return clock.at(after) === clockLevel && clock.at(before) !== clockLevel;
}

import { cat, mux, reg, type Type, UInt, Vec, type Writable } from "tactus";
import { nth, times } from "../../../lib/lists.js";
import { maskOf, overlaps, without } from "./masks.js";

/**
 * For each thread, the set of threads with a higher priority. Priorities are compared once, outside the loops of
 * fetch, issue and select, which then need only an AND and a test for zero.
 */
export type Precedence = Vec<UInt>;

/** The type of the precedence among this many threads. */
export function Precedence(threads: number): Type<Precedence> {
  return Vec(UInt(threads), threads);
}

/** The precedence that priorities give. A larger priority wins. */
export function precedenceOf(priorities: readonly UInt[]): Precedence {
  const { length } = priorities;
  return Precedence(length).of(priorities.map((own) => maskOf(length, (other) => nth(priorities, other).gt(own))));
}

function unbeaten(set: UInt, ahead: (member: number) => UInt): UInt {
  return without(
    set,
    maskOf(set.width, (member) => overlaps(set, ahead(member))),
  );
}

/** The threads of a set that have its highest priority. */
export function highest(set: UInt, above: Precedence): UInt {
  return unbeaten(set, (thread) => above.at(thread));
}

/** The threads with a lower priority than this one. */
export function below(thread: number, above: Precedence): UInt {
  return maskOf(above.length, (other) => above.at(other).bit(thread));
}

/** The threads of a set that have its lowest priority. */
export function lowest(set: UInt, above: Precedence): UInt {
  return unbeaten(set, (thread) => below(thread, above));
}

/** For each thread, the set of threads with a smaller count. As a precedence, it favours the smallest. */
export function fewestFirst(counts: Vec<UInt>): Precedence {
  return precedenceOf(counts.map((count) => count.not()));
}

/** A total order of members, kept as a matrix. It serves as the age of entries and as the turn among equal threads. */
export class Order {
  /** Row i holds a bit for each j < i: whether j is ahead of i. */
  private readonly rows: readonly Writable<UInt>[];

  constructor(private readonly size: number) {
    this.rows = times(size - 1, (row) => {
      const ahead = reg(UInt(row + 1), 2n ** BigInt(row + 1) - 1n);
      return ahead;
    });
  }

  /** The member of a set that is ahead of its others. */
  first(set: UInt): UInt {
    return this.end(set, (row) => row);
  }

  /** The member of a set that is behind its others. */
  last(set: UInt): UInt {
    return this.end(set, (row) => row.not());
  }

  private end(set: UInt, lowerWins: (row: UInt) => UInt): UInt {
    const beaten = this.rows.map((row, index) => {
      const [wins, rivals] = [lowerWins(row), set.low(index + 1)];
      const lowerLosers = mux(set.bit(index + 1), wins.not(), 0);
      return cat(overlaps(rivals, wins), lowerLosers).resize(this.size);
    });
    return beaten.reduce(without, set);
  }

  /** At the clock edge, sends each set in turn to the back. Call it once. */
  sendBack(sets: readonly UInt[]): void {
    this.rows.forEach((row, index) => {
      const move = (ahead: UInt, set: UInt): UInt => {
        const lower = set.low(index + 1);
        return mux(set.bit(index + 1), ahead.or(lower.not()), without(ahead, lower));
      };
      row.set(sets.reduce(move, row));
    });
  }
}

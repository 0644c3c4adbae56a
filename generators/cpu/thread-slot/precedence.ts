import { type Bool, read, type Readable, required, select, type Signal, type UInt } from "tactus";
import { counter, lowestOne } from "tactus/lib";
import type { SlotConfig } from "./config.js";

/** The order in which slots get what they compete for. */
export class Precedence {
  /** The slot that comes first, unless that is always the lowest. */
  private readonly leader: UInt | undefined;

  constructor({ threads, rotateEvery }: SlotConfig) {
    const rotates = rotateEvery > 0 && threads > 1;
    this.leader = rotates ? counter(threads, { enable: counter(rotateEvery).wraps }).value : undefined;
  }

  /** A value for each slot, from the first in order to the last. */
  ranked<T extends Signal>(values: readonly Readable<T>[]): T[] {
    return this.rotated<T>(values, 1);
  }

  /** The way back, to the order of the slots' numbers. */
  unranked<T extends Signal>(values: readonly Readable<T>[]): T[] {
    return this.rotated<T>(values, -1);
  }

  /** The first of the slots that ask. */
  winner(asking: readonly Bool[]): Bool[] {
    return this.unranked<Bool>(lowestOne(this.ranked<Bool>(asking)).bits());
  }

  private rotated<T extends Signal>(values: readonly Readable<T>[], direction: 1 | -1): T[] {
    const { leader } = this;
    const at = (index: number): T => read<T>(required(values[(index + values.length) % values.length], "slot"));
    return values.map((_, place) =>
      leader === undefined
        ? at(place)
        : select<T>(
            leader,
            values.map((_, first) => at(place + direction * first)),
          ),
    );
  }
}

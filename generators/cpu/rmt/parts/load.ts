import { type Bool, select, type Signal, when, type Writable } from "tactus";
import { highestIndex } from "tactus/lib";

/** A value that a register takes under a condition. */
export type Load<T extends Signal> = readonly [condition: Bool, value: T];

/**
 * Gives a register the last value whose condition holds. Unlike a chain of `when`, it encodes the choice once, so four
 * values cost one 6-input LUT for each bit.
 */
export function loadLast<T extends Signal>(register: Writable<T>, loads: readonly Load<NoInfer<T>>[]): void {
  const { found, index } = highestIndex(loads.map(([condition]) => condition));
  const values = loads.map(([, value]) => value);
  when(found, () => register.set(select(index, values)));
}

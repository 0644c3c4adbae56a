import { Bool, indexWidth, memory, mux, reg, select, typeOf, UInt, when } from "tactus";
import { anyOf, counter, lowestIndex, oneHotToIndex } from "tactus/lib";
import type { LineState } from "./access.js";

/** A line with its address, which counts lines. */
export interface Line {
  readonly state: LineState;
  readonly address: UInt;
  readonly data: UInt;
}

interface VictimCommands {
  /** The line that is looked for. */
  readonly address: UInt;
  /** Stores `incoming` in place of the line found, else of the oldest. */
  readonly store: Bool;
  readonly incoming: Line;
  /** Drops the line found. */
  readonly drop: Bool;
  readonly dropAll: Bool;
  /** Looks for a dirty line of these owners instead, and with `clean` marks it clean. */
  readonly flushing: Bool;
  readonly flushOwners: UInt;
  readonly clean: Bool;
}

/** The last lines that left their sets. `line` is the one found, else the one that a store would push out. */
export function victimBuffer(size: number, commands: VictimCommands): { found: Bool; line: Line } {
  const { incoming } = commands;
  if (size === 0) return { found: Bool.of(false), line: incoming };
  const states = Array.from({ length: size }, () => reg(typeOf(incoming.state), typeOf(incoming.state).zero()));
  const addresses = states.map(() => reg(UInt(incoming.address.width), 0));
  const lines = memory(UInt(incoming.data.width), size);
  const matches = addresses.map((address, slot) => address.eq(commands.address).and(states[slot]?.valid ?? false));
  const toFlush = lowestIndex(
    states.map(({ valid, dirty, owner }) => valid.and(dirty).and(commands.flushOwners.bit(owner))),
  );
  const found = mux(commands.flushing, toFlush.found, anyOf(matches));
  const oldest = counter(size, { enable: commands.store.and(found.not()) }).value.resize(indexWidth(size));
  const slot = mux(commands.flushing, toFlush.index, mux(found, oneHotToIndex(matches), oldest));

  lines.write(slot, incoming.data, { enable: commands.store });
  addresses.forEach((address, each) => when(commands.store.and(slot.eq(each)), () => address.set(incoming.address)));
  states.forEach((state, each) =>
    when(commands.dropAll, () => state.valid.set(false)).elseWhen(slot.eq(each), () =>
      when(commands.store, () => state.set(incoming.state))
        .elseWhen(found.and(commands.drop), () => state.valid.set(false))
        .elseWhen(found.and(commands.clean), () => state.dirty.set(false)),
    ),
  );
  return { found, line: { state: select(slot, states), address: select(slot, addresses), data: lines.read(slot) } };
}

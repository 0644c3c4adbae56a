import { Bool, indexWidth, memory, mux, reg, select, typeOf, UInt, when, wire } from "tactus";
import { anyOf, counter, lowestIndex, oneHotToIndex } from "tactus/lib";
import type { LineState } from "./access.js";
import { ageAfterUse } from "./replacement.js";

/** A line with its address, which counts lines. */
export interface Line {
  readonly state: LineState;
  readonly address: UInt;
  readonly data: UInt;
}

interface BufferCommands {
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

/**
 * A few lines beside the sets, which age from their `arrival` or from their last `use`; every use is a store. `line` is
 * the one found, else the one that a store would push out.
 */
export function sideBuffer(
  size: number,
  ageing: "arrival" | "use",
  commands: BufferCommands,
): { found: Bool; line: Line } {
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
  const slot = wire(UInt(indexWidth(size)));
  const oldest =
    ageing === "use"
      ? longestUnused(size, commands.store, slot)
      : counter(size, { enable: commands.store.and(found.not()) }).value.resize(slot.width);
  slot.set(mux(commands.flushing, toFlush.index, mux(found, oneHotToIndex(matches), oldest)));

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

function longestUnused(size: number, uses: Bool, slot: UInt): UInt {
  const ages = Array.from({ length: size }, (_, each) => reg(UInt(slot.width), each));
  const used = select(slot, ages);
  when(uses, () => ages.forEach((age) => age.set(ageAfterUse(age, used))));
  return oneHotToIndex(ages.map((age) => age.eq(size - 1)));
}

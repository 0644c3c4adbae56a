import { Bool, cat, indexWidth, memory, mux, reg, regNext, select, Struct, typeOf, UInt, Vec, when } from "tactus";
import { anyOf, lowestIndex, oneHotToIndex } from "tactus/lib";
import type { LineState } from "./access.js";
import type { CacheGeometry } from "./geometry.js";
import { ageAfterUse, chooseWay, type Owners } from "./replacement.js";
import type { Line } from "./side-buffer.js";

/** All but `nextAddress` belong to the second stage. Addresses count lines. */
interface SetCommands {
  readonly nextAddress: UInt;
  readonly address: UInt;
  readonly owners: Owners;
  /** Gives the chosen way this state, and with `use` makes it the newest. */
  readonly update: Bool;
  readonly use: Bool;
  readonly state: LineState;
  /** Gives the chosen way the address and these data. */
  readonly store: Bool;
  readonly data: UInt;
  /** Empties the set. */
  readonly clear: Bool;
  /** Looks for a dirty line of these owners instead of the address. */
  readonly flushing: Bool;
  readonly flushOwners: UInt;
}

interface Sets {
  readonly found: Bool;
  /** Whether some way may be replaced. */
  readonly hasRoom: Bool;
  /** In the chosen way: the one found, else the one to replace. */
  readonly line: Line;
}

/** The tags and lines of a cache, in block RAM. A set is read in the first stage and written in the second. */
export function cacheSets({ bytes, ways, lineBytes }: CacheGeometry, commands: SetCommands): Sets {
  const count = bytes / ways / lineBytes;
  const setBits = Math.log2(count);
  const [nextSet, set] = [commands.nextAddress.low(setBits), commands.address.low(setBits)];
  const tag = commands.address.high(commands.address.width - setBits);
  const Way = Struct({ state: typeOf(commands.state), age: UInt(indexWidth(ways)), tag: UInt(tag.width) });
  const directory = memory(Vec(Way, ways), count);
  const entries = directory.readSync(nextSet, { duringWrite: "new" }).toArray();

  const matches = entries.map((entry) => entry.state.valid.and(entry.tag.eq(tag)));
  const toFlush = lowestIndex(
    entries.map(({ state }) => state.valid.and(state.dirty).and(commands.flushOwners.bit(state.owner))),
  );
  const replaced = chooseWay(entries, commands.owners);
  const found = mux(commands.flushing, toFlush.found, anyOf(matches));
  const way = mux(commands.flushing, toFlush.index, mux(found, oneHotToIndex(matches), replaced.index));
  const chosen = select(way, entries);
  const updated = entries.map((entry, each) => {
    const age = mux(commands.use, ageAfterUse(entry.age, chosen.age), entry.age);
    const changed = Way.of({ state: commands.state, age, tag: mux(commands.store, tag, entry.tag) });
    const empty = Way.of({ state: typeOf(commands.state).zero(), age: each, tag: 0 });
    return mux(commands.clear, empty, mux(way.eq(each), changed, entry.with({ age })));
  });
  directory.write(set, updated, { enable: commands.update.or(commands.clear) });

  const stored = entries.map((_, each) => {
    const lines = memory(UInt(8 * lineBytes), count);
    lines.write(set, commands.data, { enable: commands.store.and(way.eq(each)) });
    return lines.readSync(nextSet, { duringWrite: "undefined" });
  });
  // One register stands in for whichever way was written while it was read.
  const [justStored, justWay] = [reg(UInt(8 * lineBytes)), regNext(way)];
  when(commands.store, () => justStored.set(commands.data));
  const collided = regNext(commands.store.and(nextSet.eq(set)), Bool.of(false));
  const data = mux(collided.and(justWay.eq(way)), justStored, select(way, stored));
  return { found, hasRoom: replaced.any, line: { state: chosen.state, address: cat(chosen.tag, set), data } };
}

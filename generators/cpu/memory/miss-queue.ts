import { Bool, indexWidth, mux, reg, select, Struct, type Type, typeOf, UInt, type Vec, when } from "tactus";
import { countOnes, indexToOneHot, lowestOne, oneHotToIndex, packFlags, priorityArbiter } from "tactus/lib";
import { contextType, Word } from "../ports.js";

/** A read that a cache needs: of a whole line if `cached`, else of the bytes in `mask`. */
export type Miss = Struct<{ address: UInt<32>; mask: UInt; context: UInt<3>; cached: Bool; locked: Bool }>;

/** The type of a miss whose mask covers so many bytes. */
export function Miss(bytes: number, contexts: number): Type<Miss> {
  return Struct({ address: Word, mask: UInt(bytes), context: contextType(contexts), cached: Bool, locked: Bool });
}

interface MissCommands {
  /** Adds `miss`, which needs a free entry. Its line is also the one that `sameLine` looks for. */
  readonly add: Bool;
  readonly miss: Miss;
  /** `next` goes on the bus. */
  readonly issue: Bool;
  /** The entries that end, and those that must be read again. */
  readonly release: UInt;
  readonly reissue: UInt;
  readonly byPriority: Bool;
  readonly priorities: Vec<UInt>;
}

/** The state of a miss queue. Each `UInt` has a bit for every entry. */
export interface MissQueue {
  readonly valid: UInt;
  readonly sameLine: UInt;
  /** The entry that `add` takes. */
  readonly free: UInt;
  /** Whether more than a quarter of the entries are free, so that one can go to a store or a read-ahead. */
  readonly roomy: Bool;
  /** The most urgent, then the oldest, of the entries that wait for the bus. */
  readonly next: { readonly valid: Bool; readonly index: UInt };
  at(index: UInt): Miss;
}

/** The outstanding misses of a cache, at most one for each line. */
export function missQueue(size: number, lineBits: number, commands: MissCommands): MissQueue {
  const [valid, waiting] = [reg(UInt(size), 0), reg(UInt(size), 0)];
  const Entry = typeOf(commands.miss);
  const entries = Array.from({ length: size }, () => ({ miss: reg(Entry, Entry.zero()), older: reg(UInt(size), 0) }));
  const free = lowestOne(valid.not());
  const added = free.and(commands.add.repeat(size));
  entries.forEach(({ miss, older }, index) =>
    when(added.bit(index), () => {
      miss.set(commands.miss);
      older.set(valid);
    }).otherwise(() => older.set(older.and(added.not()))),
  );

  const urgencies = entries.map(({ miss }) => mux(commands.byPriority, commands.priorities.at(miss.context), 0));
  const best = select(priorityArbiter(waiting, urgencies).index, urgencies);
  const mostUrgent = waiting.and(packFlags(urgencies.map((urgency) => urgency.eq(best))));
  const first = mostUrgent.and(packFlags(entries.map(({ older }) => older.and(mostUrgent).eq(0))));
  const index = oneHotToIndex(first).resize(indexWidth(size));

  valid.set(valid.and(commands.release.not()).or(added));
  waiting.set(
    waiting
      .and(mux(commands.issue, indexToOneHot(index, size), 0).not())
      .or(added)
      .or(commands.reissue),
  );
  const lineOf = ({ address }: Miss): UInt => address.high(32 - lineBits);
  return {
    valid,
    sameLine: valid.and(packFlags(entries.map(({ miss }) => lineOf(miss).eq(lineOf(commands.miss))))),
    free,
    roomy: countOnes(valid.not()).gt(Math.floor(size / 4)),
    next: { valid: waiting.any(), index },
    at: (entry) =>
      select(
        entry,
        entries.map(({ miss }) => miss),
      ),
  };
}

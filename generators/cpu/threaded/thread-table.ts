import { Bool, cat, indexWidth, memory, mux, reg, regNext, UInt, when } from "tactus";
import { counter, delayBy, lowestIndex } from "tactus/lib";
import { Word } from "../ports.js";

/** The words that each context has in the table. */
export const tableWords = { own: 0, id: 1, exceptionPc: 2, badAddress: 3 } as const;

interface TableCommands {
  /** The context whose words are read and written. */
  readonly subject: UInt;
  readonly reads: UInt<2>;
  readonly write: { readonly valid: Bool; readonly word: UInt<2>; readonly value: UInt<32> };
  /** Begins to look for the thread `id`, which stays steady. Nothing else is read meanwhile. */
  readonly search: Bool;
  readonly id: UInt<32>;
  /** A bit for each context that holds a thread. */
  readonly occupied: UInt;
}

interface ThreadTable {
  /** Follows `subject` and `reads` by two cycles. */
  readonly read: UInt<32>;
  /** The search has ended. */
  readonly searched: Bool;
  readonly found: Bool;
  readonly foundIn: UInt;
  readonly hasRoom: Bool;
  readonly firstFree: UInt;
}

/** The system registers of every thread, in one block RAM, with a search by ID that takes a cycle for each context. */
export function threadTable(commands: TableCommands): ThreadTable {
  const { subject, write, occupied } = commands;
  const contexts = occupied.width;
  const words = memory(Word, 4 << indexWidth(contexts), { initial: [0] });
  const later = regNext(write.valid, false);
  words.write(regNext(cat(subject, write.word)), regNext(write.value), { enable: later });

  const searching = reg(Bool, false);
  const cursor = counter(contexts, { enable: searching });
  searching.set(commands.search.or(searching.and(cursor.wraps.not())));
  const address = mux(searching, cat(cursor.value, UInt(2).of(tableWords.id)), cat(subject, commands.reads));
  const read = regNext(words.readSync(address, { duringWrite: "undefined" }));

  const isCandidate = delayBy(regNext(occupied.bit(cursor.value)).and(regNext(searching, false)), 2, {
    initial: false,
  });
  const [found, foundIn] = [reg(Bool, false), reg(UInt(subject.width), 0)];
  const [isSame, candidate] = [regNext(read.eq(commands.id)), delayBy(cursor.value, 3)];
  when(commands.search, () => found.set(false)).elseWhen(isCandidate.and(isSame), () => {
    found.set(true);
    foundIn.set(candidate);
  });
  const free = lowestIndex(occupied.not());
  const searched = delayBy(cursor.wraps, 4, { initial: false });
  return { read, searched, found, foundIn, hasRoom: regNext(free.found), firstFree: regNext(free.index) };
}

import { Bool, memory, mux, reg, regNext, UInt, when } from "tactus";
import { counter } from "tactus/lib";
import type { MemorySignals } from "../../peripheral.js";
import { type LinkKind, packetWords, Word } from "../format.js";
import type { OwnRegisters } from "../registers.js";
import { cursor, marksOf, memoryWords, type RangeEnd, rangeEnd, wordAt } from "./cursor.js";

export interface InMemory extends RangeEnd {
  /** It can take one more packet. */
  readonly hasRoom: Bool;
}

/** The ring that software reads. It takes `word` in each cycle in which one `arrives`. */
export function inMemory(
  kind: LinkKind,
  registers: OwnRegisters,
  window: MemorySignals,
  { arrives, word }: { readonly arrives: Bool; readonly word: UInt<32> },
): InMemory {
  const { inControl: control, inStatus: status } = registers;
  const size = memoryWords[kind];
  const stored = memory(Word, size, { initial: [] });
  const walk = cursor(kind, control, arrives);
  stored.write(walk.address, word, { enable: arrives });
  window.readData.set(stored.readSync(wordAt(kind, window.request.address)));
  window.fails.set(regNext(window.isWritten, false));

  const { lower, higher } = marksOf(kind, control);
  const payload = packetWords[kind] - 2;
  const lastUsable = mux(
    control.payloads,
    UInt(higher.width).of(Math.floor((size - 2) / payload) * payload - 1),
    size - 1,
  );
  const wraps = walk.endsAt(mux(higher.any().and(higher.lt(lastUsable)), higher, lastUsable));
  const ends = wraps.or(walk.endsAt(lower).and(lower.any()));

  const wantsRewind = reg(Bool, false);
  const rewinds = wantsRewind.and(walk.isHeader).and(arrives.not());
  wantsRewind.set(control.isWritten.or(wantsRewind.and(rewinds.not())));
  when(wraps.or(rewinds), () => walk.pointer.set(0));
  const Count = UInt(status.packet.width);
  const place = counter(2 ** Count.width, { enable: walk.packetEnds, clear: wraps.or(rewinds) }).value;
  status.packet.set(place);

  // The first lap measures the ring, which saves dividing a mark by the length of a payload.
  const capacity = reg(Count, Count.ones());
  const unread = reg(Count, 0);
  const released = registers.inRelease.count;
  const kept = mux(released.lt(unread), unread.sub(released), 0);
  unread.set(mux(walk.packetEnds.and(kept.lt(capacity)), kept.add(1), kept));
  when(wraps, () => capacity.set(place.add(1)));
  when(rewinds, () => {
    capacity.set(Count.ones());
    unread.set(0);
  });
  status.unread.set(unread);
  return { hasRoom: unread.lt(capacity).or(control.holds.not()), ...rangeEnd(ends, control, registers.inRequests) };
}

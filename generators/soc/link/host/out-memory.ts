import { Bool, cat, memory, mux, reg, regNext, type UInt, when, wire } from "tactus";
import { counter, fires, type Stream, streamOf } from "tactus/lib";
import type { MemorySignals } from "../../peripheral.js";
import { type LinkKind, SERIAL_BITS, Word } from "../format.js";
import type { OwnRegisters } from "../registers.js";
import { cursor, marksOf, memoryWords, type RangeEnd, rangeEnd, wordAt } from "./cursor.js";

export interface OutMemory extends RangeEnd {
  /** Whole packets. */
  readonly words: Stream<UInt<32>>;
}

/** The memory that software fills. A range is sent when its last word is written. */
export function outMemory(kind: LinkKind, registers: OwnRegisters, window: MemorySignals): OutMemory {
  const { outControl: control, outStatus: status } = registers;
  const stored = memory(Word, memoryWords[kind], { initial: [] });
  const written = wordAt(kind, window.request.address);
  stored.write(written, window.request.data, { enable: window.isWritten, mask: window.request.mask });
  window.readData.set(0);

  const steps = wire(Bool);
  const walk = cursor(kind, control, steps);
  const { lower, higher } = marksOf(kind, control);
  const isActive = reg(Bool, false);
  const isInHigher = reg(Bool, false);
  const ends = walk.endsAt(mux(isInHigher, higher, lower));
  const isDue = (mark: UInt, isCurrent: Bool): Bool => {
    const due = reg(Bool, false);
    // The last byte of a word has the lowest lane.
    const isFilled = window.isWritten.and(window.request.mask.bit(0)).and(written.eq(mark)).and(mark.any());
    due.set(due.and(ends.and(isCurrent).not()).or(isFilled));
    return due;
  };
  const lowerIsDue = isDue(lower, isInHigher.not());
  const higherIsDue = isDue(higher, isInHigher);
  when(isActive.not().and(lowerIsDue.or(higherIsDue)), () => {
    isActive.set(true);
    isInHigher.set(lowerIsDue.not());
    walk.pointer.set(mux(lowerIsDue.or(lower.eq(0)), 0, lower.add(1)));
  });
  when(ends, () => isActive.set(false));
  status.busy.set(cat(higherIsDue, lowerIsDue));
  status.packet.set(counter(2 ** status.packet.width, { enable: walk.packetEnds, clear: ends }).value);

  const restarts = control.isWritten.or(window.isWritten.and(written.all()));
  const sent = counter(2 ** SERIAL_BITS, { enable: walk.packetEnds, clear: restarts }).value;
  const word = stored.readSync(walk.address);
  const serial = word.low(SERIAL_BITS).add(mux(control.payloads.and(walk.isTrailer), sent, 0));
  const isRead = regNext(isActive.and(steps.not()), false);
  const words = streamOf<UInt<32>>(isRead, cat(word.high(32 - SERIAL_BITS), serial).resize(32));
  steps.set(fires(words));
  return { words, ...rangeEnd(ends, control, registers.outRequests) };
}

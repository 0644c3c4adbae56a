import { Bool, indexWidth, mux, reg, UInt, when, type Writable } from "tactus";
import { counter } from "tactus/lib";
import { type LinkKind, packetWords } from "../format.js";
import type { OwnRegisters } from "../registers.js";

/** The size of each of a link's two memories. */
export const memoryWords = { event: 32, data: 512 } as const;

type Control = OwnRegisters["outControl"];

/** The word of a memory that the bus addresses. The memory repeats throughout its window. */
export function wordAt(kind: LinkKind, address: UInt<32>): UInt {
  return address.shr(2).low(indexWidth(memoryWords[kind]));
}

/** The marks in order. A single mark is the higher, and one that is missing is 0. */
export function marksOf(kind: LinkKind, control: Control): { lower: UInt; higher: UInt } {
  const width = indexWidth(memoryWords[kind]);
  const [from, to] = [control.from.low(width), control.to.low(width)];
  const isRising = from.lt(to);
  return { lower: mux(isRising, from, mux(from.eq(to), 0, to)), higher: mux(isRising, to, from) };
}

export interface Cursor {
  /** Where the packet's next word is. */
  readonly address: UInt;
  /** The next word of the range. Set it to move the cursor. */
  readonly pointer: Writable<UInt>;
  readonly isHeader: Bool;
  readonly isTrailer: Bool;
  readonly packetEnds: Bool;
  /** Whether a packet ends that had a word at this mark. */
  endsAt(mark: UInt): Bool;
}

/** Walks through the packets of a memory, a word for each step. */
export function cursor(kind: LinkKind, control: Control, steps: Bool): Cursor {
  const size = memoryWords[kind];
  const word = counter(packetWords[kind], { enable: steps });
  const [isHeader, isTrailer] = [word.value.eq(0), word.value.eq(packetWords[kind] - 1)];
  const isShared = control.payloads.and(isHeader.or(isTrailer));
  const pointer = reg(UInt(indexWidth(size)), 0);
  const advances = steps.and(isShared.not());
  when(advances, () => pointer.set(pointer.add(1)));
  const endsAt = (mark: UInt): Bool => {
    const wasMet = reg(Bool, false);
    const isMet = wasMet.or(advances.and(pointer.eq(mark)));
    wasMet.set(isMet.and(word.wraps.not()));
    return isMet.and(word.wraps);
  };
  const shared = mux(isHeader, UInt(pointer.width).of(size - 2), size - 1);
  return { address: mux(isShared, shared, pointer), pointer, isHeader, isTrailer, packetEnds: word.wraps, endsAt };
}

/** What a memory tells the rest of the system when a range ends. Both are pulses. */
export interface RangeEnd {
  readonly interrupts: Bool;
  readonly requestsDma: Bool;
}

export function rangeEnd(ends: Bool, control: Control, { left }: OwnRegisters["outRequests"]): RangeEnd {
  const requestsDma = ends.and(control.requests).and(left.any());
  when(requestsDma, () => left.set(left.sub(1)));
  return { interrupts: ends.and(control.interrupts), requestsDma };
}

import { Bool, cat, mux, reg, regNext, select, Struct, UInt, when, wire, type Writable } from "tactus";
import { counter, fires, type StreamSink } from "tactus/lib";
import { nth } from "../../../lib/lists.js";
import { PacketByte, Priority } from "../format.js";
import type { InputState } from "./intake.js";
import type { Queue } from "./queue.js";
import { recency } from "./recency.js";
import type { Room, SwitchMode, SwitchShape } from "./shape.js";

/** What one output of a switch is connected to. */
export interface OutletContext {
  readonly shape: SwitchShape;
  readonly port: number;
  readonly sink: StreamSink<PacketByte>;
  readonly queue: Queue;
  readonly mode: SwitchMode;
  readonly inputs: readonly InputState[];
  readonly online: Bool;
  /** Whether this output can keep up with the packet that is passing: it is whole, or arrives fast enough. */
  readonly canStart: Bool;
  /** For port 0, what its reader can take. */
  readonly room: Room | undefined;
  /** The memory's answer, a cycle after `reads`. */
  readonly byte: UInt<8>;
}

export interface Outlet {
  readonly wantsByte: Bool;
  readonly slot: UInt;
  readonly offset: UInt;
  readonly reads: Writable<Bool>;
  /** It has no more need of the packet that is passing. */
  readonly isServed: Bool;
  readonly withdraws: Bool;
  /** The packet that is leaving came in with an urgent priority. */
  readonly sendsUrgent: Bool;
}

/** One output. In each round it finds its best packet, and at the end of the round it starts that if it can. */
export function outlet(context: OutletContext): Outlet {
  const { shape, port, sink, queue, mode, inputs, room } = context;
  const { current, roundEnds } = queue;
  const Choice = Struct({ valid: Bool, stored: shape.Stored, firm: Bool, priority: Priority });
  const best = reg(Choice, Choice.zero());
  const chosen = reg(Choice, Choice.zero());
  const starts = wire(Bool);

  // A packet that has gone is struck off in the next round.
  const hasSent = reg(Bool, false);
  const sentSlot = reg(shape.Slot, 0);
  const isSent = hasSent.and(current.stored.slot.eq(sentSlot));
  const isChosen = chosen.valid.and(current.stored.slot.eq(chosen.stored.slot));
  const isServed = isSent.or(context.online.or(isChosen).not());
  const isCandidate = current.outputs.bit(port).and(isServed.or(isChosen).not()).and(context.canStart);

  // Of equal priorities, the input that was served longest ago wins; within an input, the packet that passes first.
  const waited = recency(shape.sides, starts, best.stored.input);
  const claim = cat(current.priority, select(current.stored.input, waited));
  const bestWaited = reg(UInt(nth(waited, 0).width), 0);
  const isBetter = claim.gt(cat(best.priority, bestWaited)).or(best.valid.not());
  when(queue.passes.and(isCandidate).and(isBetter), () => {
    best.set({ valid: true, stored: current.stored, firm: current.firm, priority: current.priority });
    bestWaited.set(claim.low(bestWaited.width));
  });

  const isBusy = reg(Bool, false);
  const isUrgent = best.priority.ge(mode.urgentFrom);
  const mayGiveWay = mode.preempts
    .and(isBusy)
    .and(chosen.firm.not())
    .and(port !== 0);
  const withdraws = roundEnds.and(best.valid).and(isUrgent).and(mayGiveWay);
  const isWelcome = room === undefined ? true : mux(isUrgent, room.urgent, room.ordinary);
  starts.set(roundEnds.and(best.valid).and(isBusy.not()).and(isWelcome).or(withdraws));
  when(roundEnds, () => {
    best.valid.set(false);
    hasSent.set(chosen.valid.and(isBusy.not()));
    sentSlot.set(chosen.stored.slot);
    chosen.valid.set(isBusy);
  });

  const reads = wire(Bool);
  const offset = counter(shape.length, { enable: reads, clear: starts });
  const hasMore = reg(Bool, false);
  const isReading = regNext(reads.and(starts.not()), false);
  const out = reg(PacketByte, PacketByte.zero());
  const isOffered = reg(Bool, false);
  sink.valid.set(isOffered.and(withdraws.not()));
  sink.data.set(out);
  const isTaken = fires({ valid: isOffered.and(withdraws.not()), ready: sink.ready });
  when(isTaken, () => isOffered.set(false));
  when(isTaken.and(out.last), () => isBusy.set(false));
  when(offset.wraps, () => hasMore.set(false));
  when(isReading, () => {
    out.set({ value: context.byte, first: offset.value.eq(1), last: hasMore.not(), misaddressed: false });
    isOffered.set(true);
  });
  const sendsUrgent = reg(Bool, false);
  when(starts, () => {
    sendsUrgent.set(isUrgent);
    chosen.set(best);
    isBusy.set(true);
    hasMore.set(true);
    isOffered.set(false);
  });

  const { slot, input } = chosen.stored;
  const isAhead = select(
    input,
    inputs.map((from) => from.isOpen.and(from.slot.eq(slot)).and(offset.value.ge(from.written))),
  );
  const hasSpace = isReading.not().and(isOffered.not().or(port === 0 && sink.ready));
  const wantsByte = hasMore.and(hasSpace).and(isAhead.not());
  return { wantsByte, slot, offset: offset.value, reads, isServed, withdraws, sendsUrgent };
}

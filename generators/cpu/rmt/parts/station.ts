import {
  assert,
  Bool,
  indexWidth,
  input,
  type Input,
  module,
  type Module,
  output,
  type Output,
  read,
  reg,
  select,
  type Signal,
  Struct,
  type Type,
  UInt,
  Vec,
  when,
} from "tactus";
import { anyOf, lowestOne, packFlags } from "tactus/lib";
import { nth, times } from "../../../lib/lists.js";
import { loadLast } from "./load.js";
import { indexOf, maskOf, onlyIf, overlaps, union, without } from "./masks.js";
import { unclockedRam } from "./multi-port-ram.js";
import { highest, Order, Precedence } from "./precedence.js";

/** An input of an instruction. Until it is ready, the low bits of its value hold the tag of its producer. */
export type Operand = Struct<{ ready: Bool; value: UInt }>;

/** The type of an operand. */
export function Operand(bits: number): Type<Operand> {
  return Struct({ ready: Bool, value: UInt(bits) });
}

/** The low bits of an operand. */
export function narrowed({ ready, value }: Operand, bits: number): Operand {
  return Operand(bits).of({ ready, value: value.low(bits) });
}

/** A result on one of the common data buses. */
export type Broadcast = Struct<{ valid: Bool; tag: UInt; value: UInt }>;

/** The type of a common data bus. */
export function Broadcast(tagBits: number, valueBits: number): Type<Broadcast> {
  return Struct({ valid: Bool, tag: UInt(tagBits), value: UInt(valueBits) });
}

/** For each bus, whether it carries what an operand waits for. */
function hitsOf({ ready, value }: Operand, buses: Vec<Broadcast>): Bool[] {
  const [waits, tag] = [ready.not(), value.low(buses.at(0).tag.width)];
  return buses.map((bus) => waits.and(bus.valid).and(bus.tag.eq(tag)));
}

/** 0 if no bus hits, and otherwise its number plus 1. */
function sourceOf(hits: readonly Bool[]): UInt {
  return indexOf(packFlags([Bool.of(false), ...hits]));
}

function valueFrom(source: UInt, own: UInt, buses: Vec<Broadcast>): UInt {
  return select(source, [own, ...buses.map((bus) => bus.value.low(own.width))]);
}

/** An operand after it has listened to the buses. */
export function captured(operand: Operand, buses: Vec<Broadcast>): Operand {
  const hits = hitsOf(operand, buses);
  const value = valueFrom(sourceOf(hits), operand.value, buses);
  return Operand(value.width).of({ ready: anyOf([operand.ready, ...hits]), value });
}

export interface StationShape {
  readonly threads: number;
  readonly entries: number;
  /** Entries that can arrive in a cycle. The lower port counts as older. */
  readonly inserts: number;
  readonly units: number;
  readonly buses: number;
  readonly tagBits: number;
  /** The width of the buses. */
  readonly valueBits: number;
  readonly operandBits: { readonly a: number; readonly b: number };
  /** With 1, an operand from a bus is used in the cycle after it appears. */
  readonly wakeupLatency: 0 | 1;
  readonly stationSelect: "priority-then-age" | "age";
  /** Each thread's entries leave in the order in which they came. */
  readonly inOrder?: boolean;
  /** The unit may refuse an entry one cycle after taking it. */
  readonly replay?: boolean;
  /** Entries may ask to leave before their second operand is ready. */
  readonly lateB?: boolean;
}

export type StationPorts<T extends Signal> = {
  above: Input<Precedence>;
  flush: Input<UInt>;
  buses: Input<Vec<Broadcast>>;
  insert: {
    valid: Input<Bool>;
    thread: Input<UInt>;
    a: Input<Operand>;
    b: Input<Operand>;
    payload: Input<T>;
    /** Which of the two masks in `accepts` applies. */
    secondKind: Input<Bool>;
    /** It may leave before `b` is ready. */
    lateB: Input<Bool>;
  }[];
  /** For each kind of entry, the threads that the unit can serve now. */
  accepts: Input<Vec<UInt>>;
  /** The best ready entries, best first. */
  offer: {
    valid: Output<Bool>;
    thread: Output<UInt>;
    a: Output<UInt>;
    b: Output<Operand>;
    payload: Output<T>;
    taken: Input<Bool>;
  }[];
  /** The entry taken in the previous cycle must be offered again. */
  retry: Input<Bool>;
  /** The entries of each thread. */
  held: Output<Vec<UInt>>;
};

/**
 * A reservation station. Of the ready entries it offers those of the highest priority, oldest first. Priority is looked
 * up in every cycle, so a change reorders entries that already wait.
 */
export function reservationStation<T extends Signal>(
  name: string,
  shape: StationShape,
  Payload: Type<T>,
): Module<StationPorts<T>> {
  const { threads, entries } = shape;
  const [Thread, Threads, Entries] = [UInt(indexWidth(threads)), UInt(threads), UInt(entries)];
  const Operands = { a: Operand(shape.operandBits.a), b: Operand(shape.operandBits.b) };
  const ports: StationPorts<T> = {
    above: input(Precedence(threads)),
    flush: input(Threads),
    buses: input(Vec(Broadcast(shape.tagBits, shape.valueBits), shape.buses)),
    insert: times(shape.inserts, () => ({
      ...{ valid: input(Bool), thread: input(Thread), a: input(Operands.a), b: input(Operands.b) },
      ...{ payload: input(Payload), secondKind: input(Bool), lateB: input(Bool) },
    })),
    accepts: input(Vec(Threads, 2)),
    offer: times(shape.units, () => ({
      ...{ valid: output(Bool), thread: output(Thread), a: output(UInt(shape.operandBits.a)), b: output(Operands.b) },
      ...{ payload: output(Payload), taken: input(Bool) },
    })),
    retry: input(Bool),
    held: output(Vec(Entries, threads)),
  };
  return module(name, ports, (io) => {
    const held = reg(
      Vec(Entries, threads),
      times(threads, () => 0),
    );
    const secondKind = reg(Entries, 0);
    const lateB = reg(Entries, 0);
    const age = new Order(entries);
    const busy = union(held.toArray());
    io.held.set(held);

    let free = busy.not();
    const arrivals = io.insert.map((insert) => {
      const place = onlyIf(insert.valid, lowestOne(free));
      assert(insert.valid.not().or(free.any()), "the station is full");
      free = without(free, place);
      return { ...insert, place };
    });
    const payloadAt = unclockedRam(
      Payload,
      Math.max(entries, 2),
      arrivals.map(({ valid, place, payload }) => ({ enable: valid, address: indexOf(place), value: payload })),
    );
    const places = arrivals.map(({ place }) => place);
    const arriving = (test: (arrival: (typeof arrivals)[number]) => Bool): UInt =>
      union(arrivals.map((arrival) => onlyIf(test(arrival), arrival.place)));
    age.sendBack(places);
    secondKind.set(secondKind.and(busy).or(arriving((arrival) => arrival.secondKind)));
    lateB.set(lateB.and(busy).or(arriving((arrival) => arrival.lateB)));

    /** With `bypasses`, what is on the buses in this cycle counts. It joins after the choice of an entry. */
    const operands = (
      side: "a" | "b",
    ): { ready(bypasses: boolean): UInt; at(index: UInt, bypasses: boolean): UInt } => {
      const broadcast = io.buses.map(({ value }) => value.low(shape.operandBits[side]));
      const all = times(entries, (entry) => {
        const arrives = places.map((place) => place.bit(entry));
        const stored = reg(Operands[side]);
        const hits = hitsOf(read<Operand>(stored), io.buses);
        const heard = anyOf([stored.ready, ...hits]);
        stored.ready.set(heard);
        arrivals.forEach((arrival, port) => when(nth(arrives, port), () => stored.ready.set(arrival[side].ready)));
        loadLast<UInt>(stored.value, [
          ...hits.map((hit, bus) => [hit, nth(broadcast, bus)] as const),
          ...arrivals.map((arrival, port) => [nth(arrives, port), arrival[side].value] as const),
        ]);
        return { stored, heard, source: sourceOf(hits) };
      });
      const [values, sources] = [all.map(({ stored }) => stored.value), all.map(({ source }) => source)];
      return {
        ready: (bypasses) => packFlags(all.map(({ stored, heard }) => (bypasses ? heard : stored.ready))),
        at: (index, bypasses) =>
          bypasses ? valueFrom(select(index, sources), select(index, values), io.buses) : select(index, values),
      };
    };
    const a = operands("a");
    const b = operands("b");
    const prompt = shape.wakeupLatency === 0;
    const ready = a.ready(prompt).and(b.ready(prompt).or(shape.lateB ? lateB : 0));

    const sent = reg(Entries, 0);
    const offered = times(threads, (thread) => {
      const unsent = without(held.at(thread), sent);
      const accepted = onlyIf(io.accepts.at(0).bit(thread), secondKind.not()).or(
        onlyIf(io.accepts.at(1).bit(thread), secondKind),
      );
      return (shape.inOrder ? age.first(unsent) : unsent).and(accepted);
    });
    let candidates = union(offered).and(ready);
    const threadsOf = (set: UInt): UInt => maskOf(threads, (thread) => overlaps(set, held.at(thread)));
    const taken = union(
      io.offer.map((offer) => {
        const urgent = highest(threadsOf(candidates), io.above);
        const ofUrgent = union(times(threads, (thread) => onlyIf(urgent.bit(thread), held.at(thread))));
        const chosen = age.first(shape.stationSelect === "age" ? candidates : candidates.and(ofUrgent));
        const index = indexOf(chosen);
        offer.valid.set(candidates.any());
        offer.thread.set(indexOf(threadsOf(chosen)));
        offer.a.set(a.at(index, prompt));
        // An operand that may leave unready must not miss what is on the buses in this cycle.
        const listens = prompt || shape.lateB === true;
        offer.b.set({ ready: b.ready(listens).bit(index), value: b.at(index, listens) });
        offer.payload.set(payloadAt(index));
        candidates = without(candidates, chosen);
        return onlyIf(offer.taken, chosen);
      }),
    );

    sent.set(shape.replay ? taken : 0);
    const leaving = shape.replay ? onlyIf(io.retry.not(), sent) : taken;
    held.forEach((own, thread) => {
      const next = without(own, leaving).or(arriving((arrival) => arrival.thread.eq(thread)));
      own.set(onlyIf(io.flush.bit(thread).not(), next));
    });
  });
}

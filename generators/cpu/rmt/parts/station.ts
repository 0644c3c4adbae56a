import {
  assert,
  Bool,
  indexWidth,
  input,
  type Input,
  memory,
  module,
  type Module,
  mux,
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
import { lowestOne } from "tactus/lib";
import { indexOf, maskOf, nth, onlyIf, overlaps, times, union, without } from "./masks.js";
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

/** An operand after it has listened to the buses. */
export function captured(operand: Operand, buses: Vec<Broadcast>): Operand {
  const waits = operand.ready.not();
  const hits = buses.map((bus) => waits.and(bus.valid).and(bus.tag.eq(operand.value.low(bus.tag.width))));
  const ready = hits.reduce((found, hit) => found.or(hit), operand.ready);
  const { width } = operand.value;
  const value = hits.reduce((other, hit, bus) => mux(hit, buses.at(bus).value.low(width), other), operand.value);
  return Operand(width).of({ ready, value });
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
    const payloads = memory(Payload, Math.max(entries, 2));
    const age = new Order(entries);
    const busy = union(held.toArray());
    io.held.set(held);

    let free = busy.not();
    const arrivals = io.insert.map((insert) => {
      const place = onlyIf(insert.valid, lowestOne(free));
      assert(insert.valid.not().or(free.any()), "the station is full");
      free = without(free, place);
      payloads.write(indexOf(place), insert.payload, { enable: insert.valid });
      return { ...insert, place };
    });
    const places = arrivals.map(({ place }) => place);
    const arriving = (test: (arrival: (typeof arrivals)[number]) => Bool): UInt =>
      union(arrivals.map((arrival) => onlyIf(test(arrival), arrival.place)));
    age.sendBack(places);
    secondKind.set(secondKind.and(busy).or(arriving((arrival) => arrival.secondKind)));
    lateB.set(lateB.and(busy).or(arriving((arrival) => arrival.lateB)));

    const operands = (side: "a" | "b"): { heard: Operand[]; seen: Operand[] } => {
      const pairs = times(entries, (entry) => {
        const stored = reg(Operands[side]);
        const heard = captured(read<Operand>(stored), io.buses);
        stored.set(heard);
        for (const arrival of arrivals) when(arrival.place.bit(entry), () => stored.set(arrival[side]));
        return { heard, seen: shape.wakeupLatency === 0 ? heard : read<Operand>(stored) };
      });
      return { heard: pairs.map(({ heard }) => heard), seen: pairs.map(({ seen }) => seen) };
    };
    const a = operands("a");
    const b = operands("b");
    const readyNow = (list: readonly Operand[]): UInt => maskOf(entries, (entry) => nth(list, entry).ready);
    const ready = readyNow(a.seen).and(readyNow(b.seen).or(shape.lateB ? lateB : 0));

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
        offer.a.set(select(index, a.seen).value);
        // An operand that may leave unready must not miss what is on the buses in this cycle.
        offer.b.set(select(index, shape.lateB ? b.heard : b.seen));
        offer.payload.set(payloads.read(index));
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

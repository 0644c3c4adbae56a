import { Bool, cat, mux, reg, select, UInt, Vec, when, wire } from "tactus";
import {
  counter,
  countWidth,
  fifo,
  fires,
  oneHotMux,
  roundRobinArbiter,
  type Stream,
  streamOf,
  upDownCounter,
} from "tactus/lib";
import { nth, times } from "../../../lib/lists.js";
import { leadBytes, type PacketByte, Priority } from "../format.js";
import { RESERVED_BUFFERS, Room, type Stored, type SwitchMode, type SwitchShape } from "./shape.js";

/** A packet that happens to something in this cycle. */
export interface PacketEvent {
  readonly happens: Bool;
  readonly packet: Stored;
}

/** What an input is doing. */
export interface InputState {
  readonly slot: UInt;
  /** The bytes that are in memory. */
  readonly written: UInt;
  /** The packet in `slot` is queued, and not yet whole. */
  readonly isOpen: Bool;
  /** Places that an ordinary packet could take. */
  readonly places: UInt;
}

export interface Intake {
  readonly write: { readonly enable: Bool; readonly slot: UInt; readonly offset: UInt; readonly value: UInt<8> };
  readonly inputs: readonly InputState[];
  /** The packets that were admitted, in order. */
  readonly arrivals: Stream<Stored>;
  /** A packet found no room. */
  readonly drops: Bool;
  /** Port 0 may start a packet only while this says so. */
  readonly room: Room;
}

/** Gives out every slot once, and then those that came back. */
function freeSlots({ slots }: SwitchShape, freed: PacketEvent): Stream<UInt> {
  const returned = fifo(streamOf(freed.happens, freed.packet.slot), slots, { storage: "block" });
  const allUsed = reg(Bool, false);
  const takesUnused = wire(Bool);
  const unused = counter(slots, { enable: takesUnused });
  when(unused.wraps, () => allUsed.set(true));
  const free = streamOf<UInt>(returned.valid.or(allUsed.not()), mux(allUsed, returned.data, unused.value));
  takesUnused.set(free.ready.and(allUsed.not()));
  returned.ready.set(free.ready.and(allUsed));
  return free;
}

/** Takes one byte a cycle from the inputs in turn, and decides which packets there is room for. */
export function intake(
  shape: SwitchShape,
  sources: readonly Stream<PacketByte>[],
  mode: SwitchMode,
  freed: PacketEvent,
): Intake {
  const { sides, buffers, spill } = shape;
  const free = freeSlots(shape, freed);
  const turn = roundRobinArbiter(sources.map(({ valid, data }) => valid.and(free.valid.or(data.first.not()))));
  sources.forEach((source, input) => source.ready.set(turn.oneHot.bit(input)));
  const byte = oneHotMux<PacketByte>(
    turn.oneHot,
    sources.map(({ data }) => data),
  );
  const [input, isLocal] = [turn.index, turn.oneHot.bit(0)];

  const zeros = times(sides, () => 0);
  const slots = reg(Vec(shape.Slot, sides), zeros);
  const offsets = reg(Vec(shape.Offset, sides), zeros);
  const priorities = reg(Vec(Priority, sides), zeros);
  const hasSpare = reg(UInt(sides), 0);
  const isOpen = reg(UInt(sides), 0);
  // After a reset, the rest of a packet is ignored.
  const writes = turn.any.and(byte.first.or(offsets.at(input).any()));
  const offset = mux(byte.first, 0, offsets.at(input));
  const allocates = turn.any.and(byte.first).and(hasSpare.bit(input).not());
  free.ready.set(allocates);
  const slot = mux(allocates, free.data, slots.at(input));
  const priority = priorities.at(input);

  const isUrgent = priority.ge(mode.urgentFrom);
  const cutsThrough = mode.storesFirst.or(isLocal).not().and(isUrgent.or(mode.preempts.not()));
  const isDecided = reg(UInt(sides), 0);
  const isDue = byte.last.or(cutsThrough.and(offset.eq(leadBytes[shape.kind] - 1)));
  const decides = writes.and(isDue).and(isDecided.bit(input).not());
  const applies = decides.and(byte.misaddressed.not());

  const takesOwn = wire(Bool);
  const takesShared = wire(Bool);
  const freesOwn = freed.happens.and(freed.packet.spilt.not());
  const held = times(sides, (own) => {
    const [up, down] = [takesOwn.and(input.eq(own)), freesOwn.and(freed.packet.input.eq(own))];
    return upDownCounter(2 ** countWidth(buffers), { up, down }).value;
  });
  const Places = UInt(countWidth(buffers + spill));
  const freesShared = freed.happens.and(freed.packet.spilt);
  const shared = upDownCounter(2 ** Places.width, { up: freesShared, down: takesShared, initial: spill }).value;
  const ordinary = buffers - RESERVED_BUFFERS;
  const fitsOwn = mux(isUrgent.or(isLocal), select(input, held).lt(buffers), select(input, held).lt(ordinary));
  takesOwn.set(applies.and(fitsOwn));
  takesShared.set(applies.and(fitsOwn.not()).and(shared.any()));
  const admits = takesOwn.or(takesShared);

  when(writes, () => {
    slots.at(input).set(slot);
    offsets.at(input).set(offset.add(1));
    when(byte.first, () => priority.set(byte.value));
    when(offset.eq(2), () => priority.set(cat(priority.high(4), byte.value.high(4))));
    hasSpare.bit(input).set(hasSpare.bit(input).or(byte.first).and(admits.not()));
    const goesOn = byte.first.or(byte.last).not();
    isOpen.bit(input).set(isOpen.bit(input).or(admits).and(goesOn));
    isDecided.bit(input).set(isDecided.bit(input).or(decides).and(goesOn));
  });

  const admitted = streamOf(admits, shape.Stored.of({ slot, input, spilt: takesShared }));
  const arrivals = fifo(admitted, shape.slots, { storage: "block" });
  // Port 0 is far faster than a line, and would otherwise crowd the lines out of the lookups.
  const isLocalTaken = fires(arrivals).and(arrivals.data.input.eq(0));
  const unrouted = upDownCounter(4, { up: admits.and(isLocal), down: isLocalTaken }).value;
  const heldLocally = nth(held, 0);
  return {
    write: { enable: writes, slot, offset, value: byte.value },
    inputs: held.map((count, own) => ({
      slot: slots.at(own),
      written: offsets.at(own),
      isOpen: isOpen.bit(own),
      places: mux(count.lt(ordinary), Places.of(ordinary).sub(count.extend(Places.width)), 0).add(own ? shared : 0),
    })),
    arrivals,
    drops: applies.and(admits.not()),
    room: Room.of({
      ordinary: heldLocally.lt(ordinary).and(unrouted.eq(0)),
      urgent: heldLocally.lt(buffers).and(unrouted.lt(2)),
    }),
  };
}

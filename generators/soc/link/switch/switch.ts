import { Bool, cat, indexWidth, input, memory, module, type Module, mux, output, regNext } from "tactus";
import { type Input, type Output, select, Struct, UInt, when, wire } from "tactus";
import { countWidth, indexToOneHot, oneHotMux, packFlags, roundRobinArbiter } from "tactus/lib";
import { type StreamIn, streamIn, type StreamOut, streamOut } from "tactus/lib";
import { nth, times } from "../../../lib/lists.js";
import { Byte, Header, HEADER_BYTES, Pace, PacketByte, Priority, RouteEntry, Word } from "../format.js";
import { intake } from "./intake.js";
import { outlet } from "./outlet.js";
import { packetQueue } from "./queue.js";
import { Room, SwitchMode, type SwitchShape } from "./shape.js";

/** How a switch reads the routing table, and what it finds there. */
export type TablePorts = {
  isSearching: Output<Bool>;
  address: Output<UInt>;
  entry: Input<RouteEntry>;
  isWanted: Input<Bool>;
  changes: Input<Bool>;
  isInUse: Output<Bool>;
  hits: Output<Bool>;
  index: Output<UInt>;
  misses: Output<Bool>;
};

export type SwitchPorts = {
  mode: Input<SwitchMode>;
  in: StreamIn<PacketByte>[];
  out: StreamOut<PacketByte>[];
  /** For each port from 1. */
  lines: { pace: Input<UInt<3>>; online: Input<Bool>; committed: Output<Bool>; withdraw: Output<Bool> }[];
  /** What port 0 can take in, what its reader can, and the class of the packet that the reader is given. */
  local: { roomIn: Output<Room>; roomOut: Input<Room>; isUrgent: Output<Bool> };
  table: TablePorts;
  /** For each input, the places that an ordinary packet could take. */
  places: Output<UInt>[];
  drops: Output<Bool>;
};

function switchPorts({ sides, ports, routes, buffers, spill }: SwitchShape): SwitchPorts {
  const Index = UInt(indexWidth(routes));
  return {
    mode: input(SwitchMode),
    in: times(sides, () => streamIn(PacketByte)),
    out: times(sides, () => streamOut(PacketByte)),
    lines: times(ports, () => ({
      pace: input(Pace),
      online: input(Bool),
      committed: output(Bool),
      withdraw: output(Bool),
    })),
    local: { roomIn: output(Room), roomOut: input(Room), isUrgent: output(Bool) },
    table: {
      ...{ isSearching: output(Bool), address: output(Index), entry: input(RouteEntry) },
      ...{ isWanted: input(Bool), changes: input(Bool), isInUse: output(Bool) },
      ...{ hits: output(Bool), index: output(Index), misses: output(Bool) },
    },
    places: times(sides, () => output(UInt(countWidth(buffers + spill)))),
    drops: output(Bool),
  };
}

const Replacement = Struct({ replaces: Bool, priority: Priority });

/** A line moves a byte in 24 cycles at best, so all the ports share one memory that moves a byte a cycle each way. */
export function linkSwitch(shape: SwitchShape): Module<SwitchPorts> {
  return module(`link_${shape.kind}_switch`, switchPorts(shape), (io) => {
    const options = { pastEnd: "undefined" } as const;
    const bytes = memory(Byte, shape.slots * shape.length, options);
    const headers = memory(Word, shape.slots, options);
    const replacements = memory(Replacement, shape.slots, options);

    const freed = { happens: wire(Bool), packet: wire(shape.Stored) };
    const taken = intake(shape, io.in, io.mode, freed);
    const { write, inputs } = taken;
    bytes.write(cat(write.slot, write.offset), write.value, { enable: write.enable });
    const lane = indexToOneHot(write.offset.low(2).not(), HEADER_BYTES);
    const isHeader = write.enable.and(write.offset.lt(HEADER_BYTES));
    headers.write(write.slot, write.value.repeat(HEADER_BYTES), { enable: isHeader, mask: lane });
    io.local.roomIn.set(taken.room);
    io.drops.set(taken.drops);
    inputs.forEach(({ places }, port) => nth(io.places, port).set(places));

    const headerOf = (slot: UInt): Header => Header.fromBits(headers.readSync(slot, { duringWrite: "undefined" }));
    const queue = packetQueue(shape, taken.arrivals, io.mode, io.table, headerOf);
    const { lookup } = queue;
    const { stored } = queue.current;
    const { replaces, priority } = lookup.route;
    when(lookup.done, () => replacements.write(stored.slot, { replaces, priority }));
    freed.happens.set(queue.frees);
    freed.packet.set(stored);
    io.table.isSearching.set(lookup.isSearching);
    io.table.address.set(lookup.address);
    io.table.isInUse.set(queue.isRouting);
    io.table.hits.set(lookup.done.and(lookup.found));
    io.table.index.set(lookup.index);
    io.table.misses.set(lookup.done.and(lookup.found.not()));

    const isArriving = select(
      stored.input,
      inputs.map(({ isOpen, slot }) => isOpen.and(slot.eq(stored.slot))),
    );
    queue.isArriving.set(isArriving);
    const arrivalPace = select(stored.input, [Pace.zero(), ...io.lines.map(({ pace }) => pace)]);
    const byte = wire(Byte);
    const outlets = io.out.map((sink, port) => {
      const line = io.lines[port - 1];
      const canStart = isArriving.not().or(line?.pace.ge(arrivalPace) ?? false);
      const [online, room] = line ? [line.online, undefined] : [Bool.of(true), io.local.roomOut];
      const exit = outlet({ shape, port, sink, queue, mode: io.mode, inputs, online, canStart, room, byte });
      line?.withdraw.set(exit.withdraws);
      line?.committed.set(nth(inputs, port).isOpen);
      return exit;
    });
    io.local.isUrgent.set(nth(outlets, 0).sendsUrgent);
    queue.served.set(packFlags(outlets.map(({ isServed }) => isServed)));

    const turn = roundRobinArbiter(outlets.map(({ wantsByte }) => wantsByte));
    outlets.forEach(({ reads }, port) => reads.set(turn.oneHot.bit(port)));
    const address = oneHotMux(
      turn.oneHot,
      outlets.map(({ slot, offset }) => cat(slot, offset)),
    );
    const found = bytes.readSync(address, { duringWrite: "undefined" });
    const change = replacements.readSync(address.high(shape.Slot.width), { duringWrite: "undefined" });
    const offset = regNext(address.low(shape.Offset.width));
    const nibble = mux(offset.eq(0), change.priority.high(4), change.priority.low(4));
    const isReplaced = change.replaces.and(offset.eq(0).or(offset.eq(2)));
    byte.set(mux(isReplaced, cat(nibble, found.low(4)), found));
  });
}

import { type Bool, type InstanceIo, ns, type UInt } from "tactus";
import type { Testbench } from "tactus/sim";
import { times } from "../../lib/lists.js";
import { benchMaster } from "../bus/bench-master.js";
import type { PeripheralPorts } from "../peripheral.js";
import { maskOf } from "../registers/description.js";
import { Header, linkKinds, packetWords, Route, Word } from "./format.js";
import {
  DEFAULT_BASE,
  DEFAULT_MEMORY_BASE,
  KEYS,
  type LinkCable,
  type LinkLines,
  memoryOffset,
  ROUTES,
} from "./link.js";
import { linkRegisters } from "./registers.js";

/** Full, Start and End. */
const TRAILER = 0x400000c0;
const POLL_CYCLES = 16;
const TIME_LIMIT = ns(500_000);

function headerOf(priority: number): UInt<32> {
  return Header.of({ source: 1, destination: 2, priorityHigh: 0, priorityLow: priority }).asBits().asUInt().resize(32);
}

/**
 * Joins each port to itself, and sends a random packet of each kind through one port after another. Each pass raises
 * its priority by one, which picks the next route.
 */
export function loopBack(tb: Testbench, io: InstanceIo<PeripheralPorts<LinkCable[], LinkLines>>, routes: number): void {
  for (const wires of io.pins.flatMap(({ event, data }) => [event, data])) {
    tb.monitor("cable", () => {
      tb.change(wires.out);
      wires.in.set(wires.out);
    });
  }
  tb.timeLimit(TIME_LIMIT);
  const bus = benchMaster(tb, io.bus);
  const passes = Math.min(io.pins.length, routes - 1);
  const { registers: own, stride } = linkRegisters.links;
  tb.process("main", () => {
    for (let pass = 0; pass <= passes; pass++) {
      const isLast = pass === passes;
      const route = { outputs: isLast ? 1 : 2 << pass, replaces: !isLast, priority: pass + 1, data: true, event: true };
      bus.write(DEFAULT_BASE + KEYS + 4 * pass, headerOf(pass));
      bus.write(DEFAULT_BASE + ROUTES + 4 * pass, Route.of(route).asBits().asUInt().extend(32));
    }
    const poll = (offset: number, waits: (value: UInt<32>) => Bool): void => {
      const value = tb.variable(Word);
      value.set(bus.read(DEFAULT_BASE + offset));
      tb.while(waits(value), () => {
        tb.tick(POLL_CYCLES);
        value.set(bus.read(DEFAULT_BASE + offset));
      });
    };
    poll(linkRegisters.offline.offset, (offline) => offline.any());
    linkKinds.forEach((kind, at) => {
      const payload = times(packetWords[kind] - 2, () => tb.random(Word));
      const packet = (priority: number): UInt<32>[] => [headerOf(priority), ...payload, Word.of(TRAILER)];
      const { outControl, inStatus } = own;
      bus.write(DEFAULT_BASE + outControl.offset + at * stride, packetWords[kind] - 1);
      const into = DEFAULT_MEMORY_BASE + memoryOffset[`${kind}Out`];
      const from = DEFAULT_MEMORY_BASE + memoryOffset[`${kind}In`];
      packet(0).forEach((word, index) => bus.write(into + 4 * index, word));
      poll(inStatus.offset + at * stride, (status) => status.and(maskOf(inStatus.fields.unread)).eq(0));
      packet(passes).forEach((word, index) => tb.expect(bus.read(from + 4 * index), word, `${kind} word ${index}`));
    });
  });
}

import { Bool, currentReset, instance, type InstanceIo, type UInt, when, withClock, type Writable } from "tactus";
import { anyOf, connect, counter, fell, packFlags, rose } from "tactus/lib";
import { nth } from "../../lib/lists.js";
import type { MemorySignals } from "../peripheral.js";
import { raiseFlags } from "../registers/hardware.js";
import { linkKinds, paceOf } from "./format.js";
import { type HostEvents, hostPort } from "./host/port.js";
import { receiver } from "./line/receiver.js";
import { transmitter } from "./line/transmitter.js";
import type { LinkRegisters } from "./registers.js";
import type { SwitchShape } from "./switch/shape.js";
import { linkSwitch, type TablePorts } from "./switch/switch.js";

export interface Network extends HostEvents {
  readonly table: InstanceIo<TablePorts>;
}

/** A node's part of the event link or of the data link: its lines, its switch and the processor's port. */
export function network(
  shape: SwitchShape,
  registers: LinkRegisters,
  windows: { readonly in: MemorySignals; readonly out: MemorySignals },
  pins: readonly { readonly in: Bool; readonly out: Writable<Bool> }[],
): Network {
  const { kind } = shape;
  const own = nth(registers.links, linkKinds.indexOf(kind));
  const isHeld = registers.init[kind];
  const { policy } = own;
  const mode = { urgentFrom: policy.urgentFrom, preempts: policy.preempts, storesFirst: registers.storeFirst[kind] };
  const [hub, events] = withClock({ reset: currentReset().or(isHeld.bit(0)) }, () => {
    const hub = instance(linkSwitch(shape), { mode }, { name: `${kind}_switch` });
    return [hub, hostPort(kind, hub, registers, own, windows)] as const;
  });

  const receiverModule = receiver(kind);
  const receivers = pins.map((pin, at) => {
    const [port, line] = [at + 1, nth(hub.lines, at)];
    const shared = { enable: isHeld.bit(port).not(), pace: paceOf(registers.speed[kind], at) };
    const sender = instance(transmitter, { ...shared, withdraw: line.withdraw }, { name: `${kind}_sender${port}` });
    connect(nth(hub.out, port), sender.bytes);
    pin.out.set(sender.line);
    const inputs = { ...shared, line: pin.in, committed: line.committed };
    const heard = instance(receiverModule, inputs, { name: `${kind}_receiver${port}` });
    connect(heard.bytes, nth(hub.in, port));
    line.pace.set(shared.pace);
    line.online.set(heard.online);
    return heard;
  });

  const byPort = (flags: readonly Bool[]): UInt => packFlags([Bool.of(false), ...flags]);
  const offline = registers.offline[kind];
  offline.set(byPort(receivers.map(({ online }) => online.not())).extend(offline.width));
  raiseFlags(registers.fatal[kind], byPort(receivers.map(({ fatal }) => fatal)));
  when(anyOf(receivers.map(({ online }) => rose(online))), () => registers.changes.up.set(true));
  when(anyOf(receivers.map(({ online }) => fell(online))), () => registers.changes.down.set(true));
  const isTight = hub.places.map((places) => places.extend(policy.waitAt.width).le(policy.waitAt));
  raiseFlags(registers.wait[kind], packFlags(isTight.map((level) => rose(level))));
  raiseFlags(registers.resume[kind], packFlags(isTight.map((level) => fell(level))));
  own.dropped.count.set(counter(2 ** own.dropped.count.width, { enable: hub.drops }).value);
  return { ...events, table: hub.table };
}

import {
  Bool,
  cat,
  currentClock,
  currentReset,
  declareClock,
  instance,
  module,
  type Module,
  reg,
  required,
  UInt,
  wire,
  withClock,
} from "tactus";
import { anyOf, packFlags } from "tactus/lib";
import { times } from "../../lib/lists.js";
import { interconnect } from "../bus/interconnect.js";
import { type Nothing, type Peripheral, windowsOf } from "../peripheral.js";
import { moduleBits } from "../peripherals/common.js";
import type { SerialPins } from "../peripherals/uart.js";
import { LineBoard } from "./lines.js";
import { coreMasters, peripheralMasters } from "./masters.js";
import type { Plan } from "./plan.js";
import { status, type StatusPins } from "./status.js";

const [ADDRESS_ERROR, BUS_ERROR] = [30, 31];
const RESET_CYCLES = 3;

/** The reset in force, or else a few cycles after a request. */
function resetAfter(request: Bool): Bool {
  const recent = reg(UInt(RESET_CYCLES), 0);
  recent.set(cat(recent, request).low(RESET_CYCLES));
  return currentReset().or(recent.any());
}

/** The pins of every peripheral, by its name. */
export type SystemPorts = Record<string, Nothing> & { status: StatusPins; uart?: SerialPins };

/** The core, the RAM with this content, the peripherals and all that joins them. */
export function systemModule(plan: Plan, content: Uint32Array): Module<SystemPorts> {
  const pins = Object.fromEntries(plan.peripherals.map(({ name, module }) => [name, module.ports.pins]));
  const ports: SystemPorts = { ...pins, status: status.module.ports.pins };
  return module(plan.name, ports, (io) => {
    if (plan.clock !== undefined) declareClock(currentClock(), plan.clock);
    const [restarts, coreRestarts] = [wire(Bool), wire(Bool)];
    const systemReset = resetAfter(restarts);
    const coreReset = resetAfter(restarts.or(coreRestarts));
    const core = withClock({ reset: coreReset }, () => instance(plan.core.module, {}, { name: "core" }));
    const blocks = plan.peripherals.map((each: Peripheral<string, Nothing>) => ({
      ...each,
      io: withClock(each.survivesReset ? {} : { reset: systemReset }, () =>
        instance(each.module, { pins: io[each.name] }, { name: `${each.name}_block` }),
      ),
    }));
    const lines = new LineBoard();
    for (const block of blocks) lines.takeOutputs(block.module.ports.lines, block.io.lines);

    const errors = withClock({ reset: systemReset }, () => {
      const movers = blocks.flatMap(({ io, busPriority = 0 }) =>
        io.masters.map((port) => ({ port, priority: busPriority })),
      );
      const masters = [
        ...coreMasters(core, plan, lines.value("booting", 1).bit(0), coreReset),
        ...peripheralMasters(movers, core.snoop, plan),
      ];
      const targets = blocks.map((block) => ({ windows: windowsOf(block), port: block.io.bus }));
      const bus = interconnect(masters, targets, content);
      masters.forEach((master, at) => master.serve(required(bus.services[at], "service")));
      return bus.errors;
    });

    const sources = [
      ...blocks.flatMap(({ interrupts, io }) => io.interrupts.map((request, at) => [interrupts[at], request] as const)),
      [ADDRESS_ERROR, errors.noAddress] as const,
      [BUS_ERROR, errors.refused] as const,
    ];
    const requests = times(32, (channel) =>
      anyOf(sources.flatMap(([own, request]) => (own === channel ? [request] : []))),
    );
    lines.drive("interruptRequests", packFlags(requests));
    const [paused, held] = [lines.value("pausedModules", 32), lines.value("resetModules", 32)];
    for (const { module, io, moduleBit = 0 } of blocks) {
      lines.giveInputs(module.ports.lines, io.lines);
      for (const clocking of io.clocking) {
        clocking.paused.set(paused.bit(moduleBit));
        clocking.reset.set(held.bit(moduleBit));
      }
    }
    core.interruptLevel.set(lines.value("interruptLevel", 5));
    restarts.set(lines.value("systemReset", 1).bit(0));
    coreRestarts.set(held.bit(moduleBits.core));
  });
}

import { Bool, type InstanceIo, required, select, type UInt, type Writable } from "tactus";
import { anyOf, oneHotMux } from "tactus/lib";
import { type SlotConfig, type UnitName, unitsOf } from "./config.js";
import { formatsOf, type Result, type Work } from "./formats.js";
import type { Precedence } from "./precedence.js";
import type { SlotPorts } from "./slot.js";
import { OPERAND_BUSES, station } from "./station.js";

export type Slots = readonly InstanceIo<SlotPorts>[];

/** The input side of a functional unit. */
export interface Unit {
  readonly name: UnitName;
  readonly work: Writable<Work>;
  readonly asideBusy: Bool;
}

const askingFor = (config: SlotConfig, name: UnitName, slots: Slots): Bool[] =>
  slots.map(({ offer }) => offer.units.bit(unitsOf(config).indexOf(name)));

/** Each unit takes the first slot that asks for its kind and has no unit yet. */
export function scheduleUnits(config: SlotConfig, precedence: Precedence, units: readonly Unit[], slots: Slots): void {
  const { Work } = formatsOf(config);
  const works = slots.map(({ offer: { job, a, b } }) => Work.of({ valid: true, job, a: a.value, b: b.value }));
  const grants: { name: UnitName; granted: readonly Bool[] }[] = [];
  const isGranted = (slot: number, by: typeof grants): Bool =>
    anyOf(by.map(({ granted }) => required(granted[slot], "slot")));
  for (const { name, work, asideBusy } of units) {
    const earlier = grants.filter((grant) => grant.name === name);
    const asking = askingFor(config, name, slots).map((asks, slot) =>
      asks.and(isGranted(slot, earlier).not()).and(required(works[slot], "slot").job.aside.and(asideBusy).not()),
    );
    const granted = precedence.winner(asking);
    work.set(oneHotMux<Work>(granted, works));
    grants.push({ name, granted });
  }
  slots.forEach(({ accepted, delayed }, slot) => {
    accepted.set(isGranted(slot, grants));
    delayed.set(false);
  });
}

/** Puts a reservation station before each unit. */
export function feedStations(
  config: SlotConfig,
  precedence: Precedence,
  units: readonly Unit[],
  slots: Slots,
  results: readonly Result[],
): void {
  const stations = units.map(({ name, work, asideBusy }, index) => {
    const built = station(config, {
      ...{ entries: config.stations[name], inOrder: name === "memory", precedence, results, asideBusy },
      ...{ offers: slots.map(({ offer }) => offer), asking: askingFor(config, name, slots) },
      readLate(bus, read) {
        const ports = slots.map(({ lateReads }) => required(lateReads[OPERAND_BUSES * index + bus], "bus"));
        for (const port of ports) port.read.set(read);
        return select<UInt>(
          read.slot,
          ports.map(({ value }) => value),
        );
      },
    });
    work.set(built.work);
    return built;
  });
  slots.forEach((slot, number) => {
    for (const flag of ["accepted", "delayed"] as const)
      slot[flag].set(anyOf(stations.map((each) => required(each[flag][number], "slot"))));
  });
}

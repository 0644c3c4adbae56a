import { Bool, instance, type InstanceIo, type Module, module, mux, reg, type UInt, Vec, wire } from "tactus";
import { anyOf, countOnes, oneHotMux, packFlags, roundRobinArbiter } from "tactus/lib";
import { type CorePorts, corePorts, Word } from "../ports.js";
import type { Call, SystemPorts } from "../threaded/calls.js";
import { CACHED, memories, type MemoryPort } from "../threaded/memories.js";
import { systemUnit } from "../threaded/system-unit.js";
import { type SlotConfig, unitsOf } from "./config.js";
import { dataPort } from "./data-port.js";
import { formatsOf, type Result, type Work } from "./formats.js";
import { Precedence } from "./precedence.js";
import { feedStations, scheduleUnits, type Slots, type Unit } from "./schedule.js";
import { threadSlotModule } from "./slot.js";
import { OPERAND_BUSES } from "./station.js";
import { functionalUnit } from "./units.js";

/** Slots with a decoder and registers each, which share the fetch unit, the functional units and the data port. */
export function threadSlotCore(config: SlotConfig): Module<CorePorts> {
  return module("thread_slot", corePorts(config), (io) => {
    const { Work, Result } = formatsOf(config);
    const system = instance(systemUnit(config), { interruptLevel: io.interruptLevel });
    const { instructions, data } = memories(io, config, system.caches, false);
    system.flushing.set(data.flushing);

    const units = unitsOf(config).flatMap((name) =>
      Array.from({ length: config.units[name] }, (): Unit & { timed: readonly Result[]; quotient?: Result } => {
        const work = wire(Work);
        const outputs =
          name === "memory"
            ? { timed: [] }
            : functionalUnit(config, name, work, system.floatControls.at(work.job.slot));
        return { name, work, asideBusy: Bool.of(false), ...outputs };
      }),
    );
    const loaded = wire(Result);
    const timed = units.flatMap((unit) => unit.timed);
    const untimed = [loaded, ...units.flatMap(({ quotient }) => quotient ?? [])];
    const lateReads = config.delayedOperandFetch ? OPERAND_BUSES * units.length : 0;
    const definition = threadSlotModule(config, { timed: timed.length, untimed: untimed.length, lateReads });
    const slots = Array.from({ length: config.threads }, (_, number) =>
      instance(definition, { number, timed, untimed }, { name: `slot${number}` }),
    );

    const precedence = new Precedence(config);
    fetchUnit(config, instructions, slots);
    if (config.backEnd === "interlock") scheduleUnits(config, precedence, units, slots);
    else feedStations(config, precedence, units, slots, [...timed, ...untimed]);
    const accesses = units.filter(({ name }) => name === "memory").map(({ work }) => work);
    slots.forEach(({ memory }, slot) =>
      memory.work.set(
        oneHotMux<Work>(
          accesses.map(({ valid, job }) => valid.and(job.slot.eq(slot))),
          accesses,
        ),
      ),
    );
    loaded.set(
      dataPort(
        config,
        data,
        precedence,
        slots.map(({ memory }) => memory),
        io,
      ),
    );

    connectSystem(config, system, slots);
    slots.forEach(({ commit, highHalf }, lane) => {
      io.commits[lane]?.set(commit);
      io.highHalves[lane]?.set(highHalf);
    });
    io.woken.set(0);
  });
}

/** Serves the slots in turn, a block at a time. One whose queue is empty goes ahead of the others. */
function fetchUnit({ fetchWidth }: SlotConfig, { port }: MemoryPort, slots: Slots): void {
  const wanting = packFlags(slots.map(({ fetch }) => fetch.wants)).and(port.busy.not());
  const urgent = roundRobinArbiter(wanting.and(packFlags(slots.map(({ fetch }) => fetch.urgent))));
  const usual = roundRobinArbiter(wanting, { advance: urgent.any.not() });
  const granted = mux(urgent.any, urgent.oneHot, usual.oneHot);
  port.request.set({
    ...{ valid: usual.any, context: mux(urgent.any, urgent.index, usual.index).extend(3), attributes: CACHED },
    ...{
      address: oneHotMux<UInt<32>>(
        granted,
        slots.map(({ fetch }) => fetch.address),
      ),
      write: false,
      data: 0,
      mask: 15,
    },
  });
  port.flushed.set(packFlags(slots.map(({ fetch }) => fetch.abandons)));
  slots.forEach(({ fetch }, slot) => {
    fetch.granted.set(granted.bit(slot));
    fetch.retry.set(port.retry);
    fetch.block.set(Vec(Word, fetchWidth).fromBits(port.data));
  });
}

function connectSystem(config: SlotConfig, system: InstanceIo<SystemPorts>, slots: Slots): void {
  const sides = slots.map((slot) => slot.system);
  const caller = roundRobinArbiter(sides.map(({ wants }) => wants.and(system.idle)));
  system.start.set(caller.any);
  system.caller.set(caller.index);
  system.call.set(
    oneHotMux<Call>(
      caller.oneHot,
      sides.map(({ call }) => call),
    ),
  );
  system.taken.set(system.answered);
  const visited = sides.map((side) => side.visited);
  system.visited.set(anyOf(visited));
  system.count.set(
    oneHotMux<UInt<32>>(
      visited,
      sides.map(({ count }) => count),
    ),
  );
  sides.forEach((side, slot) => {
    side.mayRun.set(system.mayRun.bit(slot));
    side.interrupted.set(system.interrupted.bit(slot));
    side.granted.set(caller.oneHot.bit(slot));
    side.answered.set(system.answered);
    side.answer.set(system.answer);
    side.visit.set(system.visit.with({ valid: system.visit.valid.and(system.host.eq(slot)) }));
  });

  const tally = (happens: (slot: Slots[number]) => Bool): UInt<32> => {
    if (!config.counters || !config.delayedOperandFetch) return Word.zero();
    const total = reg(Word, 0);
    total.set(total.add(countOnes(slots.map(happens)).extend(32)));
    return total;
  };
  system.delayedIssues.set(tally(({ delayed }) => delayed));
  system.refusedDelays.set(
    tally(({ offer, accepted, writesSource }) => offer.units.any().and(accepted.not()).and(writesSource)),
  );
}

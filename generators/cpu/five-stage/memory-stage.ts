import { assert, Bool, instance, type Io, mux, regNext, when } from "tactus";
import { exceptionCodes } from "../isa/operations.js";
import { type CorePorts, Word } from "../ports.js";
import { trapUnit } from "../traps/unit.js";
import { applyLoad } from "../units/load-store.js";
import type { BadAddress } from "./execute.js";
import { bypassNames, interlockNames } from "./hazards.js";
import { pcOf, type Pipeline } from "./stages.js";
import { systemRegisters } from "./system.js";

/** Finishes loads and stores, reaches the system registers, and commits. */
export function memoryStage(pipeline: Pipeline, badAddress: BadAddress, io: Io<CorePorts>): void {
  const { config, execute, access, advances, flush } = pipeline;
  const { data, control } = pipeline.memory;
  const { flight, value, address } = access.held;
  const { faults, controls, inSlot } = flight;
  const raises = access.valid.and(faults);
  const runs = access.valid.and(faults.not());
  const retires = runs.and(advances).and(flight.partial.not());
  const accesses = runs.and(controls.accesses);
  const writes = runs.and(controls.writes);
  advances.set(accesses.and(data.response.retry).not());
  flush.set(raises.or(access.valid.and(controls.returns)));

  const next = execute.held.flight.controls;
  const system = systemRegisters(config, {
    ...{ nextNumber: execute.held.a, nextNames: next.reads.or(next.writes), advances, writes, value },
    ...{ returns: runs.and(controls.returns), retires, raises, code: flight.fault, restart: flight.restart, inSlot },
    ...{ badAddress, interruptLevel: io.interruptLevel },
  });
  pipeline.isKernel.set(system.isKernel);
  pipeline.destination.set(system.destination);
  const number = mux(writes, address, execute.held.a);
  control.request.set({ space: "system", context: 0, address: number, write: writes, data: value });

  const pc = pcOf(flight);
  const result = mux(flight.hasResult, pipeline.finished, 0);
  const traps =
    config.traps &&
    instance(trapUnit(config), {
      retired: {
        ...{ valid: retires, pc, word: flight.word, inSlot, address, taken: access.held.taken },
        value: mux(accesses.and(controls.shape.stores), access.held.b, result),
        missed: regNext(advances.not(), false),
      },
      ...{ kernel: system.isKernel, inException: system.inException, entersException: raises, clear: false },
      control: { number: address, write: writes, data: value },
    });
  pipeline.interrupt.set(mux(traps?.fires.or(traps.due) ?? Bool.of(false), exceptionCodes.userTrap, system.interrupt));

  const ofOthers = mux(controls.reads, control.readData.or(traps?.readData ?? Word.zero()), 0);
  pipeline.finished.set(
    applyLoad(access.held.load, data.response.data.low(32), value.or(system.readData).or(ofOthers)),
  );

  const present: readonly string[] = [...config.bypasses, ...config.interlocks];
  [...bypassNames, ...interlockNames].forEach((name, index) => {
    const message = `an instruction needs ${name}, which this core leaves out; see tactus configure --check`;
    if (!present.includes(name)) when(runs, () => assert(flight.starved.bit(index).not(), message));
  });

  io.commits[0]?.set({
    ...{ valid: access.valid.and(advances), context: 0, pc, register: flight.result, value: pipeline.finished },
    ...{ partial: flight.partial.and(runs), exception: mux(raises, flight.fault, 0), waits: false },
  });
  const stores = accesses.and(advances).and(controls.shape.stores);
  io.stored.set({ valid: stores, context: 0, address, data: value, mask: access.held.mask });
  io.loaded.set({ valid: false, context: 0, address: 0 });
  io.woken.set(0);
}

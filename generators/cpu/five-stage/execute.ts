import { Bool, cat, instance, mux, Struct, UInt, when } from "tactus";
import { exceptionCodes } from "../isa/operations.js";
import { ExceptionCode, Word } from "../ports.js";
import { prefetchQueue } from "../traps/prefetch-queue.js";
import { DESCENDING_BIT } from "../traps/rows.js";
import { bytesOf, isMisaligned, planLoad } from "../units/load-store.js";
import { datapath } from "./datapath.js";
import type { Pipeline } from "./stages.js";

/** The address of an alignment fault that is sure to be raised. Recording it now saves carrying it along. */
export interface BadAddress {
  readonly valid: Bool;
  readonly address: UInt<32>;
}

/** Computes, tests, and starts loads and stores. */
export function executeStage(pipeline: Pipeline): BadAddress {
  const { execute, access, advances, flush } = pipeline;
  const { flight, a, b, target, branches } = execute.held;
  const { controls } = flight;
  const { shape, accesses } = controls;
  const { result, sum, branchHolds, trapHolds, overflow } = datapath(controls, execute.held);
  pipeline.executed.set(result);
  pipeline.holds.set(branchHolds);

  const offset = sum.low(2);
  const misaligned = accesses.and(isMisaligned(shape, offset));
  const interrupted = pipeline.interrupt.any().and(execute.held.isSecond.not());
  const blocked = interrupted.or(flight.faults).or(misaligned);
  const alignment = cat(UInt(4).of(exceptionCodes.misalignedLoad >> 1), shape.stores);
  const arithmetic = mux(controls.traps, ExceptionCode.of(exceptionCodes.trap), exceptionCodes.overflow);
  const privileged = controls.reads.or(controls.writes);
  const own = mux(accesses, alignment, mux(privileged, exceptionCodes.privilege, arithmetic));
  const fault = mux(interrupted, pipeline.interrupt, mux(flight.faults, flight.fault, own));
  const refused = blocked.or(privileged.and(pipeline.isKernel.not()));
  const faults = refused.or(controls.checksOverflow.and(overflow)).or(controls.traps.and(trapHolds));
  const mask = bytesOf(shape, offset);
  const load = planLoad(shape, offset);
  const goesOn = execute.valid.and(flush.not());
  const direct = branches.and(controls.jumpsToRegister.not());
  when(advances, () => {
    access.valid.set(goesOn);
    access.held.set({
      flight: flight.with({ faults, fault }),
      load: mux(accesses, load, load.with({ bytes: 0, signed: false })),
      ...{ value: result, mask, taken: branchHolds, b },
      address: mux(accesses, sum, mux(direct, cat(target, UInt(2).zero()), a)),
    });
  });

  const starts = goesOn.and(accesses).and(blocked.not());
  requestData(pipeline, starts, { address: sum, write: shape.stores, data: result, mask });
  const badFetch = flight.restart.low(2).any();
  const leaves = goesOn.and(advances);
  return {
    valid: leaves.and(interrupted.not()).and(badFetch.or(misaligned.and(flight.faults.not()))),
    address: mux(badFetch, flight.restart, sum),
  };
}

const Transfer = Struct({ address: Word, write: Bool, data: Word, mask: UInt(4) });

/** The data port serves a repeat first, then a new access, then a prefetch, which is a load of no bytes. */
function requestData(pipeline: Pipeline, starts: Bool, fresh: Parameters<typeof Transfer.of>[0]): void {
  const { config, execute, access, advances } = pipeline;
  const { address, value, mask, flight } = access.held;
  const repeated = Transfer.of({ address, write: flight.controls.shape.stores, data: value, mask });
  let [valid, transfer] = [starts.or(advances.not()), mux(advances, Transfer.of(fresh), repeated)];
  if (config.prefetch !== undefined && config.dataCache !== undefined) {
    const { controls, word } = execute.held.flight;
    const { next } = instance(prefetchQueue(config.prefetch, config.dataCache.lineBytes), {
      access: {
        ...{ valid: starts.and(advances).and(controls.prefetches), context: 0, address: transfer.address },
        descending: word.bit(DESCENDING_BIT),
      },
      taken: valid.not(),
    });
    transfer = mux(valid, transfer, transfer.with({ address: next.address, write: false, mask: 0 }));
    valid = valid.or(next.valid);
  }
  pipeline.memory.data.request.set({
    ...{ valid, context: 0, address: transfer.address, attributes: { cached: true, lockable: true, burst: 3 } },
    ...{ write: transfer.write, data: transfer.data, mask: transfer.mask },
  });
}

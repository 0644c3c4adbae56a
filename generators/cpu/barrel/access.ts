import { Bool, cat, type Io, mux, type SignalOf, Struct, structOf, UInt, wire } from "tactus";
import { anyOf, oneHotMux } from "tactus/lib";
import { exceptionCodes } from "../isa/operations.js";
import { type CorePorts, ExceptionCode, Word } from "../ports.js";
import { CACHED } from "../threaded/memories.js";
import { asMemory } from "../units/codes.js";
import { RegisterNumber } from "../units/decoder.js";
import {
  bytesOf,
  isMisaligned,
  LoadPlan,
  planLoad,
  rotateBytesRight,
  shapeOf,
  storeRotation,
} from "../units/load-store.js";
import type { Issued } from "./front.js";
import { reservations } from "./reservations.js";
import { multiplier, takeTurns } from "./services.js";
import type { Ring } from "./turn.js";

/** How a turn ends. */
export const Ending = Struct({
  /** There is a record for the log. Only with `advances` or `redirects` does the thread move on. */
  ...{ commits: Bool, advances: Bool, redirects: Bool, counted: Bool, partial: Bool },
  ...{ branches: Bool, taken: Bool, skipsSlot: Bool, replays: Bool, rests: Bool },
  ...{ inSystem: Bool, inMultiplier: Bool, forgets: Bool },
});
export type Ending = SignalOf<typeof Ending>;

/** A turn at step 14. A load replaces the bytes of `value` that `plan` names. */
export const Outcome = Struct({
  ...{ register: RegisterNumber, value: Word, loaded: Word, plan: LoadPlan },
  ...{ exception: ExceptionCode, level: UInt(5) },
});
export type Outcome = SignalOf<typeof Outcome>;

/** What a turn needs at step 12: one of the first five, or else it is empty. */
const Wishes = Struct({
  ...{ memory: Bool, system: Bool, multiplier: Bool, nothing: Bool, replay: Bool },
  ...{ isEmpty: Bool, interrupted: Bool, rests: Bool },
});

/** Steps 11 to 13: find the exceptions, then go to memory, the system unit or the multiplier, and take the answer. */
export function accessSteps(ring: Ring, issued: Issued, io: Io<CorePorts>): { ending: Ending; outcome: Outcome } {
  const { line, system, config } = ring;
  const { port } = ring.data;
  const { turn, job, executed } = issued;
  const kind = asMemory(issued.early.job.operation);
  const sort = line.after(9, {
    ...{ offset: issued.early.offset, shape: shapeOf(kind) },
    ...{ isLinked: kind.eq("loadLinked"), isConditional: kind.eq("storeConditional") },
    ...{ accesses: issued.early.job.accesses, isSound: issued.early.job.fault.eq(0) },
  });
  const { shape, offset } = sort;
  const form = structOf({
    ...{ plan: planLoad(shape, offset), mask: bytesOf(shape, offset), rotation: storeRotation(shape, offset) },
    ...{ misaligned: isMisaligned(shape, offset), isStore: shape.stores, keepsOld: shape.left.or(shape.right) },
    ...{ isLinked: sort.isLinked, isConditional: sort.isConditional, isSound: sort.isSound },
  });
  const access = line.after(10, { form, proceeds: sort.accesses.and(form.isSound).and(form.misaligned.not()) });

  // Step 11
  const { isConditional, isSound } = access.form;
  const accesses = turn.fetched.and(access.proceeds);
  const [accepted, sends] = [wire(Bool), wire(Bool)];
  const reserved = reservations(
    config.threads,
    line.cycles(11, 12),
    {
      ...{ address: executed.result, isConditional, forgets: ring.state(11).forgets },
      ...{ links: accesses.and(access.form.isLinked), stores: sends.and(access.form.isStore) },
    },
    accepted,
  );
  const fails = isConditional.and(reserved.held.not());
  sends.set(accesses.and(isConditional.not().or(reserved.held.and(reserved.contested.not()))));
  const dividesByZero = job.multiplies.and(job.operation.bit(2)).and(job.pair.not()).and(issued.isZero);
  const strays = job.accesses.and(access.form.misaligned);
  const faults = anyOf([isSound.not(), executed.raises, strays, dividesByZero]);
  const alignment = cat(UInt(4).of(exceptionCodes.misalignedLoad >> 1), access.form.isStore);
  const arithmetic = mux(job.traps, ExceptionCode.of(exceptionCodes.trap), exceptionCodes.overflow);
  const own = mux(job.accesses, alignment, mux(job.multiplies, exceptionCodes.divideByZero, arithmetic));
  const runs = turn.fetched.and(faults.not());
  const wanted = line.control(
    Wishes.of({
      ...{ memory: sends, system: turn.interrupted.or(turn.fetched.and(faults.or(job.callsSystem))) },
      multiplier: runs.and(job.multiplies),
      nothing: runs.and(job.callsSystem.or(job.multiplies).not()).and(job.accesses.not().or(fails)),
      replay: turn.missed.or(accesses.and(isConditional).and(reserved.held).and(reserved.contested)),
      ...{ isEmpty: turn.fetched.not(), interrupted: turn.interrupted, rests: turn.rests },
    }),
    11,
  );
  const asking = line.after(11, {
    ...{ form: access.form, result: executed.result, holds: executed.holds, b: issued.b, faults },
    job: job.with({ fault: mux(isSound, own, job.fault) }),
    placed: rotateBytesRight(issued.b, access.form.rotation),
  });

  // Step 12
  port.flushed.set(0);
  port.request.set({
    ...{ valid: wanted.memory, context: ring.thread(12).extend(port.request.context.width), attributes: CACHED },
    ...{ address: asking.result, write: asking.form.isStore, data: asking.placed, mask: asking.form.mask },
  });
  const [fromSystem, fromMultiplier, isPartial] = [wire(Bool), wire(Bool), wire(Bool)];
  const enter = (wants: Bool, released: Bool): Bool =>
    line.control(takeTurns(ring.thread(12), ring.thread(12, 1), wants, released), 12);
  const entersSystem = enter(wanted.system, fromSystem);
  const entersMultiplier = enter(wanted.multiplier, fromMultiplier.and(isPartial.not()));
  const loads = asking.job.accesses.and(asking.form.isStore.not());
  const succeeded = asking.form.isConditional.and(wanted.memory);
  const asked = line.carry(
    asking.with({ job: asking.job.with({ fault: mux(asking.faults, asking.job.fault, 0) }) }),
    12,
  );
  const ownValue = line.carry(
    mux(asking.job.accesses, mux(asking.form.keepsOld, asking.b, succeeded.asUInt().extend(32)), asking.result),
    12,
  );
  const [wishes, isLoad] = [line.control(wanted, 12), line.control(loads.and(wanted.memory), 12)];

  // Step 13
  const state = ring.state(13);
  const { operation, fault, result: register } = asked.job;
  system.start.set(entersSystem);
  system.caller.set(ring.thread(13));
  system.call.set({
    ...{ pc: ring.pc(13), inSlot: state.inSlot, interrupted: wishes.interrupted, fault },
    ...{ operation, register, a: asked.result, b: asked.b },
  });
  system.taken.set(fromSystem);
  const product = config.mips2Compat
    ? multiplier(entersMultiplier, asked.job, asked.result, asked.b, fromMultiplier)
    : { ready: Bool.of(false), partial: Bool.of(false), register, value: ownValue };
  isPartial.set(product.partial);
  fromSystem.set(line.control(ring.state(12).inSystem.and(system.answered), 12));
  fromMultiplier.set(line.control(ring.state(12).inMultiplier.and(product.ready), 12));

  accepted.set(port.retry.not());
  const performed = wishes.memory.and(accepted);
  const context = ring.thread(13).extend(io.stored.context.width);
  const { form: how, result: address } = asked;
  io.stored.set({ valid: performed.and(how.isStore), context, address, data: asked.placed, mask: how.mask });
  io.loaded.set({ valid: performed.and(how.isLinked), context, address });

  const { answer } = system;
  const [ends, answers] = [wishes.nothing.or(performed), fromSystem.and(answer.commits)];
  const multiplied = fromMultiplier.and(product.partial.not());
  const skipsSlot = asked.job.likely.and(asked.holds.not());
  const redirects = fromSystem.and(answer.redirects);
  const ending = Ending.of({
    commits: anyOf([ends, answers, fromMultiplier]),
    advances: anyOf([ends, answers.and(redirects.not()), multiplied]),
    counted: anyOf([ends, fromSystem.and(answer.counted), multiplied]),
    ...{ redirects, partial: fromMultiplier.and(product.partial), rests: wishes.rests },
    ...{ branches: ends.and(asked.job.branches).and(skipsSlot.not()), taken: asked.holds },
    skipsSlot: ends.and(skipsSlot),
    // A thread that waits for its line has empty turns, which leave the flag as it is.
    replays: anyOf([wishes.replay, wishes.memory.and(port.retry), state.replays.and(wishes.isEmpty)]),
    inSystem: entersSystem.or(state.inSystem.and(fromSystem.not())),
    inMultiplier: entersMultiplier.or(state.inMultiplier.and(multiplied.not())),
    forgets: fromSystem.and(answer.returns),
  });
  const sources = [fromSystem, fromMultiplier, state.inSystem.or(state.inMultiplier).not()];
  const outcome = Outcome.of({
    register: oneHotMux<UInt<6>>(sources, [answer.register, product.register, register]),
    value: oneHotMux<UInt<32>>(sources, [answer.value, product.value, ownValue]),
    ...{
      loaded: port.data,
      plan: how.plan.with({ bytes: mux(isLoad, how.plan.bytes, 0), signed: how.plan.signed.and(isLoad) }),
    },
    ...{ exception: mux(fromSystem, answer.exception, 0), level: answer.level },
  });
  return { ending: line.control(ending, 13), outcome: line.carry(outcome, 13) };
}

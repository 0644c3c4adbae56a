import { Bool, cat, input, instance, module, mux, output, reg, regNext, UInt, Vec, when } from "tactus";
import { anyOf } from "tactus/lib";
import { nth } from "../../../lib/lists.js";
import { exceptionCodes } from "../../isa/operations.js";
import { Word } from "../../ports.js";
import { BLOCK, controlRegisters } from "../meanings.js";
import { Address, ChainEntry, divides, Index, movesElements, perUnit, Slot, unitFormats } from "./formats.js";
import { queueOf } from "./queue.js";
import { walkerOf } from "./walker.js";

/** The control registers of a reservation, and what starts its instructions in order, one in a cycle. */
export const seatOf = perUnit((shape) => {
  const { isFloat } = shape;
  const { name, stages, longest, seats, Thread, Threads, Element, Job, Entry, Answer, Outcome, ScalarWrite } =
    unitFormats(shape);
  const { push, item, tag, hasRoom, committing } = queueOf(shape).ports;
  const { wish, taken, response, write, follower, rests } = walkerOf(shape).ports;
  const ports = {
    ...{ block: input(UInt(2)), mode: input(UInt(4)), opens: input(Bool), isClean: input(Bool) },
    ...{ push, item, tag, hasRoom, committing, pusher: input(Thread), isTooLong: output(Bool) },
    ...{ thread: output(Thread), flush: input(Threads), cleared: input(Threads), blocked: input(Threads) },
    ...{ waiting: output(Entry), answer: output(Answer), granted: input(Bool), busy: output(Bool) },
    chain: { slot: output(Slot), entry: input(ChainEntry), isUnderWay: output(Bool) },
    /** The job needs a pipeline, or else the side path, which gives it `scalar`. */
    ...{ job: output(Job), operand: output(Element), wantsLanes: output(Bool), wantsSide: output(Bool) },
    ...{ starts: input(Bool), scalar: input(Element), scalarWrite: output(ScalarWrite) },
    /** Its earlier jobs are not all done; these scalar registers are still to be written. */
    ...{ isWorking: input(Bool), awaited: input(UInt(seats * BLOCK.scalars)), zeroDivisor: input(Bool) },
    memory: { wish, taken, response, write, follower, rests },
  };
  return module(`${name}_seat`, ports, ({ push, item, tag, committing, mode, chain, ...io }) => {
    const thread = reg(Thread, 0);
    when(push, () => thread.set(io.pusher));
    const flush = io.flush.bit(thread).and(push.not());
    const { head, ...queue } = instance(queueOf(shape), { push, item, tag, committing, flush });
    const control = reg(Vec(Word, 4), [0, 0, 0, 0]);
    const { mask, upperMask, length, stride } = controlRegisters;
    const lastOfRegister = Index.ones().shr(mode.low(2).not());
    io.isTooLong.set(control.at(length).gt(lastOfRegister.extend(32)));

    const step = reg(Slot, 0);
    const own = head.item.command;
    const isChain = own.action.eq("compound").and(!isFloat);
    const firstSlot = cat(io.block, UInt(3).zero());
    chain.slot.set(firstSlot.add(own.options).add(step));
    chain.isUnderWay.set(step.any());
    const { d, s, t } = chain.entry.command;
    const command = mux(isChain, chain.entry.command.with({ d: d.add(own.d), s: s.add(own.s), t: t.add(own.t) }), own);
    const is = command.action.isAny.bind(command.action);

    const spareBits = mode.high(2).not();
    const placeOf = (number: UInt<5>): { vector: UInt<9>; scalar: UInt<5> } => ({
      vector: cat(io.block, UInt(7).zero()).or(
        number.extend(9).shl(3).shl(mode.low(2)).and(Address.ones().shr(spareBits)),
      ),
      scalar: firstSlot.or(number.and(Slot.ones().shr(spareBits))),
    });
    const isChecked = reg(Bool, false);
    const computes = is("compute");
    const isDivision = computes.and(divides(command.control));
    const job = Job.of({
      command: command.with({ control: command.control.with({ rounding: control.at(upperMask).low(2) }) }),
      ...{ d: placeOf(command.d), s: placeOf(command.s), t: placeOf(command.t) },
      ...{ scalarAfterD: placeOf(command.d.add(1)).scalar, checks: isDivision.and(isChecked.not()).and(!isFloat) },
      ...{ last: control.at(length).low(6), lastOfRegister },
      unmasked: cat(isFloat ? Word.zero() : control.at(upperMask), control.at(mask))
        .not()
        .low(longest),
    });

    // All that overlaps goes at the same pace or slower, so only a result that is still in the lanes can be missed.
    const written = [regNext(io.starts.and(computes).and(command.target.eq("vector")), false)];
    const targets = [regNext(job.d.vector)];
    for (let stage = 0; stage < stages; stage++) {
      written.push(regNext(nth(written, stage), false));
      targets.push(regNext(nth(targets, stage)));
    }
    const isComing = ({ vector }: { vector: UInt }): Bool =>
      anyOf(targets.map((target, stage) => nth(written, stage).and(target.eq(vector))));
    const isAwaited = ({ scalar }: { scalar: UInt }): Bool => io.awaited.bit(scalar);
    const accumulates = command.control.operation.isAny("multiplyAdd", "multiplySubtract");
    const lanesMustWait = anyOf([
      mux(command.sIsScalar, isAwaited(job.s), isComing(job.s)),
      mux(command.tIsScalar, isAwaited(job.t), isComing(job.t)),
      mux(command.target.eq("vector"), accumulates.and(isComing(job.d)), isAwaited(job.d)),
    ]);
    const fillsTwoScalars = computes.and(command.target.eq("bits")).and(job.last.bit(5)).and(!isFloat);
    const runsAlone = anyOf([isDivision, fillsTwoScalars, movesElements(command)]);
    const isDraining = reg(Bool, false);
    isDraining.set(io.starts.and(runsAlone).or(isDraining.and(io.isWorking)));

    const outcome = reg(Outcome, Outcome.zero());
    const answered = outcome.valid.and(io.granted);
    // The core's word that it has cleared an instruction lasts a cycle beyond the answer.
    const isCleared = io.cleared.bit(thread).and(regNext(answered, false).not());
    const walker = instance(walkerOf(shape), {
      ...{ job, base: head.item.operand.low(32), stride: control.at(stride), blocked: io.blocked.bit(thread) },
      ...{ taken: io.memory.taken, response: io.memory.response },
    });
    const isDue = head.valid.and(mux(head.item.early, isCleared, head.committed)).and(io.isClean);
    const mayGo = isDue.and(anyOf([outcome.valid, walker.running, io.isWorking.and(isDraining.or(runsAlone))]).not());
    const sawZero = reg(Bool, false);
    const traps = mayGo.and(sawZero);
    const writesScalar = is("writeScalar").and(isAwaited(job.d).not());
    const [isLocal, isAccess] = [is("nothing", "readControl", "writeControl").or(writesScalar), is("load", "store")];
    io.scalarWrite.set({ valid: mayGo.and(writesScalar), slot: job.d.scalar, value: head.item.operand });
    io.wantsLanes.set(mayGo.and(computes).and(lanesMustWait.or(sawZero).not()));
    io.wantsSide.set(mayGo.and(anyOf([computes, isLocal, isAccess, ...[job.d, job.s, job.t].map(isAwaited)]).not()));
    walker.start.set(mayGo.and(isAccess).and(isComing(job.t).not()));

    const advances = io.starts.and(job.checks.not()).or(mayGo.and(isLocal));
    const ends = advances.and(isChain.and(chain.entry.goesOn).not());
    when(advances, () => step.set(step.add(1)));
    when(ends.or(traps), () => step.set(0));
    when(io.starts.or(traps), () => isChecked.set(io.starts.and(job.checks)));
    sawZero.set(sawZero.and(traps.not()).or(io.zeroDivisor));
    queue.pop.set(answered.or(ends.and(head.item.early.not())));
    when(answered, () => outcome.valid.set(false));
    when(ends.and(head.item.early), () => {
      const value = mux(is("readControl"), control.at(command.s).extend(Element.width), io.scalar);
      outcome.set({ valid: true, value: mux(is("readControl", "readScalar"), value, 0), fault: 0, log: 0 });
    });
    when(traps, () => outcome.set({ valid: true, value: 0, fault: exceptionCodes.integerVector, log: 0 }));
    when(walker.outcome.valid, () => outcome.set(walker.outcome));

    const setsMask = is("setMask");
    const number = mux(setsMask, command.options.slice(2, 2).extend(5), command.d);
    const setting = mux(setsMask, io.scalar, head.item.operand).low(32);
    const isRounding = number.eq(upperMask).and(isFloat);
    when(advances.and(is("writeControl", "setMask")), () =>
      control.at(number).set(mux(isRounding, setting.and(3), setting)),
    );
    when(io.opens, () => control.set([0, 0, lastOfRegister.extend(32), 0]));

    const { valid, value, fault, log } = outcome;
    io.answer.set({ valid, thread, tag: head.tag, value: value.extend(64), fault, log });
    io.waiting.set({ valid: head.valid.and(head.item.early), tag: head.tag });
    io.hasRoom.set(queue.hasRoom);
    io.thread.set(thread);
    io.busy.set(head.valid.or(io.isWorking));
    io.job.set(job);
    io.operand.set(head.item.operand);
    io.memory.wish.set(walker.wish);
    io.memory.write.set(walker.write);
    io.memory.follower.set(walker.follower);
    io.memory.rests.set(walker.rests);
  });
});

import { Bool, input, module, mux, output, reg, regNext, Struct, when } from "tactus";
import { allOf } from "tactus/lib";
import { exceptionCodes } from "../../isa/operations.js";
import { ExceptionCode, Word } from "../../ports.js";
import { BeatResponse } from "../ports.js";
import { Address, Follower, Index, perUnit, unitFormats } from "./formats.js";

/** The smallest page has 4 KB. */
const PAGE_BITS = 12;

/** How far an access has come. */
const Progress = Struct({ probing: Bool, index: Index, address: Word, isPastEnd: Bool });

/** A beat that a walker wants, and its element. It moves a word, a double, or a pair of elements of a word each. */
export const Wish = Struct({
  valid: Bool,
  address: Word,
  write: Bool,
  probe: Bool,
  element: Address,
  isDouble: Bool,
  isPair: Bool,
});

/**
 * Takes one seat's load or store through memory, a beat at a time. If a fault could come after the first one, every
 * address is tried first, so that an access that traps has changed nothing.
 */
export const walkerOf = perUnit((shape) => {
  const { name, Element, Job, ElementWrite, Outcome, movesPairs } = unitFormats(shape);
  const ports = {
    /** All but `start` stay as they are until the outcome. */
    ...{ start: input(Bool), job: input(Job), base: input(Word), stride: input(Word), running: output(Bool) },
    ...{ wish: output(Wish), taken: input(Bool), response: input(BeatResponse), blocked: input(Bool) },
    ...{ write: output(ElementWrite), follower: output(Follower), outcome: output(Outcome) },
    /** It has no use for the cache in the next cycle. */
    rests: output(Bool),
  };
  return module(`${name}_walker`, ports, ({ job, base, stride, response, ...io }) => {
    const writes = job.command.action.eq("store");
    const isDouble = job.command.control.division.eq("whole").and(shape.isFloat);
    const step = stride.add(mux(isDouble, 2, Word.of(1))).shl(2);
    const reach = step.low(PAGE_BITS + 1).mul(job.last);
    const farthest = reach.add(base.low(PAGE_BITS).extend(reach.width));
    const mayFaultLater = stride
      .shr(PAGE_BITS - 2)
      .any()
      .or(farthest.shr(PAGE_BITS).any())
      .or(isDouble.and(stride.bit(0)));
    const origin = Progress.of({ probing: mayFaultLater, index: 0, address: base, isPastEnd: false });

    const running = reg(Bool, false);
    const now = reg(Progress);
    const sent = regNext(now);
    const isAnswered = regNext(io.taken, false);
    const [bounced, faulted] = [isAnswered.and(response.retry), isAnswered.and(response.fault.any())];
    const moving = running.and(now.isPastEnd.or(bounced).or(faulted).not());
    const isActive = job.unmasked.bit(now.index);
    const misaligned = moving.and(isActive).and(
      now.address
        .low(2)
        .any()
        .or(isDouble.and(now.address.bit(2))),
    );
    const following = now.index.add(1);
    const hasNeighbour = stride.eq(0).and(now.index.ne(job.last)).and(job.unmasked.bit(following));
    const isPair = allOf([isActive, hasNeighbour, isDouble.not(), now.address.bit(2).not()]).and(movesPairs);
    io.wish.set({
      ...{ valid: moving.and(isActive).and(misaligned.or(io.blocked).not()), write: writes, probe: now.probing },
      ...{ address: now.address, element: job.t.vector.or(now.index.extend(9)), isDouble, isPair },
    });

    const reached = mux(isPair, following, now.index);
    const nextBeat = now.with({ index: reached.add(1), address: now.address.add(mux(isPair, 8, step)) });
    const afterLast = origin.with({ probing: false, isPastEnd: now.probing.not() });
    const onward = mux(reached.eq(job.last), afterLast, nextBeat);
    when(running.not(), () => now.set(origin))
      .elseWhen(bounced, () => now.set(sent))
      .elseWhen(io.taken.or(moving.and(isActive.not())), () => now.set(onward));

    const arrives = isAnswered.and(bounced.or(faulted).or(sent.probing).or(writes).not());
    const wasPair = regNext(isPair);
    const word = mux(wasPair, response.data.high(32), response.data.low(32));
    io.write.set({
      ...{ valid: arrives, address: job.t.vector.or(sent.index.extend(9)) },
      value: mux(isDouble, response.data, word.extend(64)).low(Element.width),
    });
    io.follower.set({ valid: arrives.and(wasPair), value: response.data.low(32) });

    const ends = faulted.or(misaligned).or(running.and(now.isPastEnd).and(bounced.not()));
    const alignmentFault = mux(writes, exceptionCodes.misalignedStore, ExceptionCode.of(exceptionCodes.misalignedLoad));
    io.outcome.set({
      ...{ valid: ends, value: mux(faulted, sent.address, now.address).extend(Element.width) },
      ...{
        fault: mux(faulted, response.fault, mux(misaligned, alignmentFault, 0)),
        log: mux(faulted, response.log, 0),
      },
    });
    running.set(running.and(ends.not()).or(io.start));
    io.running.set(running);
    io.rests.set(ends.or(bounced).or(io.blocked));
  });
});

import { Bool, cat, input, module, mux, output, reg, regNext, Struct, UInt, when } from "tactus";
import { exceptionCodes } from "../../isa/operations.js";
import { ExceptionCode, Word } from "../../ports.js";
import { BeatResponse } from "../ports.js";
import { Address, Index, perUnit, unitFormats } from "./formats.js";

/** The smallest page has 4 KB. */
const PAGE_BITS = 12;

/** How far an access has come. A double takes two words, the upper first. */
const Progress = Struct({ probing: Bool, index: Index, address: Word, isSecond: Bool, isPastEnd: Bool });

/** A word that a walker wants to move, and the element that it belongs to. */
export const Wish = Struct({ valid: Bool, address: Word, write: Bool, probe: Bool, element: Address, isUpper: Bool });

/**
 * Takes one seat's load or store through memory, a word at a time. If a fault could come after the first word, every
 * address is tried first, so that an access that traps has changed nothing.
 */
export const walkerOf = perUnit((shape) => {
  const { name, Element, Job, ElementWrite, Outcome } = unitFormats(shape);
  const ports = {
    /** All but `start` stay as they are until the outcome. */
    ...{ start: input(Bool), job: input(Job), base: input(Word), stride: input(Word), running: output(Bool) },
    ...{ wish: output(Wish), taken: input(Bool), response: input(BeatResponse), blocked: input(Bool) },
    ...{ write: output(ElementWrite), outcome: output(Outcome) },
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
    const origin = Progress.of({ probing: mayFaultLater, index: 0, address: base, isSecond: false, isPastEnd: false });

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
    const isUpper = isDouble.and(now.isSecond.not());
    io.wish.set({
      ...{
        valid: moving.and(isActive).and(misaligned.or(io.blocked).not()),
        write: writes,
        probe: now.probing,
        isUpper,
      },
      ...{ address: now.address.or(cat(now.isSecond, UInt(2).zero()).extend(32)) },
      element: job.t.vector.or(now.index.extend(9)),
    });

    const nextElement = now.with({ index: now.index.add(1), address: now.address.add(step), isSecond: false });
    const afterLast = origin.with({ probing: false, isPastEnd: now.probing.not() });
    const onward = mux(now.index.eq(job.last), afterLast, nextElement);
    when(running.not(), () => now.set(origin))
      .elseWhen(bounced, () => now.set(sent))
      .elseWhen(io.taken.and(isUpper).and(now.probing.not()), () => now.isSecond.set(true))
      .elseWhen(io.taken.or(moving.and(isActive.not())), () => now.set(onward));

    const arrives = isAnswered.and(bounced.or(faulted).or(sent.probing).or(writes).not());
    const upper = reg(Word);
    when(arrives, () => upper.set(response.data));
    io.write.set({
      ...{ valid: arrives.and(sent.isSecond.or(isDouble.not())), address: job.t.vector.or(sent.index.extend(9)) },
      value: cat(mux(isDouble, upper, 0), response.data).low(Element.width),
    });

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

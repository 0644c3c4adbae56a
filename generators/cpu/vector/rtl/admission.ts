import { Bool, input, module, mux, output, Struct, UInt } from "tactus";
import { anyOf } from "tactus/lib";
import { indexOf, overlaps, without } from "../../rmt/parts/masks.js";
import { Command, divides, perUnit, unitFormats } from "./formats.js";

/** What would come of an offer: there is room, it traps, it is answered when it has run, or it is only queued. */
export const Verdict = Struct({ hasRoom: Bool, traps: Bool, isEarly: Bool, needsNoAnswer: Bool });

/** Judges an offered instruction by the state of its thread's reservation. */
export const admissionOf = perUnit((shape) => {
  const { name, Seats } = unitFormats(shape);
  const ports = {
    /** The thread's seat, if it has one, and the blocks of its reservation. */
    ...{ command: input(Command), seat: input(Seats), blocks: input(Seats) },
    /** The seats whose queue has room, and those whose length exceeds their registers. */
    ...{ open: input(Seats), tooLong: input(Seats), verdict: output(Verdict) },
    chain: { first: output(UInt(6)), isSound: input(Bool), divides: input(Bool) },
  };
  return module(`${name}_admission`, ports, ({ command, seat, chain, ...io }) => {
    const { action } = command;
    const block = indexOf(seat).extend(2);
    chain.first.set(block.extend(6).shl(3).add(command.options.extend(6)));
    const isChain = action.eq("compound");
    const isOutside = io.blocks.shr(block).bit(command.d.high(2)).not();
    const isMalformed = mux(isChain, chain.isSound.not(), action.eq("define").and(isOutside));
    const isUnfit = anyOf([seat.eq(0), overlaps(seat, io.tooLong), isMalformed]);
    const traps = isUnfit.and(action.isAny("readControl", "writeControl").not());
    const mayFindZero = mux(isChain, chain.divides, divides(command.control)).and(!shape.isFloat);
    const hasOutcome = mayFindZero.or(action.isAny("load", "store", "readControl", "readScalar"));
    io.verdict.set({
      ...{ hasRoom: without(seat, io.open).eq(0), traps },
      ...{ isEarly: hasOutcome.and(seat.any()).and(traps.not()), needsNoAnswer: hasOutcome.or(traps).not() },
    });
  });
});

import { Bool, cat, indexWidth, input, memory, module, mux, output, regNext, Struct, UInt, Vec } from "tactus";
import { times } from "../../../lib/lists.js";
import { Word } from "../../ports.js";
import { perConfig } from "../config.js";
import { formatsOf } from "../formats.js";
import { maskOf, single } from "../parts/masks.js";

/** The position of an address's word within its block. */
export function positionOf(pc: UInt<32>, fetchWidth: number): UInt {
  const width = indexWidth(fetchWidth);
  return fetchWidth === 1 ? UInt(width).zero() : pc.shr(2).low(width);
}

/**
 * The tables that predict branches, returns and other jumps through a register. Every thread has its own, so that none
 * slows another. A counter says whether to overrule a branch's expected direction, which makes a cold table useful.
 */
export const branchPredictor = perConfig((config) => {
  const { threads, fetchWidth, predictorEntries, returnEntries, targetEntries } = config;
  const { Thread, Flow, Lesson } = formatsOf(config);
  const ports = {
    /** The outputs answer this in the next cycle. */
    thread: input(Thread),
    flow: input(Flow),
    overrules: output(UInt(fetchWidth)),
    returnAddress: output(Word),
    target: output(Word),
    push: input(Struct({ valid: Bool, thread: Thread, stack: UInt(indexWidth(returnEntries)), address: Word })),
    lesson: input(Lesson),
  };
  return module("rmt_branch_predictor", ports, ({ lesson, push, ...io }) => {
    const rowOf = (rows: number, thread: UInt, place: UInt): UInt =>
      cat(thread, place.resize(indexWidth(rows))).resize(indexWidth(threads * rows));
    const hashed = (rows: number, thread: UInt, { pc, history }: { pc: UInt<32>; history: UInt }): UInt =>
      rowOf(rows, thread, pc.shr(Math.log2(4 * fetchWidth)).xor(history.extend(32)));
    const blank = { initial: [], pastEnd: "undefined" } as const;

    if (predictorEntries === 0) io.overrules.set(0);
    else {
      const rows = predictorEntries / fetchWidth;
      const counters = memory(Vec(UInt(2), fetchWidth), threads * rows, blank);
      const found = counters.readSync(hashed(rows, io.thread, io.flow));
      io.overrules.set(maskOf(fetchWidth, (word) => found.at(word).bit(1)));

      const row = hashed(rows, lesson.thread, lesson);
      const position = regNext(positionOf(lesson.pc, fetchWidth));
      const learns = regNext(lesson.valid.and(lesson.transfer.conditional), false);
      const surprised = regNext(lesson.taken.ne(lesson.transfer.expected));
      // The low bit is stored inverted, so that a zeroed table agrees weakly.
      const old = counters.readSync(row).at(position).xor(1);
      const moved = mux(surprised, mux(old.eq(3), old, old.add(1)), mux(old.eq(0), old, old.sub(1))).xor(1);
      counters.write(
        regNext(row),
        times(fetchWidth, () => moved),
        { mask: single(fetchWidth, position, learns) },
      );
    }

    if (returnEntries === 0) io.returnAddress.set(0);
    else {
      const returns = memory(Word, threads * returnEntries, blank);
      returns.write(rowOf(returnEntries, push.thread, push.stack), push.address, { enable: push.valid });
      io.returnAddress.set(returns.readSync(rowOf(returnEntries, io.thread, io.flow.stack)));
    }

    if (targetEntries === 0) io.target.set(0);
    else {
      const targets = memory(Word, threads * targetEntries, blank);
      const enable = lesson.valid.and(lesson.transfer.indirect);
      targets.write(hashed(targetEntries, lesson.thread, lesson), lesson.target, { enable });
      io.target.set(targets.readSync(hashed(targetEntries, io.thread, io.flow)));
    }
  });
});

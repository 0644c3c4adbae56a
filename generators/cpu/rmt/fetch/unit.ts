import {
  Bool,
  indexWidth,
  input,
  instance,
  module,
  mux,
  output,
  reg,
  regNext,
  select,
  type SignalOf,
  Struct,
  UInt,
  Vec,
  when,
} from "tactus";
import { countWidth, lowestOne } from "tactus/lib";
import { nth, times } from "../../../lib/lists.js";
import { exceptionCodes } from "../../isa/operations.js";
import { FaultLog, FetchRequest } from "../../memory/ports.js";
import { ExceptionCode, Word } from "../../ports.js";
import { perConfig } from "../config.js";
import { formatsOf, Trail, Transfer } from "../formats.js";
import { Route } from "../issue/route.js";
import { atLeast, indexOf, maskOf, onlyIf, single, without } from "../parts/masks.js";
import { afterTaken, directTarget, predecoder } from "./predecode.js";
import { branchPredictor, positionOf } from "./predictor.js";

/** The type of what one fetch adds to a queue: `count` words of an aligned block, from `start` on. */
export const blockFormat = perConfig((config) => {
  const { fetchWidth } = config;
  return Struct({
    ...{ thread: formatsOf(config).Thread, start: UInt(indexWidth(fetchWidth)), count: UInt(countWidth(fetchWidth)) },
    ...{ pc: Word, target: Word, fault: ExceptionCode, log: FaultLog, trail: Trail },
    words: Vec(Struct({ word: Word, route: Route, transfer: Transfer, taken: Bool, inSlot: Bool }), fetchWidth),
  });
});

export type Block = SignalOf<ReturnType<typeof blockFormat>>;

/**
 * Fetches a block for the granted thread, and in the next cycle cuts it after the delay slot of the first branch that
 * is predicted taken. The target comes from the instruction itself, in time for the thread's next fetch.
 */
export const fetchUnit = perConfig((config) => {
  const { threads, fetchWidth } = config;
  const { Threads, Flow, Counts, Lesson } = formatsOf(config);
  const ports = {
    grant: input(Threads),
    flush: input(Threads),
    /** Where each thread goes on after a flush. */
    committed: input(Vec(Flow, threads)),
    /** A thread that starts again from `correction` in this cycle, and may be granted in it. */
    ...{ corrects: input(Threads), correction: input(Flow) },
    modes: input(Vec(UInt(2), threads)),
    rooms: input(Counts),
    lesson: input(Lesson),
    request: output(FetchRequest),
    response: input(Struct({ retry: Bool, fault: ExceptionCode, log: FaultLog, words: Vec(Word, fetchWidth) })),
    block: output(blockFormat(config)),
    /** Threads that have met a fault, and have nothing more to fetch until they are flushed. */
    stuck: output(Threads),
  };
  return module("rmt_fetch_unit", ports, (io) => {
    const guessed = reg(Vec(Flow, threads));
    const restarting = reg(Threads, Threads.ones());
    const stuck = reg(Threads, 0);
    const granted = indexOf(io.grant);
    const resumed = mux(restarting.bit(granted), io.committed.at(granted), guessed.at(granted));
    const from = mux(io.corrects.bit(granted), io.correction, resumed);
    const asks = io.grant.any();
    const context = granted.extend(3);
    io.request.set({ valid: asks, context, mode: io.modes.at(granted), address: from.pc.and(0xfffffffc) });
    const predictor = instance(branchPredictor(config), { thread: granted, flow: from, lesson: io.lesson });

    const thread = regNext(granted);
    const flow = regNext(from);
    const answered = regNext(without(io.grant, io.flush).any(), false);
    const misaligned = flow.pc.low(2).any();
    const fault = mux(misaligned, exceptionCodes.misalignedLoad, io.response.fault);
    const faulted = fault.any();
    const room = io.rooms.at(thread);
    const arrives = answered.and(faulted.or(io.response.retry.not())).and(room.any());

    const Place = UInt(countWidth(2 * fetchWidth + 1));
    const start = positionOf(flow.pc, fetchWidth);
    const first = start.extend(Place.width);
    const decoded = io.response.words.map((word) => instance(predecoder(config), { word }));
    const flags = (test: (word: (typeof decoded)[number]) => Bool): UInt =>
      maskOf(fetchWidth, (index) => test(nth(decoded, index)));
    const branches = onlyIf(
      faulted.not(),
      flags(({ route }) => route.eq("branch")),
    );
    const overruled = predictor.overrules.and(flags(({ transfer }) => transfer.conditional));
    const taken = branches.and(flags(({ transfer }) => transfer.expected).xor(overruled));
    const leaving = taken.or(branches.and(flags(({ transfer }) => transfer.likely)));
    const alone = flow.jumps.or(faulted);
    const exit = onlyIf(alone.not(), lowestOne(leaving.and(UInt(fetchWidth).ones().shl(start))));
    const exitIndex = indexOf(exit);
    const exitTaken = exit.and(taken).any();
    const afterExit = exitIndex.extend(Place.width).add(1);
    const afterBranch = afterExit.add(exitTaken.asUInt().extend(Place.width));
    const end = mux(alone, first.add(1), mux(exit.any(), afterBranch, fetchWidth));
    const least = (one: UInt, other: UInt): UInt => mux(one.lt(other), one, other);
    const fits = mux(atLeast(room, fetchWidth), fetchWidth, room.resize(Place.width));
    const stop = fetchWidth === 1 ? Place.of(1) : least(least(end, Place.of(fetchWidth)), first.add(fits));
    const leaves = exit.any().and(afterExit.le(stop));

    const base = flow.pc.and(2 ** 32 - 4 * fetchWidth);
    const turns = leaves.and(exitTaken);
    // The delay slot of a taken branch, and otherwise the next instruction to fetch.
    const onward = base.add(
      mux(turns, afterExit, mux(leaves, afterExit.add(1), stop))
        .extend(32)
        .shl(2),
    );
    const transfer = select(
      exitIndex,
      decoded.map((word) => word.transfer),
    );
    const direct = directTarget(io.response.words.at(exitIndex), onward, transfer.conditional);
    const target = mux(transfer.returns, predictor.returnAddress, mux(transfer.indirect, predictor.target, direct));
    const inSlots = branches.extend(fetchWidth + 1).shl(1);
    const turned = afterTaken(config, flow, onward, transfer, target);
    const straight = flow.with({
      pc: onward,
      inSlot: leaves.not().and(inSlots.bit(stop)),
    });
    const jumped = (before: typeof flow): typeof flow =>
      before.with({ pc: before.target, inSlot: false, jumps: false });
    const hasSlot = stop.eq(end).and(fetchWidth > 1);
    const next = mux(flow.jumps, jumped(flow), mux(turns, mux(hasSlot, jumped(turned), turned), straight));
    when(arrives, () => guessed.at(thread).set(next.with({ target })));
    const pushes = arrives.and(turns).and(transfer.calls);
    predictor.push.set({ valid: pushes, thread, stack: turned.stack, address: onward.add(4) });

    guessed.forEach((own, each) => when(io.corrects.bit(each), () => own.set(io.correction)));
    const arrival = single(threads, thread, arrives);
    restarting.set(without(restarting, arrival.or(io.corrects)).or(io.flush));
    stuck.set(without(stuck.or(onlyIf(faulted, arrival)), io.flush.or(io.corrects)));
    io.stuck.set(stuck);
    io.block.set({
      ...{ thread, start, count: onlyIf(arrives, stop.sub(first)).resize(countWidth(fetchWidth)) },
      ...{ pc: flow.pc, target, fault, log: io.response.log },
      trail: { history: flow.history.extend(12), stack: flow.stack.extend(6) },
      words: times(fetchWidth, (index) => ({
        word: io.response.words.at(index),
        route: mux(faulted, "integer", nth(decoded, index).route),
        transfer: nth(decoded, index).transfer,
        taken: taken.bit(index),
        inSlot: mux(start.eq(index), flow.inSlot, inSlots.bit(index)),
      })),
    });
  });
});

import {
  Bool,
  indexWidth,
  input,
  type Input,
  module,
  type Module,
  output,
  type Output,
  reg,
  Struct,
  type Type,
  UInt,
  Vec,
} from "tactus";
import { countWidth } from "tactus/lib";
import { nth, times } from "../../../lib/lists.js";
import { indexOf, onlyIf, overlaps, union, without } from "../parts/masks.js";
import { highest, Order, Precedence } from "../parts/precedence.js";

/** What one commit slot is given to: an entry `distance` from the head of a thread's buffer, or an interrupt. */
export type CommitSlot = Struct<{
  valid: Bool;
  thread: UInt;
  distance: UInt;
  interrupt: Bool;
  isBranch: Bool;
  isFirstHalf: Bool;
  /** Nothing of its thread may follow it. */
  isLast: Bool;
}>;

/** The type of a commit slot. */
export function CommitSlot(threads: number, commitWidth: number): Type<CommitSlot> {
  const [thread, distance] = [UInt(indexWidth(threads)), UInt(indexWidth(commitWidth))];
  return Struct({ valid: Bool, thread, distance, interrupt: Bool, isBranch: Bool, isFirstHalf: Bool, isLast: Bool });
}

/** What can be true of an entry. `last` flushes its thread at once, and `dooms` does after the delay slot. */
export const marks = ["done", "last", "dooms", "branch", "firstHalf"] as const;

export type Mark = (typeof marks)[number];

type CommitSelectorPorts = {
  above: Input<Precedence>;
  /** For each distance from the head, the threads whose entry there has the mark. */
  window: Record<Mark, Input<Vec<UInt>>>;
  empty: Input<UInt>;
  /** Threads whose one instruction in flight may have had effects, and so must commit. */
  ordered: Input<UInt>;
  /** Threads whose oldest instruction is a vector's that has begun. It must commit too, but flushes nothing. */
  pinned: Input<UInt>;
  interrupts: Input<UInt>;
  /** Threads to flush as soon as that is safe. */
  aborts: Input<UInt>;
  frozen: Input<UInt>;
  slots: Output<Vec<CommitSlot>>;
  popped: Output<Vec<UInt>>;
  /** In the cycle after the slots that cause it. */
  flush: Output<UInt>;
};

/**
 * Shares the commit slots by priority. A thread's slots are consecutive. At most one in a cycle is a branch or flushes
 * its thread, so that the predictor and the system registers need only one port.
 */
export function commitSelector({
  threads,
  commitWidth,
}: {
  threads: number;
  commitWidth: number;
}): Module<CommitSelectorPorts> {
  const [Threads, Few] = [UInt(threads), UInt(countWidth(commitWidth))];
  const [set, sets] = [input(Threads), input(Vec(Threads, commitWidth))];
  const ports: CommitSelectorPorts = {
    above: input(Precedence(threads)),
    window: { done: sets, last: sets, dooms: sets, branch: sets, firstHalf: sets },
    ...{ empty: set, ordered: set, pinned: set, interrupts: set, aborts: set, frozen: set },
    slots: output(Vec(CommitSlot(threads, commitWidth), commitWidth)),
    ...{ popped: output(Vec(Few, threads)), flush: output(Threads) },
  };
  return module("rmt_commit_selector", ports, (io) => {
    const flush = reg(Threads, 0);
    const doomed = reg(Threads, 0);
    const halfway = reg(Threads, 0);
    const turn = new Order(threads);
    const safe = union([halfway, io.ordered, io.pinned]).not();
    const aborted = io.aborts.or(doomed.and(io.empty)).and(safe);
    const interrupted = io.interrupts.and(safe);
    const idle = union([aborted, flush, io.frozen]);

    let state = {
      doomed: Threads.of(doomed),
      halfway: Threads.of(halfway),
      ended: Threads.zero(),
      rare: Bool.of(false),
    };
    // The threads that have committed 0, 1, ... entries so far.
    let progress = [Threads.ones()];
    io.slots.forEach((slot) => {
      const has = (mark: Mark): UInt => union(progress.map((set, distance) => set.and(io.window[mark].at(distance))));
      const firstHalf = without(has("firstHalf"), interrupted);
      const branch = without(has("branch"), interrupted);
      const last = union([has("last"), io.ordered, interrupted, without(state.doomed, firstHalf)]);
      const able = without(
        has("done").or(interrupted),
        union([idle, state.ended, onlyIf(state.rare, last.or(branch))]),
      );
      const winner = turn.first(highest(able, io.above));
      const stands = progress.map((set) => overlaps(set, winner));
      const distance = stands.reduce(
        (found, here, at) => found.or(onlyIf(here, UInt(slot.distance.width).of(at))),
        UInt(slot.distance.width).zero(),
      );
      slot.set({
        ...{ valid: winner.any(), thread: indexOf(winner), distance, interrupt: overlaps(winner, interrupted) },
        ...{
          isBranch: overlaps(winner, branch),
          isFirstHalf: overlaps(winner, firstHalf),
          isLast: overlaps(winner, last),
        },
      });
      state = {
        doomed: state.doomed.or(winner.and(has("dooms"))),
        halfway: without(state.halfway, winner).or(winner.and(firstHalf)),
        ended: state.ended.or(winner.and(last)),
        rare: state.rare.or(overlaps(winner, last.or(branch))),
      };
      progress = [...progress, Threads.zero()].map((set, at) =>
        without(set, winner).or(at === 0 ? 0 : nth(progress, at - 1).and(winner)),
      );
    });

    const flushes = state.ended.or(aborted);
    flush.set(flushes);
    doomed.set(without(state.doomed, flushes));
    halfway.set(without(state.halfway, flushes));
    turn.sendBack([nth(progress, 0).not()]);
    io.flush.set(flush);
    io.popped.set(
      times(threads, (thread) => union(progress.map((set, count) => onlyIf(set.bit(thread), Few.of(count))))),
    );
  });
}

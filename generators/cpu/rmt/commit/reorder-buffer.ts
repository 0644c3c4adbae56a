import { Bool, cat, input, instance, module, mux, output, reg, regNext, Struct, UInt, Vec } from "tactus";
import { countWidth } from "tactus/lib";
import { nth, times } from "../../../lib/lists.js";
import { Word } from "../../ports.js";
import { perConfig } from "../config.js";
import { formatsOf, Outcome, type Result } from "../formats.js";
import { Slot } from "../issue/selector.js";
import { atLeast, maskOf, onlyIf, single, union, without } from "../parts/masks.js";
import { multiPortRam } from "../parts/multi-port-ram.js";
import { COUNT_BITS } from "../parts/occupancy.js";
import { entriesOf, entryAt, quotaPorts, threadQueues } from "../parts/thread-queues.js";
import { commitSelector, CommitSlot, type Mark } from "./selector.js";

/** The reorder buffer, whose entries are also the rename registers, and the choice of those that commit. */
export const reorderBuffer = perConfig((config) => {
  const { threads, issueWidth, commitWidth, reorder: shape } = config;
  const { Threads, Tag, Value, Above, Counts, Result } = formatsOf(config);
  const entries = entriesOf(shape);
  const Entries = UInt(entries);
  const ports = {
    ...{ above: input(Above), wants: input(Threads), quota: quotaPorts(threads) },
    slots: input(Vec(Slot(threads, issueWidth), issueWidth)),
    issued: input(Vec(UInt(countWidth(issueWidth)), threads)),
    tags: output(Vec(Tag, issueWidth)),
    results: input(Vec(Result, config.buses)),
    /** Vector instructions that are done, and whose outcome is all zeros. */
    finished: input(Vec(Struct({ valid: Bool, tag: Tag }), config.vector.issueWidth)),
    /** The value follows the tag by a cycle. */
    reads: times(2 * issueWidth, () => ({ tag: input(Tag), value: output(Value) })),
    ...{ ordered: input(Threads), interrupts: input(Threads), aborts: input(Threads), frozen: input(Threads) },
    pinned: input(Threads),
    /** Threads that commit one entry at a time, and those of them whose last is still being matched with their traps. */
    ...{ armed: input(Threads), matching: output(Threads) },
    /** Each thread's oldest entry, unless something is about to flush or interrupt the thread. */
    oldest: output(Vec(Struct({ valid: Bool, tag: Tag }), threads)),
    /** Threads whose oldest entry is chosen to commit in this cycle. */
    advancing: output(Threads),
    /** What commits in this cycle; it was chosen in the last. */
    retiring: times(commitWidth, () => ({
      ...{ slot: output(CommitSlot(threads, commitWidth)), tag: output(Tag), outcome: output(Outcome) },
      high: output(Word),
    })),
    flush: output(Threads),
    /** Threads with a finished instruction that will flush them. */
    spoiled: output(Threads),
    ...{ done: output(Entries), unresolved: output(Entries), counts: output(Counts), rooms: output(Counts) },
  };
  return module("rmt_reorder_buffer", ports, ({ above, wants, quota, ordered, interrupts, frozen, flush, ...io }) => {
    const queues = instance(threadQueues("rmt_reorder_pointers", shape), {
      above,
      wants,
      flush,
      quota,
      push: io.issued,
    });
    io.counts.set(queues.counts.map((count) => count.extend(COUNT_BITS)));
    io.rooms.set(queues.rooms.map((room) => room.extend(COUNT_BITS)));
    io.tags.set(io.slots.map((slot) => entryAt(shape, queues.tails.at(slot.thread), slot.issued)));

    const given = io.slots.map((slot, index) => single(entries, io.tags.at(index), slot.valid));
    const finished = io.results.map((result) => single(entries, result.tag, result.valid));
    const whenIssued = (test: (slot: Slot) => Bool): UInt =>
      union(io.slots.map((slot, at) => onlyIf(test(slot), nth(given, at))));
    const whenDone = (test: (result: Result) => Bool): UInt =>
      union(io.results.map((result, at) => onlyIf(test(result), nth(finished, at))));
    const fresh = union(given);
    const markedBy = (newly: UInt): UInt => {
      const marked = reg(Entries, 0);
      marked.set(without(marked, fresh).or(newly));
      return marked;
    };
    // A likely branch that goes the other way has the wrong delay slot as well.
    const isLast = ({ outcome, mispredicted }: Result): Bool =>
      outcome.fault.any().or(mispredicted.and(outcome.transfer.likely));
    const silent = config.stations.includes("vector")
      ? union(io.finished.map(({ valid, tag }) => single(entries, tag, valid)))
      : undefined;
    const blank = silent && markedBy(silent);
    const planes: Record<Mark, UInt> = {
      done: markedBy(union(silent ? [...finished, silent] : finished)),
      last: markedBy(whenDone(isLast)),
      dooms: markedBy(whenDone((result) => result.mispredicted)),
      branch: markedBy(whenIssued((slot) => slot.route.eq("branch"))),
      firstHalf: markedBy(whenIssued((slot) => slot.route.eq("pair").and(slot.isSecond.not()))),
    };
    io.done.set(planes.done);
    io.unresolved.set(without(planes.branch, planes.done));
    const spoiled = reg(Threads, 0);
    const spoils = io.results.map((result) =>
      single(threads, result.thread, result.valid.and(isLast(result).or(result.mispredicted))),
    );
    spoiled.set(without(union([spoiled, ...spoils]), flush));
    io.spoiled.set(spoiled);

    const oldest = times(commitWidth, (distance) => queues.heads.map((head) => entryAt(shape, head, distance)));
    const windowOf = (mark: Mark): UInt[] =>
      oldest.map((tags) => maskOf(threads, (thread) => planes[mark].bit(nth(tags, thread))));
    const holding = (count: number): UInt => maskOf(threads, (thread) => atLeast(queues.counts.at(thread), count));
    const aborts = io.aborts.or(queues.victim);
    const matching = regNext(io.armed.and(io.advancing), 0);
    io.matching.set(matching);
    const selector = instance(commitSelector(config), {
      ...{
        above,
        ordered,
        pinned: io.pinned,
        interrupts,
        frozen: frozen.or(matching),
        aborts,
        empty: holding(1).not(),
      },
      window: {
        done: windowOf("done").map((done, distance) =>
          without(done.and(holding(distance + 1)), distance > 0 ? io.armed : Threads.zero()),
        ),
        ...{
          last: windowOf("last"),
          dooms: windowOf("dooms"),
          branch: windowOf("branch"),
          firstHalf: windowOf("firstHalf"),
        },
      },
    });
    queues.pop.set(selector.popped);
    flush.set(selector.flush);
    const settled = without(holding(1), union([aborts, interrupts, flush, matching]));
    io.oldest.set(nth(oldest, 0).map((tag, thread) => ({ valid: settled.bit(thread), tag })));
    io.advancing.set(maskOf(threads, (thread) => selector.popped.at(thread).any()));

    const writes = io.results.map((result) => ({ enable: result.valid, address: result.tag, result }));
    // Each bus needs a copy for each read port, which only a narrow core can afford in block RAM.
    const storage = config.buses <= 2 ? "block" : undefined;
    const readValue = multiPortRam(
      Word,
      entries,
      writes.map((write) => ({ ...write, value: write.result.value.low(32) })),
      storage,
    );
    const readOutcome = multiPortRam(
      Outcome,
      entries,
      writes.map((write) => ({ ...write, value: write.result.outcome })),
      storage,
    );
    // Only some buses carry 64 bits. What is read for a result of the others means nothing.
    const highs = writes
      .slice(config.buses - config.wideBuses)
      .map((write) => ({ ...write, value: write.result.value.high(32) }));
    const readHigh = highs.length > 0 ? multiPortRam(Word, entries, highs) : undefined;
    for (const { tag, value } of io.reads) value.set(readHigh ? cat(readHigh(tag), readValue(tag)) : readValue(tag));
    selector.slots.forEach((slot, index) => {
      const tag = entryAt(shape, queues.heads.at(slot.thread), slot.distance);
      const retiring = nth(io.retiring, index);
      retiring.slot.set(regNext(slot, CommitSlot(threads, commitWidth).zero()));
      retiring.tag.set(regNext(tag));
      const outcome = readOutcome(tag);
      retiring.outcome.set(blank ? mux(regNext(blank.bit(tag)), Outcome.zero(), outcome) : outcome);
      retiring.high.set(readHigh?.(tag) ?? 0);
    });
  });
});

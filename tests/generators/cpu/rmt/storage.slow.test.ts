import { describe, it } from "vitest";
import { registerFile } from "../../../../generators/cpu/rmt/commit/register-file.js";
import { resolveRmt } from "../../../../generators/cpu/rmt/config.js";
import { storeQueue } from "../../../../generators/cpu/rmt/execute/store-queue.js";
import { branchPredictor } from "../../../../generators/cpu/rmt/fetch/predictor.js";
import { renamer } from "../../../../generators/cpu/rmt/issue/renamer.js";
import { contextCache } from "../../../../generators/cpu/rmt/system/context-cache.js";
import { sharedRegisters } from "../../../../generators/cpu/rmt/system/shared-registers.js";
import { ThreadState } from "../../../../generators/cpu/rmt/system/thread-state.js";
import { Random } from "../../../support/random.js";
import { above, expectRows, range, Turns } from "./unit-bench.js";

const config = resolveRmt({
  preset: "small",
  threads: 2,
  reorderEntries: 8,
  storeEntries: 4,
  reservePercent: 25,
  historyBits: 0,
  extraBuses: 1,
});

it("renames a source to the latest writer of its thread, in the same cycle too", () => {
  const slot = (thread: number, tag: number, result: number, a = 0, b = 0) => ({
    valid: true,
    thread,
    tag,
    result,
    a,
    b,
  });
  // The tag of a source that is not renamed is never read. It is the first of its thread's partition.
  const committed = { renamed: false, done: false, tag: 0 };
  const committedBy1 = { ...committed, tag: 8 };
  const from = (tag: number, done = false) => ({ renamed: true, done, tag });
  const asking = [slot(0, 0, 0, 5, 0), slot(1, 0, 0, 5, 6)].map((each) => ({ ...each, valid: false }));
  const answers = (first: typeof committed, second: typeof committed, unused = committedBy1) => [
    { a: first, b: committed },
    { a: second, b: unused },
  ];
  const retiring = (tag: number) => [true, false].map((valid) => ({ valid, tag }));
  return expectRows(renamer(config), [
    { slots: [slot(0, 1, 5, 5), slot(0, 2, 5, 5)], sources: answers(committed, from(1), committed) },
    { slots: [slot(0, 3, 0, 5), slot(1, 8, 5, 5)], sources: answers(from(2), committedBy1) },
    {
      slots: asking,
      done: 1 << 2,
      retiring: retiring(1),
      destinations: [5, 5],
      sources: answers(from(2, true), from(8)),
    },
    { retiring: retiring(2), sources: answers(from(2, true), from(8)) },
    { flush: 2, sources: answers(committed, from(8)) },
    { sources: answers(committed, committedBy1) },
  ]);
});

it("keeps the newest value of each register through two commit ports and wide transfers", () => {
  const random = new Random(6);
  const values = range(2).map(() => range(34).map(() => random.integer(0, 1e9)));
  const beatOf = (thread: number, beat: number) => [
    ...values[thread]!.slice(8 * beat, 8 * beat + 8),
    values[thread]![32 + (beat % 2)]!,
  ];
  const restore = range(8).map((at) => ({
    in: { valid: true, thread: at >> 2, beat: at % 4, words: beatOf(at >> 2, at % 4) },
  }));
  const work = range(100).flatMap(() => {
    const writes = range(2).map(() => ({
      valid: true,
      thread: random.integer(0, 1),
      register: random.pick([1, 9, 31, 32, 33]),
      value: random.integer(0, 1e9),
    }));
    for (const { thread, register, value } of writes) values[thread]![register] = value;
    const reads = range(4).map(() => ({ thread: random.integer(0, 1), register: random.integer(0, 33) }));
    const out = { thread: random.integer(0, 1), beat: random.integer(0, 3) };
    return [
      { writes, in: { valid: false } },
      { writes: writes.map((write) => ({ ...write, valid: false })), reads, out },
      {
        reads: reads.map(({ thread, register }) => ({ value: values[thread]![register]! })),
        out: { words: beatOf(out.thread, out.beat) },
      },
    ];
  });
  return expectRows(registerFile({ ...config, contextBus: 256 }), [...restore, ...work]);
});

it("learns a branch for one thread alone, with hysteresis", () => {
  const transfer = { conditional: true, expected: false, likely: false, calls: false, returns: false, indirect: false };
  const lesson = (valid: boolean, taken: boolean) => ({
    lesson: { valid, thread: 1, pc: 0x48, history: 0, transfer, taken, target: 0 },
  });
  const flow = { pc: 0x40, inSlot: false, jumps: false, target: 0, history: 0, stack: 0 };
  const after = (taken: boolean, overrules: number) => [lesson(true, taken), lesson(false, taken), {}, { overrules }];
  return expectRows(branchPredictor(config), [
    ...[{ thread: 1, flow }, { overrules: 0 }, ...after(true, 4), ...after(true, 4), ...after(true, 4)],
    ...[{ thread: 0 }, { thread: 1, overrules: 0 }, ...after(false, 4), ...after(false, 0)],
  ]);
});

describe("the store queue", () => {
  const place = (address: number, mask = 15) => ({
    address,
    mask,
    double: false,
    attributes: { cached: true, lockable: false, burst: 3 },
  });
  const store = (thread: number, tag: number, address: number, mask = 15, ready = true) => ({
    ...{ inserts: true, thread, tag, place: place(address, mask), data: { ready, value: 100 + tag } },
  });
  const load = (thread: number, address: number, mask = 15) => ({
    inserts: false,
    thread,
    place: place(address, mask),
  });
  const commit = (...tags: number[]) => ({
    committing: range(2).map((at) => ({ valid: at < tags.length, tag: tags[at] ?? 0 })),
  });
  const next = (thread: number, tag: number, address: number) => ({
    next: { valid: true, thread, place: place(address), data: 100 + tag },
  });

  it("forwards only from the youngest store of the thread, once it has all the bytes", () =>
    expectRows(storeQueue(config), [
      ...[store(0, 1, 8), store(0, 2, 8, 1), store(0, 3, 12, 15, false)],
      { ...load(0, 8), overlapped: true, covers: false },
      { ...load(0, 8, 1), covers: true, forwarded: 102 },
      { ...load(0, 8, 12), covers: true, forwarded: 101 },
      { ...load(1, 8), overlapped: false },
      { ...load(0, 12), covers: false, buses: range(3).map((bus) => ({ valid: bus === 1, tag: 103 % 16, value: 77 })) },
      { covers: true, forwarded: 77 },
    ]));

  it("drains committed stores by priority, keeps room for the favoured thread, and drops the rest on a flush", () =>
    expectRows(storeQueue(config), [
      ...[{ above: above([1, 9]), favoured: 2, ...store(0, 1, 4) }, store(0, 2, 8), { ...store(1, 9, 12), hasRoom: 3 }],
      { ...load(0, 0), ...commit(1, 9), flush: 1, hasRoom: 2 },
      { ...commit(), flush: 0, blocked: 2, ...next(0, 1, 4) },
      { blocked: 0, sends: true, ...next(1, 9, 12) },
      { retry: true, ...next(0, 1, 4) },
      { retry: false, ...next(1, 9, 12) },
      ...[{ sends: false, pending: 2 }, { pending: 0 }],
    ]));

  it("drains the highest thread first for random priorities", () => {
    const random = new Random(7);
    const rows = range(50).map(() => {
      const priorities = [random.integer(0, 2), random.integer(0, 2)];
      const winner = new Turns(2).pick(
        () => true,
        (thread) => priorities[thread]!,
      )!;
      return { above: above(priorities), ...next(winner, 8 * winner, 4 * winner) };
    });
    return expectRows(storeQueue(config), [
      store(0, 0, 0),
      store(1, 8, 4),
      { ...load(0, 0), ...commit(0, 8) },
      ...rows,
    ]);
  });
});

it("makes a thread wait for a lock until its owner writes it", () =>
  expectRows(sharedRegisters(config), [
    { applies: true, number: 3, operation: "rgpex", caller: 0, id: 70, result: 0, waits: false },
    { caller: 1, id: 71, waits: true },
    { operation: "wgpex", value: 5, waits: false, waiting: 2 },
    { caller: 0, id: 70, value: 6, waiting: 2 },
    { operation: "rgpsh", caller: 1, id: 71, waiting: 0, result: 6, waits: false },
  ]));

it("finds cached threads by ID, and has no free slot once it is full", () => {
  const flow = { pc: 0, inSlot: false, jumps: false, target: 0, history: 0, stack: 0 };
  const save = (slot: number) => ({
    saves: true,
    slot,
    saving: { state: ThreadState.zero().with({ id: 50 + slot }), flow },
    free: { found: true, slot },
  });
  const none = { found: false, slot: 0 };
  return expectRows(contextCache({ ...config, contextCache: 3 }), [
    ...range(3).map(save),
    { saves: false, empties: true, slot: 1, id: 51, withId: { found: true, slot: 1 }, free: none },
    { withId: none, free: { found: true, slot: 1 } },
  ]);
});

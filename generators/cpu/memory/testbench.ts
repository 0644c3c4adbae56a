import { Bool, cat, type InstanceIo, mux, ns, UInt, when } from "tactus";
import type { Testbench } from "tactus/sim";
import { busModel } from "../harness/bus-model.js";
import { Context, Word } from "../ports.js";
import { mergeBytes } from "../units/load-store.js";
import { isPrefetch } from "./access.js";
import type { CacheOptions, CachePorts } from "./cache.js";
import { DataRequest } from "./ports.js";

const ACCESSES = 600;
/** Accesses keep to so many sets, and so many lines for each way and victim line, so that lines are replaced often. */
const [SETS_USED, CROWDING] = [2, 2];

/**
 * Every context repeats a random access until the cache takes it, and each load is compared with a flat memory.
 * Priorities, policies, locks, bars and flushes change at random. At the end a flush must leave the RAM equal to that memory.
 */
export function cacheTestbench(tb: Testbench<CachePorts>, io: InstanceIo<CachePorts>, options: CacheOptions): void {
  const { contexts, lineBytes, ways, victimLines, portWords, writable } = options;
  const wayBytes = options.bytes / ways;
  const tags = CROWDING * (ways + victimLines);
  const words = (tags * wayBytes) / 4;
  const [ram, flat] = [tb.array(Word, words), tb.array(Word, words)];
  const pending = tb.array(DataRequest, contexts);
  const [asked, done] = [tb.variable(DataRequest), tb.variable(Word)];
  const accesses = tb.parameter("accesses", Word, ACCESSES);
  const bus = busModel(tb, io.bus, ram, "late");
  const below = (count: number): UInt<32> => tb.hold(tb.random(UInt(24)).extend(32).rem(count));
  const addressOf = (tag: UInt<32>, offset: UInt<32>): UInt<32> => tag.shl(Math.log2(wayBytes)).add(offset.shl(2));
  const wordsUsed = (SETS_USED * lineBytes) / 4;
  const eachWordUsed = (visit: (index: UInt<32>) => unknown): void =>
    tb.repeat(tags, (tag) => tb.repeat(wordsUsed, (offset) => visit(addressOf(tag, offset).shr(2))));

  const ask = (): void => {
    const context = below(contexts);
    when(pending.at(context).valid.not(), () => {
      const address = addressOf(
        mux(tb.chance(0.5), below(ways), below(tags)),
        below(wordsUsed).and(2 ** 32 - portWords),
      );
      const attributes = {
        cached: tb.chance(0.9),
        lockable: tb.chance(0.02),
        burst: mux(tb.chance(0.1), tb.random(UInt(2)), 3),
      };
      const store = { write: tb.chance(writable ? 0.4 : 0), data: tb.random(Word), mask: tb.random(UInt(4)) };
      pending.set(context, { valid: true, context: context.low(Context.width), address, attributes, ...store });
    });
    io.request.set(pending.at(context).with({ valid: io.busy.bit(context).not().and(isAsking(context).not()) }));
  };
  const isAsking = (context: UInt<32>): Bool => asked.valid.and(asked.context.extend(32).eq(context));
  const judge = (): void =>
    void when(asked.valid.and(io.retry.not()), () => {
      const index = asked.address.shr(2);
      const block = cat(...Array.from({ length: portWords }, (_, word) => flat.at(index.add(word))).reverse());
      when(asked.write, () => flat.set(index, mergeBytes(asked.mask, asked.data, flat.at(index)))).otherwise(() =>
        tb.expect(io.data, block, "the load from ", asked.address),
      );
      pending.set(asked.context, DataRequest.zero());
      done.set(done.add(1));
    });
  const disturb = (): void => {
    const rarely = (): UInt => mux(tb.chance(0.004), tb.random(UInt(contexts)), 0);
    for (const pulse of [io.flushed, io.vacate, io.flush]) pulse.set(rarely());
    io.flag?.set({ valid: tb.chance(0.2), address: addressOf(below(tags), below(wordsUsed)), barred: tb.random(Bool) });
    when(tb.chance(0.01), () => {
      io.priorities.forEach((priority) => priority.set(tb.random(UInt(options.priorityBits))));
      io.occupied.set(tb.random(UInt(contexts)));
      for (const policy of [io.replaceByPriority, io.orderByPriority]) policy.set(tb.random(Bool));
    });
  };
  const cycle = (): void => {
    tb.beforeEdge();
    judge();
    when(asked.valid.and(isPrefetch(asked)), () => pending.set(asked.context, DataRequest.zero()));
    asked.set(io.request);
    bus.take();
    tb.tick();
    bus.drive();
  };

  tb.watchdog(ns(200 * (options.bytes / lineBytes) + 100_000));
  tb.process("accesses", () => {
    eachWordUsed((index) => {
      ram.set(index, tb.random(Word));
      flat.set(index, ram.at(index));
    });
    tb.while(done.lt(accesses), () => {
      ask();
      disturb();
      cycle();
    });
    io.request.valid.set(false);
    io.flush.set(2 ** contexts - 1);
    cycle();
    io.flush.set(0);
    tb.while(io.flushing.any(), cycle);
    eachWordUsed((index) => tb.expect(ram.at(index), flat.at(index), "the flushed word ", index));
  });
}

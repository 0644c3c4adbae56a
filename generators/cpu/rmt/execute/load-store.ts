import { Bool, cat, input, instance, module, mux, output, reg, regNext, Struct, UInt, Vec, when, wire } from "tactus";
import { anyOf } from "tactus/lib";
import { exceptionCodes } from "../../isa/operations.js";
import { DataRequest, memorySystemPorts, Snooped, TranslateRequest, Translation } from "../../memory/ports.js";
import { ExceptionCode, Loaded, Stored, Word } from "../../ports.js";
import { prefetchQueue } from "../../traps/prefetch-queue.js";
import { MemoryOperation } from "../../units/codes.js";
import { extractLoad, isStore, misaligned, placeStore } from "../../units/load-store.js";
import { BeatResponse, hostFormats } from "../../vector/ports.js";
import { perConfig } from "../config.js";
import { formatsOf, plainResult } from "../formats.js";
import { maskOf, onlyIf, single, without } from "../parts/masks.js";
import { Operand } from "../parts/station.js";
import { doubleRequest, loadedValue } from "./doubles.js";
import { storeQueue } from "./store-queue.js";

/** What the memory station keeps of an instruction. */
export const memoryJob = perConfig((config) =>
  Struct({
    tag: formatsOf(config).Tag,
    operation: MemoryOperation,
    offset: UInt(16),
    double: Bool,
    fault: ExceptionCode,
    prefetches: Bool,
    descending: Bool,
  }),
);

/** Whether an operation goes into the store queue. A conditional store goes straight to the cache. */
export function isQueued(operation: MemoryOperation): Bool {
  return isStore(operation).and(operation.ne("storeConditional"));
}

/** A reservation covers a line of 32 bytes. */
const LINE_BITS = 27;

/**
 * Loads and stores, in two stages. The first forms and translates the address and asks the cache; the second has the
 * answer, and on a miss sends the instruction back to wait in its station.
 */
export const loadStorePipe = perConfig((config) => {
  const { threads } = config;
  const { Thread, Threads, Tag, Value, Above, Buses, Result } = formatsOf(config);
  const { request, response } = memorySystemPorts(config).data;
  const ports = {
    ...{
      valid: input(Bool),
      thread: input(Thread),
      a: input(Word),
      b: input(Operand(Value.width)),
      job: input(memoryJob(config)),
    },
    ...{ taken: output(Bool), retry: output(Bool) },
    /** The threads whose loads, and whose stores, can start. */
    accepts: output(Vec(Threads, 2)),
    ...{ above: input(Above), favoured: input(Threads), flush: input(Threads), buses: input(Buses) },
    ...{ modes: input(Vec(UInt(2), threads)), unreserve: input(Threads), snooped: input(Snooped) },
    committing: input(Vec(Struct({ valid: Bool, tag: Tag }), config.commitWidth)),
    translate: { request: output(TranslateRequest), response: input(Translation) },
    data: { request: output(request.type), response: input(response.type), busy: input(Threads) },
    ...{ result: output(Result), storing: output(Threads), stored: output(Stored), loaded: output(Loaded) },
    /** The second word of a store of 64 bits. */
    storedNext: output(Stored),
    draining: output(Threads),
    access: output(formatsOf(config).Access),
    /** The beats of vector loads and stores, which use the first stage in place of an instruction. */
    vector: {
      ...{ request: input(hostFormats(config).Beat), holds: input(Bool) },
      ...{ taken: output(Bool), response: output(BeatResponse) },
    },
  };
  return module("rmt_load_store_unit", ports, ({ thread, job, above, favoured, flush, buses, committing, ...io }) => {
    const { operation } = job;
    const virtual = io.a.add(job.offset.asSInt().extend(32).asUInt());
    const writes = isStore(operation);
    const double = job.double.and(Value.width > 32);
    const { request: beat, holds, taken: beats } = io.vector;
    const { prefetch, dataCache } = config;
    const ahead = prefetch && dataCache && instance(prefetchQueue(prefetch, dataCache.lineBytes));
    // A prefetch takes a cycle in which nothing else wants the first stage.
    const prefetches = wire(Bool, false);
    const { context: prefetcher = thread, address: prefetched = virtual } = ahead?.next ?? {};
    const asker = mux(beats, beat.thread, mux(prefetches, prefetcher.low(Thread.width), thread));
    io.translate.request.set({
      ...{ valid: io.valid.or(beats).or(prefetches), context: asker.extend(3), mode: io.modes.at(asker) },
      ...{ address: mux(beats, beat.address, mux(prefetches, prefetched, virtual)) },
      write: mux(beats, beat.write, writes.and(prefetches.not())),
    });
    const { physical, attributes, log } = io.translate.response;
    const alignmentFault = mux(writes, exceptionCodes.misalignedStore, ExceptionCode.of(exceptionCodes.misalignedLoad));
    const accessFault = mux(
      misaligned(operation, virtual.low(2)).or(double.and(virtual.bit(2))),
      alignmentFault,
      io.translate.response.fault,
    );
    const fault = mux(job.fault.any(), job.fault, accessFault);
    const sound = fault.eq(0);
    const { data: placed, mask } = placeStore(operation, virtual.low(2), io.b.value.low(32));
    const data = cat(io.b.value.high(32), placed).low(Value.width);
    const address = physical.and(0xfffffffc);

    const queue = instance(storeQueue(config), {
      ...{ above, favoured, flush, buses, committing, thread, tag: job.tag, blocked: io.data.busy },
      ...{ place: { address, mask, double, attributes }, data: { ready: io.b.ready, value: data } },
    });
    const reserved = reg(Threads, 0);
    const lines = reg(Vec(UInt(LINE_BITS), threads));
    const Access = Struct({ request: DataRequest, double: Bool, high: Word });
    const last = reg(Access);
    const access = last.request;
    const asked = reg(Bool, false);
    const answered = asked.and(io.data.response.retry.not());

    // Of a load and a store of equal priority the load goes first, but not for ever.
    const passedOver = reg(UInt(2), 0);
    const { next } = queue;
    const needsCache = io.valid.and(isQueued(operation).not());
    const storeIsDue = passedOver.all().and(above.at(next.thread).bit(thread).not());
    const ceded = beats.or(holds);
    const drains = next.valid
      .and(needsCache.not().or(above.at(thread).bit(next.thread)).or(storeIsDue))
      .and(ceded.not());
    // A vector's beat takes turns with accesses of its own priority.
    const hadTurn = regNext(beats, false);
    const beatsRival = (valid: Bool, rival: UInt): Bool =>
      valid.not().or(mux(hadTurn, above.at(rival).bit(beat.thread), above.at(beat.thread).bit(rival).not()));
    const wins = holds.or(beatsRival(io.valid, thread).and(beatsRival(next.valid, next.thread)));
    beats.set(beat.valid.and(wins).and(config.stations.includes("vector")));
    passedOver.set(mux(drains.or(next.valid.not()), 0, mux(passedOver.all(), passedOver, passedOver.add(1))));

    const lastThread = regNext(thread);
    const conditional = operation.eq("storeConditional");
    const behindRetry = io.retry.and(lastThread.eq(thread));
    const reservationInDoubt = conditional.and(asked).and(access.write);
    const taken = io.valid.and(behindRetry.or(needsCache.and(drains)).or(reservationInDoubt).or(ceded).not());
    const isSnooped = (line: UInt): Bool => io.snooped.valid.and(line.eq(io.snooped.address.high(LINE_BITS)));
    const overwritten = maskOf(threads, (each) => isSnooped(lines.at(each)));
    const succeeds = without(reserved, overwritten)
      .bit(thread)
      .and(lines.at(thread).eq(address.high(LINE_BITS)));
    const forwards = writes.not().and(queue.covers).and(operation.isAny("loadLeft", "loadRight").not());
    const clashes = writes.not().and(queue.overlapped).and(forwards.not()).and(sound);
    const asks = taken.and(sound).and(mux(writes, conditional.and(succeeds), queue.overlapped.not()));
    const beatAsks = beats.and(beat.probe.not()).and(io.translate.response.fault.eq(0));
    if (ahead) {
      prefetches.set(ahead.next.valid.and(anyOf([io.valid, next.valid, ceded]).not()));
      ahead.taken.set(prefetches);
      const valid = taken.and(sound).and(job.prefetches);
      ahead.access.set({ valid, context: thread.extend(3), address: virtual, descending: job.descending });
    }
    const own = Access.of({
      request: {
        ...{
          valid: asks.or(beatAsks).or(prefetches.and(io.translate.response.fault.eq(0))),
          context: asker.extend(3),
          address,
          attributes,
          write: io.translate.request.write,
        },
        ...{ data: mux(beats, beat.data.low(32), placed), mask: mux(beats, 15, onlyIf(prefetches.not(), mask)) },
      },
      ...{ double: mux(beats, beat.double, double.and(prefetches.not())), high: beat.data.high(32) },
    });
    const { place } = next;
    const drained = Access.of({
      request: {
        ...{ valid: true, context: next.thread.extend(3), address: place.address, attributes: place.attributes },
        ...{ write: true, data: next.data.low(32), mask: place.mask },
      },
      ...{ double: place.double, high: next.data.high(32) },
    });
    const chosen = mux(drains, drained, own);
    io.data.request.set(Value.width > 32 ? doubleRequest(chosen.request, chosen.double, chosen.high) : chosen.request);
    io.taken.set(taken);
    io.accepts.set([io.data.busy.not(), queue.hasRoom]);
    io.storing.set(queue.pending);
    queue.inserts.set(taken.and(sound).and(isQueued(operation)));
    queue.sends.set(drains);
    queue.retry.set(io.data.response.retry);
    io.draining.set(queue.draining);
    last.set(chosen);
    asked.set(chosen.request.valid);
    const wasDouble = last.double.and(Value.width > 32);
    const found = loadedValue(io.data.response.data, access.address, wasDouble);
    const lastLog = regNext(log);
    io.vector.response.set({
      ...{ retry: regNext(beatAsks, false).and(io.data.response.retry), data: found.extend(64) },
      ...{ fault: regNext(io.translate.response.fault), log: lastLog },
    });

    const live = regNext(taken.and(flush.bit(thread).not()), false);
    const stage = regNext(job.with({ fault, offset: virtual.low(2).extend(16) }));
    const usedCache = regNext(asks, false);
    const wasForwarded = regNext(forwards);
    const kept = regNext(mux(sound, mux(forwards, queue.forwarded, io.b.value), virtual.extend(Value.width)));
    io.retry.set(live.and(regNext(clashes).or(usedCache.and(io.data.response.retry))));
    io.access.set({
      ...{ valid: live, tag: stage.tag, address: regNext(virtual), data: kept.low(32) },
      missed: usedCache.and(io.data.response.retry),
    });
    const whole = mux(wasForwarded, kept, found);
    const wasConditional = stage.operation.eq("storeConditional");
    const loaded = extractLoad(stage.operation, stage.offset.low(2), whole.low(32), kept.low(32));
    const low = mux(
      stage.fault.any(),
      kept.low(32),
      mux(isStore(stage.operation), usedCache.asUInt().extend(32), loaded),
    );
    const value = cat(onlyIf(stage.double, whole.high(32)), low);
    const finishes = live.and(io.retry.not());
    io.result.set(
      plainResult(config, {
        valid: finishes,
        thread: lastThread,
        tag: stage.tag,
        value,
        fault: stage.fault,
        log: lastLog,
      }),
    );

    const line = access.address.high(LINE_BITS);
    const stores = answered.and(access.write);
    const links = answered.and(usedCache).and(stage.operation.eq("loadLinked"));
    const sharing = maskOf(threads, (other) => lines.at(other).eq(line).and(access.context.ne(other)));
    const used = single(threads, lastThread, finishes.and(wasConditional).and(stage.fault.eq(0)));
    const lost = onlyIf(stores, sharing).or(used).or(io.unreserve).or(overwritten);
    reserved.set(without(reserved, lost).or(single(threads, lastThread, links.and(isSnooped(line).not()))));
    when(links, () => lines.at(lastThread).set(line));
    const stored = Stored.of({
      valid: stores,
      context: access.context,
      address: access.address,
      data: access.data,
      mask: access.mask,
    });
    io.stored.set(stored.with({ data: mux(wasDouble, last.high, access.data) }));
    io.storedNext.set(stored.with({ valid: stores.and(wasDouble), address: access.address.or(4) }));
    io.loaded.set({ valid: links, context: access.context, address: access.address });
  });
});

import {
  Bool,
  cat,
  type Input,
  input,
  type Io,
  type Module,
  module,
  mux,
  type Output,
  output,
  reg,
  UInt,
  Vec,
  wire,
} from "tactus";
import { indexToOneHot, oneHotToIndex } from "tactus/lib";
import { Word } from "../ports.js";
import { type AccessPorts, accessPorts, blockAt, isDevice, isPrefetch, maskAt } from "./access.js";
import { busUnit } from "./bus-unit.js";
import { type FlagPorts, flagPorts } from "./fill/flags.js";
import { firstStage } from "./first-stage.js";
import { type CacheGeometry, checkGeometry } from "./geometry.js";
import { Miss, missQueue } from "./miss-queue.js";
import { placement } from "./placement.js";
import { earlyStores, patched } from "./stores.js";
import { waiters } from "./waiters.js";

/** The options of `cacheModule`. */
export interface CacheOptions extends CacheGeometry {
  /** The threads that share it. */
  readonly contexts: number;
  /** Bits of a priority. */
  readonly priorityBits: number;
  /** Words that a request reads or writes. */
  readonly portWords: number;
  /** Whether it takes stores. */
  readonly writable: boolean;
  /** Under fill control, adds the port `flag`. */
  readonly flagPort?: boolean | undefined;
}

/** The ports of a cache. Each `UInt` has a bit for every context. */
export type CachePorts = AccessPorts &
  FlagPorts & {
    priorities: Input<Vec<UInt>>;
    occupied: Input<UInt>;
    /** Contexts that lose their thread, and with it their locks. */
    vacate: Input<UInt>;
    replaceByPriority: Input<Bool>;
    orderByPriority: Input<Bool>;
    /** Empties the cache, dirty lines included. */
    invalidate: Input<Bool>;
    invalidating: Output<Bool>;
    /** Writes back the dirty lines of these owners. */
    flush: Input<UInt>;
    flushing: Output<UInt>;
  };

/**
 * A set-associative write-back cache that never stalls. Its first stage reads a set, and its second answers, changes
 * the set and swaps with the side buffer. Arriving lines, snoops and sweeps use the same two stages.
 */
export function cacheModule(name: string, options: CacheOptions): Module<CachePorts> {
  const { contexts, portWords, busWords, priorityBits } = options;
  checkGeometry(options, portWords, name.replaceAll("_", " "));
  const Contexts = UInt(contexts);
  const ports: CachePorts = {
    ...accessPorts(contexts, portWords, busWords, options.writable),
    ...{ priorities: input(Vec(UInt(priorityBits), contexts)), occupied: input(Contexts), vacate: input(Contexts) },
    ...{ replaceByPriority: input(Bool), orderByPriority: input(Bool) },
    ...{ invalidate: input(Bool), invalidating: output(Bool), flush: input(Contexts), flushing: output(Contexts) },
    ...(options.fillControl && options.flagPort ? flagPorts() : {}),
  };
  return module(name, ports, (io) => describeCache(io, options));
}

function describeCache(io: Io<CachePorts>, options: CacheOptions): void {
  const { contexts, lineBytes, writable, portWords } = options;
  const lineBits = Math.log2(lineBytes);
  const [LineData, Entries] = [UInt(8 * lineBytes), UInt(options.misses)];

  const [addsMiss, issues, release, reissue] = [wire(Bool), wire(Bool), wire(Entries), wire(Entries)];
  const miss = wire(Miss(io.request.mask.width, contexts));
  const misses = missQueue(options.misses, lineBits, {
    ...{ add: addsMiss, miss, issue: issues, release, reissue },
    ...{ byPriority: io.orderByPriority, priorities: io.priorities },
  });
  const write = {
    ...{ valid: wire(Bool), wholeLine: wire(Bool), address: wire(Word) },
    ...{ data: wire(LineData), mask: wire(UInt(io.request.mask.width)) },
  };
  const bus = busUnit(io.bus, options, misses, writable ? write : undefined);
  issues.set(bus.issues);

  const [readsAhead, absent] = [wire(Bool), wire(Bool)];
  const stage = firstStage(io, options, { misses, bus, loadMisses: readsAhead, absent });
  const { step, access, entry, abandoned } = stage;
  const { address, context, attributes } = access;
  const [isRequest, isFill, isSnoop] = [step.eq("request"), step.eq("fill"), step.eq("snoop")];
  const isStore = isRequest.and(access.write).and(writable);
  const isLoad = isRequest.and(isStore.not());
  const prefetches = isLoad.and(isPrefetch(access));
  miss.set({ address, mask: access.mask, context, cached: attributes.cached, locked: attributes.lockable });
  readsAhead.set(addsMiss.and(isLoad).and(attributes.cached));

  // A line that is snooped on its way in is not kept. On the data side it is read again, since stores may wait in it.
  const stale = reg(Entries, 0);
  const filling = mux(isFill, indexToOneHot(entry, options.misses), 0);
  const isStale = stale.and(filling).any();
  stale.set(stale.and(filling.not()).or(mux(isSnoop, misses.sameLine, 0)));
  const rereads = isStale.and(isDevice(address).not()).and(writable);
  release.set(mux(rereads, 0, filling));
  reissue.set(mux(rereads, filling, 0));
  const installs = isFill.and(attributes.cached).and(isStale.not());

  const [data, dirty] = [wire(LineData), wire(Bool)];
  const { present, found, writesBack, leaving } = placement(io, options, stage, { installs, isStore, data, dirty });
  absent.set(present.not());

  const [waitFor, claims, succeeds] = [wire(Entries), wire(Bool), wire(Bool)];
  const waiting = waiters(contexts, lineBits, {
    ...{ context, address, flushed: io.flushed, waitFor, claims, ended: release },
    data: blockAt(address, writable ? data : bus.line, portWords),
    ...{ loads: isLoad.and(prefetches.not()), stores: isStore.and(succeeds) },
    ...{ snoops: isSnoop, dropAll: step.eq("clear") },
  });
  const conflicts = misses.sameLine.any();
  const isNew = present.not().and(conflicts.not());
  const conflicting = oneHotToIndex(misses.sameLine);
  const loadMisses = isLoad.and(isNew).and(waiting.holds.not()).and(abandoned.not());
  claims.set(loadMisses.and(prefetches.not()).and(waiting.isClaiming.not()).and(misses.free.any()));
  const asksForLine = isStore.or(step.eq("readAhead")).or(loadMisses);
  addsMiss.set(claims.or(asksForLine.and(isNew).and(attributes.cached).and(misses.roomy)));
  const joins = isStore.and(conflicts).and(misses.at(conflicting).cached);
  const posts = isStore.and(isNew).and(attributes.cached.not()).and(bus.drained);
  succeeds.set(
    isRequest
      .and(present)
      .or(mux(isStore, addsMiss.or(joins).or(posts), isLoad.and(prefetches.not()).and(waiting.holds))),
  );
  const lacksEntry = isLoad.or(attributes.cached).and(addsMiss.not());
  const blockers = mux(claims, misses.free, mux(conflicts, misses.sameLine, mux(lacksEntry, misses.valid, 0)));
  waitFor.set(mux(isRequest.and(succeeds.not()).and(abandoned.or(prefetches).not()), blockers, 0));

  const rewrites = writable || options.victimLines > 0 || options.fillControl !== undefined;
  const base = rewrites ? mux(isFill, bus.line, found.data) : bus.line;
  if (writable) {
    const mask = mux(isStore, maskAt(address, access.mask, lineBytes / 4), 0);
    const patch = { mask, data: access.data.repeat(LineData.width / access.data.width) };
    const missing = mux(isFill, entry, mux(conflicts, conflicting, oneHotToIndex(misses.free)));
    const early = earlyStores(options.misses, missing, addsMiss, joins, patch);
    data.set(patched(base, { mask: mux(isFill, early.mask, mask), data: mux(isFill, early.data, patch.data) }));
    dirty.set(mux(isFill, early.mask.any(), found.state.dirty.and(step.ne("flush")).or(isStore)));
  } else {
    data.set(base);
    dirty.set(false);
  }

  write.valid.set(writesBack.or(posts));
  write.wholeLine.set(isRequest.not());
  write.address.set(mux(isRequest, address, leaving.address.extend(32).shl(lineBits)));
  write.data.set(replaceFirstPart(leaving.data, isRequest, access.data));
  write.mask.set(access.mask);

  io.retry.set(succeeds.not());
  io.data.set(mux(present, blockAt(address, found.data, portWords), waiting.held));
  io.busy.set(waiting.busy);
}

function replaceFirstPart(line: UInt, replaces: Bool, part: UInt): UInt {
  const first = mux(replaces, part, line.low(part.width));
  return line.width === part.width ? first : cat(line.high(line.width - part.width), first);
}

import {
  Bool,
  cat,
  Enum,
  indexWidth,
  type Input,
  input,
  type Io,
  memory,
  type Module,
  module,
  mux,
  type Output,
  output,
  reg,
  regNext,
  required,
  typeOf,
  UInt,
  Vec,
  when,
  wire,
} from "tactus";
import { indexToOneHot, oneHotToIndex } from "tactus/lib";
import { Word } from "../ports.js";
import { mergeBytes } from "../units/load-store.js";
import { type AccessPorts, accessPorts, blockAt, isDevice, isPrefetch, lineState, maskAt, partsOf } from "./access.js";
import { busUnit } from "./bus-unit.js";
import { type CacheGeometry, checkGeometry } from "./geometry.js";
import { Miss, missQueue } from "./miss-queue.js";
import type { DataRequest } from "./ports.js";
import { readAhead, sweeper } from "./background.js";
import { cacheSets } from "./sets.js";
import { type Line, victimBuffer } from "./victim-buffer.js";
import { waiters } from "./waiters.js";

/** The options of `cacheModule`. */
export interface CacheOptions extends CacheGeometry {
  readonly contexts: number;
  readonly priorityBits: number;
  /** Words that a request reads or writes. */
  readonly portWords: number;
  readonly writable: boolean;
}

/** The ports of a cache. Each `UInt` has a bit for every context. */
export type CachePorts = AccessPorts & {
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

const Step = Enum("Step", ["none", "request", "readAhead", "fill", "snoop", "clear", "flush"]);

/**
 * A set-associative write-back cache that never stalls. Its first stage reads a set, and its second answers, changes
 * the set and swaps with the victim buffer. Arriving lines, snoops and sweeps use the same two stages.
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
  };
  return module(name, ports, (io) => describeCache(io, options));
}

function describeCache(io: Io<CachePorts>, options: CacheOptions): void {
  const { contexts, lineBytes, writable, victimLines } = options;
  const [lineBits, lineWords] = [Math.log2(lineBytes), lineBytes / 4];
  const [LineData, Entries] = [UInt(8 * lineBytes), UInt(options.misses)];
  const lineOf = (address: UInt<32>): UInt => address.high(32 - lineBits);
  const addressOf = (line: UInt): UInt<32> => line.extend(32).shl(lineBits);

  const Request = typeOf<DataRequest>(io.request);
  const [step, access, entry] = [
    reg(Step, "none"),
    reg(Request, Request.zero()),
    reg(UInt(indexWidth(options.misses)), 0),
  ];
  const { address, context, attributes } = access;
  const [isRequest, isFill, isSnoop, isFlush] = [
    step.eq("request"),
    step.eq("fill"),
    step.eq("snoop"),
    step.eq("flush"),
  ];
  const [isStore, isLoad] = [
    isRequest.and(access.write).and(writable),
    isRequest.and(access.write.and(writable).not()),
  ];

  const [addsMiss, issues, release, reissue] = [wire(Bool), wire(Bool), wire(Entries), wire(Entries)];
  const miss = Miss(access.mask.width, contexts).of({
    address,
    mask: access.mask,
    context,
    cached: attributes.cached,
    locked: attributes.lockable,
  });
  const { orderByPriority: byPriority, priorities } = io;
  const misses = missQueue(options.misses, lineBits, {
    add: addsMiss,
    miss,
    issue: issues,
    release,
    reissue,
    byPriority,
    priorities,
  });
  const write = {
    valid: wire(Bool),
    wholeLine: isRequest.not(),
    address: wire(Word),
    data: wire(LineData),
    mask: access.mask,
  };
  const bus = busUnit(io.bus, options, misses, writable ? write : undefined);
  issues.set(bus.issues);

  // First stage
  const stepDone = wire(Bool);
  const sweep = sweeper(
    io,
    options,
    misses.valid.eq(0).and(bus.drained).and(step.isAny("none", "snoop")),
    step.eq("clear"),
    isFlush,
    stepDone,
  );
  const aheadTaken = wire(Bool);
  const ahead = readAhead(access, lineBits, addsMiss.and(isLoad).and(attributes.cached), aheadTaken);
  const arrived = misses.at(bus.entry);
  const cached = io.request.attributes.cached.and(isDevice(io.request.address).not());
  const [nextStep, next] = [
    wire(Step, "none"),
    wire(Request, io.request.with({ attributes: io.request.attributes.with({ cached }) })),
  ];
  when(bus.arrives, () => {
    nextStep.set("fill");
    next.address.set(arrived.address);
    next.context.set(arrived.context);
    next.attributes.set({ cached: arrived.cached, lockable: arrived.locked, burst: 3 });
  })
    .elseWhen(io.snoop.valid, () => {
      nextStep.set("snoop");
      next.address.set(io.snoop.address);
    })
    .elseWhen(sweep.active, () => {
      when(sweep.clears, () => nextStep.set("clear")).elseWhen(sweep.flushes, () => nextStep.set("flush"));
      next.address.set(addressOf(sweep.set));
    })
    .elseWhen(io.request.valid, () => nextStep.set("request"))
    .elseWhen(ahead.valid, () => {
      nextStep.set("readAhead");
      next.set(ahead);
    });
  aheadTaken.set(nextStep.eq("readAhead"));
  io.snoop.ready.set(bus.arrives.not());
  step.set(nextStep);
  when(nextStep.ne("none"), () => access.set(next));
  entry.set(bus.entry);
  const abandoned = regNext(io.flushed.bit(io.request.context).and(nextStep.eq("request")), false);
  const prefetches = isLoad.and(isPrefetch(access));

  // Second stage
  const lockHolders = reg(UInt(contexts), 0);
  const owners = { byPriority: io.replaceByPriority, priorities, occupied: io.occupied, lockHolders };
  const [state, data, update, stores, keepsVictim] = [
    wire(lineState(contexts)),
    wire(LineData),
    wire(Bool),
    wire(Bool),
    wire(Bool),
  ];
  const flush = { flushing: isFlush, flushOwners: io.flushing };
  const inSet = cacheSets(options, {
    ...{ nextAddress: lineOf(next.address), address: lineOf(address), owners, update, state, store: stores, data },
    ...{ use: isRequest.or(isFill), clear: step.eq("clear"), ...flush },
  });
  const displaced: Line = {
    state: mux(inSet.hasRoom, inSet.line.state, state),
    address: mux(inSet.hasRoom, inSet.line.address, lineOf(address)),
    data: mux(inSet.hasRoom, inSet.line.data, data),
  };
  const inVictims = victimBuffer(victimLines, {
    ...{ address: lineOf(address), store: keepsVictim, incoming: displaced, drop: isSnoop, dropAll: step.eq("clear") },
    ...{ clean: isFlush.and(inSet.found.not()), ...flush },
  });
  const present = inSet.found.or(inVictims.found);
  const found = victimLines === 0 ? inSet.line : pick(inSet.found, inSet.line, inVictims.line);

  // A line that is snooped on its way in is not kept. On the data side it is read again, since stores may wait in it.
  const stale = reg(Entries, 0);
  const filling = mux(isFill, indexToOneHot(entry, options.misses), 0);
  const isStale = stale.and(filling).any();
  stale.set(stale.and(filling.not()).or(mux(isSnoop, misses.sameLine, 0)));
  const rereads = isStale.and(isDevice(address).not()).and(writable);
  release.set(mux(rereads, 0, filling));
  reissue.set(mux(rereads, filling, 0));
  const installs = isFill.and(attributes.cached).and(isStale.not());

  const [waitFor, claims, block, succeeds] = [
    wire(Entries),
    wire(Bool),
    wire(UInt(32 * options.portWords)),
    wire(Bool),
  ];
  const flushed = io.flushed;
  const waiting = waiters(contexts, lineBits, {
    ...{ context, address, flushed, waitFor, claims, ended: release, data: block },
    ...{
      loads: isLoad.and(prefetches.not()),
      stores: isStore.and(succeeds),
      snoops: isSnoop,
      dropAll: step.eq("clear"),
    },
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

  const base = mux(isFill, bus.line, found.data);
  const storeMask = mux(isStore, maskAt(address, access.mask, lineWords), 0);
  const patch = { mask: storeMask, data: access.data.repeat(LineData.width / access.data.width) };
  if (writable) {
    const early = earlyStores(
      options.misses,
      mux(isFill, entry, mux(conflicts, conflicting, oneHotToIndex(misses.free))),
      addsMiss,
      joins,
      patch,
    );
    const [mask, fresh] = [mux(isFill, early.mask, storeMask), mux(isFill, early.data, patch.data)];
    const [masks, freshWords] = [partsOf(mask, lineWords), partsOf(fresh, lineWords)];
    const words = partsOf(base, lineWords).map((word, at) =>
      mergeBytes(required(masks[at], "mask"), required(freshWords[at], "word"), word),
    );
    data.set(cat(...words.toReversed()));
    state.dirty.set(mux(isFill, early.mask.any(), found.state.dirty.and(isFlush.not()).or(isStore)));
  } else {
    data.set(base);
    state.dirty.set(false);
  }
  block.set(blockAt(address, data, options.portWords));

  const locks = attributes.lockable.and(attributes.cached).and(isRequest.and(present).or(installs));
  lockHolders.set(lockHolders.or(mux(locks, indexToOneHot(context, contexts), 0)).and(io.vacate.not()));
  state.valid.set(isSnoop.not());
  state.locked.set(locks.or(isFill.not().and(found.state.locked)));
  state.owner.set(mux(isFill.or(locks), context, found.state.owner));
  const movesIn = installs.or(isRequest.and(inVictims.found));
  stores.set(movesIn.and(inSet.hasRoom).or(isStore.and(inSet.found)));
  update.set(stores.or(inSet.found.and(isRequest.or(isSnoop).or(isFlush))));
  keepsVictim.set(movesIn.and(displaced.state.valid.or(inVictims.found)));

  const leaving = pick(isFlush.and(inSet.found), inSet.line, inVictims.line);
  const evicts = installs.and(displaced.state.valid).and(leaving.state.valid).and(leaving.state.dirty);
  write.valid.set(evicts.or(posts).or(isFlush.and(present)));
  write.address.set(mux(isRequest, address, addressOf(leaving.address)));
  write.data.set(replaceFirstPart(leaving.data, isRequest, access.data));
  stepDone.set(present.not());

  io.retry.set(succeeds.not());
  io.data.set(mux(present, blockAt(address, found.data, options.portWords), waiting.held));
  io.busy.set(waiting.busy);
}

function pick(first: Bool, one: Line, other: Line): Line {
  return {
    state: mux(first, one.state, other.state),
    address: mux(first, one.address, other.address),
    data: mux(first, one.data, other.data),
  };
}

function replaceFirstPart(line: UInt, replaces: Bool, part: UInt): UInt {
  const first = mux(replaces, part, line.low(part.width));
  return line.width === part.width ? first : cat(line.high(line.width - part.width), first);
}

interface Patch {
  readonly mask: UInt;
  readonly data: UInt;
}

/** The bytes that were stored into each missing line while it was on its way. */
function earlyStores(size: number, entry: UInt, starts: Bool, joins: Bool, patch: Patch): Patch {
  const [masks, lines] = [memory(UInt(patch.mask.width), size), memory(UInt(patch.data.width), size)];
  const mask = masks.read(entry);
  masks.write(entry, patch.mask.or(mux(starts, 0, mask)), { enable: starts.or(joins) });
  lines.write(entry, patch.data, { enable: starts.or(joins), mask: patch.mask });
  return { mask, data: lines.read(entry) };
}

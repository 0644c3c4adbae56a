import { Bool, type Io, mux, reg, UInt, wire } from "tactus";
import { indexToOneHot } from "tactus/lib";
import { lineState } from "./access.js";
import type { CacheOptions, CachePorts } from "./cache.js";
import { isBarred } from "./fill/flags.js";
import type { Stage } from "./first-stage.js";
import { cacheSets } from "./sets.js";
import { type Line, sideBuffer } from "./side-buffer.js";

/** The second stage's line as it is to be from now on. */
interface Content {
  /** It has arrived, and is to be kept. */
  readonly installs: Bool;
  readonly isStore: Bool;
  readonly data: UInt;
  readonly dirty: Bool;
}

interface Placement {
  readonly present: Bool;
  readonly found: Line;
  /** `leaving` must be written to memory. */
  readonly writesBack: Bool;
  readonly leaving: Line;
}

/**
 * Where lines are kept: in the sets, or in the side buffer. As a victim buffer, that takes what leaves a set and gives it
 * back on a hit. Under fill control it takes the barred lines instead, and they stay there.
 */
export function placement(io: Io<CachePorts>, options: CacheOptions, stage: Stage, content: Content): Placement {
  const { contexts, fillControl } = options;
  const { installs, data } = content;
  const { step, access } = stage;
  const { context, attributes } = access;
  const [isRequest, isFill, isSnoop] = [step.eq("request"), step.eq("fill"), step.eq("snoop")];
  const [isFlush, isClear] = [step.eq("flush"), step.eq("clear")];
  const lineOf = (address: UInt<32>): UInt => address.high(32 - Math.log2(options.lineBytes));
  const address = lineOf(access.address);
  const bufferLines = fillControl?.bufferLines ?? options.victimLines;

  const lockHolders = reg(UInt(contexts), 0);
  const owners = { byPriority: io.replaceByPriority, priorities: io.priorities, occupied: io.occupied, lockHolders };
  const state = wire(lineState(contexts));
  const [update, stores, enters, buffers] = [wire(Bool), wire(Bool), wire(Bool), wire(Bool)];
  const flush = { flushing: isFlush, flushOwners: io.flushing };
  const inSet = cacheSets(options, {
    ...{ nextAddress: lineOf(stage.nextAddress), address, owners, update, state, store: stores, data },
    ...{ use: isRequest.or(isFill), clear: isClear, ...flush },
  });
  const displaced = pick(enters, inSet.line, { state, address, data });
  const inBuffer = sideBuffer(bufferLines, fillControl ? "use" : "arrival", {
    ...{ address, store: buffers, incoming: displaced, drop: isSnoop, dropAll: isClear },
    ...{ clean: isFlush.and(inSet.found.not()), ...flush },
  });
  const present = inSet.found.or(inBuffer.found);
  const found = bufferLines === 0 ? inSet.line : pick(inSet.found, inSet.line, inBuffer.line);

  const locks = attributes.lockable.and(attributes.cached).and(isRequest.and(present).or(installs));
  lockHolders.set(lockHolders.or(mux(locks, indexToOneHot(context, contexts), 0)).and(io.vacate.not()));
  state.valid.set(isSnoop.not());
  state.dirty.set(content.dirty);
  state.locked.set(locks.or(isFill.not().and(found.state.locked)));
  state.owner.set(mux(isFill.or(locks), context, found.state.owner));

  // Only a way can be locked, so a lock outranks a bar.
  const staysOut = fillControl
    ? isRequest.or(isBarred(io, options.lineBytes, fillControl, stage.nextAddress)).and(locks.not())
    : Bool.of(false);
  enters.set(inSet.hasRoom.and(staysOut.not()));
  const moves = installs.or(isRequest.and(inBuffer.found));
  const passesBuffer = isFill.and(enters).and(fillControl !== undefined);
  stores.set(moves.and(enters).or(content.isStore.and(inSet.found)));
  update.set(stores.or(inSet.found.and(isRequest.or(isSnoop).or(isFlush))));
  buffers.set(moves.and(passesBuffer.not()).and(displaced.state.valid.or(inBuffer.found)));

  const leaving = pick(isFlush.and(inSet.found).or(passesBuffer), inSet.line, inBuffer.line);
  const evicts = installs.and(displaced.state.valid).and(leaving.state.valid).and(leaving.state.dirty);
  return { present, found, writesBack: evicts.or(isFlush.and(present)), leaving };
}

function pick(first: Bool, one: Line, other: Line): Line {
  return {
    state: mux(first, one.state, other.state),
    address: mux(first, one.address, other.address),
    data: mux(first, one.data, other.data),
  };
}

import {
  Bool,
  indexWidth,
  type Input,
  input,
  type Io,
  memory,
  mux,
  type Output,
  output,
  reg,
  regNext,
  select,
  UInt,
  when,
} from "tactus";
import { indexToOneHot, packFlags } from "tactus/lib";
import { exceptionCodes } from "../isa/operations.js";
import { ExceptionCode, Word } from "../ports.js";
import { asMemory } from "../units/codes.js";
import { isStore, misaligned } from "../units/load-store.js";
import type { SlotConfig } from "./config.js";
import { type Access, formatsOf, type Result, type Work } from "./formats.js";

const LINE_BITS = 5;

/** A slot's side of the data port. `retry` and `stored` follow a request by a cycle. */
export type AccessPorts = {
  /** The slot's load or store that starts in a load-store unit. */
  work: Input<Work>;
  wants: Output<Bool>;
  access: Output<Access>;
  /** It needs the result bus but not memory: it is misaligned, or an `sc` that fails. */
  isVoid: Output<Bool>;
  granted: Input<Bool>;
  retry: Input<Bool>;
  /** A store of any slot has taken effect. */
  stored: { valid: Input<Bool>; address: Input<UInt<32>> };
};

export function accessPorts(config: SlotConfig): AccessPorts {
  const { Work, Access } = formatsOf(config);
  return {
    ...{ work: input(Work), wants: output(Bool), access: output(Access), isVoid: output(Bool) },
    ...{ granted: input(Bool), retry: input(Bool), stored: { valid: input(Bool), address: input(Word) } },
  };
}

interface AccessEvents {
  readonly issuesLoad: Bool;
  readonly issuesStore: Bool;
  readonly retiresLoad: Bool;
  readonly retiresStore: Bool;
  /** The store that retires has not committed. */
  readonly dropsStore: Bool;
  readonly forgets: Bool;
}

interface Accesses {
  /** A store has finished, as far as the window is concerned, once it has its address. */
  readonly placed: Result;
  readonly takesLoad: Bool;
  readonly takesStore: Bool;
  readonly isDrained: Bool;
}

/**
 * A slot's loads and stores, which come with their addresses in order. Stores go to memory after they commit. Loads go in
 * order, and pass older stores to other words. `sc` counts as a load, since it has a result and is alone in its slot.
 */
export function accessQueues(config: SlotConfig, io: Io<AccessPorts>, events: AccessEvents): Accesses {
  const { Access, Result, Value } = formatsOf(config);
  const size = config.window / 2;
  const bits = indexWidth(size);
  const pointer = (steps: Bool): { now: UInt; next: UInt } => {
    const now = reg(UInt(bits + 1), 0);
    const next = now.add(steps.asUInt().extend(bits + 1));
    now.set(next);
    return { now, next };
  };

  const { valid, job, a, b } = io.work;
  const operation = asMemory(job.operation);
  const address = Word.of(a.low(32)).add(job.word.low(16).asSInt().extend(32).asUInt());
  const strays = misaligned(operation, address.low(2)).or(job.double.and(address.bit(2)));
  const fresh = Access.of({ tag: job.tag, operation, double: job.double, misaligned: strays, address, data: b });
  const isPlainStore = isStore(operation).and(operation.ne("storeConditional"));
  const [addsStore, addsLoad] = [valid.and(isPlainStore), valid.and(isPlainStore.not())];

  const [asked, askedStore] = [regNext(io.granted, false), reg(Bool)];
  const succeeds = asked.and(io.retry.not());
  const stores = Array.from({ length: size }, () => reg(Access));
  const [live, dropped] = [reg(UInt(size), 0), reg(UInt(size), 0)];
  const [storeTail, retired] = [pointer(addsStore).now, pointer(events.retiresStore).now];
  const drains = reg(Bool, false);
  const storeHead = pointer(succeeds.and(askedStore).or(drains));
  const bitOf = (holds: Bool, at: UInt): UInt => mux(holds, indexToOneHot(at.low(bits), size), 0);
  const gone = bitOf(storeHead.now.ne(storeHead.next), storeHead.now);
  stores.forEach((store, index) => when(addsStore.and(storeTail.low(bits).eq(index)), () => store.set(fresh)));
  live.set(live.and(gone.not()).or(bitOf(addsStore, storeTail)));
  dropped.set(dropped.and(gone.not()).or(bitOf(events.retiresStore.and(events.dropsStore), retired)));
  const hasRetired = storeHead.next.ne(retired);
  const isDropped = dropped.bit(storeHead.next.low(bits));
  drains.set(hasRetired.and(isDropped));

  const loads = memory(Access, size);
  const [loadTail, loadHead] = [pointer(addsLoad).now, pointer(succeeds.and(askedStore.not())).next];
  const overlaps = (store: Access): Bool =>
    store.address
      .high(29)
      .eq(address.high(29))
      .and(store.double.or(job.double).or(store.address.bit(2).eq(address.bit(2))));
  const blockers = Array.from({ length: size }, () => reg(UInt(size), 0));
  const overlapped = packFlags(stores.map(overlaps)).and(live);
  blockers.forEach((older, index) =>
    older.set(mux(addsLoad.and(loadTail.low(bits).eq(index)), overlapped, older).and(gone.not())),
  );
  loads.write(loadTail.low(bits), fresh, { enable: addsLoad });
  const load = loads.read(loadHead.low(bits));
  const hasLoad = loadHead.ne(loadTail).and(select<UInt>(loadHead.low(bits), blockers).eq(0));

  const [line, held] = [reg(UInt(32 - LINE_BITS)), reg(Bool, false)];
  const sendsStore = hasRetired.and(isDropped.not());
  const isLoad = (name: "loadLinked" | "storeConditional"): Bool =>
    sendsStore.not().and(load.operation.eq(name)).and(load.misaligned.not());
  const [links, tests] = [regNext(isLoad("loadLinked")), regNext(isLoad("storeConditional"))];
  const isHit = io.stored.valid.and(succeeds.not()).and(io.stored.address.high(line.width).eq(line));
  const isHeld = held.and(isHit.not());
  when(io.granted.and(isLoad("loadLinked")), () => line.set(load.address.high(line.width)));
  held.set(succeeds.and(links).or(isHeld.and(succeeds.and(tests).or(events.forgets).not())));

  askedStore.set(sendsStore);
  io.wants.set(sendsStore.or(hasLoad).and(asked.and(io.retry).not()));
  io.access.set(mux(sendsStore, select<Access>(storeHead.next.low(bits), stores), load));
  io.isVoid.set(sendsStore.not().and(load.misaligned).or(isLoad("storeConditional").and(isHeld.not())));

  const [loadsIssued, storesIssued] = [pointer(events.issuesLoad).now, pointer(events.issuesStore).now];
  const fault = mux(strays, ExceptionCode.of(exceptionCodes.misalignedStore), 0);
  return {
    placed: Result.of({ valid: addsStore, slot: job.slot, tag: job.tag, value: address.extend(Value.width), fault }),
    takesLoad: loadsIssued.sub(pointer(events.retiresLoad).now).ne(size),
    takesStore: storesIssued.sub(storeHead.now).ne(size),
    isDrained: storesIssued.eq(storeHead.now),
  };
}

import { hex } from "../isa/disassembler.js";
import { DEVICE_BASE } from "../ports.js";
import { FlatMemory } from "../reference/memory-access.js";
import { MEMORY_BYTES } from "./host.js";

/** A core has done what the architecture does not allow. */
export class Mismatch extends Error {}

/** `mask` has a bit for each bit. */
export interface Store {
  readonly address: number;
  readonly data: number;
  readonly mask: number;
}

interface PastStore extends Store {
  readonly time: number;
  readonly context: number;
  readonly before: number;
}

interface View {
  /** Committed, and not yet seen by others. */
  readonly buffered: Store[];
  /** Seen by others ahead of their commit: that of `sc`, or the words of a vector. */
  readonly early: Store[];
  /** No later load of the context can have read memory before this time. */
  from: number;
}

const apply = (word: number, { data, mask }: Store): number => ((word & ~mask) | (data & mask)) >>> 0;
const describe = ({ address, data, mask }: Store): string =>
  `${hex(data & mask)} (mask ${hex(mask)}) at ${hex(address)}`;
/** The words of the longest vector of doubles. */
const LONGEST_STORE = 128;
const HISTORY_PRUNED_EVERY = 32;

/**
 * Memory under total store order. A context's stores become visible in order, at the moments that the core reports.
 * Its loads read memory in order, at moments that are not known, and see its own earlier stores.
 */
export class OrderedMemory extends FlatMemory {
  /** Counts the stores that have become visible. */
  time = 0;
  private readonly views: View[];
  private readonly history = new Map<number, PastStore[]>();

  /** @param others The contexts that are running, or an empty list while only one thread exists. */
  constructor(
    image: Uint32Array,
    contexts: number,
    private readonly others: () => readonly number[],
  ) {
    super(image, MEMORY_BYTES);
    this.views = Array.from({ length: contexts }, () => ({ buffered: [], early: [], from: 0 }));
  }

  view(context: number): View {
    const view = this.views[context];
    if (view === undefined) throw new Mismatch(`the core has no context ${context}`);
    return view;
  }

  committed(context: number, store: Store): void {
    const view = this.view(context);
    const performed = view.early.shift();
    if (performed === undefined) view.buffered.push(store);
    else this.compare(performed, store);
  }

  performed(context: number, store: Store): void {
    const view = this.view(context);
    const expected = view.buffered.shift();
    if (expected !== undefined) this.compare(store, expected);
    else if (view.early.length === LONGEST_STORE)
      throw new Mismatch(`it stores ${describe(store)} with no instruction to do so`);
    else view.early.push(store);
    const { address, data, mask } = store;
    this.time++;
    if (address >= MEMORY_BYTES) return;
    this.remember({ address, data, mask, time: this.time, context, before: this.fetch(address) });
    this.store(context, address, data, mask);
  }

  private compare(actual: Store, expected: Store): void {
    const isSame = actual.address === expected.address && actual.mask === expected.mask;
    if (isSame && ((actual.data ^ expected.data) & actual.mask) === 0) return;
    throw new Mismatch(`it stores ${describe(actual)}, but the next store is ${describe(expected)}`);
  }

  private remember(store: PastStore): void {
    const readers = this.others();
    if (readers.length === 0) return void this.history.delete(store.address);
    const past = this.history.get(store.address) ?? [];
    past.push(store);
    const horizon = Math.min(...readers.map((context) => this.view(context).from));
    this.history.set(
      store.address,
      past.length % HISTORY_PRUNED_EVERY === 0 ? past.filter(({ time }) => time > horizon) : past,
    );
  }

  /** The word that a load saw: the earliest allowed one that `fits`, or failing that the latest. */
  read(context: number, address: number, fits: (word: number) => boolean): number {
    if (address >= DEVICE_BASE) return 0;
    const view = this.view(context);
    const buffered = view.buffered.filter((store) => store.address === address);
    const past = this.history.get(address) ?? [];
    const recent = past.slice(past.findLastIndex(({ time }) => time <= view.from) + 1);
    for (const [index, { before }] of recent.entries()) {
      const own = recent.slice(index).filter((store) => store.context === context);
      const word = [...own, ...buffered].reduce(apply, before);
      if (fits(word)) return word;
      view.from = recent[index]?.time ?? view.from;
    }
    return buffered.reduce(apply, this.fetch(address));
  }
}

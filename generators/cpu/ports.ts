import {
  Bool,
  indexWidth,
  type Input,
  input,
  type InstanceIo,
  type Io,
  type Output,
  output,
  type SignalOf,
  Struct,
  type Type,
  UInt,
} from "tactus";

/** A context is numbered in at least three bits, however few a core has. */
export const Context = UInt(3);
/** The most contexts that the harness can follow. */
export const MOST_CONTEXTS = 32;

/** The type of a context's number in a core that has so many. */
export function contextType(contexts: number): Type<UInt> {
  return UInt(Math.max(Context.width, indexWidth(contexts)));
}

export const Word = UInt(32);
/** An exception code, or 0 for none. */
export const ExceptionCode = UInt(5);

const commitFields = {
  valid: Bool,
  context: Context,
  pc: Word,
  /** The register written, or 0. */
  register: UInt(6),
  /** After a write that replaces a TLB entry by age, the entry that was chosen. */
  value: Word,
  /** The first of an instruction's two results. The context's next record has the other. */
  partial: Bool,
  /** Raised by the instruction at `pc`, or an interrupt taken before it. */
  exception: ExceptionCode,
  /** The instruction found a shared register busy and has not run. */
  waits: Bool,
};

/** One record of a core's commit log. */
export const Commit = Struct(commitFields);
export type Commit = SignalOf<typeof Commit>;

const loadedFields = { valid: Bool, context: Context, address: Word };
const storedFields = { ...loadedFields, data: Word, mask: UInt(4) };

/** A store at the moment that other contexts can see it. Bit 3 of `mask` is the byte at the lowest address. */
export const Stored = Struct(storedFields);
export type Stored = SignalOf<typeof Stored>;

/** A load-linked at the moment that it reads. */
export const Loaded = Struct(loadedFields);
export type Loaded = SignalOf<typeof Loaded>;

/** What a core shows of its work, for the commit check. Synthesis removes it where nothing reads it. */
export type TracePorts = {
  commits: Output<Commit>[];
  /** In a core with `doubles`, bits 63:32 of each record's value, where that is for a floating-point register. */
  highHalves: Output<UInt<32>>[];
  stored: Output<Stored>;
  /** In a core with `doubles`, the second word of a store of 64 bits. */
  storedNext: Output<Stored>[];
  loaded: Output<Loaded>;
  /** A bit for each stopped context that the external interrupt restarts, ahead of this cycle's records. */
  woken: Output<UInt>;
};

/** The trace ports of a core that commits up to `commitWidth` records a cycle, oldest first. */
export function tracePorts({
  commitWidth,
  threads,
  doubles,
}: Pick<CoreShape, "commitWidth" | "threads" | "doubles">): TracePorts {
  const context = contextType(threads);
  const stored = Struct({ ...storedFields, context });
  return {
    commits: Array.from({ length: commitWidth }, () => output(Struct({ ...commitFields, context }))),
    highHalves: Array.from({ length: doubles ? commitWidth : 0 }, () => output(Word)),
    stored: output(stored),
    storedNext: doubles ? [output(stored)] : [],
    loaded: output(Struct({ ...loadedFields, context })),
    woken: output(UInt(threads)),
  };
}

/** Shows the trace of an inner module at the ports of the one around it. */
export function passTrace(inner: InstanceIo<TracePorts>, outer: Io<TracePorts>): void {
  inner.commits.forEach((commit, slot) => outer.commits[slot]?.set(commit));
  inner.highHalves.forEach((high, slot) => outer.highHalves[slot]?.set(high));
  inner.storedNext.forEach((stored, index) => outer.storedNext[index]?.set(stored));
  outer.stored.set(inner.stored);
  outer.loaded.set(inner.loaded);
  outer.woken.set(inner.woken);
}

/** One transfer on a bus. The word at the lowest address is the least significant, in `data` and in `mask`. */
export type BusRequest = Struct<{ valid: Bool; write: Bool; address: UInt<32>; data: UInt; mask: UInt }>;
export type BusResponse = Struct<{ valid: Bool; data: UInt }>;

/**
 * The master's side of a memory bus. A request is taken in a cycle with `ready`, and until then may change or go away.
 * Requests take effect in order. Each read is answered, in order, at least one cycle later; a write is not.
 */
export type BusPorts = { request: Output<BusRequest>; ready: Input<Bool>; response: Input<BusResponse> };

/** The type of a request on a bus of so many words. */
export function busRequest(words: number): Type<BusRequest> {
  return Struct({ valid: Bool, write: Bool, address: Word, data: UInt(32 * words), mask: UInt(4 * words) });
}

/** The ports of a bus that moves so many words at once. */
export function busPorts(words: number): BusPorts {
  return {
    request: output(busRequest(words)),
    ready: input(Bool),
    response: input(Struct({ valid: Bool, data: UInt(32 * words) })),
  };
}

/**
 * Tells of the writes of another master, one in each cycle with `valid` and `ready`. Give each in the cycle in which it
 * takes effect, and do not keep the memory bus from the core while waiting for `ready`.
 */
export type SnoopPorts = { valid: Input<Bool>; address: Input<UInt<32>>; ready: Output<Bool> };

/** The ports through which a cache or a core hears of another master's writes. */
export function snoopPorts(): SnoopPorts {
  return { valid: input(Bool), address: input(Word), ready: output(Bool) };
}

/** Leads the snoop port of a module, if it has one, to an instance. */
export function passSnoop(outer: Io<SnoopPorts> | undefined, inner: InstanceIo<SnoopPorts> | undefined): void {
  if (outer === undefined || inner === undefined) return;
  inner.valid.set(outer.valid);
  inner.address.set(outer.address);
  outer.ready.set(inner.ready);
}

/** The ports that every core has, and all that `tactus run` needs. */
export type CorePorts = TracePorts & {
  instructionBus: BusPorts;
  dataBus: BusPorts;
  /** The level of the external interrupt, or 0. */
  interruptLevel: Input<UInt<5>>;
  /** Only with the option `snoop`. */
  snoop?: SnoopPorts;
};

/** The sizes that shape a core's ports. */
export interface CoreShape {
  /** Hardware contexts. */
  readonly threads: number;
  /** Commit records in a cycle. */
  readonly commitWidth: number;
  /** Words that the instruction bus moves at once. */
  readonly instructionBusWords: number;
  /** Words that the data bus moves at once. */
  readonly dataBusWords: number;
  /** It has registers, loads and stores of 64 bits. */
  readonly doubles?: boolean | undefined;
  /** It hears of the writes of other masters. */
  readonly snoop?: boolean | undefined;
}

/** The ports of a core of this shape. */
export function corePorts(shape: CoreShape): CorePorts {
  return {
    instructionBus: busPorts(shape.instructionBusWords),
    dataBus: busPorts(shape.dataBusWords),
    interruptLevel: input(UInt(5)),
    ...(shape.snoop ? { snoop: snoopPorts() } : {}),
    ...tracePorts(shape),
  };
}

/** Addresses from here up are devices: never cached, and a read may have effects. */
export const DEVICE_BASE = 0xc0000000;

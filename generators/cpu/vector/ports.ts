import {
  Bool,
  Enum,
  indexWidth,
  type Input,
  input,
  type Output,
  output,
  type SignalOf,
  Struct,
  type Type,
  UInt,
  Vec,
} from "tactus";
import { FaultLog } from "../memory/ports.js";
import { ExceptionCode, Word } from "../ports.js";

/** What the vector units need to know of the core around them. */
export interface HostShape {
  readonly threads: number;
  readonly tagBits: number;
  readonly commitWidth: number;
  /** Words that the data port moves at once. A floating-point unit needs 2. */
  readonly dataWords: 1 | 2;
}

/** What can be done to a reservation. */
export const PoolAction = Enum("PoolAction", ["reserve", "release", "forget"]);

/** A change to the reservations. `forget` frees those of a deleted thread in both units. */
export const PoolRequest = Struct({
  ...{ valid: Bool, action: PoolAction },
  ...{ float: Bool, id: Word, mode: Word },
});
export type PoolRequest = SignalOf<typeof PoolRequest>;

/** What comes of a beat, in the cycle after it was taken. One with a fault is never a retry. */
export const BeatResponse = Struct({ retry: Bool, fault: ExceptionCode, log: FaultLog, data: UInt(64) });
export type BeatResponse = SignalOf<typeof BeatResponse>;

/** An entry of the reorder buffer. */
export type Entry = Struct<{ valid: Bool; tag: UInt }>;
/** An instruction with the value of the one core register that it reads. */
export type Offer = Struct<{ valid: Bool; thread: UInt; tag: UInt; word: UInt<32>; operand: UInt<64> }>;
/** With a fault of memory, `value` is its address. */
export type Answer = Struct<{ valid: Bool; thread: UInt; tag: UInt; value: UInt<64>; fault: UInt<5>; log: UInt<4> }>;
/**
 * An aligned word at a virtual address, in the low half of `data`, or a `double` one, whose first word is the high half.
 * A `probe` is translated and goes no further.
 */
export type Beat = Struct<{
  valid: Bool;
  thread: UInt;
  address: UInt<32>;
  write: Bool;
  double: Bool;
  data: UInt<64>;
  probe: Bool;
}>;

/** The types whose widths depend on the core. */
export interface HostFormats extends Record<"Thread" | "Threads" | "Tag", Type<UInt>> {
  readonly Entry: Type<Entry>;
  readonly Offer: Type<Offer>;
  readonly Answer: Type<Answer>;
  readonly Beat: Type<Beat>;
}

/** Those types for one core. */
export function hostFormats({ threads, tagBits }: HostShape): HostFormats {
  const [Thread, Threads, Tag] = [UInt(indexWidth(threads)), UInt(threads), UInt(tagBits)];
  return {
    ...{ Thread, Threads, Tag, Entry: Struct({ valid: Bool, tag: Tag }) },
    Offer: Struct({ valid: Bool, thread: Thread, tag: Tag, word: Word, operand: UInt(64) }),
    Answer: Struct({ valid: Bool, thread: Thread, tag: Tag, value: UInt(64), fault: ExceptionCode, log: FaultLog }),
    Beat: Struct({
      valid: Bool,
      thread: Thread,
      address: Word,
      write: Bool,
      double: Bool,
      data: UInt(64),
      probe: Bool,
    }),
  };
}

/** The way to the data cache. */
export type BeatPorts = {
  request: Output<Beat>;
  taken: Input<Bool>;
  response: Input<BeatResponse>;
  /** An access is under way that may not be pre-empted: no other may use the cache. */
  holds: Output<Bool>;
  /** Threads whose last access missed and is not yet worth repeating. */
  blocked: Input<UInt>;
};

/**
 * The seam between a core and its vector units. Most instructions are finished at once, wait in a queue like stores,
 * and run when they have committed. One that gives a result or may fail on its data runs before it commits, once the
 * core has `cleared` it.
 */
export type CoprocessorPorts = {
  /** For each thread, those with a higher priority. */
  above: Input<Vec<UInt>>;
  ids: Input<Vec<UInt<32>>>;
  /** Each thread's instructions in program order, perhaps speculatively, and at most one in a cycle. */
  offers: Input<Vec<Offer>>;
  taken: Output<Vec<Bool>>;
  /** Of those that are taken, the ones that may commit and will get no answer. */
  finished: Output<Vec<Bool>>;
  /** The threads that may offer to the integer unit, and to the floating-point unit. */
  accepts: Output<Vec<UInt>>;
  answer: Output<Answer>;
  granted: Input<Bool>;
  committing: Input<Vec<Entry>>;
  /** Drops what has not committed by the end of its cycle. */
  flush: Input<UInt>;
  /** For each unit and thread, the instruction that waits to be cleared. It stays here until it is answered. */
  waiting: Output<Vec<Vec<Entry>>>;
  /** That instruction is its thread's oldest, earlier stores have drained, and nothing will stop it committing. */
  cleared: Input<Vec<UInt>>;
  /** Threads with work queued or running. They may not leave their contexts or start an ordered instruction. */
  busy: Output<UInt>;
  /** From the system unit, while the thread concerned is not `busy`. `succeeds` follows all but `valid` at once. */
  pool: { request: Input<PoolRequest>; succeeds: Output<Bool> };
  memory: BeatPorts;
};

/** The ports of the vector units of a core, which take so many instructions in a cycle. */
export function coprocessorPorts(host: HostShape, width = 1): CoprocessorPorts {
  const { threads, commitWidth } = host;
  const { Threads, Entry, Offer, Answer, Beat } = hostFormats(host);
  return {
    ...{ above: input(Vec(Threads, threads)), ids: input(Vec(Word, threads)) },
    ...{ offers: input(Vec(Offer, width)), taken: output(Vec(Bool, width)), finished: output(Vec(Bool, width)) },
    ...{ accepts: output(Vec(Threads, 2)), answer: output(Answer), granted: input(Bool) },
    ...{ committing: input(Vec(Entry, commitWidth)), flush: input(Threads) },
    ...{ waiting: output(Vec(Vec(Entry, threads), 2)), cleared: input(Vec(Threads, 2)), busy: output(Threads) },
    pool: { request: input(PoolRequest), succeeds: output(Bool) },
    memory: {
      ...{ request: output(Beat), taken: input(Bool), response: input(BeatResponse) },
      ...{ holds: output(Bool), blocked: input(Threads) },
    },
  };
}

import {
  Bool,
  Enum,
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
import {
  type BusPorts,
  busPorts,
  Context,
  contextType,
  ExceptionCode,
  type SnoopPorts,
  snoopPorts,
  Word,
} from "../ports.js";
import type { CacheGeometry } from "./geometry.js";

/** The options of `memorySystem`. */
export interface MemorySystemOptions {
  readonly threads: number;
  readonly priorityBits: number;
  /** Instructions in a fetched block: 1, 2, 4 or 8. */
  readonly fetchWidth: number;
  /** Of each MMU; 0 leaves them out. */
  readonly tlbEntries: number;
  readonly instructionCache?: CacheGeometry | undefined;
  readonly dataCache?: CacheGeometry | undefined;
  /** A bus with no cache before it answers every read in the very next cycle. This saves holding late answers. */
  readonly promptBus?: boolean | undefined;
  /** Adds the port `snoop`. */
  readonly snoop?: boolean | undefined;
  /** Words that a load or store can move at once: 1, the default, or 2. */
  readonly dataWords?: 1 | 2 | undefined;
}

/** How a page may be cached. `burst` is 3 for one line on a read miss, 2 for two, 1 for four and 0 for eight. */
export const Attributes = Struct({ cached: Bool, lockable: Bool, burst: UInt(2) });
export type Attributes = SignalOf<typeof Attributes>;

/** What EXP_LOG records of a fault. */
export const FaultLog = UInt(4);

export const FetchRequest = Struct({ valid: Bool, context: Context, mode: UInt(2), address: Word });
export type FetchRequest = SignalOf<typeof FetchRequest>;
/** `words` is the aligned block, lowest address first. A fault is never a retry. */
export type FetchResponse = Struct<{ retry: Bool; fault: UInt<5>; log: UInt<4>; words: Vec<UInt<32>> }>;

export const TranslateRequest = Struct({ valid: Bool, context: Context, mode: UInt(2), address: Word, write: Bool });
export type TranslateRequest = SignalOf<typeof TranslateRequest>;
export const Translation = Struct({ physical: Word, fault: ExceptionCode, log: FaultLog, attributes: Attributes });
export type Translation = SignalOf<typeof Translation>;

/**
 * A load or store of part of the aligned block that holds a physical address. The block's first word is the least
 * significant, and in each word's four bits of `mask` the highest is the lowest byte address. A load of no bytes is
 * a prefetch, which need not be repeated after `retry`.
 */
export type DataRequest = Struct<{
  valid: Bool;
  context: UInt<3>;
  address: UInt<32>;
  attributes: Attributes;
  write: Bool;
  data: UInt;
  mask: UInt;
}>;
export type DataResponse = Struct<{ retry: Bool; data: UInt }>;

/** The type of a request for a block of so many words. */
export function dataRequest(words: number, contexts: number = 1): Type<DataRequest> {
  const place = { valid: Bool, context: contextType(contexts), address: Word, attributes: Attributes };
  return Struct({ ...place, write: Bool, data: UInt(32 * words), mask: UInt(4 * words) });
}

/** The type of a request for one word. */
export const DataRequest = dataRequest(1);

export const ControlSpace = Enum("Space", ["system", "instructionMmu", "dataMmu"]);
export const ControlRequest = Struct({ space: ControlSpace, context: Context, address: Word, write: Bool, data: Word });
export type ControlRequest = SignalOf<typeof ControlRequest>;

/** A write of another master, from the cycle after it until no load can still give the old data. */
export const Snooped = Struct({ valid: Bool, address: Word });
export type Snooped = SignalOf<typeof Snooped>;

/** A TLB fault whose exception is being entered. */
export const FaultRecord = Struct({
  valid: Bool,
  instructionSide: Bool,
  context: Context,
  address: Word,
  log: FaultLog,
});
export type FaultRecord = SignalOf<typeof FaultRecord>;

/**
 * A request is answered in the next cycle, with its data or with `retry`. A retried request has had no effect; ask
 * again once the context's bit of `busy` is low. Each `UInt` of contexts has a bit for each.
 */
export type MemorySystemPorts = {
  fetch: { request: Input<FetchRequest>; response: Output<FetchResponse>; busy: Output<UInt> };
  /** For the data side, in the same cycle. */
  translate: { request: Input<TranslateRequest>; response: Output<Translation> };
  data: { request: Input<DataRequest>; response: Output<DataResponse>; busy: Output<UInt> };
  /**
   * `readData` follows the address by a cycle, and is 0 for registers that are not here. In the cycle of a write,
   * `replaced` is the TLB entry that replacement by age takes.
   */
  control: { request: Input<ControlRequest>; readData: Output<UInt<32>>; replaced: Output<UInt<6>> };
  recordFault: Input<FaultRecord>;
  priorities: Input<Vec<UInt>>;
  occupied: Input<UInt>;
  /** Contexts that lose their thread in this cycle. */
  vacate: Input<UInt>;
  /** Contexts that will not repeat their retried requests, those of this cycle included. */
  flushed: Input<UInt>;
  instructionBus: BusPorts;
  dataBus: BusPorts;
  snoop?: SnoopPorts;
  snooped: Output<Snooped>;
};

/** The widths of the two buses, in words. */
export function busWordsOf(options: MemorySystemOptions): { instructionBusWords: number; dataBusWords: number } {
  return {
    instructionBusWords: Math.max(options.instructionCache?.busWords ?? 1, options.fetchWidth),
    dataBusWords: options.dataCache?.busWords ?? options.dataWords ?? 1,
  };
}

export function memorySystemPorts(options: MemorySystemOptions): MemorySystemPorts {
  const Contexts = UInt(options.threads);
  const { instructionBusWords, dataBusWords } = busWordsOf(options);
  const { dataWords = 1 } = options;
  const loaded = Struct({ retry: Bool, data: UInt(32 * dataWords) });
  const fetched = Struct({ retry: Bool, fault: ExceptionCode, log: FaultLog, words: Vec(Word, options.fetchWidth) });
  return {
    fetch: { request: input(FetchRequest), response: output(fetched), busy: output(Contexts) },
    translate: { request: input(TranslateRequest), response: output(Translation) },
    data: { request: input(dataRequest(dataWords)), response: output(loaded), busy: output(Contexts) },
    control: { request: input(ControlRequest), readData: output(Word), replaced: output(UInt(6)) },
    recordFault: input(FaultRecord),
    priorities: input(Vec(UInt(options.priorityBits), options.threads)),
    occupied: input(Contexts),
    vacate: input(Contexts),
    flushed: input(Contexts),
    instructionBus: busPorts(instructionBusWords),
    dataBus: busPorts(dataBusWords),
    ...(options.snoop ? { snoop: snoopPorts() } : {}),
    snooped: output(Snooped),
  };
}

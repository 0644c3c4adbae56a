import { Bool, type InstanceIo, type SignalOf, Struct, UInt, type Writable } from "tactus";
import type { MemorySystemPorts } from "../memory/ports.js";
import { ExceptionCode, Word } from "../ports.js";
import { RegisterNumber } from "../units/decoder.js";
import { LoadPlan } from "../units/load-store.js";
import type { FiveStageConfig } from "./config.js";
import { Controls } from "./controls.js";

/** What goes with an instruction through the last stages. Synthesis keeps only the fields that the options use. */
export const Flight = Struct({
  /** Where it restarts: in a delay slot, the address of the branch. */
  restart: Word,
  ...{ word: Word, inSlot: Bool, result: RegisterNumber, hasResult: Bool, isLate: Bool },
  ...{ faults: Bool, fault: ExceptionCode, controls: Controls },
  /** The first of two results. */
  partial: Bool,
  /** A bit for each bypass, and then each interlock, that it needed and the core lacks. */
  starved: UInt(8),
});
export type Flight = SignalOf<typeof Flight>;

export const Executing = Struct({
  ...{ flight: Flight, a: Word, b: Word, immediate: Word, count: UInt(5), target: UInt(30) },
  ...{ branches: Bool, isSecond: Bool },
});

export const Accessing = Struct({
  ...{ flight: Flight, value: Word, load: LoadPlan, mask: UInt(4), taken: Bool, b: Word },
  /** Of a load or store, of a branch's target, or of a system register. */
  address: Word,
});

interface Stage<T> {
  readonly valid: Writable<Bool>;
  readonly held: T;
}

/** The registers between the later stages, and the wires that run backwards. */
export interface Pipeline {
  readonly config: FiveStageConfig;
  readonly memory: InstanceIo<MemorySystemPorts>;
  readonly execute: Stage<Writable<SignalOf<typeof Executing>>>;
  readonly access: Stage<Writable<SignalOf<typeof Accessing>>>;
  /** Low while the memory stage repeats its request, which holds every stage. */
  readonly advances: Writable<Bool>;
  /** An exception or a return empties the earlier stages, and fetch goes on at `destination`. */
  readonly flush: Writable<Bool>;
  readonly destination: Writable<UInt<32>>;
  /** The code of the interrupt or user trap that the instruction in the execute stage must take, or 0. */
  readonly interrupt: Writable<UInt<5>>;
  readonly isKernel: Writable<Bool>;
  /** The condition of a branch in the execute stage. */
  readonly holds: Writable<Bool>;
  /** The results of the execute and the memory stage. */
  readonly executed: Writable<UInt<32>>;
  readonly finished: Writable<UInt<32>>;
}

/** The address of an instruction. */
export function pcOf({ restart, inSlot }: Flight): UInt<32> {
  return restart.add(inSlot.asUInt().extend(32).shl(2));
}

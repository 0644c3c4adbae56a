import { Bool, type InstanceIo, type SignalOf, Struct, UInt } from "tactus";
import type { SystemPorts } from "../threaded/calls.js";
import type { MemoryPort } from "../threaded/memories.js";
import type { BarrelConfig } from "./config.js";
import type { Line } from "./stages.js";

/** What a thread takes from one turn into its next, besides its PC. */
export const ThreadState = Struct({
  /** The instruction is a delay slot, and `jumps` says that its branch was taken. */
  ...{ inSlot: Bool, jumps: Bool },
  /** Memory has refused the instruction, which goes before any interrupt or stop. */
  replays: Bool,
  /** It waits for an answer, and fetches nothing. */
  ...{ inSystem: Bool, inMultiplier: Bool },
  forgets: Bool,
  /** A new thread spends its first turns on setting its registers to 0. */
  ...{ clears: Bool, cleared: UInt(6) },
});
export type ThreadState = SignalOf<typeof ThreadState>;

/** What every part of the pipeline works with. */
export interface Ring {
  readonly config: BarrelConfig;
  readonly line: Line;
  readonly system: InstanceIo<SystemPorts>;
  readonly instructions: MemoryPort;
  readonly data: MemoryPort;
  /** The thread at a step, or the one that is there `ahead` cycles later. */
  thread(step: number, ahead?: number): UInt;
  pc(step: number): UInt<32>;
  state(step: number): ThreadState;
}

/** What became of a turn in the first steps. */
export const Turn = Struct({
  /** The thread has an instruction, or the fetch was refused, or it goes to the system unit for an interrupt. */
  ...{ fetched: Bool, missed: Bool, interrupted: Bool },
  /** It has nothing under way, and so can be visited. */
  rests: Bool,
});
export type Turn = SignalOf<typeof Turn>;

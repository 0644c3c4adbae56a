import { type ThreadRegister, threadStates } from "../isa/control-registers.js";
import { exceptionCodes } from "../isa/operations.js";
import type { InstructionFeatures } from "../isa/table.js";
import { ReferenceTraps } from "../traps/reference.js";
import { ReferenceVectors } from "../vector/reference/units.js";
import { ReferenceMmu } from "./mmu.js";
import { newThread, type Thread } from "./thread.js";

/** The options of a core that software can observe. */
export interface Architecture extends InstructionFeatures {
  readonly threads: number;
  readonly priorityBits: number;
  readonly contextCache: number;
  readonly timers: boolean;
  readonly counters: boolean;
  readonly ipcControl: "off" | "gate" | "feedback";
  /** Of a core with a vector unit: the elements in the pool of each. */
  readonly vector?: { readonly pool: number } | undefined;
  /** Exceptions push the mode on a stack of three, however they nest. `eret` pops it, and leaves the oldest as it is. */
  readonly modeStack?: boolean | undefined;
  /**
   * All threads share one register `interruptWait`. The thread that takes an interrupt clears the bit of its level, and
   * gives that level as the value of its commit.
   */
  readonly oneInterruptMask?: boolean | undefined;
  /** Registers that read as 0 and ignore writes. */
  readonly absentRegisters?: readonly (ThreadRegister | "issueMode" | "exceptionBase")[];
}

export interface SharedRegister {
  value: bigint;
  holds: "nothing" | "lock" | "product" | "barrier";
  owner: number;
  round: number;
}

/** The architectural state of a whole core, apart from memory. */
export class CoreState {
  readonly contexts: (Thread | undefined)[];
  readonly cached: (Thread | undefined)[];
  readonly shared = Array.from({ length: 32 }, (): SharedRegister => ({
    value: 0n,
    holds: "nothing",
    owner: 0,
    round: 0,
  }));
  /** The line that each context reserved with `ll`. */
  readonly reservations: (number | undefined)[] = [];
  /** The trap table of each context, if the core has them. */
  readonly traps: (ReferenceTraps | undefined)[];
  readonly instructionMmu: ReferenceMmu;
  readonly dataMmu: ReferenceMmu;
  /** The reservations of the vector units. */
  readonly vectors: ReferenceVectors;
  exceptionBase = 0;
  /** Stands for every thread's `interruptWait`, with `oneInterruptMask`. */
  interruptMask = 0;
  issueMode = 1;
  cycles = 0;

  constructor(readonly architecture: Architecture) {
    const { threads, contextCache, tlbEntries } = architecture;
    const { fetchTlbMiss, fetchProtection, dataTlbMiss, dataProtection } = exceptionCodes;
    this.contexts = Array.from({ length: threads }, () => undefined);
    this.traps = Array.from({ length: threads }, () => this.emptyTraps());
    this.cached = Array.from({ length: contextCache }, () => undefined);
    this.vectors = new ReferenceVectors(architecture.vector?.pool ?? 0);
    this.contexts[0] = { ...newThread(0, 0, 0), state: threadStates.run };
    this.instructionMmu = new ReferenceMmu(tlbEntries, threads, { miss: fetchTlbMiss, protection: fetchProtection });
    this.dataMmu = new ReferenceMmu(tlbEntries, threads, { miss: dataTlbMiss, protection: dataProtection });
  }

  /** A bit for each level of the external interrupt that a thread hears. */
  levelsHeardBy({ control }: Thread): number {
    return this.architecture.oneInterruptMask ? this.interruptMask : control.interruptWait;
  }

  /** The context of an active thread, or -1. */
  contextOf(id: number): number {
    return this.contexts.findIndex((thread) => thread?.control.id === id);
  }

  /** The slot of a cached thread, or -1. */
  slotOf(id: number): number {
    return this.cached.findIndex((thread) => thread?.control.id === id);
  }

  /** Takes the thread out of a context, with everything that belongs to the context and not to the thread. */
  vacate(context: number): Thread | undefined {
    const thread = this.contexts[context];
    this.contexts[context] = this.reservations[context] = undefined;
    this.traps[context] = this.emptyTraps();
    this.instructionMmu.vacate(context);
    this.dataMmu.vacate(context);
    return thread;
  }

  /** Exchanges a context with a cache slot; either may be empty. The newcomer runs only if the leaver did. */
  exchange(context: number, slot: number): void {
    const leaver = this.vacate(context);
    const newcomer = this.cached[slot];
    if (newcomer) newcomer.state = leaver?.state === threadStates.run ? threadStates.run : threadStates.ready;
    if (leaver) leaver.state = threadStates.ready;
    this.contexts[context] = newcomer;
    this.cached[slot] = leaver;
  }

  /** The trap table of an active thread. */
  trapsOf(thread: Thread): ReferenceTraps | undefined {
    return this.traps[this.contexts.indexOf(thread)];
  }

  private emptyTraps(): ReferenceTraps | undefined {
    return this.architecture.traps && new ReferenceTraps(this.architecture.traps);
  }
}

/** What an instruction of the system unit comes to. */
export interface Outcome {
  readonly result?: number;
  /** Bits 63:32 of the result, for a floating-point register. */
  readonly high?: number;
  /** The instruction has not run, and is tried again when the shared register changes. */
  readonly waits?: boolean;
  /** Done once the result is written and the caller has moved on, since it may move or copy the caller. */
  readonly afterwards?: () => void;
}

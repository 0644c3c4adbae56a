import { statusBits, type ThreadRegister, threadStates } from "../isa/control-registers.js";
import { FPR_COUNT, FPR_HIGH_BASE } from "../isa/forms.js";

/** Everything that moves with a thread between a context and the context cache. */
export interface Thread {
  readonly registers: Uint32Array;
  /** `table` holds only KEEP and the priority. */
  readonly control: Record<ThreadRegister, number>;
  state: number;
  pc: number;
  /** Set while `pc` is a delay slot: where the branch goes afterwards. */
  afterSlot: number | undefined;
  /** With a mode stack, bits 3:2 hold the mode before that. */
  modeBeforeException: number;
  barrierGroup: number | undefined;
  /** The round of the barrier at which the thread has been counted. */
  barrierRound: number | undefined;
  /** The timer has run since its pending bit was last written, so a core may have set that bit. */
  timerMayFire: boolean;
}

export const KEEP = 1 << 8;

export function newThread(id: number, pc: number, mode: number): Thread {
  const control = {
    ...{ status: mode << statusBits.mode, table: 0, id, instructions: 0, count: 0, compare: 0, floatControl: 0 },
    ...{ badAddress: 0, exceptionPc: 0, cause: 0, interruptWait: 0, interruptLevel: 0, rateTarget: 0 },
  };
  return {
    registers: new Uint32Array(FPR_HIGH_BASE + FPR_COUNT),
    control,
    state: threadStates.ready,
    pc,
    afterSlot: undefined,
    modeBeforeException: 0,
    barrierGroup: undefined,
    barrierRound: undefined,
    timerMayFire: false,
  };
}

export function cloneThread(source: Thread, id: number): Thread {
  const control = { ...source.control, id, instructions: 0 };
  return { ...source, registers: source.registers.slice(), control, state: threadStates.ready };
}

/** 0 is kernel mode, and larger numbers have less privilege. */
export function modeOf(thread: Thread): number {
  return (thread.control.status >> statusBits.mode) & 3;
}

export function setMode(thread: Thread, mode: number): void {
  thread.control.status = (thread.control.status & ~(3 << statusBits.mode)) | (mode << statusBits.mode);
}

export function tableWord(thread: Thread): number {
  return (1 << 13) | (thread.state << 9) | thread.control.table;
}

/** Thrown by an instruction that raises an exception, before it has changed anything. */
export class Fault extends Error {
  constructor(
    readonly code: number,
    readonly address?: number,
  ) {
    super(`exception ${code}`);
  }
}

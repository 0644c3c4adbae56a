import {
  causeBits,
  contextRegisterBases,
  coreRegisters,
  ISSUE_MODE_WRITABLE,
  OWN_REGISTERS,
  STATUS_WRITABLE,
  statusBits,
  type ThreadRegister,
  threadRegisters,
} from "../isa/control-registers.js";
import type { Architecture, CoreState } from "./state.js";
import { tableWord, type Thread } from "./thread.js";

const PENDING_WRITABLE = (1 << causeBits.software0) | (1 << causeBits.software1);
const TIMER_PENDING = 1 << causeBits.timer;
const TIMER_ON = 1 << statusBits.timerOn;
const TIMER_STATUS = TIMER_ON | (1 << statusBits.periodic);

function locate(core: CoreState, caller: Thread, address: number): [ThreadRegister, Thread] | undefined {
  const own = threadRegisters[address - OWN_REGISTERS];
  if (own !== undefined) return [own, caller];
  const name = threadRegisters.find((candidate) => contextRegisterBases[candidate] === address - (address % 8));
  const thread = core.contexts[address % 8];
  return name === undefined || thread === undefined ? undefined : [name, thread];
}

function writableBits(name: ThreadRegister, { timers, counters, ipcControl, absentRegisters }: Architecture): number {
  if (absentRegisters?.includes(name)) return 0;
  const allIf = (present: boolean): number => (present ? -1 : 0);
  const bits: Record<ThreadRegister, number> = {
    ...{ table: 0, id: 0, badAddress: 0, interruptLevel: 0, exceptionPc: -1, interruptWait: -2, floatControl: 0x3f },
    ...{ count: allIf(timers), compare: allIf(timers), instructions: allIf(counters) },
    status: STATUS_WRITABLE & (timers ? -1 : ~TIMER_STATUS),
    cause: PENDING_WRITABLE | (timers ? TIMER_PENDING : 0),
    rateTarget: ipcControl === "off" ? 0 : 0xffff,
  };
  return bits[name];
}

function names(core: CoreState, register: "issueMode" | "exceptionBase", address: number): boolean {
  return address === coreRegisters[register] && !core.architecture.absentRegisters?.includes(register);
}

export function readSystemRegister(core: CoreState, caller: Thread, address: number): number {
  const [name, thread] = locate(core, caller, address) ?? [];
  if (name === "interruptWait" && thread !== undefined) return core.levelsHeardBy(thread);
  if (name === "instructions" && !core.architecture.counters) return 0;
  if (name !== undefined && thread !== undefined) return name === "table" ? tableWord(thread) : thread.control[name];
  if (names(core, "issueMode", address)) return core.issueMode;
  if (address === coreRegisters.exceptionBase) return core.exceptionBase;
  if (address === coreRegisters.cyclesLow) return core.cycles >>> 0;
  return address === coreRegisters.cyclesHigh
    ? Math.floor(core.cycles / 2 ** 32)
    : (core.trapsOf(caller)?.read(address) ?? 0);
}

export function writeSystemRegister(core: CoreState, caller: Thread, address: number, value: number): void {
  const [name, thread] = locate(core, caller, address) ?? [];
  if (name !== undefined && thread !== undefined) {
    const bits = writableBits(name, core.architecture);
    thread.control[name] = ((thread.control[name] & ~bits) | (value & bits)) >>> 0;
    if (name === "interruptWait") core.interruptMask = thread.control[name];
    const isOn = (thread.control.status & TIMER_ON) !== 0;
    thread.timerMayFire = isOn || (thread.timerMayFire && name !== "cause");
  }
  core.trapsOf(caller)?.write(address, value);
  if (names(core, "issueMode", address)) core.issueMode = value & ISSUE_MODE_WRITABLE;
  if (names(core, "exceptionBase", address)) core.exceptionBase = (value & ~3) >>> 0;
}

/** The bits of a system register that depend on time or on the microarchitecture, which the reference cannot predict. */
export function timedBits(core: CoreState, caller: Thread, address: number): number {
  const [name, thread] = locate(core, caller, address) ?? [];
  if (name === "instructions" && thread !== caller) return core.architecture.counters ? -1 : 0;
  if (name === "count") return core.architecture.timers ? -1 : 0;
  if (name === "interruptLevel") return 31;
  if (name === "status") return (thread?.control.status ?? 0) & TIMER_ON;
  if (name === "cause")
    return (1 << causeBits.hardware) | (31 << causeBits.level) | (thread?.timerMayFire === true ? TIMER_PENDING : 0);
  const { cyclesLow, cyclesHigh, instructionCache, rateState, refusedDelays } = coreRegisters;
  const within = (first: number, last: number): boolean => address >= first && address <= last;
  return within(cyclesLow, cyclesHigh) || within(instructionCache, 0x8c) || within(rateState, refusedDelays)
    ? -1
    : (core.trapsOf(caller)?.timedBits(address) ?? 0);
}

/** Advances a thread's timer by one clock. */
export function tickTimer({ control }: Thread): void {
  if (((control.status >> statusBits.timerOn) & 1) === 0) return;
  const matches = control.compare !== 0 && control.count === control.compare;
  control.count = matches ? 0 : (control.count + 1) >>> 0;
  if (!matches) return;
  control.cause = (control.cause | TIMER_PENDING) >>> 0;
  if (((control.status >> statusBits.periodic) & 1) === 0) control.status &= ~(1 << statusBits.timerOn);
}

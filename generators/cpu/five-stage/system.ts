import { Bool, cat, mux, reg, regNext, UInt, when } from "tactus";
import { priorityMux } from "tactus/lib";
import {
  BOOT_VECTOR,
  causeBits,
  contextRegisterBases,
  coreRegisters,
  NORMAL_VECTOR,
  ownRegister,
  STATUS_WRITABLE,
  statusBits,
  type ThreadRegister,
} from "../isa/control-registers.js";
import { exceptionCodes } from "../isa/operations.js";
import { ExceptionCode, Word } from "../ports.js";
import type { FiveStageConfig } from "./config.js";
import type { BadAddress } from "./execute.js";

/** What the instruction in the memory stage does to the system registers. */
export interface SystemEvents {
  /** The number of a register, a cycle before it is read or written. */
  readonly nextNumber: UInt<32>;
  /** The next instruction reads or writes it. */
  readonly nextNames: Bool;
  readonly advances: Bool;
  readonly writes: Bool;
  readonly value: UInt<32>;
  readonly returns: Bool;
  readonly retires: Bool;
  readonly raises: Bool;
  readonly code: UInt<5>;
  readonly restart: UInt<32>;
  readonly inSlot: Bool;
  /** From the execute stage, a cycle before `raises`. */
  readonly badAddress: BadAddress;
  readonly interruptLevel: UInt<5>;
}

interface System {
  readonly readData: UInt<32>;
  readonly isKernel: Bool;
  readonly inException: Bool;
  /** The code of the interrupt that is due, or 0. */
  readonly interrupt: UInt<5>;
  /** Where an exception or a return goes. */
  readonly destination: UInt<32>;
}

const RUNNING_THREAD = 0x2200;
const TIMER_STATUS = (1 << statusBits.timerOn) | (1 << statusBits.periodic);

/** The system registers of a core with one thread, and exception entry and return. */
export function systemRegisters(config: FiveStageConfig, events: SystemEvents): System {
  const { value, raises, code } = events;
  const readable: [selected: Bool, value: UInt][] = [];
  const isSmall = events.nextNumber.high(24).eq(0).and(events.nextNames);
  const expose = (numbers: readonly number[], content: UInt): Bool => {
    const selected = reg(Bool);
    const named = numbers.reduce((any, number) => any.or(events.nextNumber.low(8).eq(number)), Bool.of(false));
    when(events.advances, () => selected.set(isSmall.and(named)));
    readable.push([selected, content]);
    return events.writes.and(selected);
  };
  const own = (name: ThreadRegister, content: UInt): Bool =>
    expose([ownRegister(name), contextRegisterBases[name] ?? ownRegister(name)], content);

  const status = reg(Word, 0);
  const exceptionPc = reg(Word, 0);
  const badAddress = reg(Word, 0);
  const lastCode = reg(ExceptionCode, 0);
  const wasInSlot = reg(Bool, false);
  const software = reg(UInt(2), 0);
  const modeBefore = reg(UInt(2), 0);
  const [inException, mode] = [status.bit(statusBits.inException), status.slice(4, 3)];
  const kept = status.and(STATUS_WRITABLE & ~TIMER_STATUS);
  const waitsFor = config.interrupts ? reg(UInt(31), 0) : undefined;
  const base = config.interrupts ? reg(UInt(30), 0) : undefined;
  const heard = waitsFor === undefined ? Bool.of(false) : cat(waitsFor, Bool.of(false)).bit(events.interruptLevel);
  const level = regNext(mux(heard, events.interruptLevel, 0), 0);
  const hardware = regNext(heard, false);
  const cause = cat(
    wasInSlot,
    UInt(14).zero(),
    level,
    Bool.of(false),
    hardware,
    software,
    Bool.of(false),
    lastCode,
    UInt(2).zero(),
  );

  own("table", Word.of(RUNNING_THREAD));
  own("badAddress", badAddress);
  own("interruptLevel", level);
  when(own("status", kept), () => status.set(value));
  when(own("exceptionPc", exceptionPc), () => exceptionPc.set(value));
  when(own("cause", cause), () => software.set(value.slice(causeBits.software1, causeBits.software0)));
  if (waitsFor !== undefined && base !== undefined) {
    when(own("interruptWait", cat(waitsFor, Bool.of(false))), () => waitsFor.set(value.high(31)));
    when(expose([coreRegisters.exceptionBase], cat(base, UInt(2).zero())), () => base.set(value.high(30)));
  }
  if (config.counters) {
    const cycles = reg(UInt(64), 0);
    const retired = reg(Word, 0);
    cycles.set(cycles.add(1));
    expose([coreRegisters.cyclesLow], cycles.low(32));
    expose([coreRegisters.cyclesHigh], cycles.high(32));
    const loads = own("instructions", retired);
    // The sum is unused in a load. With `loads` as its second input, the adder and the choice share their LUTs.
    when(events.retires, () => retired.set(mux(loads, value, retired.add(loads.repeat(32).or(1)))));
  }

  when(events.badAddress.valid, () => badAddress.set(events.badAddress.address));
  when(raises, () => {
    when(inException.not(), () => {
      exceptionPc.set(events.restart);
      wasInSlot.set(events.inSlot);
      modeBefore.set(mode);
    });
    lastCode.set(code);
    inException.set(true);
    mode.set(0);
  }).elseWhen(events.returns, () => {
    inException.set(false);
    when(mode.eq(0), () => mode.set(modeBefore));
  });

  const enabled = status.bit(statusBits.interruptsOn).and(inException.not());
  const pending = cat(hardware, software).and(status.slice(10, 8).not()).and(enabled.repeat(3));
  const codes = [
    exceptionCodes.hardwareInterrupt,
    exceptionCodes.softwareInterrupt1,
    exceptionCodes.softwareInterrupt0,
  ];
  const offset = cat(code, UInt(2).zero()).extend(30);
  const fixed = mux(status.bit(statusBits.bootVector), Word.of(BOOT_VECTOR), NORMAL_VECTOR);
  const vector = mux(status.bit(statusBits.useBase), cat(base?.add(offset) ?? offset, UInt(2).zero()), fixed);
  return {
    readData: readable.reduce(
      (found, [selected, content]) => found.or(mux(selected, content.extend(32), 0)),
      Word.zero(),
    ),
    inException,
    isKernel: mode.eq(0),
    interrupt: priorityMux(
      pending.reverse(),
      codes.map((each) => ExceptionCode.of(each)),
      0,
    ),
    destination: mux(raises, vector, exceptionPc),
  };
}

import {
  assert,
  Bool,
  cat,
  input,
  instance,
  module,
  mux,
  output,
  reg,
  regNext,
  Struct,
  UInt,
  Vec,
  when,
  wire,
} from "tactus";
import { priorityMux } from "tactus/lib";
import { times } from "../../../lib/lists.js";
import {
  BOOT_VECTOR,
  causeBits,
  contextRegisterBases,
  NORMAL_VECTOR,
  ownRegister,
  statusBits,
  type ThreadRegister,
  threadRegisters,
  threadStates,
} from "../../isa/control-registers.js";
import { exceptionCodes } from "../../isa/operations.js";
import { ExceptionCode, Word } from "../../ports.js";
import { transferShape } from "../commit/register-file.js";
import { perConfig } from "../config.js";
import { formatsOf } from "../formats.js";
import { maskOf, onlyIf, union } from "../parts/masks.js";
import { rateController, RateTuning, startRate } from "./rate-controller.js";
import { BarrierState, modeOf, tableWord, ThreadState, trimmed } from "./thread-state.js";

/** A system register's number, with every number past the last one folded onto an unused one. */
export const RegisterAddress = UInt(10);

/** What an instruction changes in its target thread, besides system registers. The new values come from `data`. */
export const ThreadChange = Struct({
  ...{ writesRegister: Bool, setsPriority: Bool, setsKeep: Bool, returns: Bool },
  ...{ setsState: Bool, state: UInt(2), setsBarrier: Bool, barrier: BarrierState },
});

/** Whether an exception records an address, as those of the TLBs and of alignment do. */
function hasAddress(code: UInt<5>): Bool {
  return code.le(exceptionCodes.dataProtection).or(code.high(4).eq(exceptionCodes.misalignedLoad >> 1));
}

/** The thread table and each thread's system registers, with exception entry, timers, interrupts and wake-up. */
export const threadTable = perConfig((config) => {
  const { threads } = config;
  const { Thread, Threads, Event, Commits } = formatsOf(config);
  const ports = {
    /** The thread that the inputs below concern, and that `selected` shows. */
    ...{ target: input(Thread), address: input(RegisterAddress), data: input(Word), change: input(ThreadChange) },
    ...{ selected: output(ThreadState), readData: output(Word) },
    /** Contexts that lose their thread, and those that get `newcomer`. */
    ...{ vacates: input(Threads), fills: input(Threads), newcomer: input(ThreadState), newcomerRuns: input(Bool) },
    ...{ event: input(Event), exceptionBase: input(Word), vector: output(Word), completed: input(Commits) },
    ...{ ratePeriod: input(UInt(16)), rateTuning: input(RateTuning) },
    ...{ interruptLevel: input(UInt(5)), mayWake: input(Bool), woken: output(Threads) },
    ...{ threads: output(Vec(ThreadState, threads)), states: output(Vec(UInt(2), threads)) },
    /** The interrupt that each thread must take, or 0. */
    interrupts: output(Vec(ExceptionCode, threads)),
  };
  return module("rmt_thread_table", ports, ({ target, address, data, change, event, ...io }) => {
    const level = regNext(io.interruptLevel, 0);
    const names = (name: ThreadRegister): Bool => {
      const base = contextRegisterBases[name];
      return address.eq(ownRegister(name)).or(base === undefined ? false : address.high(7).eq(base >> 3));
    };
    const raises = event.valid.and(event.exception.any());

    // Loads that never fall in one cycle share a multiplexer. A transfer that borrows ports stops all commits.
    const filling = io.fills.any();
    const { borrows } = transferShape(config);
    const orNewcomer = (name: "compare" | "interruptWait" | "exceptionPc" | "badAddress", value: UInt<32>): UInt<32> =>
      mux(filling, io.newcomer[name], value);
    const [compare, interruptWait] = [orNewcomer("compare", data), orNewcomer("interruptWait", data)];
    const ownPc = mux(raises, event.pc.sub(event.inSlot.asUInt().extend(32).shl(2)), data);
    const exceptionPc = borrows ? orNewcomer("exceptionPc", ownPc) : ownPc;
    const badAddress = borrows ? orNewcomer("badAddress", event.address) : event.address;
    const newcomer = io.newcomer.with({ compare, interruptWait, ...(borrows ? { exceptionPc, badAddress } : {}) });
    assert(filling.and(change.writesRegister.or(raises.and(borrows))).not(), "a context is filled during a write");

    const perThread = times(threads, (thread) => {
      const stored = reg(ThreadState, ThreadState.zero());
      const state = reg(UInt(2), thread === 0 ? threadStates.run : threadStates.invalid);
      const now = trimmed(config, ThreadState.of(stored));
      const next = wire(ThreadState, now);
      const isTarget = target.eq(thread);
      const onWrite = (name: ThreadRegister, act: () => unknown): unknown =>
        when(isTarget.and(change.writesRegister).and(names(name)), act);
      const setMode = (mode: UInt<2>): void =>
        mode.bits().forEach((bit, at) => next.status.bit(statusBits.mode + at).set(bit));
      const flag = (name: keyof typeof statusBits): Bool => now.status.bit(statusBits[name]);
      const running = state.eq(threadStates.run);
      const completed = io.completed.at(thread);

      next.instructions.setDefault(now.instructions.add(completed.extend(32)));
      if (config.ipcControl !== "off") {
        const inputs = { now: now.rate, commits: completed.extend(8), period: io.ratePeriod, tuning: io.rateTuning };
        const controller = instance(rateController, inputs);
        when(running, () => next.rate.set(controller.next));
      }
      const matches = flag("timerOn").and(now.compare.any()).and(now.count.eq(now.compare));
      when(flag("timerOn"), () => next.count.set(mux(matches, 0, now.count.add(1))));
      when(matches.and(flag("periodic").not()), () => next.status.bit(statusBits.timerOn).set(false));
      const called = now.interruptWait.bit(level);
      when(called, () => next.level.set(level));
      const wakes = called.and(state.bit(1)).and(io.mayWake);
      when(wakes, () => state.set(threadStates.run));

      onWrite("status", () => next.status.set(data));
      onWrite("instructions", () => next.instructions.set(data));
      onWrite("count", () => next.count.set(data));
      onWrite("compare", () => next.compare.set(compare));
      onWrite("floatControl", () => next.floatControl.set(data.low(6)));
      onWrite("exceptionPc", () => next.exceptionPc.set(exceptionPc));
      onWrite("interruptWait", () => next.interruptWait.set(interruptWait));
      onWrite("rateTarget", () => next.rate.set(startRate(data.low(16))));
      onWrite("cause", () => {
        next.software.set(data.shr(causeBits.software0).low(2));
        next.timerDue.set(data.bit(causeBits.timer));
      });
      when(matches, () => next.timerDue.set(true));
      when(isTarget, () => {
        when(change.setsPriority, () => next.priority.set(data.low(8)));
        when(change.setsKeep, () => next.keep.set(data.bit(8)));
        when(change.setsState, () => state.set(change.state));
        when(change.setsBarrier, () => next.barrier.set(change.barrier));
        when(change.returns, () => {
          when(modeOf(now).eq(0), () => setMode(now.modeBefore));
          next.status.bit(statusBits.inException).set(false);
        });
      });
      when(raises.and(event.thread.eq(thread)), () => {
        when(flag("inException").not(), () => {
          next.exceptionPc.set(exceptionPc);
          next.inSlot.set(event.inSlot);
          next.modeBefore.set(modeOf(now));
        });
        when(hasAddress(event.exception), () => next.badAddress.set(badAddress));
        next.code.set(event.exception);
        next.status.bit(statusBits.inException).set(true);
        setMode(UInt(2).zero());
      });
      when(io.vacates.bit(thread), () => state.set(threadStates.invalid));
      when(io.fills.bit(thread), () => {
        next.set(newcomer);
        state.set(mux(io.newcomerRuns, threadStates.run, UInt(2).of(threadStates.ready)));
      });
      stored.set(trimmed(config, ThreadState.of(next)));

      const pending = cat(now.timerDue, called, now.software).and(now.status.shr(statusBits.masks).low(4).not());
      const { timerInterrupt, hardwareInterrupt, softwareInterrupt1, softwareInterrupt0 } = exceptionCodes;
      const codes = [timerInterrupt, hardwareInterrupt, softwareInterrupt1, softwareInterrupt0];
      const code = priorityMux(
        pending.reverse(),
        codes.map((each) => ExceptionCode.of(each)),
        0,
      );
      io.interrupts.at(thread).set(onlyIf(running.and(flag("interruptsOn")).and(flag("inException").not()), code));
      io.threads.at(thread).set(now);
      io.states.at(thread).set(state);
      return { wakes, called };
    });
    io.woken.set(maskOf(threads, (thread) => perThread[thread]?.wakes ?? Bool.of(false)));

    const { status } = io.threads.at(event.thread);
    const fixed = mux(status.bit(statusBits.bootVector), BOOT_VECTOR, Word.of(NORMAL_VECTOR));
    io.vector.set(mux(status.bit(statusBits.useBase), io.exceptionBase.add(event.exception.extend(32).shl(4)), fixed));

    const selected = io.threads.at(target);
    const called = maskOf(threads, (thread) => perThread[thread]?.called ?? Bool.of(false)).bit(target);
    const at = (value: Bool | UInt, place: number): UInt<32> => value.asBits().asUInt().extend(32).shl(place);
    const values: Record<ThreadRegister, UInt> = {
      ...{ status: selected.status, table: tableWord(selected, io.states.at(target)), id: selected.id },
      ...{ instructions: selected.instructions, count: selected.count, compare: selected.compare },
      ...{ floatControl: selected.floatControl, badAddress: selected.badAddress, exceptionPc: selected.exceptionPc },
      ...{ interruptWait: selected.interruptWait, interruptLevel: selected.level, rateTarget: selected.rate.target },
      cause: union([
        ...[
          at(selected.code, causeBits.code),
          at(selected.software, causeBits.software0),
          at(called, causeBits.hardware),
        ],
        ...[at(selected.timerDue, causeBits.timer), at(onlyIf(called, level), causeBits.level)],
        at(selected.inSlot, causeBits.inDelaySlot),
      ]),
    };
    io.selected.set(selected);
    io.readData.set(union(threadRegisters.map((name) => onlyIf(names(name), values[name].extend(32)))));
  });
});

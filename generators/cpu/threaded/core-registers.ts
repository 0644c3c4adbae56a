import { Bool, cat, type Io, mux, reg, regNext, UInt, when } from "tactus";
import { anyOf, indexToOneHot, oneHotMux } from "tactus/lib";
import { cacheRegisters, coreRegisters } from "../isa/control-registers.js";
import { Word } from "../ports.js";
import type { SystemPorts } from "./calls.js";

/** An access to a system register. `names` is steady from two cycles after the number. */
export interface RegisterAccess {
  names(...numbers: number[]): Bool;
  readonly writes: Bool;
  readonly value: UInt<32>;
}

interface CoreRegisters {
  /** 0 unless the number is that of one of these registers. */
  readonly readData: UInt<32>;
  readonly exceptionBase: UInt<30>;
}

/** Compares a steady register number with constants, in two short steps. */
export function numberMatcher(number: UInt<32>): RegisterAccess["names"] {
  const isSmall = regNext(number.high(23).eq(0));
  return (...numbers) => regNext(isSmall.and(anyOf(numbers.map((each) => number.low(9).eq(each)))));
}

/** The system registers that belong to no thread. */
export function sharedSystemRegisters(io: Io<SystemPorts>, counters: boolean, access: RegisterAccess): CoreRegisters {
  const { writes, value } = access;
  const { instructionCache, dataCache } = coreRegisters;
  const exceptionBase = reg(UInt(30), 0);
  const isBase = access.names(coreRegisters.exceptionBase);
  when(regNext(writes.and(isBase), false), () => exceptionBase.set(value.high(30)));

  const isFlush = access.names(dataCache + cacheRegisters.flush, dataCache + cacheRegisters.flushAll);
  const drops = (cache: number): Bool =>
    regNext(writes.and(access.names(cache + cacheRegisters.reset)).and(value.bit(0)), false);
  io.caches.set({
    flush: regNext(writes.and(isFlush), false),
    dropInstructions: drops(instructionCache),
    dropData: drops(dataCache),
  });

  const [low, high] = counters ? cycleCounter() : [Word.zero(), Word.zero()];
  const counts = ["cyclesLow", "cyclesHigh", "delayedIssues", "refusedDelays"] as const;
  const readData = oneHotMux<UInt<32>>(
    [isBase, isFlush, ...counts.map((name) => access.names(coreRegisters[name]))],
    [
      cat(exceptionBase, UInt(2).zero()),
      io.flushing.repeat(io.mayRun.width).extend(32),
      low,
      high,
      io.delayedIssues,
      io.refusedDelays,
    ],
  );
  return { readData: regNext(readData), exceptionBase };
}

/** The carry between the halves is found a cycle ahead, since a chain of 64 would set the clock. */
function cycleCounter(): [UInt<32>, UInt<32>] {
  const [low, high] = [reg(Word, 0), reg(Word, 0)];
  low.set(low.add(1));
  when(regNext(low.eq(2 ** 32 - 2), false), () => high.set(high.add(1)));
  return [low, high];
}

interface InterruptMask {
  readonly mask: UInt<32>;
  /** The level of the external interrupt if it is not masked, else 0. */
  readonly level: UInt<5>;
  readonly heard: Bool;
}

/** The one mask of all threads. `taken` clears the bit of a level, so that no second thread answers it. */
export function interruptMask(
  given: UInt<5>,
  access: Omit<RegisterAccess, "names">,
  taken: { readonly valid: Bool; readonly level: UInt<5> },
): InterruptMask {
  const bits = reg(UInt(31), 0);
  const mask = cat(bits, Bool.of(false));
  const cleared = indexToOneHot(taken.level, 32).high(31);
  const [writes, clears] = [regNext(access.writes, false), regNext(taken.valid, false)];
  when(writes, () => bits.set(access.value.high(31))).elseWhen(clears, () => bits.set(bits.and(cleared.not())));
  const sampled = regNext(given, 0);
  const heard = regNext(mask.bit(sampled), false);
  return { mask, heard, level: mux(heard, regNext(sampled, 0), 0) };
}

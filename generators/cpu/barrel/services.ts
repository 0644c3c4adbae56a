import { Bool, instance, mux, reg, regNext, type UInt, when } from "tactus";
import { delayBy } from "tactus/lib";
import { HI, LO } from "../isa/forms.js";
import { asMultiply } from "../units/codes.js";
import { RegisterNumber } from "../units/decoder.js";
import { multiplyDivide } from "../units/multiply-divide.js";
import type { Job } from "./decode.js";

/**
 * Gives a unit to one thread at a time, and says whether the passing thread gets it. The first that is refused comes
 * next, so threads are served in the order of the ring and none starves.
 */
export function takeTurns(thread: UInt, nextThread: UInt, wants: Bool, released: Bool): Bool {
  const [taken, queued, isQueued] = [reg(Bool, false), reg(Bool, false), reg(Bool, false)];
  const first = delayBy(thread, 1, { enable: queued.not() });
  isQueued.set(queued.and(first.eq(nextThread)));
  const granted = wants.and(taken.not()).and(queued.not().or(isQueued));
  taken.set(granted.or(taken.and(released.not())));
  queued.set(mux(queued.not().or(isQueued), wants.and(granted.not()), true));
  return granted;
}

/** A result of the multiplier. The first of a pair is `partial`. */
export interface Product {
  readonly ready: Bool;
  readonly partial: Bool;
  readonly register: UInt<6>;
  readonly value: UInt<32>;
}

/** The one multiplier and divider of all threads. It keeps each result until that is `taken`. */
export function multiplier(start: Bool, job: Job, a: UInt<32>, b: UInt<32>, taken: Bool): Product {
  const operation = asMultiply(job.operation);
  const unit = instance(multiplyDivide({ fastClock: true }), { start, operation, a, b });
  const [ready, partial, isHigh] = [reg(Bool, false), reg(Bool), reg(Bool)];
  const register = reg(RegisterNumber);
  const movesOn = regNext(taken, false).and(partial);
  when(start, () => {
    partial.set(job.pair);
    isHigh.set(job.operation.bit(1));
    register.set(mux(job.pair, LO, job.result));
  }).elseWhen(movesOn, () => {
    partial.set(false);
    isHigh.set(true);
    register.set(HI);
  });
  ready.set(unit.done.or(ready.and(taken.and(partial.not()).not())));
  return { ready, partial, register, value: mux(isHigh, unit.high, unit.low) };
}

import { type Readable, RequestError, required, type Signal, type Struct, structOf, typeOf } from "tactus";
import { delayBy } from "tactus/lib";

type Fields<F> = { readonly [K in keyof F]: Signal };

export const phases = ["select", "fetch", "read", "execute", "data", "write"] as const;
export type Phase = (typeof phases)[number];
/** The stages of each phase. */
export type Stages = Readonly<Record<Phase, number>>;

/**
 * The work is written as the 17 steps of the MUP. These are the steps of each phase, in the order in which they get a
 * register behind them. The first always has one, and in most phases that is a RAM's. Stages beyond these are plain
 * registers behind the last.
 */
const STEPS: Readonly<Record<Phase, readonly number[]>> = {
  ...{ select: [0, 1], fetch: [2, 4, 3, 5], read: [6, 7] },
  ...{ execute: [10, 8, 9], data: [12, 14, 11, 13], write: [16, 15] },
};

/** The phase that gets the seventh stage, the eighth, and so on. */
const GROWTH: readonly Phase[] = [
  ...(["fetch", "read", "execute", "data", "select", "data", "fetch", "execute", "write", "fetch", "data"] as const),
];

export const depthOf = (stages: Stages): number => phases.reduce((sum, phase) => sum + stages[phase], 0);

/** Shares a depth out among the phases. 17 gives the MUP's stages. */
export function stagesFor(depth: number): Stages {
  if (depth < phases.length) throw new RequestError(`A barrel core needs at least ${phases.length} stages.`);
  const added = Array.from({ length: depth - phases.length }, (_, index) => GROWTH[index % GROWTH.length]);
  const count = (phase: Phase): number => 1 + added.filter((each) => each === phase).length;
  return {
    ...{ select: count("select"), fetch: count("fetch"), read: count("read") },
    ...{ execute: count("execute"), data: count("data"), write: count("write") },
  };
}

/** Puts the pipeline's registers between its steps. */
export class Line {
  private readonly registers = new Map<number, number>();

  constructor(stages: Stages) {
    for (const phase of phases) {
      const steps = STEPS[phase];
      for (let stage = 0; stage < stages[phase]; stage++) {
        const step = steps[Math.min(stage, steps.length - 1)] ?? 0;
        this.registers.set(step, this.cycles(step) + 1);
      }
    }
  }

  /** From step `first` to the one after `last`. */
  cycles(first: number, last: number = first): number {
    return first > last ? 0 : (this.registers.get(first) ?? 0) + this.cycles(first + 1, last);
  }

  /** What a step has made, as the next step sees it. */
  after<F extends Fields<F>>(step: number, fields: { readonly [K in keyof F]: Readable<F[K]> }): Struct<F> {
    return delayBy<Struct<F>>(structOf<F>(fields), this.cycles(step));
  }

  /** One value from step `first` to the one after `last`. */
  carry<T extends Signal>(value: T, first: number, last: number = first): T {
    return delayBy<T>(value, this.cycles(first, last));
  }

  /** The same for what must be 0 after reset. */
  control<T extends Signal>(value: T, first: number, last: number = first): T {
    return delayBy<T>(value, this.cycles(first, last), { initial: typeOf<T>(value).zero() });
  }
}

/** A value and its last `length` values, by their age. */
export function shiftRegister<T extends Signal>(value: T, length: number, delay: (value: T) => T): (age: number) => T {
  const taps = [value];
  for (let age = 0; age < length; age++) taps.push(delay(required(taps[age], "tap")));
  return (age) => required(taps[age], "tap");
}

import {
  currentClock,
  declareClock,
  misuse,
  race,
  type RaceDeclaration,
  read,
  type Readable,
  type Signal,
  type Time,
} from "tactus";
import { maxWaves } from "tactus/constraints";

/** What `waveWindow` takes. */
export interface WaveWindowOptions {
  /** The races are `<name>.setup` and `<name>.hold`. */
  readonly name: string;
  /** The registers before the logic. */
  readonly launch: Readable<Signal>;
  /** The registers behind it. */
  readonly capture: Readable<Signal>;
  /** What one edge launches is captured this many edges later. */
  readonly waves: number;
  readonly period: Time;
  /** Kept free at both edges of the window; by default nothing. */
  readonly margin?: Time | undefined;
  /** Lets `tactus close` choose another period. */
  readonly isFree?: boolean | undefined;
}

/**
 * Declares the window of logic that is balanced by hand, on the current clock. A wave must settle before its own edge,
 * and must not arrive before the edge that captures the wave ahead of it.
 */
export function waveWindow({ name, launch, capture, waves, period, margin, isFree }: WaveWindowOptions): void {
  if (!Number.isInteger(waves) || waves < 1 || waves > maxWaves) {
    misuse(`A stage cannot hold ${waves} waves.`, `Give a whole number from 1 to ${maxWaves}.`);
  }
  const clock = currentClock();
  const storage = { clock, only: [read(capture)] };
  const from: RaceDeclaration["from"] = { kind: "edge", signals: [clock], edge: "rise", route: "logic" };
  const data: RaceDeclaration["early"] = [{ kind: "data", route: "register", via: [read(launch)], storage }];
  const edgeAfter = (cycles: number): RaceDeclaration["early"] => [
    { kind: "wait", ps: cycles * period.ps, cycles, free: isFree },
    { kind: "clock", route: "logic", storage },
  ];
  declareClock(clock, period);
  race({ name: `${name}.setup`, kind: "setup", from, early: data, late: edgeAfter(waves), margin });
  race({ name: `${name}.hold`, kind: "hold", from, early: edgeAfter(waves - 1), late: data, margin });
}

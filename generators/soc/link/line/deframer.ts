import { Bool, cat, mux, reg, regNext, UInt, when } from "tactus";
import { counter, synchronise } from "tactus/lib";
import { FRAME_BITS, LONGEST_RUN, SETUP_PATTERN, WITHDRAW_PATTERN } from "./code.js";
import { lastCycleOf } from "./transmitter.js";

const PATTERNS_TO_GO_ONLINE = 4;
/** Fewer, so that the end that goes online first cannot lose a packet to the other. */
const PATTERNS_TO_LISTEN = 2;
const STILL_BITS_TO_GO_OFFLINE = 64;
/** More than the longest packet has. */
const FRAMES_TO_GO_OFFLINE = 128;

/** What is heard on a line. All but `frame` and `online` are pulses. */
export interface Frames {
  /** `frame` is whole. */
  readonly arrives: Bool;
  readonly frame: UInt;
  /** Six ones: a pattern, or a dead line. */
  readonly breaks: Bool;
  /** With `breaks`: it is the withdraw pattern. */
  readonly withdraws: Bool;
  /** A pattern has ended, so the next frame starts a packet. */
  readonly aligns: Bool;
  readonly online: Bool;
}

/** Samples each bit near its middle, timed from the last edge, and undoes NRZI. */
function recoverBits(line: Bool, pace: UInt<3>): { arrives: Bool; bit: Bool } {
  const level = synchronise(line, { initial: false });
  const counted = reg(UInt(8), 0);
  // One correction for each sample, so that noise cannot hold the sampling off for ever.
  const mayCorrect = reg(Bool, true);
  const corrects = level.ne(regNext(level, false)).and(mayCorrect);
  const cycle = mux(corrects, 0, counted);
  const lastCycle = lastCycleOf(pace);
  counted.set(mux(cycle.ge(lastCycle), 0, cycle.add(1)));
  const samples = cycle.eq(lastCycle.shr(1));
  mayCorrect.set(samples.or(mayCorrect.and(corrects.not())));
  const sampled = reg(Bool, false);
  when(samples, () => sampled.set(level));
  return { arrives: regNext(samples, false), bit: regNext(level.eq(sampled), false) };
}

/** Finds the patterns on a line, removes stuffed bits and cuts the rest into frames. */
export function deframe(line: Bool, pace: UInt<3>, enable: Bool): Frames {
  const recovered = recoverBits(line, pace);
  const bit = recovered.bit.or(enable.not());
  const [one, zero] = [recovered.arrives.and(bit), recovered.arrives.and(bit.not())];
  const ones = counter(STILL_BITS_TO_GO_OFFLINE, { enable: one, clear: zero });
  const shifts = recovered.arrives.and(ones.value.lt(LONGEST_RUN));
  const frame = reg(UInt(FRAME_BITS), 0);
  when(shifts, () => frame.set(cat(frame.low(FRAME_BITS - 1), bit)));

  const opens = (pattern: number): Bool => frame.low(FRAME_BITS - 2).eq(pattern >> 2);
  const runEnds = zero.and(ones.value.gt(LONGEST_RUN));
  const isPattern = ones.value.eq(LONGEST_RUN + 1).and(opens(SETUP_PATTERN).or(opens(WITHDRAW_PATTERN)));
  const patternEnds = runEnds.and(isPattern);
  const frameEnds = counter(FRAME_BITS, { enable: shifts, clear: patternEnds }).wraps;
  const isGarbled = counter(FRAMES_TO_GO_OFFLINE, { enable: frameEnds, clear: patternEnds }).wraps;

  const patterns = reg(UInt(3), 0);
  const online = patterns.eq(PATTERNS_TO_GO_ONLINE);
  when(runEnds.and(online.not()), () => patterns.set(mux(isPattern, patterns.add(1), 0)));
  when(ones.wraps.or(isGarbled).or(enable.not()), () => patterns.set(0));
  return {
    arrives: regNext(frameEnds, false),
    frame,
    breaks: one.and(ones.value.eq(LONGEST_RUN)),
    withdraws: opens(WITHDRAW_PATTERN),
    aligns: patternEnds.and(patterns.ge(PATTERNS_TO_LISTEN - 1)),
    online,
  };
}

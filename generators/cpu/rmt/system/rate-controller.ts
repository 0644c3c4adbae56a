import {
  Bool,
  cat,
  Enum,
  input,
  module,
  mux,
  output,
  type SignalOf,
  SInt,
  Struct,
  switchOn,
  UInt,
  when,
  wire,
} from "tactus";

/** The states of the controller. The first three also name how a period went. */
export const RatePhase = Enum("RatePhase", ["normal", "behind", "slow", "upCheck", "down", "downCheck"]);

/** All that the controller knows of one thread. It moves with the thread. */
export const RateState = Struct({
  /** Commits wanted in each period; 0 turns control off. */
  target: UInt(16),
  elapsed: UInt(16),
  commits: UInt(19),
  previousCommits: UInt(19),
  /** Commits due in this period, with the backlog. */
  due: SInt(32),
  phase: RatePhase,
  periodsInPhase: UInt(4),
  inflation: UInt(6),
  savedInflation: UInt(6),
});

export type RateState = SignalOf<typeof RateState>;

/** The Rate Tuning register. A gain or loss counts if it reaches the target divided by 2 to that power, rounded up. */
export const RateTuning = Struct({
  step: UInt(8),
  slowPeriods: UInt(4),
  behindPeriods: UInt(4),
  normalPeriods: UInt(4),
  gainShift: UInt(4),
  lossShift: UInt(4),
});

export const DEFAULT_TUNING = {
  step: 4,
  slowPeriods: 2,
  behindPeriods: 2,
  normalPeriods: 4,
  gainShift: 6,
  lossShift: 6,
};
export const DEFAULT_PERIOD = 512;
export const MOST_INFLATION = 32;

/** The state in which control of a thread starts. */
export function startRate(target: UInt<16>): RateState {
  return RateState.zero().with({ target, due: target.extend(32).asSInt() });
}

/** Whether a thread is ahead of its target, and so may not fetch. */
export function isGated({ target, commits, due }: RateState): Bool {
  return target.any().and(commits.extend(32).asSInt().gt(due));
}

/** One clock of the controller that holds a thread to a rate of commits. */
export const rateController = module(
  "rmt_rate_controller",
  {
    now: input(RateState),
    commits: input(UInt(8)),
    period: input(UInt(16)),
    tuning: input(RateTuning),
    next: output(RateState),
  },
  ({ now, tuning, period, next, ...io }) => {
    const commits = now.commits.add(io.commits.extend(19));
    const elapsed = now.elapsed.add(1);
    const signed = (count: UInt): SInt<33> => count.extend(33).asSInt();
    const owed = now.due.extend(33).sub(signed(commits));
    const outcome = mux(owed.le(0), "normal", mux(commits.ge(now.target.extend(19)), "behind", RatePhase.of("slow")));
    const due = owed.add(signed(now.target));
    const saturated = mux(
      due.bit(32).eq(due.bit(31)),
      due.low(32),
      cat(due.bit(32), due.bit(32).not().repeat(31)).asSInt(),
    );

    const sum = now.inflation.extend(8).addWide(tuning.step);
    const raised = mux(sum.gt(MOST_INFLATION), MOST_INFLATION, sum.low(6));
    const lowered = mux(tuning.step.gt(now.inflation.extend(8)), 0, now.inflation.sub(tuning.step.low(6)));
    const threshold = (shift: UInt): SInt<33> => signed(now.target.sub(1).shr(shift).add(1));
    const gain = signed(commits).sub(signed(now.previousCommits));
    const stayed = now.periodsInPhase.add(1);

    const stepped = wire(RateState, now.with({ elapsed: 0, commits: 0, previousCommits: commits, due: saturated }));
    stepped.periodsInPhase.setDefault(0);
    stepped.phase.setDefault(outcome);
    const raise = (): void => {
      stepped.inflation.set(raised);
      stepped.phase.set("upCheck");
    };
    const persist = (periods: UInt<4>, act: () => void): unknown =>
      when(outcome.eq(now.phase), () =>
        when(stayed.ge(periods), act).otherwise(() => stepped.periodsInPhase.set(stayed)),
      );
    // Noise between periods passes for gains, and would hold the bias at its limit for a target that cannot be met.
    const raiseOrGiveUp = (): void =>
      when(now.inflation.eq(MOST_INFLATION), () => stepped.inflation.set(0)).otherwise(raise);
    switchOn(now.phase)
      .is("normal", () => persist(tuning.normalPeriods, () => stepped.inflation.set(lowered)))
      .is("behind", () => persist(tuning.behindPeriods, raise))
      .is("slow", () => persist(tuning.slowPeriods, raiseOrGiveUp))
      .is("upCheck", () =>
        when(outcome.ne("normal"), () =>
          when(gain.ge(threshold(tuning.gainShift)), raise).otherwise(() => stepped.phase.set("down")),
        ),
      )
      .is("down", () => {
        stepped.savedInflation.set(now.inflation);
        stepped.inflation.set(lowered);
        stepped.phase.set("downCheck");
      })
      .is("downCheck", () =>
        when(gain.neg().ge(threshold(tuning.lossShift)), () => stepped.inflation.set(now.savedInflation)),
      );
    next.set(mux(now.target.eq(0), now, mux(elapsed.ge(period), stepped, now.with({ elapsed, commits }))));
  },
);

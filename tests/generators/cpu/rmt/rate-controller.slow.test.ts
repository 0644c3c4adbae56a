import { Bool, input, instance, module, output, reg, SInt, UInt, when } from "tactus";
import { it } from "vitest";
import {
  DEFAULT_TUNING,
  isGated,
  rateController,
  RatePhase,
  RateState,
  startRate,
} from "../../../../generators/cpu/rmt/system/rate-controller.js";
import { expectRows, range } from "./unit-bench.js";

const controlled = (period: number, start: RateState) =>
  module(
    "controlled",
    {
      runs: input(Bool),
      commits: input(UInt(8)),
      due: output(SInt(32)),
      phase: output(RatePhase),
      inflation: output(UInt(6)),
      gated: output(Bool),
    },
    (io) => {
      const now = reg(RateState, start);
      const { next } = instance(rateController, { now, commits: io.commits, period, tuning: DEFAULT_TUNING });
      when(io.runs, () => now.set(next));
      io.due.set(now.due);
      io.phase.set(next.phase);
      io.inflation.set(next.inflation);
      io.gated.set(isGated(now));
    },
  );
const hundred = startRate(UInt(16).of(100));

it("steps through every state on a known sequence of periods", () => {
  const due = [100, 100, 120, 140, 160, 165, 170, 175, 195, 185, 175, 165, 100, 96, 98, 99];
  const commits = [100, 80, 80, 80, 95, 95, 95, 80, 110, 110, 110, 165, 104, 98, 99, 100];
  const inflation = [0, 0, 0, 4, 8, 8, 4, 8, 8, 8, 12, 12, 12, 12, 12, 8];
  const phases = [
    ...["normal", "slow", "slow", "upCheck", "upCheck", "down", "downCheck", "slow"],
    ...["behind", "behind", "upCheck", "normal", "normal", "normal", "normal", "normal"],
  ] as const;
  return expectRows(
    controlled(1, hundred),
    phases.map((phase, at) => ({ runs: true, commits: commits[at]!, due: due[at]!, phase, inflation: inflation[at]! })),
  );
});

it("gates fetch while the period's commits exceed what is due", () =>
  expectRows(controlled(4, hundred), [
    { runs: true, commits: 100, gated: false },
    { commits: 1, gated: false },
    ...[{ commits: 0, gated: true }, { gated: true }, { gated: false, due: 99 }],
  ]));

it("saturates the backlog", () =>
  expectRows(
    controlled(1, hundred.with({ due: 2 ** 31 - 150 })),
    range(4).map((period) => ({ runs: true, due: Math.min(2 ** 31 - 150 + 100 * period, 2 ** 31 - 1) })),
  ));

it("drops a bias that is at its limit and still leaves the thread slow, but keeps one that repays a backlog", async () => {
  const failing = (phase: "slow" | "behind") => controlled(1, hundred.with({ due: 500, inflation: 32, phase }));
  await expectRows(failing("slow"), [{ runs: true, commits: 50, inflation: 32 }, { inflation: 0 }]);
  await expectRows(failing("behind"), [{ runs: true, commits: 110, inflation: 32 }, { inflation: 32 }]);
});

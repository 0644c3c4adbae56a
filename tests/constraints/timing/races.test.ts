import {
  Bool,
  delay,
  elaborate,
  gate,
  input,
  module,
  type Module,
  named,
  ns,
  output,
  ps,
  race,
  reg,
  UInt,
  waive,
  withTiming,
} from "tactus";
import { type DelayFigures, delayModel, modelTiming } from "tactus/constraints";
import { channelIn, channelOut, channelWire, controlGate, reaches, rise, selfTimed, stpLine } from "tactus/self-timed";
import { describe, expect, test } from "vitest";
import { collectRaces } from "../../../constraints/timing/collect.js";
import { describeFailure } from "../../../constraints/timing/describe.js";
import { evaluateTiming } from "../../../constraints/timing/evaluate.js";
import { modelledDelays } from "../../../constraints/timing/modelled-graph.js";
import { branch, merge } from "../../generators/self-timed/part-designs.js";

const exactly = (picoseconds: number) => ({ minPs: picoseconds, maxPs: picoseconds });

function timed(design: Module, figures: Partial<DelayFigures> = {}, lengths: Record<string, number> = {}) {
  return modelTiming(elaborate(design), {
    model: delayModel("generic", figures),
    lengths: new Map(Object.entries(lengths)),
  });
}

const lost = ({ result }: ReturnType<typeof timed>) =>
  result.races.filter(({ slackPs }) => slackPs < 0).map(({ name }) => name);
const raceIn = ({ result }: ReturnType<typeof timed>, name: string) => result.races.find((each) => each.name === name)!;
const ports = { in: channelIn(UInt(8)), out: channelOut(UInt(8)) };

describe("a link, against sums worked out from the handshake", () => {
  const figures = {
    gate: { minPs: 900, maxPs: 1100 },
    cell: { minPs: 300, maxPs: 400 },
    clockToOutputPs: 510,
    setupPs: 70,
    holdPs: 30,
  };
  const timing = timed(stpLine({ stages: 2, sendDelay: 5, ackDelay: 3 }), figures);

  test("setup: four gates, the send chain twice and the ack chain once", () => {
    expect(raceIn(timing, "stage0->stage1.setup")).toMatchObject({ earlyPs: 510 + 70, latePs: 4 * 900 + 13 * 300 });
  });

  test("hold: one gate against three, the ack chain and the register", () => {
    expect(raceIn(timing, "stage0->stage1.hold")).toMatchObject({
      earlyPs: 1100,
      latePs: 3 * 900 + 3 * 300 + 510 - 30,
    });
  });

  test("the pins answer at once", () => {
    expect(raceIn(timing, "in->stage0.hold")).toMatchObject({ earlyPs: 1100, latePs: 900 + 3 * 300 - 30 });
    expect(raceIn(timing, "stage1->out.setup")).toMatchObject({ earlyPs: 510, latePs: 900 + 10 * 300 });
  });

  test("the tact: six gates and each chain twice", () => {
    expect(timing.result.tactPs).toBe(6 * 1100 + 16 * 400);
  });

  test("derating slows the early path and hurries the late one, and a margin comes off the slack", () => {
    const design = elaborate(stpLine({ stages: 2, sendDelay: 5, ackDelay: 3 }));
    const delays = modelledDelays(design, timing.model, timing.lengths);
    const { races } = evaluateTiming(collectRaces(design), delays, { derating: 0.1, marginPs: 40 });
    expect(races.find(({ name }) => name === "stage0->stage1.setup")?.slackPs).toBe(6750 - 638 - 40);
  });
});

describe("a lost race is named, and only that one", () => {
  const square = stpLine({ stages: 3, logic: "square" });

  test("setup", () => {
    const timing = timed(square, {}, { stage1_send_delay: 0 });
    expect(lost(timing)).toEqual(["stage1->stage2.setup"]);
    expect(timing.result.met).toBe(false);
    expect(describeFailure(raceIn(timing, "stage1->stage2.setup"))).toMatch(
      /fails by 6\.900 ns.*Lengthen stage1_send_delay/,
    );
  });

  test("hold", () => {
    expect(lost(timed(square, { holdPs: 5000 }, { stage2_ack_delay: 0 }))).toEqual(["stage1->stage2.hold"]);
    expect(lost(timed(square, { holdPs: 5000 }))).toEqual([]);
  });

  test("a control bit", () => {
    expect(lost(timed(branch(), {}, { stage0_send_delay: 0 }))).toEqual([
      "stage0->branch0.yes.control",
      "stage0->branch0.no.control",
    ]);
  });

  test("the pulse of a qsr controller, which no delay buffer can mend and qsr-hold does not need", () => {
    const wide = { gate: { minPs: 500, maxPs: 1500 } };
    const timing = timed(stpLine({ stages: 1, controller: "qsr" }), wide);
    expect(lost(timing)).toEqual(["stage0.rt1-sets-p3", "stage0.rt1-resets-p1"]);
    expect(describeFailure(raceIn(timing, "stage0.rt1-sets-p3"))).toContain("No delay buffer");
    expect(lost(timed(stpLine({ stages: 1, controller: "qsr-hold" }), wide))).toEqual([]);
  });

  test("the settling time of an arbiter", () => {
    expect(lost(timed(merge(), {}, { "merge0.decided": 2, stage2_ack_delay: 0 }))).toEqual([
      "merge0->stage2.grant_a.control",
      "merge0->stage2.grant_b.control",
    ]);
  });

  test("state that a stage keeps for itself", () => {
    const design = module("sums", ports, (io) =>
      selfTimed(io.in)
        .stage((x) => {
          const power = reg(UInt(8), 3);
          power.set(power.mul(power).low(8));
          return x;
        })
        .into(io.out),
    );
    expect(lost(timed(design, {}, { stage0_send_delay: 0 }))).toEqual(["stage0->out.feedback"]);
    expect(lost(timed(design))).toEqual([]);
  });
});

test("a packet that reaches a merge late is not credited with the merge's own delay", () => {
  const { latePs } = raceIn(
    timed(merge(), { gate: exactly(1000), cell: exactly(1) }, { "merge0.decided": 0, "merge0.sample": 0 }),
    "stage0->stage2.setup",
  );
  // P1, the grant, P3, the lock, P2 and P3; not the first pass through the lock.
  expect(Math.floor(latePs / 1000)).toBe(6);
});

describe("a race that a designer declares", () => {
  const design = (cells: number | "auto") =>
    module("pulser", { go: input(Bool), pulse: output(Bool) }, (io) => {
      const first = named("first", gate());
      first.set(io.go.not());
      withTiming(first, { min: ns(4), max: ns(5) });
      const late = named("late", delay(io.go, cells));
      const end = named("last", gate());
      end.set(first.and(late));
      io.pulse.set(end);
      const paths = { early: [rise(first), reaches(end)], late: [rise(late), reaches(end)] };
      race({ name: "order", kind: "control", from: rise(io.go), ...paths, margin: ps(500), lengthen: [late] });
    });

  test("is judged with its margin and the gate's own timing", () => {
    expect(raceIn(timed(design(2)), "order").slackPs).toBe(2 * 800 - 5000 - 500);
  });

  test("sizes its delay buffer", () => {
    expect(timed(design("auto")).lengths.get("late")).toBe(7);
  });

  test("is an error, not a pass, if its path does not exist", () => {
    const apart = module("apart", { a: input(Bool), b: input(Bool), y: output(Bool) }, (io) => {
      const end = controlGate();
      end.set(io.a.not());
      io.y.set(end.and(io.b));
      race({ name: "nowhere", kind: "control", from: rise(io.b), early: [], late: [reaches(end)] });
    });
    expect(() => timed(apart)).toThrow(/The race nowhere cannot be judged: no path was found from b/);
  });
});

describe("what no race would cover is refused", () => {
  const skipping = (waived: boolean) =>
    module("skipping", ports, (io) => {
      const first = selfTimed(io.in).stage();
      const early = first.data;
      const last = first.stage().stage((x) => x.add(early));
      if (waived) waive(early, "clock-crossing", "It never changes.");
      last.into(io.out);
    });

  test("data that skips a stage", () => {
    expect(() => timed(skipping(false))).toThrow(
      /stage2_data takes data from stage0_data, which no channel brings to stage2/,
    );
    expect(timed(skipping(true)).result.met).toBe(true);
  });

  test("a control bit from another stage", () => {
    const design = module("steered", ports, (io) => {
      const first = selfTimed(io.in).stage();
      const early = first.data;
      first
        .stage()
        .erase(() => early.bit(0))
        .into(io.out);
    });
    expect(() => timed(design)).toThrow(/takes data from stage0_data, which no channel brings to erase0/);
  });

  test("output data from another stage", () => {
    const design = module("leaking", ports, (io) => {
      const first = selfTimed(io.in).stage();
      const early = first.data;
      first
        .stage()
        .map((x) => x.xor(early))
        .into(io.out);
    });
    expect(() => timed(design)).toThrow(/out_data takes data from stage0_data, which no channel brings to out/);
  });

  test("logic on a send wire", () => {
    const design = module("gated", { ...ports, enable: input(Bool) }, (io) =>
      selfTimed({ ...io.in, send: io.in.send.and(io.enable) })
        .stage()
        .into(io.out),
    );
    expect(() => timed(design)).toThrow(/channel into stage0 takes its send from .* so it cannot be timed/);
  });

  test("a loop with no stage", () => {
    const design = module("spinning", ports, (io) => {
      const back = channelWire(UInt(8));
      const [again, done] = selfTimed(io.in)
        .merge(back.channel)
        .branch((x) => x.bit(0));
      again.map(() => UInt(8).of(0)).into(back.sink);
      done.into(io.out);
    });
    expect(() => timed(design)).toThrow(/with no stage/);
  });
});

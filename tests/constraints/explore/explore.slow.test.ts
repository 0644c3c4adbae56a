import { Bool, elaborate, handshake, input, module, output, portGroup, type Target, UInt } from "tactus";
import { exploreStates } from "tactus/constraints";
import {
  channelIn,
  channelOut,
  controlGate,
  type ControllerKind,
  fall,
  rise,
  selfTimed,
  stpController,
} from "tactus/self-timed";
import { describe, expect, test } from "vitest";
import { arbiters, line, parts } from "./designs.js";

const alone = (controller: ControllerKind) => stpController({ controller, sendDelay: 0, ackDelay: 0 });

function explore(source, without = /^$/, target: Target = "ice40") {
  const { states, findings } = exploreStates(elaborate(source, { target }), { without: (race) => without.test(race) });
  return { states, findings, messages: findings.map(({ message }) => message).toSorted() };
}

describe("under its declared races", () => {
  describe.each<[ControllerKind, Target]>([
    ["qsr", "ice40"],
    ["qsr-hold", "xilinx"],
    ["qsr-hold", "ice40"],
    ["nand", "ice40"],
  ])("%s on %s", (controller, target) => {
    test("has no hazard or deadlock alone", () =>
      expect(explore(alone(controller), undefined, target).findings).toEqual([]));
    test("has none in a line", () => expect(explore(line(controller), undefined, target).findings).toEqual([]));
  });

  test.each(Object.entries({ ...parts, ...arbiters }))("%s has no hazard or deadlock", (_, source) => {
    const { states, findings } = explore(source);
    expect(findings).toEqual([]);
    expect(states).toBeGreaterThan(40);
  });
});

test("without its pulse races, qsr has 25 sound states and exactly two hazards", () => {
  const { states, messages, findings } = explore(alone("qsr"), /rt1/);
  expect([states, messages]).toEqual([25, ["core.p2- cancels core.p1-.", "core.p2- cancels core.p3+."]]);
  expect(findings[0]!.trace.join(" ")).toBe("in_send+ core.p1+ in_send- core.p2+ core.p1- core.p2-");
});

test("each pulse race rules out its own hazard", () => {
  expect(explore(alone("qsr"), /rt1-sets-p3/).messages).toEqual(["core.p2- cancels core.p3+."]);
  expect(explore(alone("qsr"), /rt1-resets-p1/).messages).toEqual(["core.p2- cancels core.p1-."]);
});

test("qsr-hold in one LUT needs no race at all", () => {
  expect(explore(alone("qsr-hold"), /./, "xilinx")).toMatchObject({ states: 25, findings: [] });
});

test.each([
  ["sample-rests", parts.merge],
  ["[.]holds", arbiters.window],
  ["is-decided", arbiters.mutex],
  ["receiver-recovers", alone("nand")],
  ["sender-recovers", alone("nand")],
  ["rt1-keep", alone("qsr-hold")],
])("the race %s is needed", (name, source) => {
  expect(explore(source, new RegExp(name)).findings.map(({ kind }) => kind)).toContain("hazard");
});

test("a bypass needs a request that it has only just seen to hold its lock", () => {
  const { findings, isComplete } = exploreStates(elaborate(arbiters.yieldingBypass, { target: "ice40" }), {
    without: (race) => /\.holds(~|$)/.test(race),
    maxStates: 120_000,
  });
  expect(isComplete).toBe(false);
  expect(findings[0]!.message).toBe("coupling0.waiting+ cancels coupling0.lock-.");
});

test("a mutex that grants before it has decided gives both grants at once", () => {
  expect(explore(arbiters.mutex, /./).messages).toContainEqual(expect.stringMatching(/cancels overlap\+/));
});

test("a branch whose control bit may be late has hazards", () => {
  expect(explore(parts.branch, /^(?!.*rt1)/).findings.map(({ kind }) => kind)).toContain("hazard");
});

describe("a broken design", () => {
  const wires = { in: portGroup("channel", "in", { send: input(Bool), ack: output(Bool) }) };
  const answering = (answer) =>
    module("answering", wires, (io) => {
      const ack = controlGate();
      ack.set(answer(io.in.send, ack));
      io.in.ack.set(ack);
      handshake({
        kind: "receiver",
        name: "",
        send: io.in.send,
        accept: [rise(ack)],
        take: [fall(ack)],
        capture: [],
        release: [],
      });
    });

  test("that never lowers ack deadlocks", () => {
    expect(explore(answering((send, ack) => send.or(ack))).findings).toMatchObject([
      { kind: "deadlock", trace: ["in_send+", "ack+", "in_send-"] },
    ]);
  });

  test("that lowers ack too early breaks the protocol", () => {
    expect(explore(answering((send, ack) => send.and(ack.not()))).messages).toContain(
      "ack- changes in_ack out of turn.",
    );
  });

  test("that joins a packet with one that it erased deadlocks", () => {
    const source = module("starving", { in: channelIn(Bool), out: channelOut(Bool) }, (io) => {
      const [kept, thinned] = selfTimed(io.in).stage().fork();
      kept.join(thinned.erase((bit) => bit).stage(), (bit) => bit).into(io.out);
    });
    expect(explore(source).findings.map(({ kind }) => kind)).toContain("deadlock");
  });
});

test("a design that is too large, or not self-timed, is refused", () => {
  const wide = module("wide", { in: channelIn(UInt(16)), out: channelOut(UInt(16)) }, (io) =>
    selfTimed(io.in).stage().into(io.out),
  );
  expect(() => exploreStates(elaborate(wide), { maxStates: 500 })).toThrow("more than 500 states");
  expect(() => explore(module("plain", { a: input(Bool) }, () => undefined))).toThrow(
    "the port a is part of no channel",
  );
});

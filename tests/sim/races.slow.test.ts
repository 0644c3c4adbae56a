import {
  Bool,
  currentClock,
  delay,
  gate,
  input,
  module,
  named,
  ns,
  output,
  ps,
  race,
  regNext,
  UInt,
  withTiming,
} from "tactus";
import { channelIn, channelOut, selfTimed } from "tactus/self-timed";
import { compileTestbench, runTestbench, simulate, simulators, withTestbench } from "tactus/sim";
import { describe, expect, test } from "vitest";
import { couplings } from "../generators/self-timed/coupling-designs.js";
import { squarer, upTo } from "./designs.js";

const withSquares = (design) =>
  withTestbench(design, (tb, io) => {
    tb.source(io.in, upTo(30));
    tb.sink(
      io.out,
      upTo(30).map((x) => x * x),
    );
  });

const line = (controller) =>
  withTestbench(
    module("line", { in: channelIn(UInt(8)), out: channelOut(UInt(8)) }, (io) => {
      selfTimed(io.in, { controller })
        .stage((x) => x)
        .stage((x) => x)
        .into(io.out);
    }),
    (tb, io) => {
      tb.source(io.in, upTo(20));
      tb.sink(io.out, upTo(20));
    },
  );

const edge = (signal, direction = "rise") =>
  ({ kind: "edge", signals: [signal], edge: direction, route: "logic" }) as const;

/** Two chains that race to one gate, with 2 ns to spare at the least. */
const fork = withTestbench(
  module("two_ways", { go: input(Bool), both: output(Bool) }, (io) => {
    const [quick, slow] = [named("quick", delay(io.go, 3)), named("slow", delay(io.go, 5))];
    const both = gate();
    both.set(quick.and(slow));
    io.both.set(both);
    const arrives = { kind: "input", gate: both, route: "logic" } as const;
    race({
      name: "order",
      kind: "control",
      from: edge(io.go),
      early: [edge(quick), arrives],
      late: [edge(slow), arrives],
      margin: ns(1),
      lengthen: [slow],
    });
  }),
  (tb, io) =>
    tb.process("pulse", () => {
      io.go.set(true);
      tb.delay(ns(50));
      tb.expect(io.both, true);
    }),
);

/** Two waves in a path of exactly 15 ns, between registers with a setup time of 1 ns and a hold time of 0.5 ns. */
const waves = withTestbench(
  module("waves", { x: input(Bool), y: output(Bool) }, (io) => {
    const launch = regNext(io.x);
    const path = delay(launch, 14);
    const capture = regNext(path);
    io.y.set(capture);
    withTiming(path, { min: ns(1), max: ns(1) });
    for (const each of [launch, capture]) withTiming(each, { min: ns(1), max: ns(1), setup: ns(1), hold: ns(0.5) });
    const storage = { clock: currentClock(), only: [capture] };
    const data = [{ kind: "data", route: "register", via: [launch], storage }] as const;
    const after = (cycles) =>
      [
        { kind: "wait", ps: cycles * 10_000, cycles },
        { kind: "clock", route: "logic", storage },
      ] as const;
    race({ name: "wave.setup", kind: "setup", from: edge(currentClock()), early: data, late: after(2) });
    race({ name: "wave.hold", kind: "hold", from: edge(currentClock()), early: after(1), late: data });
  }),
  (tb) =>
    tb.vectors(
      upTo(20).map((row) => ({ x: row % 3 === 0, y: row % 3 === 0 })),
      { latency: 3 },
    ),
);

describe.each(simulators)("on %s", (simulator) => {
  test("a lost setup race is named, with the buffer to lengthen", async () => {
    const { failure } = await runTestbench(withSquares(squarer(0)), { simulator });
    expect(failure).toMatch(/^the setup race stage\d->stage\d.setup was lost: .*; lengthen stage\d_send_delay$/);
  });

  test("a wave's window ends exactly at the setup and hold times", async () => {
    const compiled = await compileTestbench(waves, { simulator });
    const at = async (period: number) => (await compiled.run({ clockPeriods: { clk: ps(period) } })).failure;
    expect([await at(8000), await at(14_500)]).toEqual([undefined, undefined]);
    expect(await at(7999)).toBe(
      "the setup race wave.setup was lost: the data changed 998 ps before a clock edge, and 1000 ps are needed",
    );
    expect(await at(14_501)).toBe(
      "the hold race wave.hold was lost: the data changed 499 ps after a clock edge, and 500 ps are needed",
    );
    expect(await at(20_000)).toMatch(/^y in vector/);
    compiled.close();
  });

  test("a declared race is lost on just the seeds whose delays lose it", async () => {
    const compiled = await compileTestbench(fork, { simulator });
    expect((await compiled.run({ seeds: 4 })).passed).toBe(true);
    const fixed = async (delayPs: number) =>
      (await compiled.run({ gateDelay: { min: ps(delayPs), max: ps(delayPs) } })).failure;
    expect(await fixed(500)).toBeUndefined();
    expect(await fixed(499)).toBe(
      "the control race order was lost: its early path took at least 1497 ps and its late path 2495 ps, with a margin of 1000 ps; lengthen slow",
    );
    const { failures } = await compiled.run({ seeds: 12, gateDelay: { min: ps(100), max: ps(2000) } });
    expect(failures).toBeGreaterThan(0);
    expect(failures).toBeLessThan(12);
    compiled.close();
  });
});

test("without monitors, the same lost race shows as wrong data", async () => {
  const { failure } = await runTestbench(withSquares(squarer(0)), { raceMonitors: false });
  expect(failure).toMatch(/^out (packet|delivered unknown)/);
});

test("an async test is failed by a lost race", async () => {
  const run = simulate(squarer(0), (_, io) => Promise.all([io.in.put(3), io.out.take()]));
  await expect(run).rejects.toThrow(/the setup race stage\d->stage\d.setup was lost/);
});

test.each(["qsr", "nand"])("whenever wild gate delays break a %s line, a monitor names a race", async (controller) => {
  const options = { seeds: 25, gateDelay: { min: ps(200), max: ps(3000) }, watchdog: ns(2000) };
  const watched = await runTestbench(line(controller), options);
  const unwatched = await runTestbench(line(controller), { ...options, raceMonitors: false });
  const broken = unwatched.runs.flatMap((run, index) => (run.passed ? [] : [watched.runs[index].failure]));
  expect(broken.length).toBeGreaterThan(2);
  for (const failure of broken) expect(failure).toMatch(/^the \w+ race \S+ was lost/);
  expect(broken.join()).toMatch(/internal race stage\d.rt1/);
  expect(watched.failures).toBeLessThan(25);
});

test.each(["oneWayWithWindow", "bidirectionalWithWindow"])(
  "a decision made for another packet is no lost race: %s",
  async (name) => {
    expect((await runTestbench(couplings[name](), { seeds: 4 })).failure).toBeUndefined();
  },
);

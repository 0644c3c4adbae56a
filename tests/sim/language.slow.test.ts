import {
  Bits,
  blackBox,
  Bool,
  inout,
  input,
  instance,
  memory,
  module,
  mux,
  ns,
  output,
  reg,
  SInt,
  Struct,
  UInt,
  when,
  withClock,
} from "tactus";
import { compileTestbench, runTestbench, simulators, withTestbench } from "tactus/sim";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { scratch } from "../support/scratch.js";
import { adder, counter, slice } from "./designs.js";

const Pair = Struct({ low: UInt(4), high: UInt(4) });

const parts = module(
  "parts",
  {
    enable: input(Bool),
    count: output(UInt(8)),
    address: input(UInt(2)),
    word: output(UInt(8)),
    pair: output(Pair),
    pad: inout(2),
    drive: input(Bool),
  },
  (io) => {
    const total = reg(UInt(8), 0);
    when(io.enable, () => total.set(total.add(1)));
    io.count.set(total);
    const store = memory(UInt(8), 4, { initial: [0, 0, 0, 0] });
    store.write(io.address, total, { enable: Bool.of(false) });
    io.word.set(store.read(io.address));
    io.pair.set({ low: 1, high: 2 });
    io.pad.drive(Bits(2).of(1), io.drive);
  },
);

/** Each is one way for a run to fail, chosen by a parameter so that all share one build. */
const FAILURES = [
  [/^count is 0, expected 1 at language.slow.test.ts:\d+$/, (tb, io) => tb.expect(io.count, 1)],
  [
    /^pair is \{low: 1, high: 2\}, expected \{low: 1, high: 3\}/,
    (tb, io) => tb.expect(io.pair, { low: 1, high: 3 }, "pair"),
  ],
  [/^100% "sûr" \\ `x -3 at/, (tb) => tb.assert(Bool.of(false), '100% "sûr" \\ `x ', SInt(4).of(-3))],
  [/^gave up at/, (tb) => tb.fail("gave up")],
  [/^nothing was compared$/, (tb) => tb.finish()],
  [/^watchdog: .*; the process main has not ended$/, (tb, io) => tb.until(io.count.eq(9))],
  [/^a loop at .* never waits$/, (tb, io) => tb.while(io.count.eq(0), () => undefined)],
  [/^the time limit was reached$/, (tb, io) => tb.while(Bool.of(true), () => (tb.expect(io.count, 0), tb.tick()))],
] as const;

const tested = withTestbench(parts, (tb, io) => {
  const failure = tb.parameter("failure", UInt(8), 255);
  const wanted = tb.data("wanted", UInt(8), 4);
  const edges = tb.variable(UInt(8));
  const pad = tb.pad(io.pad, { pull: "up" });
  tb.preload("store");
  tb.watchdog(ns(1000));
  tb.timeLimit(ns(5000));
  tb.monitor("edges", () => {
    tb.rise(io.count.bit(0));
    edges.set(edges.add(1));
  });
  tb.process("main", () => {
    FAILURES.forEach(([, act], index) => when(failure.eq(index), () => act(tb, io)));
    io.enable.set(true);
    const start = tb.hold(tb.now);
    tb.tickUntil(io.count.eq(6));
    tb.measure("took", tb.now.sub(start));
    tb.expect(edges, 3);
    tb.expect(tb.probe("total", UInt(8)), 6);
    tb.pulseReset();
    tb.expect(io.count, 0);
    tb.repeat(wanted.filled, (index) => {
      io.address.set(index.low(2));
      tb.expect(io.word, wanted.at(index));
    });
    tb.expect(pad.value, Bits(2).of(3));
    pad.drive(Bits(2).of(2));
    tb.expect(pad.value, Bits(2).of(2));
    pad.release();
    io.drive.set(true);
    tb.expect(pad.value, Bits(2).of(1));
    tb.measure("drawn", tb.random(UInt(70)));
    tb.result("answer", mux(failure.eq(100), tb.seed, UInt(32).of(42)));
    tb.print("count ", io.count);
    tb.putCharacter(UInt(8).of(33));
  });
});

const draws = new Set();

describe.each(simulators)("on %s", (simulator) => {
  let compiled;
  beforeAll(async () => {
    compiled = await compileTestbench(tested, { simulator });
    return () => compiled.close();
  });

  test("every statement does its work", async () => {
    const { failure, runs, results } = await compiled.run({ data: { store: [7, 8, 9], wanted: [7, 8, 9, 0] } });
    expect([failure, results]).toEqual([undefined, { answer: 42n }]);
    expect(runs[0]).toMatchObject({ checks: 10, output: "count 0\n!", measures: { took: [60_000n] } });
    expect(draws.add(runs[0].measures.drawn[0]).size).toBe(1);
  });

  test.each(FAILURES.map(([message], index) => [message, index]))("fails with %s", async (message, failure) => {
    expect((await compiled.run({ parameters: { failure } })).failure).toMatch(message);
  });

  test("fails if two seeds give different results", async () => {
    const { failure } = await compiled.run({ parameters: { failure: 100 }, seeds: 2 });
    expect(failure).toBe("the result answer is 2, but 1 with seed 1");
  });
});

test("refuses options that the testbench cannot take", async () => {
  const compiled = await compileTestbench(tested);
  const refusals = [
    [{ parameters: { failur: 1 } }, /no parameter "failur".*failure/],
    [{ parameters: { failure: 256 } }, "not a whole number of 8 bits"],
    [{ data: { wanted: [1, 2, 3, 4, 5] } }, "room for 4"],
    [{ clockPeriods: { clk: ns(0) } }, "The period of clk"],
    [{ seeds: 0 }, "The number of seeds"],
    [{ seeds: [-1] }, "A seed"],
  ] as const;
  for (const [options, message] of refusals) await expect(compiled.run(options)).rejects.toThrow(message);
  compiled.close();
});

describe("an unknown value never passes", () => {
  const unknown = module("unknown", { x: output(UInt(4)) }, (io) => {
    const never = reg(UInt(4));
    never.set(never);
    io.x.set(never);
  });

  test.each([
    ["against itself", (tb, io) => tb.expect(io.x, io.x), /is x, expected x/],
    ["in an assertion", (tb, io) => tb.assert(io.x.ne(3)), /an assertion failed/],
    ["in a condition", (tb, io) => when(io.x.eq(3), () => tb.fail("three")), /a condition .* is unknown/],
    ["in a loop", (tb, io) => tb.while(io.x.eq(3), () => tb.tick()), /the condition of a loop is unknown/],
    ["as a count", (tb, io) => tb.repeat(io.x, () => tb.tick()), /the number of repeats is unknown/],
    ["as a result", (tb, io) => tb.result("found", io.x), /found is unknown/],
    ["as a wait", (tb, io) => tb.tick(io.x), /the number of edges is unknown/],
    ["as a delay", (tb, io) => tb.delay(io.x), /the delay is unknown/],
  ])("%s", async (_, act, message) => {
    const design = withTestbench(unknown, (tb, io) =>
      tb.process("main", () => (tb.assert(Bool.of(true)), act(tb, io))),
    );
    expect((await runTestbench(design)).failure).toMatch(message);
  });

  test("with no testbench", async () => {
    expect((await runTestbench(unknown)).failure).toBe("the output x is unknown");
  });
});

test("vectors name the row that is wrong", async () => {
  const run = (sum: number) =>
    runTestbench(
      withTestbench(adder, (tb) =>
        tb.vectors([
          { a: 1, b: 2, sum: 3 },
          { a: 255, sum },
        ]),
      ),
    );
  expect(await run(1)).toMatchObject({ passed: true, checks: 2 });
  expect((await run(2)).failure).toMatch(/^sum in vector 1 is 1, expected 2/);
});

test("two clocks keep their periods, and an active-low reset is found", async () => {
  const design = module(
    "two",
    { a: input(Bool), a_until: input(Bool), resetN: input(Bool), counts: [output(UInt(8)), output(UInt(8))] },
    (io) =>
      [io.a, io.a_until].forEach((clock, index) =>
        withClock({ clock, reset: io.resetN, resetActive: "low", resetKind: "asynchronous" }, () => {
          const count = reg(UInt(8), 0);
          count.set(count.add(1));
          io.counts[index].set(count);
        }),
      ),
  );
  const two = withTestbench(design, (tb, io) => {
    const fast = tb.clock(io.a, { period: ns(4) });
    tb.clock(io.a_until, { period: ns(20), phase: ns(1) });
    tb.process("main", () => {
      fast.tick(50);
      tb.expect(io.counts[0], 50);
      tb.expect(io.counts[1], 10);
    });
  });
  expect((await runTestbench(two)).failure).toBeUndefined();
});

test("the same testbench judges other Verilog with the same ports", async () => {
  const design = withTestbench(adder, (tb) => tb.vectors([{ a: 3, b: 2, sum: 5 }]));
  const netlist = (operator: string) => [
    {
      name: "other.v",
      text: `module adder(input [7:0] a, b, output [7:0] sum); assign sum = a ${operator} b; endmodule`,
    },
  ];
  expect((await runTestbench(design, { netlist: netlist("+") })).passed).toBe(true);
  expect((await runTestbench(design, { netlist: netlist("-") })).failure).toMatch(/is 1, expected 5/);
  await expect(runTestbench(tested, { netlist: [] })).rejects.toThrow("reads a signal inside the design");
});

test.each([
  ["$finish", "the simulation ended before the testbench did"],
  ['$error("no")', /^the design stopped the simulation: ERROR/],
  ["$stop", "the simulation ended before the testbench did"],
])("a black box that calls %s does not pass", async (call, message) => {
  const source = join(
    scratch({ "box.v": `module box(output y); assign y = 1; initial #50 ${call}; endmodule` }),
    "box.v",
  );
  const box = blackBox("box", { y: output(Bool) }, { sources: [source] });
  const design = module("holder", { y: output(Bool) }, (io) => io.y.set(instance(box).y));
  const { failure } = await runTestbench(withTestbench(design, (tb) => tb.vectors([{ y: true }, { y: true }])));
  expect(failure).toMatch(message);
});

test("random inputs pass a sound design", async () => {
  for (const design of [counter, slice]) expect((await runTestbench(design)).failure).toBeUndefined();
});

test.each(simulators)("a black box with no Verilog is named, on %s", async (simulator) => {
  const box = blackBox("VENDOR_PLL", { y: output(Bool) });
  const design = module("holder", { y: output(Bool) }, (io) => io.y.set(instance(box).y));
  await expect(runTestbench(design, { simulator })).rejects.toThrow(
    /test.ts:\d+.*VENDOR_PLL has no Verilog to simulate/,
  );
});

import { Bool, input, module, output, UInt } from "tactus";
import { connect, streamOut } from "tactus/lib";
import { combinationCounter, combinations } from "tactus/search";
import { runTestbench, withTestbench } from "tactus/sim";
import { expect, test } from "vitest";
import { lintVerilog, verilogOf } from "../../support/verilog.js";
import { type Case, casesOf, exactOnly, forRanges, range, vectorsOf } from "./brute-force.js";
import { counters, expectEnumerations } from "./enumerate.js";

const inverted = (each: Case) => ({ ...each, complement: true });
const samples = [
  ...[1, 2, 4].flatMap(casesOf),
  ...casesOf(7).filter(({ weight: { min, max } }) => min === 3 && max < 6),
  ...casesOf(6)
    .filter(({ weight: { min } }) => min === 4)
    .map(inverted),
];

test("every architecture gives the brute-force list, in its planned cycles and under stalls", async () => {
  await expectEnumerations(samples, "icarus");
});

test("the wrong order, weight or number of cycles is caught", async () => {
  const good: Case = { n: 5, weight: { min: 1, max: 3 }, architecture: "direct" };
  for (const change of [{ architecture: "sweep" }, { architecture: "range" }, { weight: { min: 1, max: 4 } }]) {
    await expect(expectEnumerations([good], "icarus", [{ ...good, ...change } as Case])).rejects.toThrow(/counter 0/);
  }
});

test("they pass Verilator's lint", async () => {
  expect(await lintVerilog(verilogOf(counters(samples.filter(({ n }) => n !== 4))))).toBe("");
});

test("weights from ports are sampled at each start, even in mid-sequence", async () => {
  const n = 5;
  const kinds = [
    ...[...exactOnly, ...forRanges].map((architecture) => ({ architecture, isExact: true, complement: false })),
    ...forRanges.map((architecture) => ({ architecture, isExact: false, complement: architecture === "sweep" })),
  ];
  const ports = kinds.map(() => ({
    start: input(Bool),
    min: input(UInt(3)),
    max: input(UInt(3)),
    out: streamOut(UInt(n)),
    done: output(Bool),
  }));
  const design = module("settable", { each: ports }, (io) =>
    io.each.forEach(({ start, min, max, out, done }, at) => {
      const counter = combinations({ ...kinds[at], n, start, weight: kinds[at].isExact ? max : { min, max } });
      connect(counter, out);
      done.set(counter.done);
    }),
  );
  const tested = withTestbench(design, (tb, io) =>
    io.each.forEach((port, at) => {
      const { isExact } = kinds[at];
      const weights = range(0, n).flatMap((max) => range(isExact ? max : 0, max).map((min) => ({ min, max })));
      const lists = weights.map((weight) => vectorsOf({ ...kinds[at], n, weight }));
      const column = (values: number[]) => tb.table(UInt(8), values);
      const [mins, maxes] = [column(weights.map(({ min }) => min)), column(weights.map(({ max }) => max))];
      const [lengths, vectors] = [column(lists.map((list) => list.length)), column(lists.flat())];
      const next = tb.variable(UInt(16));
      const start = (min: UInt<3> | number, max: UInt<3> | number) => {
        port.min.set(min);
        port.max.set(max);
        port.start.set(true);
        tb.tick();
        for (const each of [port.start, port.min, port.max]) each.set(0);
      };
      tb.protocol(port.out, { monitor: false });
      tb.process(`counter ${at}`, () =>
        tb.repeat(weights.length, (index) => {
          start(3, 3);
          tb.repeat(4, () => tb.receive(port.out));
          start(mins.at(index).low(3), maxes.at(index).low(3));
          tb.repeat(lengths.at(index), () => {
            tb.expect(port.done, false);
            tb.expect(tb.receive(port.out, {}), vectors.at(next).low(n));
            next.set(next.add(1));
          });
          tb.expect(port.done, true);
          tb.expect(port.out.valid, false);
        }),
      );
    }),
  );
  expect((await runTestbench(tested)).failure).toBeUndefined();
});

test("a weight past the limit fails an assertion", async () => {
  const tested = withTestbench(combinationCounter({ weight: 3, settable: true }), (tb, io) =>
    tb.process("too heavy", () => {
      io.weights[0].set(4);
      io.start.set(true);
      tb.tick(2);
    }),
  );
  expect((await runTestbench(tested)).failure).toMatch(/cannot give the weights 4 to 4/);
});

test.each([
  {},
  { n: 40, weight: 38, architecture: "direct" },
  { n: 70, weight: "69..", complement: true },
  { n: 9, weight: "2..4", architecture: "range", settable: true },
  { n: 9, weight: 6, architecture: "k-processor", settable: true, complement: true },
] as const)("the generator passes its own testbench with %j", async (options) => {
  expect((await runTestbench(combinationCounter(options))).failure).toBeUndefined();
});

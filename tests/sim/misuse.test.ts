import { elaborate, ns, reg, UInt } from "tactus";
import { withTestbench } from "tactus/sim";
import { expect, test } from "vitest";
import { prepareTestbench } from "../../sim/prepare.js";
import { junitReport } from "../../sim/run/junit.js";
import { summarise } from "../../sim/run/results.js";
import { chooseSeeds, parseShard } from "../../sim/run/seeds.js";
import { counter, slice, squarer } from "./designs.js";

const prepare = (design, body) => () => prepareTestbench(elaborate(withTestbench(design, body)));

test.each([
  ["is set outside any process", counter, (_, io) => io.enable.set(true)],
  ["is used outside any process", counter, (tb) => tb.tick()],
  ["declared inside a process", slice, (tb, io) => tb.process("a", () => tb.source(io.in, [1]))],
  ["cannot hold registers", counter, (tb) => tb.process("a", () => reg(UInt(4), 0))],
  ["async", counter, (tb) => tb.process("a", async () => tb.tick())],
  ["leads the other way", slice, (tb, io) => tb.source(io.out, [1])],
  ["two sources or sinks", slice, (tb, io) => [tb.source(io.in, [1]), tb.source(io.in, [2])]],
  ["256", slice, (tb, io) => tb.source(io.in, [256])],
  ["not in cycles", squarer(), (tb, io) => tb.sink(io.out, 1, { stall: { longest: 3 } })],
  ["not a time", counter, (tb) => tb.process("a", () => tb.delay(5))],
  ['names no port: "enabl"', counter, (tb) => tb.vectors([{ enabl: true }])],
  ["The period", counter, (tb) => tb.clock({ period: ns(0) })],
  ['no signal "totl"', counter, (tb) => tb.probe("totl", UInt(8))],
])("a testbench is refused at its line: %s", (message, design, body) => {
  expect(prepare(design, body)).toThrow(message);
  expect(prepare(design, body)).toThrow(/misuse.test.ts:\d+/);
});

test("shards cover the seeds once between them", () => {
  const shards = [1, 2, 3].map((index) => chooseSeeds(5, 7, parseShard(`${index}/3`)));
  expect(shards).toEqual([
    [5, 8, 11],
    [6, 9],
    [7, 10],
  ]);
  for (const bad of ["0/3", "4/3", "1", "1/0", "a/b", "1/2/3"]) expect(() => parseShard(bad)).toThrow("--shard");
  expect(() => chooseSeeds(1, 2, parseShard("3/3"))).toThrow("has no seed to run");
});

test("a design's text stays text in the JUnit report", () => {
  const run = {
    seed: 1,
    passed: false,
    failure: '<a> & "b"',
    checks: 0,
    results: {},
    output: "\x00\x1b]]>",
    wallMs: 5,
  };
  const xml = junitReport("s", summarise([run]));
  expect(xml).toContain('<failure message="&lt;a&gt; &amp; &quot;b&quot;">');
  expect(xml).toContain("<system-out>\uFFFD\uFFFD]]&gt;</system-out>");
});

import { readFileSync } from "node:fs";
import { Bool, cat, Enum, module, SInt, Struct, UInt, Vec, when } from "tactus";
import * as lib from "tactus/lib";
import { connect, streamIn, streamOut } from "tactus/lib";
import { runTestbench, withTestbench } from "tactus/sim";
import { describe, expect, test } from "vitest";
import squares from "../../../examples/library/squares.js";
import { Random } from "../../support/random.js";
import { lintVerilog, synthesiseVerilog, verilogOf } from "../../support/verilog.js";
import { mapValues, range } from "./parts.js";

const random = new Random(1);
const Kind = Enum("Kind", ["read", "write", "idle"]);
const Packet = Struct({ kind: Kind, offset: SInt(5), lanes: Vec(UInt(40), 2) });
const packets = range(96).map(() => ({
  kind: random.pick(Kind.members),
  offset: random.integer(-16, 15),
  lanes: [random.bits(40), random.bits(40)],
}));
const bytes = range(96).map(() => random.integer(0, 255));

describe("buffers", () => {
  // With no stalls: the cycles that a packet takes to pass, and the cycles between packets.
  const buffers = {
    full: [(s) => lib.registerSlice(s), 1, 1],
    forward: [(s) => lib.registerSlice(s, "forward"), 1, 1],
    backward: [(s) => lib.registerSlice(s, "backward"), 0, 1],
    half: [(s) => lib.registerSlice(s, "half"), 1, 2],
    one: [(s) => lib.fifo(s, 1), 1, 2],
    refilled: [(s) => lib.fifo(s, 1, { refill: true }), 1, 1],
    two: [(s) => lib.fifo(s, 2), 1, 1],
    bypassed: [(s) => lib.fifo(s, 5, { bypass: true }), 0, 1],
    smallBlock: [(s) => lib.fifo(s, 3, { storage: "block" }), 2, 1],
    deep: [(s) => lib.fifo(s, 17), 2, 1],
    pipeline: [
      (s) => lib.pipelineStream(s, 3, (data, { stages, enable }) => lib.delayBy(data, stages, { enable })),
      3,
      1,
    ],
  };
  const ports = mapValues(buffers, () => ({ in: streamIn(Packet), out: streamOut(Packet) }));
  const design = module("buffers", ports, (io) => {
    for (const [name, [make]] of Object.entries(buffers)) connect(make(io[name].in), io[name].out);
  });
  const tested = withTestbench(design, (tb, io) => {
    for (const name of Object.keys(buffers)) {
      const [source, sink] = [tb.source(io[name].in, packets), tb.sink(io[name].out, packets)];
      tb.process(name, () => {
        tb.tickUntil(sink.done);
        tb.measure(name, sink.timeOf(0).sub(source.timeOf(0)));
        tb.measure(name, sink.tact(0, packets.length - 1));
      });
    }
  });

  test("deliver every packet in order under random stalls", async () => {
    expect((await runTestbench(tested, { seeds: 3 })).failure).toBeUndefined();
  });

  test("have the stated latency and rate", async () => {
    const [{ measures }] = (await runTestbench(tested, { stalls: false })).runs;
    const cycles = mapValues(buffers, (_, name) => measures[name].map((ps) => Number(ps) / 10_000));
    expect(cycles).toEqual(mapValues(buffers, ([, ...timing]) => timing));
  });

  test("pass Verilator's lint", async () => {
    expect(await lintVerilog(verilogOf(design))).toBe("");
  });

  test("a deep FIFO is one block RAM, with no register for its data", async () => {
    const deep = module("deep", { in: streamIn(UInt(16)), out: streamOut(UInt(16)) }, (io) =>
      connect(lib.fifo(io.in, 200), io.out),
    );
    const { text } = await synthesiseVerilog(verilogOf(deep, "ice40"), "synth_ice40");
    expect(text.match(/^ *SB_RAM40_4K/gm)).toHaveLength(1);
    expect(text.match(/^ *SB_DFF/gm)).toHaveLength(3 * 8 + 1);
  });
});

describe("routing", () => {
  const Byte = UInt(8);
  const Tagged = Struct({ from: UInt(2), byte: Byte });
  const several = <T>(make: () => T) => range(3).map(make);
  const tagged = (merged: lib.MergedStream<UInt<8>>) =>
    lib.mapStream(merged, (byte) => Tagged.of({ from: merged.from, byte }));
  const merges = {
    fixed: (sources) => lib.arbitrate(sources, { policy: "fixed" }),
    turns: (sources) => lib.arbitrate(sources),
    urgent: (sources) => lib.arbitrate(sources, { policy: { priority: (byte) => byte.high(2) } }),
    bursts: (sources) => lib.arbitrate(sources, { last: (byte) => byte.bit(0) }),
    muxed: (sources) => lib.streamMux(lib.lfsr(5).low(2), sources),
  };
  const lists = several(() => range(32).map((at) => random.integer(0, 255) | Number(at === 31)));
  const design = module(
    "routing",
    {
      merge: mapValues(merges, () => ({ in: several(() => streamIn(Byte)), out: streamOut(Tagged) })),
      forked: { in: streamIn(Byte), out: several(() => streamOut(Byte)) },
      joined: { a: streamIn(Byte), b: streamIn(Bool), out: streamOut(UInt(9)) },
      split: { in: streamIn(Byte), out: several(() => streamOut(Byte)) },
      odd: { in: streamIn(Byte), out: streamOut(Byte) },
      gathered: { in: streamIn(Byte), out: streamOut(Vec(Byte, 3)) },
      spread: { in: streamIn(Vec(Byte, 3)), out: streamOut(UInt(9)) },
      squared: { in: streamIn(Byte), out: streamOut(UInt(16)) },
    },
    ({ merge, forked, joined, split, odd, gathered, spread, squared }) => {
      for (const [name, make] of Object.entries(merges)) connect(tagged(make(merge[name].in)), merge[name].out);
      lib.fork(forked.in, 3).forEach((branch, at) => connect(branch, forked.out[at]));
      connect(lib.join([joined.a, joined.b], cat), joined.out);
      const branches = lib.streamDemux(split.in, 3, (byte) => byte.rem(3));
      branches.forEach((branch, at) => connect(branch, split.out[at]));
      const loop = lib.streamWire(Byte);
      connect(lib.pauseStream(loop.stream, lib.lfsr(7).bit(0)), odd.out);
      connect(
        lib.filterStream(odd.in, (byte) => byte.bit(0)),
        loop.sink,
      );
      connect(lib.deserialise(gathered.in, 3), gathered.out);
      const elements = lib.serialise(spread.in);
      connect({ ...elements, data: cat(elements.last, elements.data) }, spread.out);
      const [left, right] = lib.fork(squared.in, 2);
      const pairs = lib.join([lib.registerSlice(left), right], (a, b) => Struct({ a: Byte, b: Byte }).of({ a, b }));
      connect(
        lib.pipelineStream(pairs, 2, ({ a, b }, pipeline) => lib.pipelinedMultiplier(a, b, pipeline)),
        squared.out,
      );
    },
  );
  const triples = range(32).map((at) => bytes.slice(3 * at, 3 * at + 3));
  const tested = withTestbench(design, (tb, io) => {
    for (const name of Object.keys(merges)) {
      lists.forEach((list, from) => tb.source(io.merge[name].in[from], list));
      const all = lists.flatMap((list, from) => list.map((byte) => ({ from, byte })));
      const { out } = io.merge[name];
      tb.sink(out, all, { order: { key: (packet) => packet.from } });
      tb.monitor(name, () => {
        tb.beforeEdge();
        when(lib.fires(out), () => tb.measure(name, out.data.from));
        tb.tick();
      });
    }
    for (const port of [io.forked.in, io.joined.a, io.split.in, io.odd.in, io.gathered.in, io.squared.in]) {
      tb.source(port, bytes);
    }
    const expects = (port, list) => tb.sink(port, list);
    tb.source(
      io.joined.b,
      range(96).map((at) => at % 5 === 0),
    );
    tb.source(io.spread.in, triples);
    io.forked.out.forEach((port) => expects(port, bytes));
    io.split.out.forEach((port, at) =>
      expects(
        port,
        bytes.filter((byte) => byte % 3 === at),
      ),
    );
    expects(
      io.joined.out,
      bytes.map((byte, at) => 2 * byte + Number(at % 5 === 0)),
    );
    expects(
      io.odd.out,
      bytes.filter((byte) => byte % 2 === 1),
    );
    expects(io.gathered.out, triples);
    expects(
      io.spread.out,
      bytes.map((byte, at) => byte + (at % 3 === 2 ? 256 : 0)),
    );
    expects(
      io.squared.out,
      bytes.map((byte) => byte * byte),
    );
  });

  test("delivers the right packets under stalls", async () => {
    const { failure, runs } = await runTestbench(tested, { seeds: 3 });
    expect(failure).toBeUndefined();
    for (const { measures } of runs) {
      const left = lists.map((list) => [...list]);
      const interrupted = measures.bursts.filter(
        (from, at) => left[Number(from)].shift()! % 2 === 0 && measures.bursts[at + 1] !== from,
      );
      expect(interrupted).toEqual([]);
      expect(left.flat()).toEqual([]);
    }
  });

  test("serves busy sources in the order of the policy", async () => {
    const [{ measures }] = (await runTestbench(tested, { stalls: false })).runs;
    expect(measures.fixed.map(Number)).toEqual(range(96).map((at) => Math.floor(at / 32)));
    expect(measures.turns.map(Number)).toEqual(range(96).map((at) => at % 3));
    const left = lists.map((list) => list.map((byte) => byte >> 6));
    for (const from of measures.urgent) {
      const highest = Math.max(...left.map((list) => list[0] ?? 0));
      expect(left[Number(from)].shift()).toBe(highest);
    }
  });

  test("passes Verilator's lint", async () => {
    expect(await lintVerilog(verilogOf(design))).toBe("");
  });

  test("a packet for a branch that does not exist fails an assertion", async () => {
    const lost = module("lost", { in: streamIn(UInt(2)), out: several(() => streamOut(UInt(2))) }, (io) =>
      lib.streamDemux(io.in, 3, (data) => data).forEach((branch, at) => connect(branch, io.out[at])),
    );
    const { failure } = await runTestbench(withTestbench(lost, (tb, io) => tb.source(io.in, [3])));
    expect(failure).toMatch(/there is no branch 3/);
  });
});

test("the example in the manual is the one that runs", async () => {
  expect((await runTestbench(squares, { seeds: 2 })).failure).toBeUndefined();
  const source = readFileSync("examples/library/squares.ts", "utf8");
  expect(source).toContain(/```ts\n(.*?)```/s.exec(readFileSync("docs/library.md", "utf8"))![1]);
});

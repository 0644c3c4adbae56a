import { Bool, Enum, input, module, mux, ns, reg, UInt, when } from "tactus";
import { streamIn, streamOut } from "tactus/lib";
import { channelIn, channelOut, selfTimed } from "tactus/self-timed";
import { compileTestbench, runTestbench, simulators, withTestbench } from "tactus/sim";
import { beforeAll, describe, expect, test } from "vitest";
import { slice, squarer, upTo } from "./designs.js";

const STREAM_FAULTS = {
  corrupts: /^out packet 5 is 133, expected 5$/,
  drops: /^out packet 5 is 6, expected 5$/,
  repeats: /^out packet 6 is 5, expected 6$/,
  invents: /^out delivered 39 after the 40 packets expected$/,
  hangs: /^watchdog: .*; in has taken 6 of 40 packets; out has delivered 5 of 40 packets$/,
  withdraws: /^protocol on out: valid fell before the transfer$/,
  wobbles: /^protocol on out: the data changed before the transfer$/,
};
const Fault = Enum("Fault", ["none", ...Object.keys(STREAM_FAULTS)]);

/** A register on a stream, with a choice of faults. */
const faultyStream = module("faulty", { fault: input(Fault), in: streamIn(UInt(8)), out: streamOut(UInt(8)) }, (io) => {
  const is = (name: string) => io.fault.eq(name);
  const [full, again, waited] = [reg(Bool, false), reg(Bool, false), reg(Bool, false)];
  const held = reg(UInt(8), 0);
  const stuck = is("hangs").and(held.eq(5));
  const repeating = is("repeats")
    .and(held.eq(5))
    .or(is("invents").and(held.eq(39)))
    .and(again.not());
  io.in.ready.set(full.not());
  when(io.in.valid.and(full.not()), () => {
    full.set(is("drops").and(io.in.data.eq(5)).not());
    held.set(io.in.data);
  });
  when(io.out.valid.and(io.out.ready), () => when(repeating, () => again.set(true)).otherwise(() => full.set(false)));
  waited.set(io.out.valid.and(io.out.ready.not()));
  io.out.valid.set(full.and(stuck.not()).and(is("withdraws").and(waited).not()));
  io.out.data.set(mux(is("corrupts").and(held.eq(5)).or(is("wobbles").and(waited)), held.xor(128), held));
});

const CHANNEL_FAULTS = {
  "send falls early": /^protocol on out: send fell before ack rose$/,
  "send rises early": /^protocol on out: send rose before ack fell$/,
  "ack rises early": /^protocol on in: ack rose before send rose$/,
  "ack falls early": /^protocol on in: ack fell before send fell$/,
  "data goes early": /^protocol on out: the data changed between the fall of send and the fall of ack$/,
};

const wires = module("wires", { fault: input(UInt(3)), in: channelIn(UInt(8)), out: channelOut(UInt(8)) }, (io) =>
  selfTimed(io.in).into(io.out),
);

/** The same with a choice of faults. The language refuses to make these. */
const FAULTY_WIRES = `
module wires (input [2:0] fault, input in_send, output in_ack, input [7:0] in_data,
              output out_send, input out_ack, output [7:0] out_data);
  wire released = !in_send && out_ack;
  wire [4:0] causes = {released, out_ack, !out_ack, released, in_send};
  reg [4:0] late = 0, later = 0;
  always @(causes) late <= #2 causes;
  always @(late) later <= #2 late;
  wire [4:0] glitch = late & ~later & (6'd1 << fault) >> 1;
  assign out_send = in_send ^ |glitch[1:0];
  assign in_ack = out_ack ^ |glitch[3:2];
  assign out_data = in_data ^ glitch[4];
endmodule`;

describe.each(simulators)("on %s", (simulator) => {
  describe("a stream", () => {
    const tested = withTestbench(faultyStream, (tb, io) => {
      tb.process("choose", () => io.fault.set(tb.parameter("fault", Fault, "none")));
      tb.source(io.in, upTo(40));
      tb.sink(io.out, upTo(40), { stall: { chance: 0.5 } });
      tb.watchdog(ns(2000));
    });
    let compiled;
    beforeAll(async () => {
      compiled = await compileTestbench(tested, { simulator });
      return () => compiled.close();
    });

    test("passes when it is sound", async () => {
      expect(await compiled.run({ seeds: 3 })).toMatchObject({ passed: true, checks: 120 });
    });

    test.each(Object.entries(STREAM_FAULTS))("fails when it %s", async (fault, message) => {
      const { passed, failure } = await compiled.run({ parameters: { fault: Fault.encode(fault) } });
      expect([passed, failure]).toEqual([false, expect.stringMatching(message)]);
    });

    test("hides a fault under back-pressure if nothing stalls", async () => {
      const { passed } = await compiled.run({ parameters: { fault: Fault.encode("wobbles") }, stalls: false });
      expect(passed).toBe(true);
    });
  });

  describe("a channel", () => {
    const tested = withTestbench(wires, (tb, io) => {
      tb.process("choose", () => io.fault.set(tb.parameter("fault", UInt(3), 0)));
      const stall = { chance: 1, longest: ns(500) };
      tb.source(io.in, upTo(20), { stall });
      tb.sink(io.out, upTo(20), { stall });
    });
    let compiled;
    beforeAll(async () => {
      compiled = await compileTestbench(tested, { simulator, netlist: [{ name: "wires.v", text: FAULTY_WIRES }] });
      return () => compiled.close();
    });

    test("passes when it is sound", async () => {
      expect(await compiled.run({ seeds: 3 })).toMatchObject({ passed: true, checks: 60 });
    });

    test.each(Object.entries(CHANNEL_FAULTS))("fails when %s", async (fault, message) => {
      const { failure } = await compiled.run({ parameters: { fault: 1 + Object.keys(CHANNEL_FAULTS).indexOf(fault) } });
      expect(failure).toMatch(message);
    });
  });
});

test("a seed gives the same run on both simulators, and another seed another", async () => {
  const tested = withTestbench(squarer(), (tb, io) => {
    tb.source(io.in, upTo(30));
    tb.sink(
      io.out,
      upTo(30).map((x) => x * x),
    );
  });
  const seeds = [0, 1, 2 ** 32 - 1];
  const times = async (simulator) => {
    const { runs, failure } = await runTestbench(tested, { simulator, seeds });
    expect(failure).toBeUndefined();
    return runs.map(({ timePs }) => timePs);
  };
  const onIcarus = await times("icarus");
  expect(await times("verilator")).toEqual(onIcarus);
  expect(new Set(onIcarus).size).toBe(3);
});

describe("a sink's order", () => {
  const run = (expected: number[], order) =>
    runTestbench(
      withTestbench(slice, (tb, io) => {
        tb.source(io.in, [0, 1, 2, 3]);
        tb.sink(io.out, expected, { order });
      }),
    );
  const parity = { key: (packet) => packet.bit(0) };

  test("can be any, but each packet comes once", async () => {
    expect((await run([4, 2, 3, 1], "any")).passed).toBe(true);
    expect((await run([4, 2, 1, 1], "any")).failure).toBe("out packet 2 is 3, which is not expected or came before");
  });

  test("can be kept for each key", async () => {
    expect((await run([2, 4, 1, 3], parity)).passed).toBe(true);
    expect((await run([4, 2, 1, 3], parity)).failure).toBe("out packet 1 is 2, expected 4");
  });
});

test("a run that transfers nothing fails", async () => {
  const idle = withTestbench(slice, (tb, io) => {
    tb.source(io.in, []);
    tb.sink(io.out, []);
  });
  expect((await runTestbench(idle)).failure).toBe("nothing was transferred");
});

test("unknown data fails, even in a sink that only counts", async () => {
  const unknown = module("unknown", { out: streamOut(UInt(8)) }, (io) => {
    const never = reg(UInt(8));
    never.set(never);
    io.out.valid.set(true);
    io.out.data.set(never);
  });
  const { failure } = await runTestbench(withTestbench(unknown, (tb, io) => tb.sink(io.out, 3)));
  expect(failure).toBe("out delivered unknown data x");
});

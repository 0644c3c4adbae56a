import { Bool, cat, elaborate, input, instance, module, output, structOf, UInt } from "tactus";
import { connect, fifo, mapStream, streamIn, streamOut } from "tactus/lib";
import { runTestbench, withTestbench } from "tactus/sim";
import { expect, test } from "vitest";
import { runSteps } from "./run-steps.js";

const streams = { in: streamIn(UInt(8)), out: streamOut(UInt(8)) };
const increment = module("increment", streams, (io) =>
  connect(
    mapStream(io.in, (x) => x.add(1)),
    io.out,
  ),
);
const swap = module("swap", { a: input(UInt(8)), y: output(UInt(8)) }, (io) =>
  io.y.set(cat(io.a.low(4), io.a.high(4))),
);

test("whole streams are handed to an instance, with their back-pressure", async () => {
  const top = module("top", streams, (io) => void instance(increment, { in: fifo(io.in, 2), out: io.out }));
  const packets = Uint8Array.from({ length: 60 }, (_, index) => index * 3);
  const bench = withTestbench(top, (tb, io) => {
    tb.source(io.in, packets);
    tb.sink(
      io.out,
      packets.map((x) => x + 1),
    );
  });
  expect(await runTestbench(bench)).toMatchObject({ passed: true, checks: 60 });
});

test("an output drives the wire that it is given; cat takes Booleans, and structOf keeps its fields' order", async () => {
  const top = module("top", { a: input(UInt(8)), y: output(UInt(8)), z: output(UInt(12)) }, (io) => {
    instance(swap, { a: io.a, y: io.y });
    const pair = structOf({ low: io.y, high: io.a.low(2) });
    io.z.set(cat(true, pair, false));
  });
  expect((await runSteps(top, [{ a: 0x12 }])).values).toEqual(["21 c42"]);
});

test.each([
  ["an input", (io) => io.a, /cannot be set/],
  ["a literal", () => 3, /swap.y is an output, but is given 3/],
  ["a wire of another type", (io) => io.flag, /Bool is needed here/],
])("an output that is given %s is a fault", (_, given, message) => {
  const top = module("top", { a: input(UInt(8)), flag: output(Bool) }, (io) => {
    io.flag.setDefault(false);
    instance(swap, { a: io.a, y: given(io) });
  });
  expect(() => elaborate(top)).toThrow(message);
});

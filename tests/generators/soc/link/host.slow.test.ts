import { expect, test } from "vitest";
import { range } from "../../lib/parts.js";
import { at, control, header, route, trailer, words } from "./coding.js";
import { type NodeBench, onNode } from "./node-bench.js";

const marks = (from: number, to: number) => from + to * 2 ** 16;

/** Counts the cycles in which each line is high, until `work` is done. */
async function pulses({ sim }: NodeBench, lines: { read(): Promise<boolean> }[], work: () => Promise<void>) {
  const counts = lines.map(() => 0);
  let isDone = false;
  const count = async () => {
    for (; !isDone; await sim.tick())
      (await Promise.all(lines.map((line) => line.read()))).forEach((high, index) => (counts[index] += Number(high)));
  };
  await Promise.all([count(), work().finally(() => (isDone = true))]);
  return counts;
}

test("two marks send two ranges, each when its last word is written", () =>
  onNode(async ({ bus, addRoute, packet, writeWords, receive, sim }) => {
    await addRoute(header(1, 2, 0), route([0]));
    await bus.write(at.event.outControl, marks(19, 7) + control.interrupts);
    const sent = range(5).map(() => packet("event", 2));
    await writeWords(at.event.out, sent.flat().slice(0, 7));
    await sim.tick(200);
    expect([await bus.read(at.event.inStatus), await bus.read(at.flags)]).toEqual([0, 0]);
    await writeWords(at.event.out + 28, sent.flat().slice(7));
    for (const each of sent) expect(await receive("event")).toEqual(each);
    expect(await bus.read(at.flags)).toBe(1 << 2);
  }));

test.each(["event", "data"] as const)("%s payloads share a header, are numbered, and request DMA", (kind) =>
  onNode(async (bench) => {
    const { bus, io, addRoute, random, writeWords, readWords, until } = bench;
    const [size, count] = kind === "event" ? [32, 15] : [512, 36];
    const [own, length] = [at[kind], count * (words[kind] - 2)];
    const { linkEventIn, linkEventOut, linkDataIn, linkDataOut } = io.lines;
    const lines = kind === "event" ? [linkEventIn, linkEventOut] : [linkDataIn, linkDataOut];
    await addRoute(header(1, 2, 0), route([0]));
    await bus.write(own.inControl, control.payloads + control.requests + control.interrupts);
    await bus.write(own.outControl, marks(0, length - 1) + control.payloads + control.requests);
    await bus.write(own.inRequests, 5);
    await bus.write(own.outRequests, 1);
    await writeWords(own.out + 4 * (size - 2), [header(1, 2, 0), 0x40000002]);
    const requests = await pulses(bench, lines, async () => {
      for (const batch of [1, 2]) {
        const payloads = range(length).map(() => Number(random.bits(32)));
        await writeWords(own.out + 4 * size * batch, payloads);
        await until(at.flags, (flags) => flags);
        expect(await bus.read(at.flags)).toBe(kind === "event" ? 1 << 4 : 1 << 3);
        await bus.write(at.flags, 0x7e);
        expect(await readWords(own.in, length)).toEqual(payloads);
        expect(await readWords(own.in + 4 * (size - 2), 2)).toEqual([
          header(1, 2, 0),
          0x40000000 + ((1 + batch * count) % 8),
        ]);
      }
    });
    expect([...requests, await bus.read(own.inRequests)]).toEqual([2, 1, 3]);
  }),
);

test.each([false, true])("a full ring, with Holds %s", (holds) =>
  onNode(async ({ bus, addRoute, packet, send, readWords, sim }) => {
    await addRoute(header(1, 2, 0), route([0]));
    await bus.write(at.event.inControl, marks(11, 0) + (holds ? control.holds : 0));
    const [a, b, c, d] = range(4).map(() => packet("event", 2));
    await send("event", a, b, c, d);
    await sim.tick(200);
    expect(await readWords(at.event.in, 12)).toEqual([holds ? a : d, b, c].flat());
    expect(await bus.read(at.event.inStatus)).toBe(holds ? 0x300 : 0x301);
    await bus.write(at.event.inRelease, 2);
    await sim.tick(200);
    expect(await readWords(at.event.in, 4)).toEqual(d);
    expect(await bus.read(at.event.inStatus)).toBe(holds ? 0x201 : 0x101);
    expect((await bus.transfer(true, at.event.in, 0, 15)).failed).toBe(true);
  }),
);

test("the direct registers pass a blocked out memory and a full ring, and lose nothing", () =>
  onNode(async ({ bus, addRoute, packet, writeWords, readWords, until, sim }) => {
    await addRoute(header(1, 2, 0), route([0]));
    await bus.write(at.directControl, 1);
    await bus.write(at.event.inControl, 3 + control.holds);
    await bus.write(at.event.outControl, 31);
    await writeWords(
      at.event.out,
      range(8).flatMap(() => packet("event", 2)),
    );
    await sim.tick(500);
    expect(await bus.read(at.event.outStatus)).toBe(0x204);
    const urgent = range(3).map(() => packet("event", 2, 255));
    for (const each of urgent) {
      await writeWords(at.directOut, each);
      await until(at.directStatus, (status) => (status & 2) === 0);
    }
    for (const each of urgent) {
      await until(at.directStatus, (status) => status & 1);
      expect(await readWords(at.directIn, 4)).toEqual(each);
      await bus.write(at.directStatus, 1);
    }
  }));

test("a packet with Int interrupts through the link's own controller", () =>
  onNode(async ({ bus, io, addRoute, packet, send, receive }) => {
    await addRoute(header(1, 2, 0), route([0]));
    await bus.write(at.mask, ~(1 | (1 << 5)));
    await send("data", packet("data", 2));
    await receive("data");
    expect(await io.interrupts[0].read()).toBe(false);
    await send("data", packet("data", 2, 0, trailer.interrupt));
    await receive("data");
    expect([await io.interrupts[0].read(), await bus.read(at.latch)]).toEqual([true, 5]);
    await bus.write(at.flags, 1 << 5);
    await bus.write(at.sense, 1 << 5);
    await bus.write(at.latch, 1 << 5);
    expect([await bus.read(at.latch), await io.interrupts[0].read()]).toEqual([0, false]);
  }));

import { expect, test } from "vitest";
import { range } from "../../lib/parts.js";
import { at, frameOf, framesOf, header, nrzi, route, SETUP, stuffed, trailer } from "./coding.js";
import { CYCLE_PS, onNode } from "./node-bench.js";

const VECTORS = [0x000, 0x013, 0x55d, 0x7e9, 0x80e, 0xa5b, 0xff4];
const LINE_OF_FF_A5 = "0000011110010011011000111";

test("the model has the published frames", () => {
  expect(VECTORS.map((frame) => frameOf(frame >> 4))).toEqual(VECTORS);
  expect(stuffed([0xff4, 0xa5b])).toBe("1111101110100101001011011");
  expect(nrzi(stuffed([0xff4, 0xa5b]))).toBe(LINE_OF_FF_A5);
});

test("a line carries the vectors, and every byte as the model codes it", () =>
  onNode(async ({ plug, addRoute, send }) => {
    const end = await plug("data", 3);
    await addRoute(0xffa50001, route([3]));
    const bytes = Buffer.from([...VECTORS.map((frame) => frame >> 4), ...range(273)]);
    const packets = range(5).map((n) => [
      0xffa50001,
      ...range(14).map((word) => bytes.readUInt32BE(56 * n + 4 * word)),
      0,
    ]);
    await send("data", ...packets);
    await end.hears(5);
    expect(nrzi(end.heard[0].bits).slice(0, 25)).toBe(LINE_OF_FF_A5);
    expect(end.heard[0].bits).toContain(stuffed(VECTORS));
    expect(end.heard.map(({ bits }) => bits)).toEqual(packets.map((packet) => stuffed(framesOf(packet))));
  }));

test("each of the 12 wrong bits of each of the 256 frames is corrected", () =>
  onNode(async ({ plug, addRoute, receive, bus }) => {
    const end = await plug("data", 1, { listens: false });
    await addRoute(header(1, 2, 0), route([0]));
    const cases = range(256 * 12).map((n) => ({ byte: n & 255, bit: n >> 8 }));
    const packets = range(Math.ceil(cases.length / 56)).map((n) => {
      const own = range(56).map((index) => cases[(56 * n + index) % cases.length]);
      const bytes = Buffer.from(own.map(({ byte }) => byte));
      const packet = [header(1, 2, 0), ...range(14).map((word) => bytes.readUInt32BE(4 * word)), 0];
      const frames = framesOf(packet).map((frame, index) => frame ^ (own[index - 4] ? 1 << own[index - 4].bit : 0));
      end.sendBits(stuffed(frames) + SETUP);
      return packet;
    });
    for (const packet of packets) expect(await receive("data")).toEqual(packet.with(-1, 0x7ffe00 | trailer.corrected));
    expect(await bus.read(at.fatal)).toBe(0);
  }, 200_000));

test("an error in any byte of an event marks that byte, and the next hop gets clean frames", () =>
  onNode(async ({ plug, addRoute, packet }) => {
    const [from, to] = [await plug("event", 1, { listens: false }), await plug("event", 2)];
    await addRoute(header(1, 2, 0), route([2]));
    const expected = range(16).map((wrong) => {
      const sent = packet("event", 2);
      from.sendBits(stuffed(framesOf(sent).map((frame, n) => frame ^ (n === wrong ? 1 << (wrong % 12) : 0))) + SETUP);
      return sent.with(-1, sent[3] | trailer.dirty(wrong) | trailer.corrected);
    });
    expect(await to.hears(16)).toEqual(expected);
  }));

test("a fatal error marks its packet, but in the header discards it", () =>
  onNode(async ({ plug, addRoute, packet, receive, bus }) => {
    const end = await plug("event", 4, { listens: false });
    await addRoute(header(1, 2, 0), route([0]));
    const [first, second, third] = range(3).map(() => packet("event", 2));
    const spoil = (sent: number[], wrong: number) =>
      framesOf(sent).map((frame, n) => frame ^ (n === wrong ? 0b1001 : 0));
    end.sendBits(stuffed(spoil(first, 3)) + SETUP + stuffed(spoil(second, 6)) + SETUP);
    end.send(third);
    expect(await receive("event")).toEqual(second.with(-1, second[3] | trailer.dirty(6) | trailer.fatal));
    expect(await receive("event")).toEqual(third);
    expect(await bus.read(at.fatal)).toBe(1 << 4);
  }));

test("a packet that is cut short is filled with zeros, and noise does not outlast the patterns", () =>
  onNode(async ({ plug, addRoute, packet, receive, random, bus }) => {
    const end = await plug("event", 1, { listens: false });
    await addRoute(header(1, 2, 0), route([0]));
    const [cut, whole] = range(2).map(() => packet("event", 2));
    end.sendBits(stuffed(framesOf(cut).slice(0, 8)) + SETUP.repeat(3));
    expect(await receive("event")).toEqual([cut[0], cut[1], 0, 0xff00 | trailer.fatal]);
    end.sendBits(random.bits(700).toString(2) + SETUP.repeat(6));
    end.send(whole);
    expect(await receive("event")).toEqual(whole);
    expect(await bus.read(at.event.inStatus)).toBe(2);
  }));

test.each([7, 0, 1, 2, 3, 4, 5, 6])("speed code %i works in both directions", (code) =>
  onNode(async ({ plug, addRoute, packet, bus }) => {
    await bus.write(at.speed, code << 3);
    const end = await plug("event", 2, { cyclesPerBit: code === 7 ? 2 : 4 << code });
    await addRoute(header(1, 2, 0), route([2]));
    const sent = packet("event", 2);
    end.send(sent);
    expect(await end.hears(1)).toEqual([sent]);
  }, 120_000),
);

test.each([0.975, 1.025])("packets cut through when the sender's bits last %f of the node's", (scale) =>
  onNode(async ({ plug, addRoute, packet }) => {
    const [from, to] = [await plug("data", 1, { listens: false }), await plug("data", 2)];
    from.bitPs = Math.round(4 * CYCLE_PS * scale);
    await addRoute(header(1, 2, 0), route([2]));
    const sent = [packet("data", 2), packet("data", 2).fill(0xffffffff, 1, 15), packet("data", 2).fill(0, 1, 15)];
    from.send(...sent);
    expect(await to.hears(3)).toEqual(sent);
  }),
);

test("a cable can be pulled out and put back, and packets for it do not fill the switch", () =>
  onNode(async ({ plug, addRoute, packet, send, bus, until }) => {
    expect(await bus.read(at.offline)).toBe(0x1e001e);
    const end = await plug("event", 1);
    await addRoute(header(1, 2, 0), route([1]));
    expect(await bus.read(at.changes)).toBe(2);
    await bus.write(at.changes, 3);
    end.isPlugged = false;
    await until(at.offline, (offline) => offline & 2);
    expect(await bus.read(at.changes)).toBe(1);
    await send("event", ...range(12).map(() => packet("event", 2)));
    end.isPlugged = true;
    await until(at.offline, (offline) => (offline & 2) === 0);
    const sent = packet("event", 2);
    await send("event", sent);
    expect(await end.hears(1)).toEqual([sent]);
  }));

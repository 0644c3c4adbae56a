import { expect, test } from "vitest";
import { range } from "../../lib/parts.js";
import { at, control, header, PREEMPTS, priorityOf, route } from "./coding.js";
import { CYCLE_PS, type NodeBench, onNode, sizes } from "./node-bench.js";

const EVENT_PS = 16 * 12 * 4 * CYCLE_PS;
const ORDINARY_PLACES = sizes.buffers - 2;

/** Fills the ring of port 0, so that further packets for it stay in the switch. */
async function blockReader({ bus, addRoute, packet, send, until }: NodeBench) {
  await bus.write(at.event.inControl, control.holds + 3);
  await addRoute(header(1, 2, 0), route([0]));
  await send("event", packet("event", 2));
  await until(at.event.inStatus, (status) => status >> 8);
}

async function unblock({ bus, until, readWords }: NodeBench, count: number) {
  const packets = [];
  while (packets.length < count) {
    await bus.write(at.event.inRelease, 1);
    await until(at.event.inStatus, (status) => status >> 8);
    packets.push(await readWords(at.event.in, 4));
  }
  return packets;
}

test("higher priorities overtake, within an input too, and equal ones keep their order", () =>
  onNode(async (bench) => {
    const ends = [await bench.plug("event", 1, { listens: false }), await bench.plug("event", 2, { listens: false })];
    await blockReader(bench);
    const [a, b, c, d, e, f, g] = [3, 0x31, 3, 0x13, 0x20, 0xf0, 3].map((level) => bench.packet("event", 2, level));
    ends[0].send(a, b, c, d, g);
    ends[1].send(e, f);
    await ends[0].drained();
    expect(await unblock(bench, 7)).toEqual([f, b, e, d, a, c, g]);
  }));

test("inputs of equal priority take turns", () =>
  onNode(async (bench) => {
    await blockReader(bench);
    const sent = [];
    for (const port of [1, 2, 3]) {
      const end = await bench.plug("event", port, { listens: false });
      sent.push(range(3).map(() => bench.packet("event", 2, 9)));
      end.send(...sent[port - 1]);
      await end.drained();
    }
    expect(await unblock(bench, 9)).toEqual(range(9).map((turn) => sent[turn % 3][Math.floor(turn / 3)]));
  }));

test("a full input warns, spills, drops ordinary packets and still takes urgent ones", () =>
  onNode(async (bench) => {
    const { bus, packet } = bench;
    const end = await bench.plug("event", 3, { listens: false });
    await blockReader(bench);
    const room = ORDINARY_PLACES + sizes.spill;
    const [ordinary, urgent] = [
      range(room + 2).map(() => packet("event", 2, 1)),
      range(3).map(() => packet("event", 2, 255)),
    ];
    end.send(...ordinary.slice(0, room - 2));
    await end.drained();
    expect(await bus.read(at.wait)).toBe(0);
    end.send(ordinary[room - 2]);
    await end.drained();
    expect([await bus.read(at.wait), await bus.read(at.resume)]).toEqual([1 << 3, 0]);
    end.send(...ordinary.slice(room - 1), ...urgent);
    await end.drained();
    expect(await bus.read(at.event.dropped)).toBe(3);
    expect(await unblock(bench, room + 2)).toEqual([...urgent.slice(0, 2), ...ordinary.slice(0, room)]);
    expect(await bus.read(at.resume)).toBe(1 << 3);
  }));

test("a route is chosen by address, priority and link, may have several outputs and may replace the priority", () =>
  onNode(async ({ plug, addRoute, packet, send, receive }) => {
    const [one, two] = [await plug("event", 1), await plug("event", 2)];
    await addRoute(header(1, 2, 0), route([2], { links: ["data"] }));
    await addRoute(header(1, 2, 0), route([1]));
    await addRoute(header(1, 2, 0), route([2]));
    await addRoute(header(1, 2, 0x47), route([2], { replacement: 0xb2 }));
    await addRoute(header(1, 3, 0), route([0, 1, 2]));
    await addRoute(header(1, 4, 0), route([]));
    const [plain, special, forAll] = [packet("event", 2, 0x46), packet("event", 2, 0x47), packet("event", 3)];
    await send("event", packet("event", 4), plain, special, forAll);
    expect(await one.hears(2)).toEqual([plain, forAll]);
    expect(await two.hears(2)).toEqual([special.with(0, header(1, 2, 0xb2)), forAll]);
    expect(await receive("event")).toEqual(forAll);
  }));

test("a replaced priority counts only from the next node", () =>
  onNode(async (bench) => {
    await blockReader(bench);
    await bench.addRoute(header(1, 3, 0), route([0], { replacement: 200 }));
    await bench.send("event", bench.packet("event", 3, 1), bench.packet("event", 2, 2));
    expect((await unblock(bench, 2)).map(([first]) => priorityOf(first))).toEqual([2, 200]);
  }));

test("a discarded packet keeps its place until it has all come", () =>
  onNode(async (bench) => {
    const { plug, addRoute, packet, send, sim, bus } = bench;
    await bus.write(at.speed, 4);
    const slow = await plug("event", 1, { listens: false, cyclesPerBit: 64 });
    await blockReader(bench);
    await addRoute(header(1, 4, 0), route([]));
    slow.send(packet("event", 4));
    await sim.tick(6 * 12 * 64);
    // Places are given out in turn, so after these its own would be among the next.
    const places = (sizes.ports + 1) * (sizes.buffers + 1) + sizes.spill;
    await send("event", ...range(places - 2).map(() => packet("event", 4)));
    const kept = range(ORDINARY_PLACES - 1).map(() => packet("event", 2));
    await send("event", ...kept);
    await slow.drained();
    expect(await unblock(bench, kept.length)).toEqual(kept);
  }));

test("a packet with no route waits until software gives it one, in the entry used longest ago", () =>
  onNode(async ({ addRoute, packet, send, receive, bus, until, readWords }) => {
    expect(await readWords(at.routes, sizes.routes)).toEqual(range(sizes.routes).map(() => 0));
    for (const entry of range(sizes.routes)) await addRoute(header(1, 10 + entry, 0), route([0]));
    expect([await bus.read(at.keys + 12), await bus.read(at.routes + 12)]).toEqual([header(1, 13, 0), route([0])]);
    for (const entry of [5, 0, 1, 2, 3, 4, 6, 7, 0]) {
      await send("event", packet("event", 10 + entry));
      await receive("event");
    }
    const [first, second, other] = [packet("event", 2), packet("event", 2), packet("event", 11)];
    await send("event", first, second, other);
    expect(await receive("event")).toEqual(other);
    expect([await bus.read(at.miss), await bus.read(at.oldestRoute)]).toEqual([1, 5]);
    await bus.write(at.tableRequest, 0);
    await until(at.tableGrant, (grant) => grant === 0);
    await bus.write(at.keys + 20, header(1, 2, 0));
    await bus.write(at.miss, 0);
    expect(await readWords(at.event.inStatus, 1)).toEqual([2]);
    await bus.write(at.tableRequest, 1);
    expect([await receive("event"), await receive("event"), await bus.read(at.miss)]).toEqual([first, second, 0]);
  }));

test.each([
  { name: "cuts through", storeFirst: 0, outputBit: 4, inputBit: 4, cuts: true },
  { name: "cuts through to a slower line", storeFirst: 0, outputBit: 8, inputBit: 4, cuts: true },
  { name: "is stored first for a faster line", storeFirst: 0, outputBit: 4, inputBit: 8, cuts: false },
  { name: "is stored first on request", storeFirst: 1, outputBit: 4, inputBit: 4, cuts: false },
])("a packet $name", ({ storeFirst, outputBit, inputBit, cuts }) =>
  onNode(async ({ plug, addRoute, packet, bus, sim }) => {
    await bus.write(at.storeFirst, storeFirst);
    await bus.write(at.speed, (inputBit >> 3) | (outputBit & 8));
    const from = await plug("event", 1, { cyclesPerBit: inputBit, listens: false });
    const to = await plug("event", 2, { cyclesPerBit: outputBit });
    await addRoute(header(1, 2, 0), route([2]));
    const [sent, began] = [packet("event", 2), sim.now.ps];
    from.send(sent);
    expect(await to.hears(1)).toEqual([sent]);
    expect(to.heard[0].startPs - began < (EVENT_PS * inputBit) / 4).toBe(cuts);
  }),
);

test.each([false, true])("with preemption %s, an urgent packet meets an ordinary one on the line", (preempts) =>
  onNode(async ({ plug, addRoute, packet, send, bus, sim }) => {
    await bus.write(at.event.policy, 200 + (preempts ? PREEMPTS : 0));
    const end = await plug("event", 1);
    await addRoute(header(1, 2, 0), route([1]));
    const [ordinary, urgent, higher] = [199, 200, 201].map((priority) => packet("event", 2, priority));
    await send("event", ordinary);
    await sim.tick(200);
    await send("event", urgent);
    await sim.tick(preempts ? 300 : 900);
    await send("event", higher);
    await end.hears(preempts ? 4 : 3);
    expect(end.heard.map(({ packet, isWithdrawn }) => (isWithdrawn ? "withdrawn" : packet))).toEqual(
      preempts ? ["withdrawn", urgent, higher, ordinary] : [ordinary, urgent, higher],
    );
  }),
);

test("Init empties a switch, which then works again", () =>
  onNode(async (bench) => {
    const { bus, packet, send, receive } = bench;
    await blockReader(bench);
    await send("event", packet("event", 2), packet("event", 2));
    await bus.write(at.init, 1);
    await bus.write(at.init, 0);
    const sent = packet("event", 2);
    await send("event", sent);
    expect(await receive("event")).toEqual(sent);
  }));

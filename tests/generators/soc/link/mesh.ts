import { Bool, cat, input, instance, module, mux, ps, UInt, when, withClock } from "tactus";
import { type Testbench, withTestbench } from "tactus/sim";
import { responsiveLink } from "tactus/soc";
import { benchMaster, type BenchMaster } from "../../../../generators/soc/bus/bench-master.js";
import { targetPorts } from "../../../../generators/soc/bus/protocol.js";
import { range } from "../../lib/parts.js";
import { at, control, header, type Kind, route, words } from "./coding.js";

/** Five nodes of the default size, each joined to all others: port p of node n leads to node n + p. */
export const NODES = 5;
export const PERIODS_PS = [10_000, 10_037, 9_931, 10_101, 9_973];
export const TOP = 255;
export const TOP_HOPS = 3;
export const KINDS = ["event", "data"] as const;
/** The ports that the four ordinary flows of each node leave by. Every line carries the first hop of one and the second of another. */
const PATHS = [
  [1, 2],
  [2, 4],
  [4, 3],
  [3, 1],
];
/** The link has no flow control. So many packets of a flow may be under way, which fills an input and its share of the spill. */
const WINDOW = 10;

const endOf = (source: number, path: number[]) => path.reduce((node, port) => node + port, source) % NODES;
/** Nodes 0 to 3 each send at the top priority, on lines that no two of them share. */
const topPath = (source: number) => (source < 4 ? range(TOP_HOPS).map(() => source + 1) : undefined);

function routesOf(node: number) {
  return range(NODES).flatMap((source) =>
    [...PATHS, topPath(source)].flatMap((path, flow) =>
      [...(path ?? []), 0].flatMap((port, hop) =>
        path && endOf(source, path.slice(0, hop)) === node
          ? [[header(source, endOf(source, path), flow < PATHS.length ? 0 : TOP), route([port])]]
          : [],
      ),
    ),
  );
}

const node = responsiveLink().module;
const ports = { nodes: range(NODES).map(() => ({ clock: input(Bool), reset: input(Bool), bus: targetPorts() })) };

const mesh = module("mesh", ports, (io) => {
  const links = io.nodes.map(({ clock, reset, bus }) => {
    const link = withClock({ clock, reset }, () => instance(node));
    link.bus.request.set(bus.request);
    bus.ready.set(link.bus.ready);
    bus.answer.set(link.bus.answer);
    return link;
  });
  links.forEach((link, n) =>
    link.pins.forEach((cable, index) => {
      const other = links[(n + index + 1) % NODES].pins[NODES - 2 - index];
      for (const kind of KINDS) other[kind].in.set(cable[kind].out);
    }),
  );
});

const Word = UInt(32);

function sharedState(tb: Testbench) {
  return {
    policy: tb.parameter("policy", Word, TOP),
    storeFirst: tb.parameter("storeFirst", Word, 0),
    /** Packets are sent until then, and awaited until `lastPs`. */
    stopPs: tb.parameter("stopPs", UInt(64), 0),
    lastPs: tb.parameter("lastPs", UInt(64), 0),
    loaded: tb.parameter("loaded", Bool, true),
    /** For the test that breaks the switch. */
    fault: tb.parameter("fault", UInt(3), 0),
    /** By kind, class, source and destination. */
    underWay: tb.array(UInt(8), 256),
    total: tb.variable(Word),
  };
}

/** The software of one node. It records every packet that it sends or gets, with the node and the time. */
function host(tb: Testbench, bus: BenchMaster, n: number, shared: ReturnType<typeof sharedState>) {
  const { underWay, total } = shared;
  const flowOf = (kind: Kind, first: UInt<32>) =>
    cat(Bool.of(kind === "data"), first.bit(31), first.slice(18, 16), first.low(3));
  const record = (event: "sent" | "got", kind: Kind, packet: UInt<32>[]) => {
    tb.measure(`${event} ${kind}`, cat(UInt(8).of(n), tb.now, ...packet));
    const [flow, step] = [flowOf(kind, packet[0]), event === "sent" ? 1 : -1];
    underWay.set(flow, underWay.at(flow).add(step & 255));
    total.set(total.add(step >>> 0));
  };
  const send = (kind: Kind, address: number, first: UInt<32>) => {
    const packet = [first, ...range(words[kind] - 2).map(() => tb.random(Word)), Word.of(0)];
    packet.forEach((word, index) => bus.write(address + 4 * index, word));
    record("sent", kind, packet);
  };
  const take = (kind: Kind, address: UInt<32>) =>
    record(
      "got",
      kind,
      range(words[kind]).map((index) => bus.read(address.add(4 * index))),
    );

  for (const kind of KINDS) {
    bus.write(at[kind].policy, shared.policy);
    bus.write(at[kind].inControl, control.holds);
    bus.write(at[kind].outControl, words[kind] - 1);
  }
  bus.write(at.storeFirst, shared.storeFirst);
  bus.write(at.directControl, 1);
  routesOf(n).forEach(([key, result], entry) => {
    bus.write(at.keys + 4 * entry, key);
    bus.write(at.routes + 4 * entry, result);
  });
  tb.repeat(500, () => bus.read(at.offline));
  tb.expect(bus.read(at.offline), 0);

  const ordinary = tb.table(
    Word,
    PATHS.map((path) => header(n, endOf(n, path), 0)),
  );
  const top = topPath(n) && Word.of(header(n, endOf(n, topPath(n)!), TOP));
  const isSending = tb.now.lt(shared.stopPs);
  const next = { event: tb.variable(Word), data: tb.variable(Word) };
  const turn = { event: tb.variable(UInt(2)), data: tb.variable(UInt(2)) };
  tb.while(isSending.or(total.any().and(tb.now.lt(shared.lastPs))), () => {
    when(bus.read(at.directStatus).bit(0), () => {
      take("event", Word.of(at.directIn));
      bus.write(at.directStatus, 1);
    });
    for (const kind of KINDS) {
      const own = at[kind];
      when(bus.read(own.inStatus).shr(8).any(), () => {
        take(kind, next[kind].add(own.in));
        bus.write(own.inRelease, 1);
        next[kind].set(next[kind].add(4 * words[kind]));
      });
      const status = bus.read(own.outStatus);
      const isFree = isSending.and(status.slice(9, 8).eq(0));
      const first = tb.hold(ordinary.at(turn[kind]).or(tb.random(UInt(2)).extend(32).shl(12)));
      const wantsTop = top
        ? underWay
            .at(flowOf(kind, top))
            .eq(0)
            .and(tb.chance(0.016 / words[kind]))
        : Bool.of(false);
      const hasCredit = underWay.at(flowOf(kind, first)).lt(mux(shared.loaded, UInt(8).of(WINDOW), 0));
      when(isFree.and(wantsTop), () => top && send(kind, kind === "event" ? at.directOut : own.out, top)).elseWhen(
        isFree.and(status.bit(10)),
        () => {
          when(hasCredit, () => send(kind, own.out, first));
          turn[kind].set(turn[kind].add(1));
        },
      );
    }
  });
  for (const kind of KINDS) tb.measure("dropped", bus.read(at[kind].dropped));
  tb.measure("waits", bus.read(at.wait));
}

export const loadedMesh = withTestbench(mesh, (tb, io) => {
  const shared = sharedState(tb);
  io.nodes.forEach(({ clock: port, reset, bus }, n) => {
    const clock = tb.clock(port, { period: ps(PERIODS_PS[n]), phase: ps(1_700 * n) });
    tb.reset(reset, { clock });
    tb.process(`host${n}`, () => {
      clock.tick();
      const master = benchMaster(tb, bus, clock);
      host(tb, master, n, shared);
    });
  });
});

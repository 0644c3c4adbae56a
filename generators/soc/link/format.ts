import { Bool, cat, type SignalOf, Struct, UInt } from "tactus";

/** The two networks of a node. Each has its own wires and its own switch. */
export const linkKinds = ["event", "data"] as const;
export type LinkKind = (typeof linkKinds)[number];

export const HEADER_BYTES = 4;
export const packetBytes = { event: 16, data: 64 } as const;
export const packetWords = { event: 4, data: 16 } as const;
/**
 * The bytes that arrive before a packet may start to leave. The lead must outlast the drift between two clocks over
 * a whole packet, since a line cannot pause inside one.
 */
export const leadBytes = { event: 4, data: 8 } as const;

export const Byte = UInt(8);
export const Word = UInt(32);
export const Priority = UInt(8);
/** A bit lasts `2 << pace` cycles. */
export const Pace = UInt(3);

/** The pace of one port, from the speed codes of all. Code 7 is the fastest, then 0 to 6. */
export function paceOf(codes: UInt, line: number): UInt<3> {
  return codes
    .shr(3 * line)
    .low(3)
    .add(1);
}

/** One byte of a packet, on its way to or from a switch. */
export const PacketByte = Struct({
  value: Byte,
  first: Bool,
  last: Bool,
  /** The header has an error that could not be corrected. */
  misaddressed: Bool,
});
export type PacketByte = SignalOf<typeof PacketByte>;

export const Header = Struct({ destination: UInt(12), priorityLow: UInt(4), source: UInt(12), priorityHigh: UInt(4) });
export type Header = SignalOf<typeof Header>;

export function priorityOf(header: Header): UInt<8> {
  return cat(header.priorityHigh, header.priorityLow);
}

/** The trailer's lowest bits number the packets of a message. */
export const SERIAL_BITS = 3;
/** Bits of the trailer's last byte. */
export const trailerBits = { interrupt: 5, fatal: 4, corrected: 3 } as const;

/** What the routing table says about the packets that match a key. */
export const Route = Struct({ outputs: UInt(5), replaces: Bool, priority: Priority, data: Bool, event: Bool });
export type Route = SignalOf<typeof Route>;

export const RouteEntry = Struct({ key: Header, route: Route });
export type RouteEntry = SignalOf<typeof RouteEntry>;

/** What `make` gives for each of the two networks. */
export function perLink<T>(make: (kind: LinkKind) => T): Record<LinkKind, T> {
  return { event: make("event"), data: make("data") };
}

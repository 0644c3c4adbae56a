import { Bool, indexWidth, Struct, type Type, UInt } from "tactus";
import { type LinkKind, packetBytes, Priority } from "../format.js";

/** The sizes of a node's two switches. */
export interface LinkSizes {
  /** Ports with pins. Port 0, the processor's, is not counted. */
  readonly ports: number;
  /** Packets that each input can hold by itself. */
  readonly buffers: number;
  /** Further packets that the inputs with pins share. */
  readonly spill: number;
  /** Entries of the routing table. */
  readonly routes: number;
}

/** Of each input's buffers, so many take only urgent packets. */
export const RESERVED_BUFFERS = 2;

/** A stored packet. `slot` is its place in the switch's memory. */
export type Stored = Struct<{ slot: UInt; input: UInt; spilt: Bool }>;
/** A stored packet in the queue. `outputs` still need it; a packet that is not `firm` may be withdrawn. */
export type Queued = Struct<{
  stored: Stored;
  routed: Bool;
  missed: Bool;
  outputs: UInt;
  priority: UInt<8>;
  firm: Bool;
}>;

/** What follows from the sizes, for one switch. */
export interface SwitchShape extends LinkSizes {
  readonly kind: LinkKind;
  readonly length: number;
  /** Inputs, and outputs. */
  readonly sides: number;
  readonly slots: number;
  readonly Slot: Type<UInt>;
  /** The place of a byte in its packet. */
  readonly Offset: Type<UInt>;
  readonly Stored: Type<Stored>;
  readonly Queued: Type<Queued>;
}

/** Each input has one slot more than it has buffers, for the packet that is arriving and may yet be dropped. */
export function slotsOf({ ports, buffers, spill }: LinkSizes): number {
  return (ports + 1) * (buffers + 1) + spill;
}

export function switchShape(kind: LinkKind, sizes: LinkSizes): SwitchShape {
  const [sides, slots, length] = [sizes.ports + 1, slotsOf(sizes), packetBytes[kind]];
  const [Slot, Offset] = [UInt(indexWidth(slots)), UInt(indexWidth(length))];
  const Stored = Struct({ slot: Slot, input: UInt(indexWidth(sides)), spilt: Bool });
  const progress = { routed: Bool, missed: Bool, outputs: UInt(sides) };
  const Queued = Struct({ stored: Stored, ...progress, priority: Priority, firm: Bool });
  return { ...sizes, kind, length, sides, slots, Slot, Offset, Stored, Queued };
}

/** How software has set a switch. */
export const SwitchMode = Struct({
  /** Packets of this priority and above are urgent. */
  urgentFrom: Priority,
  storesFirst: Bool,
  /** An urgent packet takes the line from an ordinary one. */
  preempts: Bool,
});
export type SwitchMode = ReturnType<typeof SwitchMode.zero>;

/** Whether there is room for one more packet of each class. */
export const Room = Struct({ ordinary: Bool, urgent: Bool });
export type Room = ReturnType<typeof Room.zero>;

import { Bool, cat, indexWidth, type InstanceIo, mux, reg, select, UInt, when, wire } from "tactus";
import { connect, counter, fires, fixedArbiter, type Stream, streamOf } from "tactus/lib";
import { nth, times } from "../../../lib/lists.js";
import type { MemorySignals } from "../../peripheral.js";
import { Header, type LinkKind, PacketByte, packetBytes, priorityOf, trailerBits } from "../format.js";
import type { LinkRegisters, OwnRegisters } from "../registers.js";
import type { Room } from "../switch/shape.js";
import type { SwitchPorts } from "../switch/switch.js";
import type { RangeEnd } from "./cursor.js";
import { directReceiver, directSender } from "./direct.js";
import { inMemory } from "./in-memory.js";
import { outMemory } from "./out-memory.js";

/** Pulses from the processor's port. */
export interface HostEvents {
  readonly in: RangeEnd;
  readonly out: RangeEnd;
  /** A packet with Int has come. */
  readonly isAsked: Bool;
}

/** Whole packets from the first source that has one for which there is room. One that must wait holds up no other. */
function inject(
  kind: LinkKind,
  sources: readonly Stream<UInt<32>>[],
  room: Room,
  urgentFrom: UInt,
): Stream<PacketByte> {
  const grant = fixedArbiter(
    sources.map(({ valid, data }) =>
      valid.and(mux(priorityOf(Header.fromBits(data)).ge(urgentFrom), room.urgent, room.ordinary)),
    ),
  );
  const isSending = reg(Bool, false);
  const from = reg(UInt(indexWidth(sources.length)), 0);
  const steps = wire(Bool);
  const offset = counter(packetBytes[kind], { enable: steps });
  when(isSending.not(), () => from.set(grant.index));
  isSending.set(mux(isSending, offset.wraps.not(), grant.any));

  const word = select<UInt<32>>(
    from,
    sources.map(({ data }) => data),
  );
  const lane = offset.value.low(2);
  const value = select(
    lane,
    times(4, (at) => word.shl(8 * at).high(8)),
  );
  const [first, last] = [offset.value.eq(0), offset.value.all()];
  const isOffered = isSending.and(
    select(
      from,
      sources.map(({ valid }) => valid),
    ),
  );
  const bytes = streamOf(isOffered, PacketByte.of({ value, first, last, misaddressed: false }));
  steps.set(fires(bytes));
  sources.forEach(({ ready }, at) => ready.set(steps.and(lane.all()).and(from.eq(at))));
  return bytes;
}

/** Connects port 0 of a switch to the processor's memories and, for events, to the direct registers. */
export function hostPort(
  kind: LinkKind,
  { in: inputs, out: outputs, local }: InstanceIo<SwitchPorts>,
  registers: LinkRegisters,
  own: OwnRegisters,
  windows: { readonly in: MemorySignals; readonly out: MemorySignals },
): HostEvents {
  const hasDirect = kind === "event";
  const outgoing = outMemory(kind, own, windows.out);
  const sources = hasDirect ? [directSender(registers), outgoing.words] : [outgoing.words];
  connect(inject(kind, sources, local.roomIn, own.policy.urgentFrom), nth(inputs, 0));
  own.outStatus.room.set(local.roomIn.ordinary);

  const { valid, ready, data: byte } = nth(outputs, 0);
  ready.set(true);
  const earlier = reg(UInt(24), 0);
  const word = cat(earlier, byte.value);
  const arrives = counter(4, { enable: valid }).wraps;
  const takesDirect = registers.directControl.receives.and(hasDirect);
  const isDirect = reg(Bool, false);
  when(valid, () => earlier.set(word.low(24)));
  when(valid.and(byte.first), () => isDirect.set(takesDirect.and(local.isUrgent)));
  if (hasDirect) directReceiver(registers, arrives.and(isDirect), word);
  const incoming = inMemory(kind, own, windows.in, { arrives: arrives.and(isDirect.not()), word });
  const { hasRoom } = incoming;
  local.roomOut.set({ ordinary: hasRoom, urgent: mux(takesDirect, registers.directStatus.full.not(), hasRoom) });
  return { in: incoming, out: outgoing, isAsked: valid.and(byte.last).and(byte.value.bit(trailerBits.interrupt)) };
}

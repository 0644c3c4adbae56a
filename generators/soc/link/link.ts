import { Bool, type Input, input, type Output, output, UInt, when } from "tactus";
import { packFlags } from "tactus/lib";
import { nth, times } from "../../lib/lists.js";
import { type MemoryWindow, type Peripheral, peripheral } from "../peripheral.js";
import { interruptLevel } from "../peripherals/interrupt-controller.js";
import { type LinkKind, perLink } from "./format.js";
import { type Network, network } from "./network.js";
import { type LinkRegisters, linkRegisters } from "./registers.js";
import { routingTable } from "./routing-table.js";
import { linkSizes, type LinkSizeOptions } from "./sizes.js";
import { switchShape } from "./switch/shape.js";

/** Options of `responsiveLink`. */
export interface LinkOptions extends LinkSizeOptions {
  /** Of the registers and the routing table, which take 16 KB; by default 0xfffe0000. */
  readonly base?: number | undefined;
  /** Of the four packet memories, which take 256 MB; by default 0xc0000000. */
  readonly memoryBase?: number | undefined;
  /** Its channel of the interrupt controller; by default 28. */
  readonly interrupt?: number | undefined;
}

/** The four wires of a port; member 0 of the pins is port 1. Each `out` goes to the `in` of the same link at the other end. */
export type LinkCable = Record<LinkKind, { in: Input<Bool>; out: Output<Bool> }>;

/** A pulse for each DMA request of the four packet memories. */
export type LinkLines = Record<"linkEventIn" | "linkEventOut" | "linkDataIn" | "linkDataOut", Output<Bool>>;

export const DEFAULT_BASE = 0xfffe0000;
export const DEFAULT_MEMORY_BASE = 0xc0000000;
/** The offsets of the routing table's two halves. */
export const [KEYS, ROUTES] = [0x2000, 0x3000];
export const memoryOffset = { eventIn: 0, eventOut: 0x4000000, dataIn: 0x8000000, dataOut: 0xc000000 } as const;
const WINDOW_BYTES = 1 << 24;

/** A node of Responsive Link: a switch for events, one for data, their lines, and the processor's interface. */
export function responsiveLink(options: LinkOptions = {}): Peripheral<"link", LinkCable[], LinkLines> {
  const { base = DEFAULT_BASE, memoryBase = DEFAULT_MEMORY_BASE, interrupt = 28 } = options;
  const sizes = linkSizes(options);
  const table = { bytes: 4 * sizes.routes };
  const packets = (offset: number, description: string): MemoryWindow => ({
    base: memoryBase + offset,
    bytes: WINDOW_BYTES,
    description,
  });
  return peripheral(
    {
      ...{ name: "link", description: "Responsive Link", base, bytes: KEYS, interrupts: [interrupt] },
      constants: { ports: sizes.ports, ...Object.fromEntries(CAUSES.map((cause, at) => [`${cause}Channel`, at + 1])) },
      registers: linkRegisters,
      memories: {
        keys: {
          ...table,
          base: base + KEYS,
          description: "For each entry of the routing table, the header that it matches",
        },
        routes: { ...table, base: base + ROUTES, description: "For each entry, what to do with the packet" },
        eventIn: packets(memoryOffset.eventIn, "Events that have come: 32 words, repeated. Read only"),
        eventOut: packets(memoryOffset.eventOut, "Events to send: 32 words, repeated. Write only"),
        dataIn: packets(memoryOffset.dataIn, "Data that has come: 512 words, repeated. Read only"),
        dataOut: packets(memoryOffset.dataOut, "Data to send: 512 words, repeated. Write only"),
      },
      pins: times(sizes.ports, () => perLink(() => ({ in: input(Bool, { asynchronous: true }), out: output(Bool) }))),
      lines: {
        linkEventIn: output(Bool),
        linkEventOut: output(Bool),
        linkDataIn: output(Bool),
        linkDataOut: output(Bool),
      },
    },
    ({ registers, memories, pins, lines, interrupts }) => {
      const build = (kind: LinkKind): Network => {
        const windows = { in: memories[`${kind}In`], out: memories[`${kind}Out`] };
        return network(
          switchShape(kind, sizes),
          registers,
          windows,
          pins.map((cable) => cable[kind]),
        );
      };
      const event = build("event");
      const data = build("data");
      routingTable(sizes.routes, { event: event.table, data: data.table }, memories, registers);
      lines.linkEventIn.set(event.in.requestsDma);
      lines.linkEventOut.set(event.out.requestsDma);
      lines.linkDataIn.set(data.in.requestsDma);
      lines.linkDataOut.set(data.out.requestsDma);

      const { flags } = registers;
      for (const [kind, events] of [
        ["event", event],
        ["data", data],
      ] as const) {
        when(events.in.interrupts, () => flags[`${kind}In`].set(true));
        when(events.out.interrupts, () => flags[`${kind}Out`].set(true));
        when(events.isAsked, () => flags[`${kind}Asks`].set(true));
      }
      const isActive = interruptLevel(registers, interruptRequests(registers)).any();
      registers.interrupt.active.set(isActive);
      nth(interrupts, 0).set(isActive);
    },
  );
}

/** The channels of the link's own interrupt controller, from 1. */
const CAUSES = [
  ...(["dataOut", "eventOut", "dataIn", "eventIn", "dataAsks", "eventAsks"] as const),
  ...(["miss", "fatal", "resume", "wait", "down", "up", "direct"] as const),
];

function interruptRequests({ flags, miss, fatal, resume, wait, changes, directStatus }: LinkRegisters): UInt<32> {
  const anyPort = ({ event, data }: LinkRegisters["wait"]): Bool => event.or(data).any();
  const requests = {
    ...{ ...flags, ...changes, miss: miss.event.or(miss.data), direct: directStatus.full },
    ...{ fatal: anyPort(fatal), resume: anyPort(resume), wait: anyPort(wait) },
  };
  return packFlags([Bool.of(false), ...CAUSES.map((cause) => requests[cause])]).extend(32);
}

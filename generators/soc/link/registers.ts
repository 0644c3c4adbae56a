import { interruptRegisters } from "../peripherals/interrupt-controller.js";
import { channels, field, register } from "../registers/description.js";
import type { SignalsOfRegisters } from "../registers/hardware.js";

const flag = { access: "write-1-clears" } as const;
const shown = { access: "read" } as const;

const portFlags = {
  event: field([4, 0], "Bit n is port n of the event link", flag),
  data: field([20, 16], "Bit 16 + n is port n of the data link", flag),
};

const memoryControl = {
  from: field([8, 0], "A mark: the last word of a range, or 0 for none"),
  to: field([24, 16], "Another mark. The range of the higher one begins after the lower"),
  interrupts: field(29, "The end of a range sets its flag"),
  requests: field(30, "The end of a range requests DMA, while requests are left"),
  payloads: field(31, "The memory holds payloads only, and one header and trailer in its last two words"),
};
const requestsLeft = { left: field([15, 0], "Each request takes one off") };

/** Channel 0 is the event link, and channel 1 the data link. */
const links = channels(2, 0x40, {
  policy: register(0x100, "How the switch treats packets. Channel 0 is the event link, and 1 the data link", {
    urgentFrom: field([7, 0], "Packets of this priority and above are urgent", { reset: 255 }),
    waitAt: field([24, 16], "An input with no more places than this sets its wait flag", { reset: 1 }),
    preempts: field(31, "An urgent packet takes the line from an ordinary one, which is sent again"),
  }),
  dropped: register(0x104, "Packets that found no room", { count: field([15, 0], "It wraps around", shown) }),
  outControl: register(0x108, "Sends a range of the out memory when its last word is written", memoryControl),
  outRequests: register(0x10c, "DMA requests of the out memory", requestsLeft),
  outStatus: register(0x110, "The state of the out memory", {
    packet: field([5, 0], "The packets of this range that have gone", shown),
    busy: field([9, 8], "The lower and the higher range are still to be read. A single range is the higher", shown),
    room: field(10, "The switch would take an ordinary packet now", shown),
  }),
  inControl: register(0x114, "The in memory is a ring that ends at the higher mark. A write empties it", {
    ...memoryControl,
    holds: field(28, "Packets wait in the switch while the ring is full, and overwrite nothing"),
  }),
  inRequests: register(0x118, "DMA requests of the in memory", requestsLeft),
  inStatus: register(0x11c, "The state of the in memory", {
    packet: field([5, 0], "The place in the ring of the next packet", shown),
    unread: field([13, 8], "Packets that have come and are not released, up to a whole ring", shown),
  }),
  inRelease: register(0x120, "Frees the oldest packets of the in memory", {
    count: field([5, 0], "How many", { access: "pulse" }),
  }),
});

export const linkRegisters = {
  speed: register(0x04, "Three bits for each port from 1. A bit lasts 4 << code cycles; with code 7 it lasts 2", {
    event: field([11, 0], "Event link"),
    data: field([27, 16], "Data link"),
  }),
  init: register(0x08, "Holds parts in reset: bit n the line of port n, and bit 0 the switch and its memories", {
    event: field([4, 0], "Event link"),
    data: field([20, 16], "Data link"),
  }),
  flags: register(0x0c, "What the memories have done", {
    dataOut: field(1, "A range of data has gone", flag),
    eventOut: field(2, "A range of events has gone", flag),
    dataIn: field(3, "A range of data has come", flag),
    eventIn: field(4, "A range of events has come", flag),
    dataAsks: field(5, "A data packet with Int has come", flag),
    eventAsks: field(6, "An event with Int has come", flag),
  }),
  wait: register(0x10, "An input has come close to overflowing", portFlags),
  resume: register(0x14, "It has room again", portFlags),
  fatal: register(0x18, "A packet had an error that could not be corrected", portFlags),
  miss: register(0x1c, "A packet has no route. It waits, and is looked up again when the table changes", {
    event: field(0, "Event link", { access: "write-0-clears" }),
    data: field(1, "Data link", { access: "write-0-clears" }),
  }),
  tableRequest: register(0x28, "Halts routing, so that several words of the table change as one", {
    released: field(0, "0 asks for the table", { reset: 1 }),
  }),
  tableGrant: register(0x2c, "Who has the table", { routing: field(31, "0 once routing has halted", shown) }),
  ages: channels(2, 4, {
    oldestRoute: register(0x30, "The entry that the event link (0) or the data link (1) used longest ago", {
      index: field([7, 0], "Its index", shown),
    }),
  }),
  interrupt: register(0x38, "The link's request to the system", { active: field(0, "It is raised", shown) }),
  storeFirst: register(0x48, "A packet leaves only when it is whole, and does not cut through", {
    event: field(0, "Event link"),
    data: field(1, "Data link"),
  }),
  offline: register(0x4c, "Ports that hear nothing. Packets for them are discarded", {
    event: field([4, 0], "Bit n is port n of the event link", shown),
    data: field([20, 16], "Bit 16 + n is port n of the data link", shown),
  }),
  changes: register(0x50, "Cables", {
    down: field(0, "A port has gone offline", flag),
    up: field(1, "A port has come online", flag),
  }),
  links,
  directWords: channels(4, 4, {
    directOut: register(0x200, "An event that passes those in the out memory. Writing word 3 sends it", {
      word: field([31, 0], "Header, payload or trailer"),
    }),
    directIn: register(0x210, "An urgent event that has come", {
      word: field([31, 0], "Header, payload or trailer", shown),
    }),
  }),
  directControl: register(0x220, "Where urgent events go", {
    receives: field(0, "1: to the direct registers. 0: to the in memory"),
  }),
  directStatus: register(0x224, "The state of the direct registers", {
    full: field(0, "An event has come. The next waits in the switch until this is cleared", flag),
    sending: field(1, "The words to send are still needed", shown),
  }),
  ...interruptRegisters(0x1000),
};

export type LinkRegisters = SignalsOfRegisters<typeof linkRegisters>;
/** The registers that each of the two links has. */
export type OwnRegisters = LinkRegisters["links"][number];

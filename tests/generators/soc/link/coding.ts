/** The line coding and the packet layout as the manual gives them. Nothing here is shared with the hardware. */

export const SETUP = "000001111110";
export const WITHDRAW = "010101111110";
export const words = { event: 4, data: 16 };
export type Kind = keyof typeof words;
export const trailer = { interrupt: 0x20, fatal: 0x10, corrected: 0x08, dirty: (n: number) => 1 << (23 - n) };

/** The byte, then its remainder by x^4 + x + 1. */
export function frameOf(byte: number) {
  let rest = byte << 4;
  for (let bit = 11; bit >= 4; bit--) if ((rest >> bit) & 1) rest ^= 0b10011 << (bit - 4);
  return (byte << 4) | rest;
}

export const bytesOf = (packet: number[]) => packet.flatMap((word) => [24, 16, 8, 0].map((at) => (word >>> at) & 255));
export const framesOf = (packet: number[]) => bytesOf(packet).map(frameOf);

export function stuffed(frames: number[]) {
  return frames
    .map((frame) => frame.toString(2).padStart(12, "0"))
    .join("")
    .replace(/11111/g, "111110");
}

export function nrzi(bits: string, level = 0) {
  return [...bits].map((bit) => (level ^= bit === "0" ? 1 : 0)).join("");
}

/** What lies between the patterns of a line. A frame that is not a code word throws. */
export function packetsIn(bits: string) {
  const parts = bits.split(new RegExp(`(${SETUP}|${WITHDRAW})`)).slice(2, -1);
  return parts.flatMap((part, at) => {
    if (at % 2 === 1 || part === "") return [];
    const frames = (part.replace(/111110/g, "11111").match(/.{1,12}/g) ?? []).map((text) => parseInt(text, 2));
    if (frames.some((frame) => frameOf(frame >> 4) !== frame)) throw new Error(`Wrong frames in ${part}`);
    const bytes = Buffer.from(frames.map((frame) => frame >> 4));
    const packet = Array.from({ length: bytes.length >> 2 }, (_, word) => bytes.readUInt32BE(4 * word));
    return [{ packet, bits: part, isWithdrawn: parts[at + 1] === WITHDRAW }];
  });
}

export function header(source: number, destination: number, priority: number) {
  return (((priority >> 4) << 28) | (source << 16) | ((priority & 15) << 12) | destination) >>> 0;
}

export const priorityOf = (word: number) => ((word >>> 28) << 4) | ((word >> 12) & 15);

export function route(outputs: number[], { links = ["event", "data"], replacement = -1 } = {}) {
  const enables = (links.includes("event") ? 0x8000 : 0) | (links.includes("data") ? 0x4000 : 0);
  return outputs.reduce((sum, port) => sum | (1 << port), enables | (replacement < 0 ? 0 : (replacement << 6) | 0x20));
}

const BASE = 0xfffe0000;
export const at = {
  ...{ speed: BASE + 4, init: BASE + 8, flags: BASE + 0xc, wait: BASE + 0x10, resume: BASE + 0x14, fatal: BASE + 0x18 },
  ...{ miss: BASE + 0x1c, tableRequest: BASE + 0x28, tableGrant: BASE + 0x2c, oldestRoute: BASE + 0x30 },
  ...{
    storeFirst: BASE + 0x48,
    offline: BASE + 0x4c,
    changes: BASE + 0x50,
    keys: BASE + 0x2000,
    routes: BASE + 0x3000,
  },
  ...{ directOut: BASE + 0x200, directIn: BASE + 0x210, directControl: BASE + 0x220, directStatus: BASE + 0x224 },
  ...{ sense: BASE + 0x1008, mask: BASE + 0x1010, latch: BASE + 0x1014 },
  event: own(BASE + 0x100, 0xc0000000),
  data: own(BASE + 0x140, 0xc8000000),
};

function own(base: number, memory: number) {
  return {
    ...{ policy: base, dropped: base + 4, outControl: base + 8, outRequests: base + 0xc, outStatus: base + 0x10 },
    ...{ inControl: base + 0x14, inRequests: base + 0x18, inStatus: base + 0x1c, inRelease: base + 0x20 },
    ...{ in: memory, out: memory + 0x4000000 },
  };
}

export const control = { holds: 2 ** 28, interrupts: 2 ** 29, requests: 2 ** 30, payloads: 2 ** 31 };
export const PREEMPTS = 2 ** 31;

import { refuse } from "tactus";
import { leadBytes, type LinkKind, packetBytes } from "./format.js";
import { FRAME_BITS, LONGEST_RUN } from "./line/code.js";
import { linkSizes, type LinkSizeOptions } from "./sizes.js";
import { longestRound } from "./switch/queue.js";

/** A route through nodes of one size and speed. */
export interface LinkPath extends LinkSizeOptions {
  /** The link that it uses. */
  readonly kind: LinkKind;
  /** The cables that it crosses. */
  readonly hops: number;
  /** By default 4, as after reset. */
  readonly cyclesPerBit?: number | undefined;
  /** Every node preempts, and no other urgent packet uses these lines. */
  readonly preempts?: boolean | undefined;
  /** The nodes do not cut through. */
  readonly storesFirst?: boolean | undefined;
}

/** Registers between a switch's choice and the far switch's queue, and the turns at the two memories. */
const PIPELINE_CYCLES = 24;

/**
 * The most cycles of the slowest clock from the last write of an urgent packet until the receiver can read it, whatever
 * lower priorities do. No other packet of its priority or above may share its lines, and the receiver must have room.
 */
export function linkLatencyBound(path: LinkPath): number {
  const { kind, hops, cyclesPerBit = 4, preempts = false, storesFirst = false } = path;
  const sizes = linkSizes(path);
  if (!Number.isInteger(hops) || hops < 1) refuse(`A path has a whole number of hops, from 1; got ${hops}.`);
  if (!(cyclesPerBit >= 2 && cyclesPerBit <= 256 && Number.isInteger(Math.log2(cyclesPerBit))))
    refuse(`cyclesPerBit must be a power of two from 2 to 256; got ${cyclesPerBit}.`);
  const length = packetBytes[kind];
  const onLine = (bytes: number): number =>
    cyclesPerBit * Math.ceil((bytes * FRAME_BITS * (LONGEST_RUN + 1)) / LONGEST_RUN);
  const [round, frame, packet] = [longestRound(sizes), onLine(1), onLine(length)];
  const shortestPacket = cyclesPerBit * FRAME_BITS * length;
  if (2 * round > shortestPacket)
    refuse(
      `There is no bound: two rounds of the switch take up to ${2 * round} cycles, and a packet may come every ${shortestPacket}. ` +
        "Use fewer routes or buffers, or slower lines.",
    );
  const copy = 2 * (length + sizes.ports) + 8;
  const wait = 2 * round + 3 * frame + (preempts ? 0 : packet) + PIPELINE_CYCLES;
  const lead = storesFirst ? packet : onLine(leadBytes[kind]);
  return 2 * copy + hops * wait + (hops - 1) * lead + packet + 2 * round + 2 * copy;
}

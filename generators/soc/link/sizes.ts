import { generator, type GivenOptions, option } from "tactus";
import type { LinkSizes } from "./switch/shape.js";

export const linkSizeOptions = {
  /** Ports with pins. Each has an event line and a data line in both directions. */
  ports: option.integer({ min: 1, max: 4 }).default(4),
  /** Packets that each input of a switch can hold. Two of them are kept for urgent packets. */
  buffers: option.integer({ min: 4, max: 32 }).default(8),
  /** Further packets that the inputs with pins share, in each switch. */
  spill: option.integer({ min: 0, max: 256 }).default(16),
  /** Entries of the routing table. A search takes a cycle for each. */
  routes: option.integer({ min: 2, max: 256, powerOfTwo: true }).default(16),
};

/** The sizes of a node of Responsive Link. */
export type LinkSizeOptions = GivenOptions<typeof linkSizeOptions>;

const checkSizes = generator("responsive-link", linkSizeOptions, (sizes): LinkSizes => sizes);

/** Checks the sizes among some options, and fills in the defaults. */
export function linkSizes({ ports, buffers, spill, routes }: LinkSizeOptions): LinkSizes {
  return checkSizes({ ports, buffers, spill, routes });
}

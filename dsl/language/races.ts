import { builder } from "../builder/builder.js";
import type { Expr } from "../ir/nodes.js";
import { type HandshakePart, mapHandshake, mapRace, type Race } from "../ir/races.js";
import { siteOfCall } from "../source/origin.js";
import { ps, type Time } from "../time.js";
import { exprOf, type Signal } from "../types/signal.js";

type WithoutSite<Part> = Part extends unknown ? Omit<Part, "site"> : never;

/** What `race` takes. */
export interface RaceDeclaration extends Omit<Race<Signal>, "site" | "marginPs" | "lengthen"> {
  /** By how much the early path must win; by default zero. */
  readonly margin?: Time | undefined;
  /** Delay buffers that lengthen the late path, the best first. */
  readonly lengthen?: readonly Signal[] | undefined;
}

function ownBits(signal: Signal): Expr {
  return builder().own(exprOf(signal));
}

/** Declares that, from one event, the slowest `early` path arrives before the fastest `late` path. */
export function race({ margin = ps(0), lengthen = [], ...paths }: RaceDeclaration): void {
  builder().ir.races.push(mapRace({ ...paths, marginPs: margin.ps, lengthen, site: siteOfCall(race) }, ownBits));
}

/** Declares one part of a four-phase channel. The races of each link follow from the parts at its two ends. */
export function handshake(part: WithoutSite<HandshakePart<Signal>>): void {
  builder().ir.handshakes.push(mapHandshake({ ...part, site: siteOfCall(handshake) }, ownBits));
}

import { type Bool, mux, required, type Signal, UInt } from "tactus";
import { fixedArbiter, priorityArbiter } from "tactus/lib";

/** Grants the largest priority, and equal ones in turn. `advance` says that the grant is used. */
export function grantByPriority(asks: readonly Bool[], priorities: readonly number[], advance: Bool): Bool[] {
  const levels = [...new Set(priorities)].sort((one, other) => other - one);
  if (levels.length < priorities.length) {
    const ranks = priorities.map((each) => UInt(8).of(each));
    return priorityArbiter(asks, ranks, { ties: "round-robin", advance }).oneHot.bits();
  }
  const { oneHot } = fixedArbiter(levels.map((level) => required(asks[priorities.indexOf(level)], "request")));
  return priorities.map((each) => oneHot.bit(levels.indexOf(each)));
}

/** The value whose flag is set. With no flag it is the first, which saves gating it. */
export function granted<T extends Signal>(offers: readonly (readonly [Bool, T])[]): T {
  return offers.slice(1).reduce((other, [flag, value]) => mux<T>(flag, value, other), required(offers[0], "offer")[1]);
}

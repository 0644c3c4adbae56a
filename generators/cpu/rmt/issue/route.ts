import { type Bool, Enum, type SignalOf } from "tactus";

/** The places where issued instructions wait, in every core. */
export const basicStations = ["integer", "branch", "memory", "multiply", "system"] as const;

/** `wide` serves the 64-bit unit, which also has the SIMD instructions and the moves of floating-point registers. */
export type StationName = (typeof basicStations)[number] | "float" | "wide" | "vector";

/**
 * All that the issue stage knows of an instruction. An ordered one runs with nothing else of its thread in flight. A
 * pair is issued twice, for LO and then for HI.
 */
export const Route = Enum("Route", [
  ...["integer", "branch", "memory", "multiply"],
  ...["orderedInteger", "system", "orderedMemory", "pair"],
  ...["float", "wide", "vector", "vectorMemory"],
]);

export type Route = SignalOf<typeof Route>;

/** The bits of a route that can be set in a core with these stations. */
export function routeBits(stations: readonly StationName[]): number {
  return stations.length > basicStations.length ? Route.width : Route.width - 1;
}

/** Whether an instruction waits in this station. A core with no branch station sends branches to the integer one. */
export function goesTo(route: Route, station: StationName, hasBranchStation: boolean): Bool {
  const branch = route.eq("branch");
  if (station === "integer") return route.isAny("integer", "orderedInteger").or(branch.and(!hasBranchStation));
  if (station === "branch") return branch.and(hasBranchStation);
  if (station === "memory") return route.isAny("memory", "orderedMemory");
  if (station === "vector") return route.isAny("vector", "vectorMemory");
  return station === "multiply" ? route.isAny("multiply", "pair") : route.eq(station);
}

/** Whether an instruction never runs speculatively. */
export function isOrdered(route: Route): Bool {
  return route.isAny("orderedInteger", "system", "orderedMemory");
}

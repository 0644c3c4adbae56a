import { Bool, indexWidth, reg, regNext, UInt, when } from "tactus";
import { type Header, priorityOf, Route, type RouteEntry } from "../format.js";
import type { SwitchShape } from "./shape.js";

export interface Lookup {
  /** It reads the entry at `address`. */
  readonly isSearching: Bool;
  readonly address: UInt;
  /** The search has ended; the rest is valid in this cycle. */
  readonly done: Bool;
  readonly found: Bool;
  readonly index: UInt;
  readonly route: Route;
}

/**
 * Searches the table while `wanted`, an entry a cycle, for the header's own priority or else for priority 0.
 * `header` and `entry` are valid a cycle after `wanted` and `address`.
 */
export function lookUp({ kind, routes }: SwitchShape, wanted: Bool, header: Header, entry: RouteEntry): Lookup {
  const address = reg(UInt(indexWidth(routes)), 0);
  const done = reg(Bool, false);
  const found = reg(Bool, false);
  const index = reg(UInt(address.width), 0);
  const route = reg(Route, Route.zero());
  const isSearching = wanted.and(done.not());
  const shown = regNext(address, 0);
  const compares = regNext(isSearching, false).and(isSearching);

  const { key } = entry;
  const applies = entry.route[kind].and(key.source.eq(header.source)).and(key.destination.eq(header.destination));
  const isExact = applies.and(priorityOf(key).eq(priorityOf(header)));
  const isDefault = applies.and(priorityOf(key).eq(0)).and(found.not());
  when(compares.and(isExact.or(isDefault)), () => {
    found.set(true);
    index.set(shown);
    route.set(entry.route);
  });
  done.set(compares.and(isExact.or(shown.eq(routes - 1))));
  when(isSearching, () => address.set(address.add(1))).otherwise(() => {
    address.set(0);
    found.set(false);
  });
  return { isSearching, address, done, found, index, route };
}

import { Bool, mux, reg, UInt, when, wire, type Writable } from "tactus";
import { connect, countWidth, fifo, fires, type Stream, streamOf, streamWire } from "tactus/lib";
import { type Header, priorityOf, type RouteEntry } from "../format.js";
import { type Lookup, lookUp } from "./lookup.js";
import { type LinkSizes, type Queued, slotsOf, type Stored, type SwitchMode, type SwitchShape } from "./shape.js";

/** The routing table, as a switch sees it. */
export interface TableView {
  readonly entry: RouteEntry;
  /** The processor wants it. */
  readonly isWanted: Bool;
  /** The processor writes to it. */
  readonly changes: Bool;
}

export interface Queue {
  /** The packet that is being looked at. */
  readonly current: Queued;
  /** `current` is shown to the outputs in this cycle. */
  readonly passes: Bool;
  /** The outputs that need `current` no longer. */
  readonly served: Writable<UInt>;
  /** `current` is still coming in, so it keeps its slot even if no output needs it. */
  readonly isArriving: Writable<Bool>;
  /** `current` leaves the queue, and its slot is free. */
  readonly frees: Bool;
  /** Every packet has passed once. */
  readonly roundEnds: Bool;
  readonly lookup: Lookup;
  /** This round may use the table. */
  readonly isRouting: Bool;
}

/** The most new packets that one round takes in: one from each line, and two from port 0. */
function arrivalsInRound(ports: number): number {
  return ports + 2;
}

/** A cycle for each stored packet, a search for each new one, and a cycle at each end. */
export function longestRound(sizes: LinkSizes): number {
  return slotsOf(sizes) + arrivalsInRound(sizes.ports) * (sizes.routes + 3) + 2;
}

/**
 * Every stored packet, in the order of arrival. The queue goes round and round, a packet a cycle, so each output can
 * find its best with one comparator however many there are. New packets are routed, and join, at the end of a round.
 */
export function packetQueue(
  shape: SwitchShape,
  arrivals: Stream<Stored>,
  mode: SwitchMode,
  table: TableView,
  headerOf: (slot: UInt) => Header,
): Queue {
  const kept = streamWire(shape.Queued);
  const waiting = fifo(kept.stream, shape.slots, { storage: "block" });
  const oldLeft = reg(UInt(waiting.level.width), 0);
  const mostNew = arrivalsInRound(shape.ports);
  const newLeft = reg(UInt(countWidth(mostNew)), 0);
  const current = reg(shape.Queued, shape.Queued.zero());
  const isHeld = reg(Bool, false);

  // These change only between rounds, so that a packet that missed is routed before a younger one.
  const isRouting = reg(Bool, true);
  const retries = reg(Bool, false);
  const hasChanged = reg(Bool, false);
  const isLookedUp = reg(Bool, false);
  const isUnrouted = current.routed.not().and(retries.or(current.missed.not()));
  const needsRoute = isHeld.and(isUnrouted).and(isRouting).and(isLookedUp.not());
  const header = headerOf(current.stored.slot);
  const lookup = lookUp(shape, needsRoute, header, table.entry);
  when(lookup.done, () => {
    const { found, route } = lookup;
    const priority = priorityOf(header);
    const outputs = mux(found, route.outputs.low(shape.sides), 0);
    // The next node may pass on at once what it sees as urgent, so that cannot be taken back either.
    const firm = priority.ge(mode.urgentFrom).or(route.replaces.and(route.priority.ge(mode.urgentFrom)));
    current.set(current.with({ routed: found, missed: found.not(), outputs, priority, firm }));
    isLookedUp.set(true);
  });

  const passes = isHeld.and(needsRoute.not());
  const served = wire(UInt(shape.sides));
  const outputs = current.outputs.and(served.not());
  const isArriving = wire(Bool);
  const frees = passes.and(current.routed).and(outputs.eq(0)).and(isArriving.not());
  connect(streamOf(passes.and(frees.not()), current.with({ outputs })), kept.sink);

  const advances = needsRoute.not();
  const takesNew = oldLeft.eq(0).and(newLeft.any());
  waiting.ready.set(advances.and(oldLeft.any()));
  arrivals.ready.set(advances.and(takesNew));
  when(advances, () => {
    isHeld.set(fires(waiting).or(fires(arrivals)));
    isLookedUp.set(false);
  });
  when(fires(waiting), () => {
    current.set(waiting.data);
    oldLeft.set(oldLeft.sub(1));
  });
  when(fires(arrivals), () => {
    current.set(shape.Queued.zero().with({ stored: arrivals.data }));
    newLeft.set(newLeft.sub(1));
  });

  const roundEnds = isHeld.not().and(oldLeft.eq(0)).and(takesNew.and(arrivals.valid).not());
  when(roundEnds, () => {
    oldLeft.set(waiting.level);
    newLeft.set(mostNew);
    isRouting.set(table.isWanted.not());
    retries.set(hasChanged);
    hasChanged.set(false);
  });
  when(table.changes.or(table.isWanted), () => hasChanged.set(true));
  return { current, passes, served, isArriving, frees, roundEnds, lookup, isRouting };
}

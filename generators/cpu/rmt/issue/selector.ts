import {
  Bool,
  indexWidth,
  input,
  type Input,
  type Io,
  module,
  type Module,
  mux,
  output,
  type Output,
  reg,
  select,
  Struct,
  type Type,
  UInt,
  Vec,
} from "tactus";
import { countWidth, packFlags } from "tactus/lib";
import { nth, times } from "../../../lib/lists.js";
import { issueModes } from "../../isa/control-registers.js";
import { atLeast, atMost, indexOf, maskOf, onlyIf, orElse, single, union, without } from "../parts/masks.js";
import { COUNT_BITS, groupsOf, type Load, loadPorts, overLimits, type YieldLimits } from "../parts/occupancy.js";
import { fewestFirst, highest, Order, Precedence } from "../parts/precedence.js";
import { goesTo, isOrdered, Route, type StationName } from "./route.js";

export interface IssueSelectorShape extends YieldLimits {
  readonly threads: number;
  readonly issueWidth: number;
  readonly issuePolicy: "priority" | "occupancy";
  readonly branchUnits: number;
  readonly stations: readonly StationName[];
  /** The most reorder buffer entries that a thread can hold. */
  readonly reorderCapacity: number;
  /** In a shared buffer a pair starts only with room for both halves, since more may never come. */
  readonly buffers: "private" | "reserved" | "capped";
}

/** What one issue slot is given to. */
export type Slot = Struct<{ valid: Bool; thread: UInt; route: Route; isSecond: Bool; queued: UInt; issued: UInt }>;

/** The type of a slot. `queued` and `issued` count the thread's queue and reorder buffer entries in earlier slots. */
export function Slot(threads: number, issueWidth: number): Type<Slot> {
  const Place = UInt(indexWidth(issueWidth));
  const thread = UInt(indexWidth(threads));
  return Struct({ valid: Bool, thread, route: Route, isSecond: Bool, queued: Place, issued: Place });
}

type IssueSelectorPorts = {
  above: Input<Precedence>;
  /** The Issue Mode register. */
  mode: Input<UInt<32>>;
  /** The next instructions of each thread, of which `queued` exist. */
  routes: Input<Vec<Vec<Route>>>;
  queued: Input<Vec<UInt>>;
  /** Free reorder buffer entries of each thread. */
  rooms: Input<Vec<UInt>>;
  /** Free entries of each station, and how many of them only the `favoured` threads may take. */
  free: Input<Vec<UInt>>;
  reserved: Input<Vec<UInt>>;
  favoured: Input<UInt>;
  /** Threads with nothing in flight and no store pending. */
  drained: Input<UInt>;
  /** Threads whose loads and stores must wait for a vector's. */
  fenced: Input<UInt>;
  /** Threads that may only finish a pair. */
  paused: Input<UInt>;
  /** Threads that may not even do that. */
  stalled: Input<UInt>;
  flush: Input<UInt>;
  load: Load;
  slots: Output<Vec<Slot>>;
  /** Entries taken from each thread's queue, and given to it in the reorder buffer. */
  dequeued: Output<Vec<UInt>>;
  issued: Output<Vec<UInt>>;
  /** Threads whose ordered instruction is in flight. Its commit flushes them. */
  ordered: Output<UInt>;
  /** Threads that have issued only the first half of a pair. */
  halfway: Output<UInt>;
};

/** Shares the issue slots among the threads, in program order within each. */
export function issueSelector(shape: IssueSelectorShape): Module<IssueSelectorPorts> {
  const { threads, issueWidth, stations } = shape;
  const [Threads, Count, Few] = [UInt(threads), UInt<number>(COUNT_BITS), UInt(countWidth(issueWidth))];
  const [set, perThread, perStation] = [input(Threads), input(Vec(Count, threads)), input(Vec(Count, stations.length))];
  const ports: IssueSelectorPorts = {
    ...{
      above: input(Precedence(threads)),
      mode: input(UInt(32)),
      routes: input(Vec(Vec(Route, issueWidth), threads)),
    },
    ...{ queued: perThread, rooms: perThread, free: perStation, reserved: perStation, favoured: set },
    ...{ drained: set, fenced: set, paused: set, stalled: set, flush: set, load: loadPorts(threads) },
    slots: output(Vec(Slot(threads, issueWidth), issueWidth)),
    ...{ dequeued: output(Vec(Few, threads)), issued: output(Vec(Few, threads)), ordered: output(Threads) },
    halfway: output(Threads),
  };
  return module("rmt_issue_selector", ports, (io) => {
    const halfway = reg(Threads, 0);
    const ordered = reg(Threads, 0);
    const turn = new Order(threads);
    const Place = UInt(indexWidth(issueWidth));
    let state = { halfway: Threads.of(halfway), ordered: Threads.of(ordered), granted: Threads.zero() };
    let fenced = Threads.of(io.fenced);
    let dequeued = times(threads, () => Few.zero());
    let issued = times(threads, () => Few.zero());
    let used = stations.map(() => Few.zero());
    let choose: Chooser | undefined;

    io.slots.forEach((slot, index) => {
      const routes = times(threads, (thread) =>
        select(
          nth(dequeued, thread),
          io.routes
            .at(thread)
            .toArray()
            .slice(0, index + 1),
        ),
      );
      const openRoutes = (kept: (station: number) => UInt): UInt => {
        const open = used.map((count, at) => atMost(io.free.at(at), kept(at).add(count.extend(COUNT_BITS))).not());
        const isOpen = (route: Route): Bool =>
          stations
            .map((name, at) => goesTo(route, name, shape.branchUnits > 0).and(nth(open, at)))
            .reduce((a, b) => a.or(b));
        return packFlags(Route.members.map((member) => isOpen(Route.of(member))));
      };
      const [forFavoured, forOthers] = [openRoutes(() => Count.zero()), openRoutes((at) => io.reserved.at(at))];
      const alone = without(io.drained, state.granted);
      const fits = maskOf(threads, (thread) => {
        const route = nth(routes, thread);
        const startsPair = route.eq("pair").and(state.halfway.bit(thread).not());
        const before = nth(issued, thread);
        const spokenFor = shape.buffers === "private" ? before : before.add(startsPair.asUInt().extend(Few.width));
        return mux(io.favoured.bit(thread), forFavoured, forOthers)
          .bit(route.asBits().asUInt())
          .and(isOrdered(route).not().or(alone.bit(thread)))
          .and(stations.includes("vector") ? route.eq("memory").and(fenced.bit(thread)).not() : true)
          .and(atMost(io.queued.at(thread), nth(dequeued, thread)).not())
          .and(atMost(io.rooms.at(thread), spokenFor).not());
      });
      const able = without(fits, union([without(io.paused, state.halfway), state.ordered, io.stalled, io.flush]));
      choose ??= chooser(shape, io, able);
      const winner = turn.first(choose(index, able, state.granted));

      const thread = indexOf(winner);
      const route = select(thread, routes);
      const isSecond = state.halfway.and(winner).any();
      const [queuedBefore, issuedBefore] = [select(thread, dequeued), select(thread, issued)];
      slot.set({
        ...{ valid: winner.any(), thread, route, isSecond },
        ...{ queued: queuedBefore.resize(Place.width), issued: issuedBefore.resize(Place.width) },
      });
      const nowHalfway = state.halfway.xor(onlyIf(route.eq("pair"), winner));
      const finished = without(winner, nowHalfway);
      const step = (count: UInt, steps: Bool): UInt => count.add(steps.asUInt().extend(Few.width));
      dequeued = dequeued.map((count, at) => step(count, finished.bit(at)));
      issued = issued.map((count, at) => step(count, winner.bit(at)));
      used = stations.map((name, at) =>
        step(nth(used, at), winner.any().and(goesTo(route, name, shape.branchUnits > 0))),
      );
      fenced = fenced.or(onlyIf(route.eq("vectorMemory"), winner));
      state = {
        halfway: nowHalfway,
        ordered: state.ordered.or(onlyIf(isOrdered(route), winner)),
        granted: state.granted.or(winner),
      };
    });

    turn.sendBack([state.granted]);
    halfway.set(without(state.halfway, io.flush));
    ordered.set(without(state.ordered, io.flush));
    io.dequeued.set(dequeued);
    io.issued.set(issued);
    io.ordered.set(ordered);
    io.halfway.set(halfway);
  });
}

/** Gives the threads with the best claim to a slot, of those that are able to use it. */
type Chooser = (slot: number, able: UInt, granted: UInt) => UInt;

function chooser(shape: IssueSelectorShape, io: Io<IssueSelectorPorts>, ableAtFirst: UInt): Chooser {
  const { threads } = shape;
  const [policy, variant] = [io.mode.slice(1, 0), io.mode.slice(3, 2)];
  const contextAt = (low: number, slot: number): UInt =>
    single(threads, io.mode.shr(low + 3 * slot).low(3), Bool.of(true));
  const assigned = union(times(shape.issueWidth, (slot) => contextAt(4, slot)));
  const speculating = maskOf(threads, (thread) => io.load.branches.at(thread).any());
  const halfFull = maskOf(threads, (thread) => atLeast(io.load.inFlight.at(thread), shape.reorderCapacity / 2));
  const demoted = onlyIf(variant.eq(1), speculating).or(onlyIf(variant.eq(2), halfFull));
  const greedy = overLimits(shape, io.load);
  const requesting = shape.issuePolicy === "occupancy" ? occupancyRequests(io, ableAtFirst) : undefined;
  const emptiest = fewestFirst(io.load.waiting);

  return (slot, able, granted) => {
    const fresh = without(able, granted);
    const spare = mux(variant.eq(1), able.and(contextAt(16, slot)), without(able, assigned));
    const byAssignment = orElse(able.and(contextAt(4, slot)), spare);
    const oneEach = orElse(without(fresh, demoted), fresh);
    const fastest = requesting
      ? orElse(fresh.and(requesting), able.and(requesting))
      : orElse(without(able, greedy), able);
    const isFastest = policy.eq(issueModes.highestFirst);
    const best = highest(mux(isFastest, fastest, mux(policy.eq(issueModes.assigned), byAssignment, oneEach)), io.above);
    return requesting ? mux(isFastest, highest(best, emptiest), best) : best;
  };
}

/** A thread asks while it waits with no more instructions than the group below it, unless the group above does too. */
function occupancyRequests(io: Io<IssueSelectorPorts>, able: UInt): UInt {
  const groups = groupsOf(able, io.above, io.load.waiting, io.load.inflation);
  const modest = able.and(
    packFlags(
      groups.map(({ isLowest, lowerSum, inflation }, thread) =>
        isLowest.or(atMost(io.load.waiting.at(thread), lowerSum.addWide<number>(inflation.extend(lowerSum.width)))),
      ),
    ),
  );
  return without(modest, union(groups.map(({ lower }, thread) => onlyIf(modest.bit(thread), lower))));
}

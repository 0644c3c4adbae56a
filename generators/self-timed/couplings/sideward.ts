import {
  Bool,
  mux,
  named,
  numberedName,
  read,
  reg,
  type Signal,
  type SignalOf,
  Struct,
  type Type,
  when,
  wire,
  type Writable,
} from "tactus";
import { type Channel, channelWire, type PartOptions } from "../channel.js";
import type { ChannelSink } from "../channel-ports.js";
import { type RoutedCouplingOptions, type Router, routesOf } from "./crossing.js";
import { dispatchLanes, type Lanes } from "./dispatch.js";
import { isDeterministic, meet, type Meeting, meetingType } from "./meeting.js";

/** The place at the entrance of lane B that a packet takes when it goes sideward. */
function sidewardPlace<T extends Signal>(name: string, type: Type<T>): { held: Writable<T>; isHeld: Writable<Bool> } {
  return { held: named(`${name}_held`, reg<T>(type, type.zero())), isHeld: named(`${name}_is_held`, reg(Bool, false)) };
}

/** Pairs each packet of A with one of B, except after a sideward move. `moves` takes word of whether one was made. */
function meetInTurn<T extends Signal>(
  name: string,
  laneA: Channel<T>,
  laneB: Channel<T>,
): { meetings: Channel<Struct<Meeting<T>>>; moves: ChannelSink<Bool> } {
  const type = meetingType(laneA.type);
  const absent = laneB.type.zero();
  const feedback = channelWire(Bool);
  const [moved, stayed] = feedback.channel
    .stage({ name: `${name}_turn`, initial: false, controller: laneA.controller })
    .branch((hasMoved) => hasMoved, { name: `${name}_needs_b` });
  const fetched = laneB.join(stayed, (b) => type.of({ a: absent, b, hasA: true, hasB: true }), {
    name: `${name}_fetch`,
  });
  const partners = fetched.merge(
    moved.map(() => type.of({ a: absent, b: absent, hasA: true, hasB: false })),
    { name: `${name}_partner` },
  );
  return {
    meetings: laneA.join(partners, (a, partner) => type.of({ a, b: partner.b, hasA: true, hasB: partner.hasB }), {
      name,
    }),
    moves: feedback.sink,
  };
}

/**
 * A packet of A that crosses takes the place at the entrance of lane B, and is the `b` of the next meeting. Packets of
 * B may cross to A. In non-deterministic mode, a new packet on B pushes the one in that place on along B.
 */
export function sideward<T extends Signal>(
  laneA: Channel<T>,
  laneB: Channel<T>,
  options: RoutedCouplingOptions<NoInfer<T>>,
): Lanes<T> {
  const name = options.name ?? numberedName("coupling");
  const { type } = laneA;
  const { meetings, moves } = isDeterministic(options)
    ? meetInTurn(name, laneA, laneB)
    : { meetings: meet(name, laneA, laneB, options), moves: undefined };
  const Slot = Struct<{ goes: Bool; packet: T }>({ goes: Bool, packet: type });
  const Round = Struct({ a: Slot, b: Slot, pushed: Slot, bToA: Bool, hasMoved: Bool });
  let rounds = meetings.stage(
    ({ a, b: arriving, hasA, hasB: hasArriving }) => {
      const { held, isHeld } = sidewardPlace(name, type);
      const b = mux<T>(hasArriving, arriving, read<T>(held));
      const hasB = hasArriving.or(isHeld);
      const { aToB, bToA } = routesOf(options.router, { a, b, hasA, hasB });
      const hasMoved = hasA.and(aToB);
      held.set(a);
      isHeld.set(hasMoved);
      return Round.of({
        a: Slot.of({ goes: hasA.and(aToB.not()), packet: a }),
        b: Slot.of({ goes: hasB, packet: b }),
        pushed: Slot.of({ goes: hasArriving.and(isHeld), packet: read<T>(held) }),
        bToA,
        hasMoved,
      });
    },
    { name: `${name}_round` },
  );
  const { a, b, pushed, bToA, hasMoved } = rounds.data;
  if (moves !== undefined) {
    const [onward, back] = rounds.fork({ name: `${name}_feedback` });
    back.map(() => hasMoved).into(moves);
    rounds = onward;
  }
  const staysOnB = [b.goes.and(bToA.not()), b.packet] as const;
  return dispatchLanes<SignalOf<typeof Round>, T>(
    name,
    rounds,
    [
      [b.goes.and(bToA), b.packet],
      [a.goes, a.packet],
    ],
    moves === undefined ? [[pushed.goes, pushed.packet], staysOnB] : [staysOnB],
  );
}

/**
 * The deterministic sideward coupling with lane B closed on itself, so that it holds at most one packet. `aToB` puts
 * the new packet there, and the old one goes on along A. `bToA` alone sends the old one on ahead of the new one.
 */
export function resident<T extends Signal>(
  laneA: Channel<T>,
  router: Router<NoInfer<T>>,
  options?: PartOptions,
): Channel<T> {
  const name = options?.name ?? numberedName("coupling");
  const { type } = laneA;
  const Round = Struct<{ first: T; none: Bool; both: Bool }>({ first: type, none: Bool, both: Bool });
  // A packet that must wait its turn to leave does so in the place that has just been emptied.
  const waiting = named(`${name}_second`, wire(type));
  return laneA
    .stage(
      (a) => {
        const { held, isHeld } = sidewardPlace(name, type);
        const b = read<T>(held);
        const { aToB, bToA } = routesOf(router, { a, b, hasA: Bool.of(true), hasB: isHeld });
        const displaces = aToB.or(bToA);
        when(displaces, () => {
          held.set(a);
          isHeld.set(aToB);
        });
        waiting.set(b);
        const bLeaves = displaces.and(isHeld);
        return Round.of({ first: mux<T>(bLeaves, b, a), none: aToB.and(isHeld.not()), both: bLeaves.and(aToB.not()) });
      },
      { name },
    )
    .erase(({ none }) => none, { name: `${name}_none` })
    .copy(
      ({ both }) => both,
      ({ first }, isSecond) => mux<T>(isSecond, read<T>(waiting), first),
      { name: `${name}_both` },
    );
}

import { type Bool, mux, numberedName, type Signal } from "tactus";
import type { Channel, PartOptions } from "../channel.js";
import { dispatchLanes, type Lanes } from "./dispatch.js";
import { type CouplingOptions, isDeterministic, meet, type Meeting } from "./meeting.js";

/** Which packets cross over to the other lane. */
export interface Routes {
  readonly aToB: Bool;
  readonly bToA: Bool;
}

/**
 * One function of both packets, or a function of its own packet for each lane that can cross. With the second form a
 * non-deterministic coupling pairs nothing, so its lanes run faster and hold each other up only at a shared output.
 */
export type Router<T extends Signal, Way extends keyof Routes = keyof Routes> =
  ((meeting: Meeting<T>) => Pick<Routes, Way>) | Readonly<Record<Way, (packet: T) => Bool>>;

/** Options of a coupling with two inputs and two outputs. */
export interface RoutedCouplingOptions<
  T extends Signal,
  Way extends keyof Routes = keyof Routes,
> extends CouplingOptions {
  readonly router: Router<T, Way>;
}

export function routesOf<T extends Signal>(router: Router<T>, meeting: Meeting<T>): Routes {
  return typeof router === "function"
    ? router(meeting)
    : { aToB: router.aToB(meeting.a), bToA: router.bToA(meeting.b) };
}

/** One lane into two. It has nothing to wait for, so its two modes are the same. */
export function divide<T extends Signal>(
  laneA: Channel<T>,
  aToB: (packet: T) => Bool,
  options?: PartOptions,
): Lanes<T> {
  const name = options?.name ?? numberedName("coupling");
  const [crossing, straight] = laneA.branch(aToB, { name });
  return [straight.stage({ name: `${name}_a` }), crossing.stage({ name: `${name}_b` })];
}

/** Options of `coupling.merge`. */
export interface MergeCouplingOptions<T extends Signal> extends CouplingOptions {
  /** Of two packets that meet, whether that of lane B leaves first. By default A's does, or they take turns. */
  readonly isBFirst?: ((meeting: Meeting<T>) => Bool) | undefined;
}

/** Two lanes into one. */
export function merge<T extends Signal>(
  laneA: Channel<T>,
  laneB: Channel<T>,
  options: MergeCouplingOptions<NoInfer<T>>,
): Channel<T> {
  const name = options.name ?? numberedName("coupling");
  const { isBFirst } = options;
  if (!isDeterministic(options) && isBFirst === undefined) {
    return laneA.merge(laneB, { ...options, name }).stage({ name: `${name}_b` });
  }
  const meetings = meet(name, laneA, laneB, options);
  const { a, b, hasA, hasB } = meetings.data;
  const startsWithB = hasB.and(hasA.not().or(isBFirst?.(meetings.data) ?? false));
  const shape = (_: Signal, isSecond: Bool): T => mux<T>(startsWithB.xor(isSecond), b, a);
  return meetings.copy(() => hasA.and(hasB), shape, { name: `${name}_both` }).stage({ name: `${name}_b` });
}

/** Packets of lane A may cross to lane B. One that crosses leaves before the packet of B that it met. */
export function oneWay<T extends Signal>(
  laneA: Channel<T>,
  laneB: Channel<T>,
  options: RoutedCouplingOptions<NoInfer<T>, "aToB">,
): Lanes<T> {
  const name = options.name ?? numberedName("coupling");
  const { router } = options;
  if (!isDeterministic(options) && typeof router !== "function") {
    const [crossing, straight] = laneA.branch(router.aToB, { name: `${name}_from_a` });
    const joined = crossing.merge(laneB, { ...options, name: `${name}_to_b` });
    return [straight.stage({ name: `${name}_a` }), joined.stage({ name: `${name}_b` })];
  }
  const meetings = meet(name, laneA, laneB, options);
  const { a, b, hasA, hasB } = meetings.data;
  const aToB = typeof router === "function" ? router(meetings.data).aToB : router.aToB(a);
  return dispatchLanes(
    name,
    meetings,
    [[hasA.and(aToB.not()), a]],
    [
      [hasA.and(aToB), a],
      [hasB, b],
    ],
  );
}

/** Packets of either lane may cross to the other. One that crosses leaves before one that it met and that stays. */
export function bidirectional<T extends Signal>(
  laneA: Channel<T>,
  laneB: Channel<T>,
  options: RoutedCouplingOptions<NoInfer<T>>,
): Lanes<T> {
  const name = options.name ?? numberedName("coupling");
  const { router } = options;
  if (!isDeterministic(options) && typeof router !== "function") {
    const [aToB, aToA] = laneA.branch(router.aToB, { name: `${name}_from_a` });
    const [bToA, bToB] = laneB.branch(router.bToA, { name: `${name}_from_b` });
    return [
      aToA.merge(bToA, { ...options, name: `${name}_to_a` }).stage({ name: `${name}_a` }),
      aToB.merge(bToB, { ...options, name: `${name}_to_b` }).stage({ name: `${name}_b` }),
    ];
  }
  const meetings = meet(name, laneA, laneB, options);
  const { a, b, hasA, hasB } = meetings.data;
  const { aToB, bToA } = routesOf(router, meetings.data);
  return dispatchLanes(
    name,
    meetings,
    [
      [hasB.and(bToA), b],
      [hasA.and(aToB.not()), a],
    ],
    [
      [hasA.and(aToB), a],
      [hasB.and(bToA.not()), b],
    ],
  );
}

import { DesignError, RequestError, required } from "../../dsl/errors.js";
import type { FlatSignal } from "../../dsl/ir/flat.js";
import type { Race, RaceKind } from "../../dsl/ir/races.js";
import type { DelayRange } from "../../dsl/time.js";
import { keyedLink, keyedRace, type PlainLink, type PlainPlan, type PlainRace } from "./plain.js";
import type { TimingPlan } from "./plan.js";
import type { SegmentDelay, SegmentDelays } from "./segments.js";

export interface TimingOptions {
  /** Added to every race's own margin. */
  readonly marginPs?: number | undefined;
  /** The fraction by which early paths are taken to be slower, and late paths faster. Waits are exact. */
  readonly derating?: number | undefined;
}

export interface Slack {
  readonly name: string;
  readonly kind: RaceKind;
  readonly plain: PlainRace;
  /** The slowest early arrival and the fastest late one, derated, at the register with the least slack. */
  readonly earlyPs: number;
  readonly latePs: number;
  readonly marginPs: number;
  /** The race holds when this is zero or more. */
  readonly slackPs: number;
}

/** A race with its slack. */
export interface RaceResult extends Slack {
  readonly race: Race<FlatSignal>;
}

/** At the slowest delays, not derated. Whatever lies beyond the pins answers at once. */
export interface LinkResult {
  readonly name: string;
  readonly sender: string;
  readonly receiver: string;
  readonly forwardPs: number;
  readonly backwardPs: number;
  readonly tactPs: number;
}

/** The slack of every race and the tact of every link. */
export interface TimingResult<R extends Slack = RaceResult> {
  readonly met: boolean;
  /** That of the slowest link. */
  readonly tactPs: number | undefined;
  readonly races: readonly R[];
  readonly links: readonly LinkResult[];
}

type KeyedDelays = (segment: string) => SegmentDelay | undefined;

/** A path's delay in two parts, because its last hop may differ from one register to the next. */
interface PathDelay {
  readonly before: DelayRange;
  readonly last: SegmentDelay;
}

function measurePath(owner: string, segments: readonly string[], delays: KeyedDelays): PathDelay {
  const before = { minPs: 0, maxPs: 0 };
  let last: SegmentDelay = { minPs: 0, maxPs: 0 };
  for (const segment of segments) {
    const delay = delays(segment);
    if (delay === undefined || !Number.isFinite(delay.minPs + delay.maxPs)) {
      throw new DesignError(`${owner} cannot be judged: no path was found from ${segment}.`);
    }
    before.minPs += last.minPs;
    before.maxPs += last.maxPs;
    last = delay;
  }
  return { before, last };
}

/** The pairs of last hops to compare: register by register where data meets its own clock, else the two extremes. */
function endings(race: PlainRace, early: SegmentDelay, late: SegmentDelay): [DelayRange, DelayRange][] {
  const isSetup = race.early.end === "data" && race.late.end === "clock";
  const isHold = race.early.end === "clock" && race.late.end === "data";
  const [data, clock] = isSetup ? [early, late] : [late, early];
  if (!(isSetup || isHold) || data.perRegister === undefined) return [[early, late]];
  return [...data.perRegister].map(([register, arrival]) => {
    const edge = clock.perRegister?.get(register) ?? clock;
    return isSetup ? [arrival, edge] : [edge, arrival];
  });
}

function judge(race: PlainRace, delays: KeyedDelays, extraMarginPs: number, derating: number): Slack {
  const { name, kind } = race;
  const early = measurePath(`The race ${name}`, race.early.segments, delays);
  const late = measurePath(`The race ${name}`, race.late.segments, delays);
  const derate = (ps: number, sign: 1 | -1): number => Math.round(ps + sign * derating * Math.abs(ps));
  const { earlyPs, latePs } = endings(race, early.last, late.last)
    .map(([first, second]) => ({
      earlyPs: race.early.waitPs + derate(early.before.maxPs + first.maxPs, 1),
      latePs: race.late.waitPs + derate(late.before.minPs + second.minPs, -1),
    }))
    .reduce((worst, next) => (next.latePs - next.earlyPs < worst.latePs - worst.earlyPs ? next : worst));
  const marginPs = race.marginPs + extraMarginPs;
  return { name, kind, plain: race, earlyPs, latePs, marginPs, slackPs: latePs - earlyPs - marginPs };
}

function timeLink({ name, sender, receiver, forward, backward }: PlainLink, delays: KeyedDelays): LinkResult {
  const slowest = (segments: readonly string[]): number => {
    const { before, last } = measurePath(`The link ${name}`, segments, delays);
    return Math.round(before.maxPs + last.maxPs);
  };
  const forwardPs = slowest(forward);
  const backwardPs = slowest(backward);
  return { name, sender, receiver, forwardPs, backwardPs, tactPs: forwardPs + backwardPs };
}

/** `evaluateTiming` for a stored plan, with delays looked up by the segment's key. */
export function evaluatePlainTiming(
  plan: Pick<PlainPlan, "races" | "links">,
  delays: KeyedDelays,
  { marginPs = 0, derating = 0 }: TimingOptions = {},
): TimingResult<Slack> {
  if (!(derating >= 0 && derating < 1))
    throw new RequestError(`The derating must be from 0 to below 1; got ${derating}.`);
  if (!(marginPs >= 0 && Number.isFinite(marginPs)))
    throw new RequestError(`The margin must be 0 ps or more; got ${marginPs}.`);
  const races = plan.races.map((race) => judge(race, delays, marginPs, derating));
  const links = plan.links.map((link) => timeLink(link, delays));
  return {
    met: races.every((race) => race.slackPs >= 0),
    tactPs: links.length === 0 ? undefined : links.reduce((slowest, link) => Math.max(slowest, link.tactPs), 0),
    races,
    links,
  };
}

/** Gives every race its slack and every link its tact. A path that cannot be found is a `DesignError`. */
export function evaluateTiming(
  plan: Pick<TimingPlan, "races" | "links">,
  delays: SegmentDelays,
  options?: TimingOptions,
): TimingResult {
  const races = plan.races.map(keyedRace);
  const links = plan.links.map(keyedLink);
  const segments = new Map(
    [...races, ...links].flatMap((each) => each.segments).map((segment) => [segment.key, segment]),
  );
  const plain = { races: races.map((each) => each.plain), links: links.map((each) => each.plain) };
  const result = evaluatePlainTiming(plain, (key) => delays(required(segments.get(key), "segment")), options);
  return {
    ...result,
    races: result.races.map((slack, index) => ({ ...slack, race: required(plan.races[index], "race") })),
  };
}

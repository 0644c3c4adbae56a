import { RequestError } from "../../dsl/errors.js";
import { Fifo } from "./fifo.js";
import { checkTimes, type RingLink, ringModel, tactOf } from "./model.js";

/** What a ring is given to do. Packets enter at its first stage and leave from its last. */
export interface RingWorkload<T> {
  /** They enter in this order, each as early as it may. */
  readonly inputs: readonly T[];
  /** What one lap makes of a packet: nothing if it is erased, and more than one if it is copied. */
  readonly lap: (packet: T) => readonly T[];
  /** Whether a packet that has made its lap leaves the ring. By default none does. */
  readonly leaves?: ((packet: T) => boolean) | undefined;
  /** An input enters only while the ring holds fewer packets than this. By default, one fewer than it has stages. */
  readonly admitted?: number | undefined;
  /** The links by which a place that is freed at the last stage brings the next input into the first. By default it takes no time. */
  readonly refill?: readonly RingLink[] | undefined;
  /** The stage whose output is copied; by default the last. */
  readonly copiesAt?: string | undefined;
  /** The run is cut off after this many laps; by default ten million. */
  readonly maxLaps?: number | undefined;
}

/** The course of a run. Its times count from the entry of the first input. */
export interface RingRun<T> {
  /** `finished`: the ring is empty. `deadlock`: every stage is full. `cut-off`: it reached `maxLaps`. */
  readonly end: "finished" | "deadlock" | "cut-off";
  /** When the last lap ended. */
  readonly timePs: number;
  readonly laps: number;
  /** The number of packets in the ring, at each change. */
  readonly occupancy: readonly (readonly [timePs: number, packets: number])[];
  readonly mostPackets: number;
  /** The packets that left, in order. */
  readonly departures: readonly (readonly [timePs: number, packet: T])[];
}

const MOST_LAPS = 10_000_000;

interface Timed<T> {
  readonly packet: T;
  /** When it is through the last stage, if it need not wait there. */
  readonly duePs: number;
}

/** The times of a ring that matter to whole laps. */
interface Pace {
  readonly stages: number;
  readonly forwardPs: number;
  readonly backwardPs: number;
  readonly firstTactPs: number;
  readonly closingTactPs: number;
  readonly tactBeforeCopyPs: number;
  readonly tactAfterCopyPs: number;
  readonly inputTactPs: number;
  readonly refillPs: number;
}

function paceOf(links: readonly RingLink[], refill: readonly RingLink[], copiesAt: string | undefined): Pace {
  const { forwardPs, backwardPs } = ringModel(links);
  refill.forEach(checkTimes);
  const copier = copiesAt === undefined ? links.length - 1 : links.findIndex(({ sender }) => sender === copiesAt);
  if (copier < 0) throw new RequestError(`copiesAt names ${copiesAt}, which is no stage of the ring.`);
  const slowest = (some: readonly RingLink[]): number => some.reduce((most, link) => Math.max(most, tactOf(link)), 0);
  const forward = (some: readonly RingLink[]): number => some.reduce((sum, link) => sum + link.forwardPs, 0);
  return {
    stages: links.length,
    forwardPs,
    backwardPs,
    firstTactPs: slowest(links.slice(0, 1)),
    closingTactPs: slowest(links.slice(-1)),
    tactBeforeCopyPs: slowest(links.slice(0, copier)),
    tactAfterCopyPs: slowest([...links.slice(copier, -1), ...refill.slice(0, 1)]),
    inputTactPs: slowest(refill),
    // A lap already counts the link back to the first stage.
    refillPs: Math.max(0, forward(refill) - forward(links.slice(-1))),
  };
}

function checkCount(name: string, value: number, most: number): void {
  if (Number.isInteger(value) && value >= 1 && value <= most) return;
  throw new RequestError(`${name} must be an integer from 1 to ${most}; got ${value}.`);
}

class Simulator<T> {
  private readonly occupancy: [number, number][] = [];
  private readonly departures: [number, T][] = [];
  /** The packets on their way, the oldest first. */
  private readonly travelling = new Fifo<Timed<T>>();
  /** What the last lap gave, still to pass the last stage. */
  private readonly arrived = new Fifo<Timed<T>>();
  /** When each place that an input may take is known at the first stage. */
  private readonly credits: Fifo<number>;
  /** When each free stage has moved back to the first. */
  private readonly holes: Fifo<number>;
  /** Copies that have taken a place with no credit. They also borrow holes. */
  private debt = 0;
  private owedHoles = 0;
  private laps = 0;
  private entered = 0;
  private nowPs = 0;
  private readonly last = { entry: -Infinity, input: -Infinity, return: -Infinity, lap: -Infinity, result: -Infinity };

  constructor(
    private readonly pace: Pace,
    private readonly workload: RingWorkload<T>,
    admitted: number,
  ) {
    this.credits = Fifo.filled(admitted, 0);
    this.holes = Fifo.filled(pace.stages, 0);
  }

  run(maxLaps: number): RingRun<T> {
    let end: RingRun<T>["end"] | undefined;
    while (end === undefined) end = this.step(maxLaps);
    const { nowPs, laps, occupancy, departures } = this;
    const mostPackets = occupancy.reduce((most, [, packets]) => Math.max(most, packets), 0);
    return { end, timePs: nowPs, laps, occupancy, mostPackets, departures };
  }

  private step(maxLaps: number): RingRun<T>["end"] | undefined {
    const front = this.arrived.first ?? this.travelling.first;
    const inputPs = this.nextInputPs();
    if (front === undefined && inputPs === Infinity) return "finished";
    if (front === undefined || inputPs < front.duePs) this.admit(inputPs);
    else if (this.arrived.length > 0) return this.passLastStage(front);
    else if (this.laps === maxLaps) return "cut-off";
    else this.endLap(front);
    return undefined;
  }

  private nextInputPs(): number {
    if (this.entered === this.workload.inputs.length || this.holes.length === 0) return Infinity;
    return Math.max(this.credits.first ?? Infinity, this.last.input + this.pace.inputTactPs);
  }

  private admit(readyPs: number): void {
    this.credits.shift();
    for (const packet of this.workload.inputs.slice(this.entered, ++this.entered)) {
      this.last.input = this.enter(packet, readyPs);
    }
    this.count(this.last.input);
  }

  private enter(packet: T, readyPs: number): number {
    const { last, pace } = this;
    last.entry = Math.max(readyPs, last.entry + pace.firstTactPs, this.holes.shift() ?? 0);
    last.lap = Math.max(last.entry + pace.forwardPs, last.lap + pace.tactBeforeCopyPs);
    this.travelling.push({ packet, duePs: last.lap });
    return last.entry;
  }

  private endLap({ packet, duePs }: Timed<T>): void {
    const { last, pace } = this;
    const results = this.workload.lap(packet);
    this.travelling.shift();
    this.laps++;
    if (results.length === 0) return this.release(duePs);
    for (const result of results) {
      last.result = Math.max(duePs, last.result + pace.tactAfterCopyPs);
      this.arrived.push({ packet: result, duePs: last.result });
    }
    if (results.length === 1) return;
    this.debt += results.length - 1;
    this.owedHoles += results.length - 1;
    this.owedHoles -= this.holes.dropLast(this.owedHoles);
    this.count(duePs);
  }

  private passLastStage({ packet, duePs }: Timed<T>): "deadlock" | undefined {
    const leaves = this.workload.leaves?.(packet) ?? false;
    if (!leaves && this.holes.length === 0) return "deadlock";
    this.arrived.shift();
    if (leaves) {
      this.release(duePs);
      this.departures.push([this.nowPs, packet]);
    } else {
      this.last.return = this.enter(packet, Math.max(duePs, this.last.return + this.pace.closingTactPs));
      this.vacate(this.last.return);
    }
    return undefined;
  }

  private vacate(timePs: number): void {
    this.nowPs = Math.max(this.nowPs, timePs);
    if (this.owedHoles > 0) this.owedHoles--;
    else this.holes.push(this.nowPs + this.pace.backwardPs);
  }

  private release(timePs: number): void {
    this.vacate(timePs);
    if (this.debt > 0) this.debt--;
    else this.credits.push(this.nowPs + this.pace.refillPs);
    this.count(this.nowPs);
  }

  private count(timePs: number): void {
    this.nowPs = Math.max(this.nowPs, timePs);
    const packets = this.travelling.length + this.arrived.length;
    if (packets !== this.occupancy.at(-1)?.[1]) this.occupancy.push([this.nowPs, packets]);
  }
}

/**
 * Follows a ring's occupancy over a run, a whole lap at a time, so that its cost does not grow with the stages.
 *
 * @param links In order, from the stage at which packets enter.
 */
export function simulateRing<T>(links: readonly RingLink[], workload: RingWorkload<T>): RingRun<T> {
  const { admitted = links.length - 1, refill = [], copiesAt, maxLaps = MOST_LAPS } = workload;
  const pace = paceOf(links, refill, copiesAt);
  checkCount("admitted", admitted, links.length);
  checkCount("maxLaps", maxLaps, Number.MAX_SAFE_INTEGER);
  return new Simulator(pace, workload, admitted).run(maxLaps);
}

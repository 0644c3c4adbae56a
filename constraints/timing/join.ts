import { bitKey, type FlatSignal, indexOf } from "../../dsl/ir/flat.js";
import type {
  Deadline,
  EdgeStep,
  Guard,
  Link,
  Origin,
  Race,
  RaceKind,
  Receiver,
  Relay,
  Route,
  Step,
} from "../../dsl/ir/races.js";
import { chainsCrossed } from "./crossings.js";
import type { PinPart } from "./pin-channels.js";
import { type SegmentDelays, segmentsOfPath } from "./segments.js";
import { type Source, sourcesOf, type Trace, turnRound } from "./trace.js";

type Path = readonly Step<FlatSignal>[];
type End = (route: Route) => Step<FlatSignal>;

/** What a control bit leads its handshake by. Setup and hold races have the registers' own times instead. */
const CONTROL_MARGIN_PS = 100;

/** A change that follows another beyond the pins may come without it, so only the second is kept. */
function withoutIdleSteps(path: Path): Path {
  const isOutside = (step: Step<FlatSignal> | undefined): boolean => step?.kind === "edge" && step.route === "outside";
  return path.filter((step, index) => !(isOutside(step) && isOutside(path[index + 1])));
}

/** Two parts may each name the event at the wire between them. */
function withoutRepeatedEdges(from: EdgeStep<FlatSignal>, path: Path): Path {
  const event = (step: Step<FlatSignal> | undefined): string | undefined =>
    step?.kind === "edge" ? `${step.edge} ${step.signals.map(bitKey).join()}` : undefined;
  return path.filter((step, index) => event(step) === undefined || event(step) !== event(path[index - 1] ?? from));
}

function dataPath({ emit = [], storage }: Origin<FlatSignal>, end: End): Path {
  return [...emit, end(storage === undefined ? "logic" : "register")];
}

function dataEnd(receiver: Receiver<FlatSignal> | PinPart): End | undefined {
  if ("dataPorts" in receiver) return (route) => ({ kind: "edge", signals: receiver.dataPorts, edge: "any", route });
  const { storage } = receiver;
  return storage && ((route) => ({ kind: "data", storage, route }));
}

function clockEnd({ storage }: Pick<Origin<FlatSignal>, "storage">): Path {
  return storage === undefined ? [] : [{ kind: "clock", storage, route: "logic" }];
}

function gateEnd(gate: FlatSignal): End {
  return (route) => ({ kind: "input", gate, route });
}

/** Starts a link at the event that ends the link before it, so that the forward times of a route add up. */
function fromPulse(link: Link<FlatSignal>, { sender: { pulse } }: Trace): Link<FlatSignal> {
  if (pulse === undefined) return link;
  return { ...link, from: pulse, forward: [link.from, ...link.forward], backward: link.backward.slice(0, -1) };
}

/** Makes the races and links that lie between the parts of each channel. */
export class Joiner {
  readonly races: Race<FlatSignal>[] = [];
  readonly links: Link<FlatSignal>[] = [];

  private readonly guardsOn = new Map<string, Guard<FlatSignal>[]>();

  /** @param structure Any delays of the design as written. They only tell which data paths exist. */
  constructor(
    private readonly structure: SegmentDelays,
    guards: readonly Guard<FlatSignal>[],
  ) {
    for (const guard of guards) {
      this.guardsOn.set(bitKey(guard.send), [...(this.guardsOn.get(bitKey(guard.send)) ?? []), guard]);
    }
  }

  joinReceiver(receiver: Receiver<FlatSignal>, trace: Trace): void {
    const taking = [...receiver.accept, ...turnRound(trace), ...receiver.take];
    this.addRelayRaces(trace);
    for (const source of sourcesOf(trace)) {
      const forward = [...source.offer, ...taking];
      this.addDataRaces(receiver, trace, source, [...source.certainOffer, ...taking]);
      this.addSteeringRace(receiver, trace, source);
      this.addHoldingRace(receiver, trace, source);
      this.addClosingRaces(receiver, source);
      this.addDeadlineRaces(receiver, trace, source);
      if (source.origin !== trace.sender || source.reload === undefined) continue;
      const link = {
        name: `${source.name}->${receiver.name}`,
        sender: source.name,
        receiver: receiver.name,
        from: source.origin.launch,
        forward,
        backward: [...receiver.release, ...source.reload],
      };
      this.links.push(fromPulse(link, trace));
      this.addFeedbackRace(link, trace);
      this.addSettlingRaces(link.name, receiver, trace);
    }
  }

  joinGuard(guard: Guard<FlatSignal>, trace: Trace): void {
    const { send, opens = guard.gate } = guard;
    const opening: Step<FlatSignal> =
      indexOf(opens) === indexOf(send)
        ? { kind: "edge", signals: [send], edge: "rise", route: "logic" }
        : gateEnd(opens)("logic");
    for (const { name, origin, certainOffer } of sourcesOf(trace)) {
      const early = dataPath(origin, gateEnd(guard.gate));
      if (!this.exists(origin.launch, early)) continue;
      const late = [...certainOffer, opening];
      const marginPs = CONTROL_MARGIN_PS + (origin.marginPs ?? 0);
      this.add(
        `${name}->${guard.name}`,
        "control",
        { site: guard.site, from: origin.launch, early, late, marginPs },
        trace.chains,
      );
    }
  }

  private exists(from: EdgeStep<FlatSignal>, path: Path): boolean {
    const last = segmentsOfPath(from, path).at(-1);
    return last !== undefined && this.structure(last) !== undefined;
  }

  /** Of the `usable` delay buffers, those that the late path crosses become the ones to lengthen. */
  private add(
    owner: string,
    kind: RaceKind,
    race: Omit<Race<FlatSignal>, "name" | "kind" | "lengthen">,
    usable?: readonly FlatSignal[],
    label: string = kind,
  ): void {
    const late = withoutRepeatedEdges(race.from, race.late);
    const crossed = new Map(chainsCrossed(race.from, late).map((chain) => [indexOf(chain), chain]));
    const lengthen = usable?.filter((chain) => crossed.has(indexOf(chain))) ?? [...crossed.values()];
    this.races.push({ ...race, late, name: `${owner}.${label}`, kind, lengthen });
  }

  private addDataRaces(
    receiver: Receiver<FlatSignal>,
    trace: Trace,
    { name, origin, reload }: Source,
    forward: Path,
  ): void {
    const end = dataEnd(receiver);
    const data = end && dataPath(origin, end);
    if (data === undefined || !this.exists(origin.launch, data)) return;
    const owner = `${name}->${receiver.name}`;
    const { site } = receiver;
    const capture = [...receiver.capture, ...clockEnd(receiver)];
    const marginPs = origin.marginPs ?? 0;
    this.add(
      owner,
      "setup",
      { site, from: origin.launch, early: data, late: [...forward, ...capture], marginPs },
      trace.chains,
    );
    const taken = receiver.take.at(-1);
    // Data at the pins need only last until the fall of ack, which is what lets it change.
    if (receiver.storage === undefined || taken === undefined || reload === undefined) return;
    const late = withoutIdleSteps([...receiver.release, ...reload, ...data]);
    this.add(owner, "hold", { site, from: taken, early: capture, late, marginPs: 0 });
  }

  /** A relay that steers ack by its own choice must have made that choice before ack arrives. */
  private addSteeringRace(
    receiver: Receiver<FlatSignal>,
    trace: Trace,
    { name, origin, below, certainOffer }: Source,
  ): void {
    const relay = trace.relays.find(({ steer }) => steer === origin);
    const [gate] = relay?.accept[0]?.signals ?? [];
    if (relay === undefined || gate === undefined || origin.storage === undefined) return;
    const early = dataPath(origin, gateEnd(gate));
    if (!this.exists(origin.launch, early) || below.some(({ answers }) => answers)) return;
    const late = [
      ...certainOffer,
      ...receiver.accept,
      ...below.toReversed().flatMap(({ accept }) => accept),
      gateEnd(gate)("logic"),
    ];
    const race = {
      site: relay.site,
      from: origin.launch,
      early,
      late,
      marginPs: CONTROL_MARGIN_PS + (origin.marginPs ?? 0),
    };
    this.add(`${name}->${receiver.name}.${gate.node.name}`, "control", race, trace.chains);
  }

  /** A request that an arbiter has only just seen must be holding its lock by the time that the answer comes. */
  private addHoldingRace(receiver: Receiver<FlatSignal>, trace: Trace, source: Source): void {
    const { name, origin, below, certainOffer } = source;
    const relay = trace.relays.find(({ steer }) => steer === origin);
    const [from, ...offer] = relay?.certainOffer ?? relay?.offer ?? [];
    if (relay?.holds === undefined || from === undefined) return;
    const end = gateEnd(relay.holds)("logic");
    const answer = [
      ...receiver.accept,
      ...below.toReversed().flatMap(({ accept }) => accept),
      ...relay.accept.slice(0, 1),
    ];
    const late = [...offer, ...certainOffer, ...answer, end];
    const race = { site: relay.site, from, early: [end], late, marginPs: 0, staticOnly: true };
    if (!below.some(({ answers }) => answers))
      this.add(`${name}->${receiver.name}`, "internal", race, undefined, "holds");
  }

  /** A gate that reads send and a control bit must have seen send fall before the next packet changes the bit. */
  private addClosingRaces(receiver: Receiver<FlatSignal>, { name, origin, below, reload }: Source): void {
    if (reload === undefined) return;
    below.forEach(({ upstream }, index) => {
      const from: EdgeStep<FlatSignal> = { kind: "edge", signals: [upstream], edge: "fall", route: "logic" };
      for (const { name: guard, site, gate, opens } of this.guardsOn.get(bitKey(upstream)) ?? []) {
        const data = dataPath(origin, gateEnd(gate));
        if (opens !== undefined || !this.exists(origin.launch, data)) continue;
        const withdrawal = below.slice(index).flatMap((relay) => relay.withdraw);
        const late = withoutIdleSteps([...withdrawal, ...receiver.take, ...receiver.release, ...reload, ...data]);
        const race = { site, from, early: [gateEnd(gate)("logic")], late, marginPs: 0, staticOnly: true };
        this.add(`${name}->${guard}`, "internal", race, undefined, "closes");
      }
    });
  }

  /** State that a stage computes from its own registers must be ready for its next packet. */
  private addFeedbackRace({ name, from, forward, backward }: Link<FlatSignal>, { sender, chains }: Trace): void {
    const { storage, site } = sender;
    if (storage === undefined || from.route === "outside") return;
    const early = dataPath(sender, (route) => ({ kind: "data", storage, route }));
    if (!this.exists(from, early)) return;
    const late = [...forward, ...backward, ...(sender.emit ?? []), ...clockEnd(sender)];
    this.add(name, "setup", { site, from, early, late, marginPs: 0 }, chains, "feedback");
  }

  /** Each part must be at rest before the answer to its last event comes back. */
  private addSettlingRaces(owner: string, receiver: Receiver<FlatSignal>, trace: Trace): void {
    const { sender, relays } = trace;
    this.addSettlingRace(owner, "receiver-settles", receiver, receiver.accept, turnRound(trace));
    this.addSettlingRace(owner, "sender-settles", sender, sender.withdraw, [
      ...relays.flatMap((relay) => relay.withdraw),
      ...receiver.take,
      ...receiver.release,
      ...relays.toReversed().flatMap((relay) => relay.release),
    ]);
  }

  private addDeadlineRaces(receiver: Receiver<FlatSignal>, { sender }: Trace, source: Source): void {
    const { name, origin, below, reload, certainOffer } = source;
    if (reload === undefined) return;
    const add = (
      label: string,
      from?: EdgeStep<FlatSignal>,
      deadline?: Deadline<FlatSignal>,
      answer: Path = [],
    ): void => {
      if (from === undefined || deadline === undefined) return;
      const late = [...answer, gateEnd(deadline.gate)("logic")];
      const race = { site: receiver.site, from, early: deadline.events, late, marginPs: 0 };
      this.add(`${name}->${receiver.name}`, "internal", race, undefined, label);
    };
    add("receiver-recovers", receiver.release.at(-1), receiver.beforeSend, [...reload, ...certainOffer]);
    if (origin !== sender) return;
    const accepting = [...receiver.accept, ...below.toReversed().flatMap((relay) => relay.accept)];
    add("sender-recovers", sender.offer[0], sender.beforeAck, [...certainOffer.slice(1), ...accepting]);
  }

  private addRelayRaces(trace: Trace): void {
    trace.relays.forEach((relay, index) => {
      const answer = turnRound({ ...trace, relays: trace.relays.slice(0, index) });
      this.addSettlingRace(`${trace.sender.name}->${relay.name}`, "settles", relay, relay.accept, answer);
    });
  }

  private addSettlingRace(
    owner: string,
    label: string,
    { site, settle: early }: Pick<Relay<FlatSignal>, "site" | "settle">,
    events: readonly EdgeStep<FlatSignal>[],
    answer: Path,
  ): void {
    const [from, end] = [events.at(-1), early?.at(-1)];
    if (from === undefined || early === undefined || end === undefined) return;
    this.add(owner, "internal", { site, from, early, late: [...answer, end], marginPs: 0 }, undefined, label);
  }
}

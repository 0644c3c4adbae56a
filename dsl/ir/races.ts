import type { Site } from "../source/site.js";

// `S` is a signal: an expression inside one module, or a `FlatSignal` once the hierarchy is flat.

export type Edge = "rise" | "fall" | "any";

/**
 * How a step is reached from the point before it. No route passes through a gate.
 * - `logic`: through wires, delay buffers and plain logic.
 * - `register`: to the clock pin of one register or memory, out of it, and then through logic.
 * - `outside`: beyond the chip's pins or through a synchroniser, where nothing is timed. It counts as no time.
 */
export type Route = "logic" | "register" | "outside";

/** The registers and memory ports on one clock. */
export interface Storage<S> {
  readonly clock: S;
  /** Narrows it to these registers. */
  readonly only?: readonly S[] | undefined;
}

interface Hop<S> {
  readonly route: Route;
  /** With the `register` route, the only registers that count. */
  readonly via?: readonly S[] | undefined;
}

/** A change at the output of a gate or delay buffer, or at top-level ports. */
export interface EdgeStep<S> extends Hop<S> {
  readonly kind: "edge";
  /** More than one only for data ports. */
  readonly signals: readonly S[];
  readonly edge: Edge;
}

/** Arrival at an input pin of a gate. It ends a path. */
export interface InputStep<S> extends Hop<S> {
  readonly kind: "input";
  readonly gate: S;
}

/** Arrival at storage. It ends a path. At data pins, an early path adds the setup time and a late path takes off the hold time. */
export interface StorageStep<S> extends Hop<S> {
  readonly kind: "data" | "clock";
  readonly storage: Storage<S>;
}

export interface WaitStep {
  readonly kind: "wait";
  readonly ps: number;
  /** The wait is this many periods of the clock that starts the race. */
  readonly cycles?: number | undefined;
  /** The designer fixed no period, so timing closure may choose one. */
  readonly free?: boolean | undefined;
}

/** One step of a path in a race. */
export type Step<S> = EdgeStep<S> | InputStep<S> | StorageStep<S> | WaitStep;

export type RaceKind = "setup" | "hold" | "control" | "internal";

/** From one event, the slowest `early` path arrives before the fastest `late` path, by the margin. */
export interface Race<S> {
  readonly name: string;
  readonly kind: RaceKind;
  readonly site: Site;
  readonly from: EdgeStep<S>;
  readonly early: readonly Step<S>[];
  readonly late: readonly Step<S>[];
  readonly marginPs: number;
  /** Delay buffers that lengthen the late path, the best first. */
  readonly lengthen: readonly S[];
  /** Other events may change the end of the early path at any time, as in an arbiter, so no testbench can watch it. */
  readonly staticOnly?: boolean | undefined;
}

/**
 * The parts along a four-phase channel. The races of a link span its two ends, which may lie in different modules, so
 * each part declares its own gates' events, and they are joined by following `send` through the flat design. Each list
 * holds the events after its cause, up to and including the gate that drives the next wire.
 */
export type HandshakePart<S> = Sender<S> | Relay<S> | Receiver<S> | Guard<S>;

interface Part<S> {
  /** Added to the path of the module's instance. It may be empty. */
  readonly name: string;
  readonly site: Site;
  readonly send: S;
}

/** An event that changes a channel's data, and its place in the handshake. */
export interface Origin<S> {
  readonly launch: EdgeStep<S>;
  /** From the launch to the registers' clock, where that is another signal. */
  readonly emit?: readonly EdgeStep<S>[] | undefined;
  /** The registers that change. Without them, the launching gate feeds the data itself. */
  readonly storage?: Storage<S> | undefined;
  /** From the launch to the rise of send. */
  readonly offer: readonly EdgeStep<S>[];
  /** From the fall of ack to the next launch. */
  readonly reload: readonly EdgeStep<S>[];
  /** Extra time for the data to settle, as after arbitration. */
  readonly marginPs?: number | undefined;
}

/** Events inside a part that must be over before its neighbour's next edge reaches a gate. */
export interface Deadline<S> {
  readonly events: readonly EdgeStep<S>[];
  readonly gate: S;
}

/** Drives `send`. */
export interface Sender<S> extends Part<S>, Origin<S> {
  readonly kind: "sender";
  /** For the output half of a stage, whose input half has the same name: whether it holds a packet after reset. */
  readonly isLoaded?: boolean | undefined;
  /** The event of `reload` just before the launch, if that is when a stage takes its packet. Links are timed from it. */
  readonly pulse?: EdgeStep<S> | undefined;
  /** From the rise of ack to the fall of send. */
  readonly withdraw: readonly EdgeStep<S>[];
  /** From the fall of send to a gate's input, which it must reach before the fall of ack does. */
  readonly settle?: readonly Step<S>[] | undefined;
  /** From the first event of `offer`, against the rise of ack. */
  readonly beforeAck?: Deadline<S> | undefined;
}

/** Drives `send` from another channel's, and stores no packet. A join or merge has one for each input. */
export interface Relay<S> extends Part<S> {
  readonly kind: "relay";
  /** It waits for every other relay that drives the same `send`. */
  readonly isJoin?: boolean | undefined;
  readonly upstream: S;
  /** The rise of send, passed down. */
  readonly offer: readonly EdgeStep<S>[];
  /** Replaces `offer` in races, where another packet may have raised send already and less is certain. */
  readonly certainOffer?: readonly EdgeStep<S>[] | undefined;
  /** The rise of ack, passed up. */
  readonly accept: readonly EdgeStep<S>[];
  /** The fall of send, passed down. */
  readonly withdraw: readonly EdgeStep<S>[];
  /** The fall of ack, passed up. */
  readonly release: readonly EdgeStep<S>[];
  /** The relay answers ack itself: `accept` leads straight to `withdraw`, and the upstream packet stays. */
  readonly answers?: boolean | undefined;
  /** From the end of `accept` to a gate's input, which it must reach before the fall of the upstream send does. */
  readonly settle?: readonly Step<S>[] | undefined;
  /** A gate that the rise of the upstream send must reach before the first event of `accept` does. Needs `steer`. */
  readonly holds?: S | undefined;
  /** The relay's own effect on the data, such as the select of a merge. */
  readonly steer?: Origin<S> | undefined;
}

/** Takes the data that comes with `send`. */
export interface Receiver<S> extends Part<S> {
  readonly kind: "receiver";
  /** Absent where the data is thrown away. */
  readonly storage?: Storage<S> | undefined;
  /** From the rise of send to the rise of ack. */
  readonly accept: readonly EdgeStep<S>[];
  /** From the fall of send to the event that starts both the capture and the release. */
  readonly take: readonly EdgeStep<S>[];
  /** From there to the clock edge. */
  readonly capture: readonly EdgeStep<S>[];
  /** From there to the fall of ack. */
  readonly release: readonly EdgeStep<S>[];
  /** From the rise of ack to a gate's input, which it must reach before the fall of send does. */
  readonly settle?: readonly Step<S>[] | undefined;
  /** From the fall of ack, against the next rise of send. */
  readonly beforeSend?: Deadline<S> | undefined;
}

/** A gate that reads a control bit made from the channel's data. The bit must arrive before `send` does. */
export interface Guard<S> extends Part<S> {
  readonly kind: "guard";
  readonly gate: S;
  /** The gate at which `send` arrives, if it is another; or `send` itself, if the bit must be there before it rises. */
  readonly opens?: S | undefined;
}

/** One handshake cycle between two stages. The sum of its two paths is the link's tact. */
export interface Link<S> {
  readonly name: string;
  readonly sender: string;
  readonly receiver: string;
  /** The sender's pulse, or else its launch. */
  readonly from: EdgeStep<S>;
  /** To the receiver taking the packet. */
  readonly forward: readonly EdgeStep<S>[];
  /** From there to the next such event. */
  readonly backward: readonly EdgeStep<S>[];
}

interface Convert<A, B> {
  readonly one: (signal: A) => B;
  /** For members of a list, which may become several. */
  readonly many: (signal: A) => readonly B[];
}

function mapEdge<A, B>(step: EdgeStep<A>, f: Convert<A, B>): EdgeStep<B> {
  return { ...step, signals: step.signals.flatMap(f.many), via: step.via?.flatMap(f.many) };
}

function mapEdges<A, B>(steps: readonly EdgeStep<A>[], f: Convert<A, B>): EdgeStep<B>[] {
  return steps.map((step) => mapEdge(step, f));
}

function mapStorage<A, B>({ clock, only }: Storage<A>, f: Convert<A, B>): Storage<B> {
  return { clock: f.one(clock), only: only?.flatMap(f.many) };
}

function mapSteps<A, B>(steps: readonly Step<A>[], f: Convert<A, B>): Step<B>[] {
  return steps.map((step) => {
    if (step.kind === "wait") return step;
    if (step.kind === "edge") return mapEdge(step, f);
    const via = step.via?.flatMap(f.many);
    if (step.kind === "input") return { ...step, via, gate: f.one(step.gate) };
    return { ...step, via, storage: mapStorage(step.storage, f) };
  });
}

function mapDeadline<A, B>(deadline: Deadline<A> | undefined, f: Convert<A, B>): Deadline<B> | undefined {
  return deadline && { events: mapEdges(deadline.events, f), gate: f.one(deadline.gate) };
}

function mapOrigin<A, B>(origin: Origin<A>, f: Convert<A, B>): Origin<B> {
  return {
    launch: mapEdge(origin.launch, f),
    emit: origin.emit && mapEdges(origin.emit, f),
    storage: origin.storage && mapStorage(origin.storage, f),
    offer: mapEdges(origin.offer, f),
    reload: mapEdges(origin.reload, f),
    marginPs: origin.marginPs,
  };
}

/** The same race, with every signal converted. */
export function mapRace<A, B>(
  race: Race<A>,
  one: (signal: A) => B,
  many = (signal: A): readonly B[] => [one(signal)],
): Race<B> {
  const f = { one, many };
  return {
    ...race,
    from: mapEdge(race.from, f),
    early: mapSteps(race.early, f),
    late: mapSteps(race.late, f),
    lengthen: race.lengthen.flatMap(f.many),
  };
}

/** The same part, with every signal converted. */
export function mapHandshake<A, B>(
  part: HandshakePart<A>,
  one: (signal: A) => B,
  many = (signal: A): readonly B[] => [one(signal)],
): HandshakePart<B> {
  const f = { one, many };
  const common = { name: part.name, site: part.site, send: one(part.send) };
  switch (part.kind) {
    case "sender":
      return {
        kind: part.kind,
        ...common,
        ...mapOrigin(part, f),
        isLoaded: part.isLoaded,
        pulse: part.pulse && mapEdge(part.pulse, f),
        withdraw: mapEdges(part.withdraw, f),
        beforeAck: mapDeadline(part.beforeAck, f),
        settle: part.settle && mapSteps(part.settle, f),
      };
    case "relay":
      return {
        kind: part.kind,
        ...common,
        upstream: one(part.upstream),
        offer: mapEdges(part.offer, f),
        certainOffer: part.certainOffer && mapEdges(part.certainOffer, f),
        accept: mapEdges(part.accept, f),
        withdraw: mapEdges(part.withdraw, f),
        release: mapEdges(part.release, f),
        answers: part.answers,
        isJoin: part.isJoin,
        settle: part.settle && mapSteps(part.settle, f),
        holds: part.holds === undefined ? undefined : one(part.holds),
        steer: part.steer && mapOrigin(part.steer, f),
      };
    case "receiver":
      return {
        kind: part.kind,
        ...common,
        storage: part.storage && mapStorage(part.storage, f),
        accept: mapEdges(part.accept, f),
        take: mapEdges(part.take, f),
        capture: mapEdges(part.capture, f),
        beforeSend: mapDeadline(part.beforeSend, f),
        release: mapEdges(part.release, f),
        settle: part.settle && mapSteps(part.settle, f),
      };
    case "guard":
      return {
        kind: part.kind,
        ...common,
        gate: one(part.gate),
        opens: part.opens === undefined ? undefined : one(part.opens),
      };
  }
}

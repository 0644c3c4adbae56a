import { builder, stop } from "../../dsl/builder/builder.js";
import { compute, operate } from "../../dsl/builder/operations.js";
import type { Time } from "../../dsl/time.js";
import {
  Bool,
  type Readable,
  type Settable,
  type Signal,
  type Source,
  type Type,
  UInt,
} from "../../dsl/types/index.js";
import { exprOf } from "../../dsl/types/signal.js";
import type { Endpoint, StallPlan } from "../bench/endpoint.js";
import sinkTemplate from "../bench/templates/sink.v.hbs";
import sourceTemplate from "../bench/templates/source.v.hbs";
import { formatText, indent, literal, show } from "../bench/text.js";
import type { Clock } from "./clock.js";
import type { Recorder } from "./recorder.js";
import { watcher } from "./statements.js";
import { bitsOf, countOf, fraction, isTime, LONGEST_TABLE, picoseconds, wholeNumber } from "./values.js";

/** A channel or a stream that leads into the design. */
export type InputPort<T extends Signal> = { readonly data: Settable<T> } & (
  { readonly send: Settable<Bool> } | { readonly valid: Settable<Bool> }
);

/** A channel or a stream that leads out of the design. */
export type OutputPort<T extends Signal> = { readonly data: T } & (
  { readonly ack: Settable<Bool> } | { readonly ready: Settable<Bool> }
);

/** How often a source or a sink stalls, and for how long. */
export interface Stall {
  /** Of a stall at each step of a transfer. By default it changes every 16 packets, between 0 and 0.75. */
  readonly chance?: number;
  /** A time, or on a stream a number of cycles. By default 4 cycles, or 32 gate delays. */
  readonly longest?: Time | number;
  /** The first packet that may stall, and the first that may not. */
  readonly from?: number;
  readonly until?: number;
}

/** Options of a source or a sink. */
export interface AgentOptions {
  /** By default it stalls at random. */
  readonly stall?: Stall | "never";
  /** It does nothing until this holds, or for this long after the reset. */
  readonly after?: Bool | Time;
  /** A stream's clock. By default, that of the registers behind it. */
  readonly clock?: Clock;
}

/** Options of a sink. */
export interface SinkOptions<T extends Signal> extends AgentOptions {
  /** With a key, only packets that have the same key must keep their order. The default is `in-order`. */
  readonly order?: "in-order" | "any" | { readonly key: (packet: T) => Readable<Signal> };
}

/** A source or a sink. An index is a place in the list that it was given. */
export interface Agent<T extends Signal> {
  /** How many packets have passed. */
  readonly count: UInt<32>;
  readonly done: Bool;
  /** When a packet passed, in picoseconds: on a channel when its data became valid, on a stream the clock edge. */
  timeOf(index: number | UInt): UInt<64>;
  valueOf(index: number | UInt): T;
  /** The mean time from one packet to the next, between two indices, in picoseconds. */
  tact(first: number, last: number): UInt<64>;
}

const FEWEST_FOR_TACT = 4;

export function stallPlan(stall: Stall | "never", { isStream, group }: Endpoint): StallPlan | undefined {
  if (stall === "never") return undefined;
  const { chance, longest, from = 0, until } = stall;
  if (typeof longest === "number" && !isStream) {
    stop(
      "type-mismatch",
      `The channel ${group.name} has no clock, so its stalls are not in cycles.`,
      "Use ns() or ps().",
    );
  }
  return {
    chance: chance === undefined ? undefined : fraction(chance, "The chance of a stall"),
    longest:
      typeof longest === "number"
        ? wholeNumber(longest, "The longest stall", 1)
        : longest && { ps: picoseconds(longest, "The longest stall", 1) },
    from: wholeNumber(from, "The first packet that stalls", 0, LONGEST_TABLE),
    until: until === undefined ? undefined : wholeNumber(until, "The end of the stalls", 0, 2 ** 31 - 1),
  };
}

export function bindClock(endpoint: Endpoint, clock: Clock | undefined): void {
  if (clock === undefined) return;
  const { isStream, group } = endpoint;
  if (!isStream) stop("misuse", `The channel ${group.name} is given a clock.`, "Leave it out; only streams have one.");
  if ((endpoint.clock ??= clock.bench) !== clock.bench)
    stop("misuse", `The stream ${group.name} is given two clocks.`, "Keep one.");
}

/** Declares what a source and a sink share, and returns the agent and the context of its template. */
function addAgent<T extends Signal>(
  recorder: Recorder,
  endpoint: Endpoint,
  type: Type<T>,
  packets: ArrayLike<Source<T>> | number,
  { stall = {}, after, clock }: AgentOptions,
): { agent: Agent<T>; values: string; length: number; context: () => Record<string, unknown> } {
  const { bench } = recorder;
  const { id, group } = endpoint;
  recorder.refuseInProcess(`The ${endpoint.isInput ? "source" : "sink"} on ${group.name}`);
  if (endpoint.hasAgent) stop("double-driver", `${group.name} has two sources or sinks.`, "Join their lists.");
  endpoint.hasAgent = endpoint.used = true;
  bindClock(endpoint, clock);
  const length = wholeNumber(
    typeof packets === "number" ? packets : packets.length,
    "The number of packets",
    0,
    LONGEST_TABLE,
  );
  const words = typeof packets === "number" ? [] : Array.from(packets, (packet) => type.encode(packet));
  const values = bench.array(`${group.name}_values`, type.width, length, words);
  bench.declarations.push(`reg [63:0] ${id}_times[0:${Math.max(1, length) - 1}];`);
  bench.awaitAgent(endpoint, length);
  const plan = stallPlan(stall, endpoint);

  let wait = "";
  if (isTime(after)) {
    bench.fixedWaits.add(literal(64, picoseconds(after, "The wait")));
    wait = `#(${literal(64, after.ps + 1)});`;
  } else if (after !== undefined) {
    const { text, isTime, isInner } = recorder.printer.print(bitsOf(Bool, after));
    if (isTime) stop("misuse", "`after` cannot wait on tb.now.", "Give a time, such as ns(500).");
    if (isInner) bench.innerNames.push(`the wait of ${group.name}`);
    bench.blocks.push(() => watcher(`${id}_allowed`, 1, text));
    wait = `while (${text} !== 1'b1) @(${id}_allowed_moves);`;
  }

  const indexOf = (index: number | UInt): ReturnType<typeof countOf> =>
    countOf(typeof index === "number" ? wholeNumber(index, "The index", 0, length - 1) : index, "The index");
  const timeOf = (index: number | UInt): UInt<64> => UInt(64).wrap(recorder.word(`${id}_times`, 64, indexOf(index)));
  const agent: Agent<T> = {
    count: UInt(32).wrap(recorder.named(`${id}_count`, 32)),
    done: Bool.wrap(recorder.named(`${id}_done`, 1)),
    timeOf,
    valueOf: (index) => type.wrap(recorder.word(values, type.width, indexOf(index))),
    tact: (first, last) => {
      const steps = wholeNumber(last, "The last index", first + 1, length - 1) - first;
      const rounded = timeOf(last)
        .sub(timeOf(first))
        .add(Math.floor(steps / 2));
      return UInt(64).wrap(compute(() => operate("div", 64, [exprOf(rounded), countOf(steps, "The steps")])));
    },
  };
  const context = (): Record<string, unknown> => ({
    ...endpoint.context(),
    length,
    values,
    after: indent(wait),
    stall: indent(indent(endpoint.stallFor(plan, `${id}_count`))),
  });
  return { agent, values, length, context };
}

export function addSource<T extends Signal>(
  recorder: Recorder,
  endpoint: Endpoint,
  type: Type<T>,
  packets: ArrayLike<Source<T>>,
  options: AgentOptions,
): Agent<T> {
  if (typeof packets === "number")
    stop("type-mismatch", "A source is given a number.", "Give the list of its packets.");
  const { agent, context } = addAgent(recorder, endpoint, type, packets, options);
  recorder.bench.blocks.push(() => sourceTemplate(context()));
  return agent;
}

export function addSink<T extends Signal>(
  recorder: Recorder,
  endpoint: Endpoint,
  type: Type<T>,
  packets: ArrayLike<Source<T>> | number,
  options: SinkOptions<T>,
): Agent<T> {
  const { agent, values, length, context } = addAgent(recorder, endpoint, type, packets, options);
  const { id, fields, group } = endpoint;
  const { order = "in-order" } = options;
  if (typeof order === "string" && order !== "in-order" && order !== "any") {
    stop("misuse", `There is no order "${String(order)}".`, 'Give "in-order", "any" or { key }.');
  }
  const checked = typeof packets !== "number";
  const candidate = `${values}[${id}_index]`;
  const keyOf = (text: string): string => {
    if (typeof order === "string") return text;
    const key = order.key(type.wrap(recorder.named(text, type.width)));
    return recorder.printer.print(builder().own(exprOf(key))).text;
  };
  const keys = checked && order !== "in-order" && { expected: keyOf(candidate), actual: keyOf(`${id}_value`) };
  const halfway = Math.floor(length / 2);
  recorder.bench.blocks.push(() =>
    sinkTemplate({
      ...context(),
      name: formatText(group.name),
      last: Math.max(1, length) - 1,
      keys,
      checked,
      countsOnly: !checked || length === 0,
      expected: show(candidate, fields).args.join(", "),
      halfway,
      intervals: length >= FEWEST_FOR_TACT ? length - 1 - halfway : 0,
    }),
  );
  return agent;
}

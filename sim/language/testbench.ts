import { stop } from "../../dsl/builder/builder.js";
import type { Design } from "../../dsl/elaborate.js";
import { required } from "../../dsl/errors.js";
import type { Net } from "../../dsl/ir/nodes.js";
import { concatOf } from "../../dsl/ir/wiring.js";
import type { InstanceIo, InstancePad, Ports } from "../../dsl/language/ports.js";
import { originOf } from "../../dsl/source/origin.js";
import type { Time } from "../../dsl/time.js";
import {
  Bits,
  Bool,
  type Settable,
  type Signal,
  type Source,
  type Type,
  typeOf,
  UInt,
  type Writable,
} from "../../dsl/types/index.js";
import { describeValue, exprOf, writable } from "../../dsl/types/signal.js";
import { SHORTEST_PERIOD_PS } from "../bench/clocks.js";
import type { Endpoint } from "../bench/endpoint.js";
import { literal } from "../bench/text.js";
import {
  addSink,
  addSource,
  type Agent,
  type AgentOptions,
  bindClock,
  type InputPort,
  type OutputPort,
  type SinkOptions,
  type Stall,
  stallPlan,
} from "./agents.js";
import type { Clock } from "./clock.js";
import { findMemory, findSignal } from "./inner.js";
import { mapDesignPorts } from "./port-map.js";
import type { Recorder } from "./recorder.js";
import { Statements } from "./statements.js";
import { bitsOf, countOf, fieldsOf, LONGEST_TABLE, picoseconds, wholeNumber } from "./values.js";
import { applyVectors, type Vector, type VectorOptions } from "./vectors.js";

/** Options of a testbench's clock. */
export interface ClockOptions {
  /** By default the declared period, or else 10 ns. */
  readonly period?: Time | undefined;
  /** How much later than a whole number of periods it rises. */
  readonly phase?: Time | undefined;
}

/** Options of a testbench's reset. */
export interface ResetOptions {
  readonly active?: "high" | "low" | undefined;
  /** It ends between two edges of this clock; by default the main one. */
  readonly clock?: Clock | undefined;
}

/** Values that a testbench looks up by index. */
export interface Table<T extends Signal> {
  readonly length: number;
  at(index: number | UInt): T;
}

/** A table that a testbench can change. */
export interface WritableTable<T extends Signal> extends Table<T> {
  set(index: number | UInt, value: Source<T>): void;
}

/** The testbench's side of a bidirectional port. */
export interface TestPad<W extends number> {
  /** What is on the pad, whoever drives it. */
  readonly value: Bits<W>;
  drive(value: Source<Bits<W>>): void;
  release(): void;
}

/** Declares the parts of a testbench. Everything starts once the reset has ended. */
export class Testbench<P extends Ports = Ports> extends Statements {
  private readonly endpoints = new Map<unknown, Endpoint>();
  private readonly pads = new Map<unknown, Net>();
  /** @internal */
  readonly io: InstanceIo<P>;

  /** @internal */
  constructor(recorder: Recorder, design: Design<P>) {
    super(recorder);
    this.io = this.makeIo(design);
  }

  private makeIo(design: Design<P>): InstanceIo<P>;
  private makeIo(design: Design): unknown {
    return mapDesignPorts(design, this.bench, {
      port: ({ direction, type }, nets, name) => {
        if (direction !== "inout") return type.wrap(this.recorder.ports(nets));
        const pad = Symbol(name);
        this.pads.set(pad, required(nets[0], "pad"));
        return pad;
      },
      endpoint: (endpoint, members) => (this.endpoints.set(members, endpoint), members),
    });
  }

  /** Adds a process. All run side by side, and the run ends when they, the sources and the sinks have. */
  process(name: string, body: () => unknown): void {
    this.recorder.addProcess(name, false, body);
  }

  /** Adds a process that repeats its body for as long as the run lasts. */
  monitor(name: string, body: () => unknown): void {
    this.recorder.addProcess(name, true, () => this.while(Bool.of(true), body));
  }

  /** The main clock, or the clock on an input. Any input that clocks a register runs unless a process sets it. */
  clock(options?: ClockOptions): Clock;
  clock(port: Settable<Bool>, options?: ClockOptions): Clock;
  clock(first: Settable<Bool> | ClockOptions = {}, second: ClockOptions = {}): Clock {
    const { bench } = this;
    const clock = "set" in first ? bench.clock(this.inputOf(first)) : (bench.defaultClock() ?? bench.pacer());
    const { period, phase } = "set" in first ? second : first;
    if (period !== undefined) clock.periodPs = picoseconds(period, "The period", SHORTEST_PERIOD_PS);
    if (phase !== undefined) clock.phasePs = picoseconds(phase, "The phase");
    return this.clockOn(clock);
  }

  /** Drives an input as a reset. One that resets a register directly is found without this, unless a process sets it. */
  reset(port: Settable<Bool>, { active = "high", clock }: ResetOptions = {}): void {
    this.bench.resets.set(this.inputOf(port), { active, clock: clock?.bench });
  }

  private inputOf(port: Settable<Bool>): Net {
    const bits = exprOf(port);
    const input = bits.kind === "net" && bits.width === 1 ? this.recorder.inputs.get(bits) : undefined;
    return input ?? stop("misuse", "A clock or reset is not a one-bit input of the design.", "Give one from `io`.");
  }

  /** A variable, which starts at zero unless told otherwise. Set it in a process. */
  variable<T extends Signal>(type: Type<T>, initial?: Source<NoInfer<T>>): Writable<T> {
    // eslint-disable-next-line @typescript-eslint/unbound-method -- only looked for in the stack
    const wish = originOf(Testbench.prototype.variable).name ?? "value";
    const name = this.bench.variable("var", wish, type.width, initial === undefined ? 0n : type.encode(initial));
    return writable(type.wrap(this.recorder.leaf(wish, type.width, () => ({ text: name }), "write")));
  }

  /** Constants to look up. */
  table<T extends Signal>(type: Type<T>, values: readonly Source<NoInfer<T>>[]): Table<T> {
    const length = wholeNumber(values.length, "The length of the table", 0, LONGEST_TABLE);
    const words = Array.from(values, (value) => type.encode(value));
    return this.tableOn(this.bench.array("constants", type.width, length, words), type, length);
  }

  /** Words that start at zero and that processes write. */
  array<T extends Signal>(type: Type<T>, length: number): WritableTable<T> {
    wholeNumber(length, "The length of the array", 1, LONGEST_TABLE);
    return this.tableOn(this.bench.array("words", type.width, length), type, length);
  }

  /** A table that each run fills, from `data` in its options. `filled` is the number of words given. */
  data<T extends Signal>(
    name: string,
    type: Type<T>,
    capacity: number,
  ): WritableTable<T> & { readonly filled: UInt<32> } {
    wholeNumber(capacity, "The capacity", 1, LONGEST_TABLE);
    const array = this.bench.array(name, type.width, capacity);
    const filled = this.bench.loadable(name, array, type.width, capacity);
    return { ...this.tableOn(array, type, capacity), filled: UInt(32).wrap(this.recorder.named(filled, 32)) };
  }

  /** Lets each run fill a memory inside the design, from `data` in its options, under this path. */
  preload(path: string): void {
    const { text, item } = findMemory(this.bench.flat, path);
    this.bench.loadable(path, text, item.width, item.depth);
  }

  private tableOn<T extends Signal>(array: string, type: Type<T>, length: number): WritableTable<T> {
    const indexOf = (index: number | UInt): ReturnType<typeof countOf> =>
      countOf(typeof index === "number" ? wholeNumber(index, "The index", 0, length - 1) : index, "The index");
    return {
      length,
      at: (index) => type.wrap(this.recorder.word(array, type.width, indexOf(index))),
      set: (index, value) => {
        const [at, bits] = [indexOf(index), bitsOf(type, value)];
        this.recorder.step("set()", (print) => `${array}[${print(at)}] = ${print(bits)};`);
      },
    };
  }

  /** A value that each run may replace, from `parameters` in its options. */
  parameter<T extends Signal>(name: string, type: Type<T>, fallback: Source<NoInfer<T>>): T {
    const { bench } = this;
    if (bench.parameters.has(name))
      stop("duplicate-case", `The parameter "${name}" is declared twice.`, "Share the one.");
    const id = bench.names.take("parameter", name);
    bench.declarations.push(`reg [${type.width - 1}:0] ${id};`);
    bench.setup.push(`if (!$value$plusargs("${id}=%h", ${id})) ${id} = ${literal(type.width, type.encode(fallback))};`);
    bench.parameters.set(name, { plusarg: id, width: type.width });
    return type.wrap(this.recorder.named(id, type.width));
  }

  /** A signal inside the design, by its dotted name. On a routed netlist, a monitor that reads one is left out. */
  probe<T extends Signal>(path: string, type: Type<T>): T {
    const nets = type.leaves().map(({ suffix, width }) => {
      const { text, item } = findSignal(this.bench.flat, path + suffix);
      if (item.width !== width) {
        stop("width-mismatch", `${path}${suffix} has ${item.width} bits, not ${width}.`, "Give the type that it has.");
      }
      return this.recorder.leaf(path, width, () => ({ text, readsDesign: true, isInner: true }));
    });
    return type.wrap(concatOf(nets));
  }

  /** The testbench's side of a bidirectional port. With `pull`, that is its level when nothing drives it. */
  pad<W extends number>(port: InstancePad<W>, { pull }: { readonly pull?: "up" | "down" } = {}): TestPad<W> {
    const net =
      this.pads.get(port) ??
      stop("misuse", "This is not a pad of the design, or it is taken.", "Call pad() once for each.");
    this.pads.delete(port);
    const type = Bits<number>(net.width);
    const { value, enable } = this.bench.pad(net, pull);
    return {
      value: type.wrap(this.recorder.ports([net])),
      drive: (given) => {
        const bits = bitsOf(type, given);
        this.recorder.step("drive()", (print) => `${value} = ${print(bits)};\n${enable} = 1;`, "drives");
      },
      release: () => this.recorder.step("release()", () => `${enable} = 0;`, "drives"),
    };
  }

  private endpointOf<T extends Signal>(
    port: InputPort<T> | OutputPort<T>,
    direction?: "in" | "out",
  ): [Endpoint, Type<T>] {
    const endpoint = this.endpoints.get(port);
    if (endpoint === undefined) {
      stop(
        "misuse",
        `A channel or stream of the design is needed, not ${describeValue(port)}.`,
        "Give one from `io`, whole.",
      );
    }
    if (direction !== undefined && endpoint.group.direction !== direction) {
      stop("misuse", `${endpoint.group.name} leads the other way.`, "Send to an input, and receive from an output.");
    }
    const type = typeOf<T>(port.data);
    endpoint.fields = fieldsOf(type);
    return [endpoint, type];
  }

  /** Sends these packets. */
  source<T extends Signal>(
    port: InputPort<T>,
    packets: ArrayLike<Source<NoInfer<T>>>,
    options: AgentOptions = {},
  ): Agent<T> {
    return addSource(this.recorder, ...this.endpointOf(port, "in"), packets, options);
  }

  /** Expects exactly these packets, or that many of any value. It measures `<port>.tact` over the second half. */
  sink<T extends Signal>(
    port: OutputPort<T>,
    expected: ArrayLike<Source<NoInfer<T>>> | number,
    options: SinkOptions<NoInfer<T>> = {},
  ): Agent<T> {
    return addSink(this.recorder, ...this.endpointOf(port, "out"), expected, options);
  }

  /** In a process, sends one packet. By default it does not stall. */
  send<T extends Signal>(port: InputPort<T>, packet: Source<NoInfer<T>>, stall: Stall | "never" = "never"): void {
    const [endpoint, type] = this.endpointOf(port, "in");
    const bits = bitsOf(type, packet);
    this.recorder.step("send()", (print) => `${endpoint.id}_value = ${print(bits)};`);
    this.transfer("send()", endpoint, stall);
  }

  /** In a process, takes one packet. By default it does not stall. */
  receive<T extends Signal>(port: OutputPort<T>, stall: Stall | "never" = "never"): T {
    const [endpoint, type] = this.endpointOf(port, "out");
    this.transfer("receive()", endpoint, stall);
    return type.wrap(this.keep("packet", this.recorder.named(`${endpoint.id}_value`, type.width)));
  }

  private transfer(what: string, endpoint: Endpoint, stall: Stall | "never"): void {
    const [plan, progress] = [stallPlan(stall, endpoint), this.progress(what)];
    endpoint.used = true;
    const text = (): string =>
      `${endpoint.stallFor(plan, `${endpoint.id}_moved`)}\n${endpoint.id}_transfer;${progress}`;
    this.recorder.step(what, text, "waits");
  }

  /** Gives a stream its clock, or turns a port's protocol monitor off. */
  protocol<T extends Signal>(
    port: InputPort<T> | OutputPort<T>,
    { clock, monitor = true }: { readonly clock?: Clock; readonly monitor?: boolean },
  ): void {
    const [endpoint] = this.endpointOf(port);
    bindClock(endpoint, clock);
    endpoint.monitored = monitor;
  }

  /** Applies a table, one row a cycle. An input that a row leaves out keeps its value, and an output is not compared. */
  vectors(rows: readonly Vector<InstanceIo<P>>[], options: VectorOptions = {}): void {
    const clock = options.clock ?? (this.bench.defaultClock() && this.clock());
    applyVectors(this, this.recorder, rows, { ...options, clock });
  }

  /** The longest time with no comparison or transfer. By default 100 us, 10,000 cycles and every fixed wait together. */
  watchdog(time: Time | "off"): void {
    this.bench.watchdogPs = time === "off" ? 0 : picoseconds(time, "The watchdog's time", 1);
  }

  /** Fails a run that lasts longer than this. */
  timeLimit(time: Time): void {
    this.bench.timeLimitPs = picoseconds(time, "The time limit", 1);
  }

  /** How long the run goes on after all else has ended, to catch a packet too many. By default 32 cycles and 1,024 gate delays. */
  drain(time: Time): void {
    this.bench.drainPs = picoseconds(time, "The time to drain");
  }
}

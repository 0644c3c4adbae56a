import {
  Bool,
  delay,
  instance,
  type Literal,
  misuse,
  mux,
  named,
  numberedName,
  read,
  type Readable,
  reg,
  type Signal,
  type Type,
  typeOf,
  wire,
} from "tactus";
import type { ChannelSink, ChannelSource } from "./channel-ports.js";
import { mergeControl } from "./parts/arbiter.js";
import { type ControllerKind, controllerModule, defaultController } from "./parts/controllers.js";
import { branchControl, copyControl, eraseControl, forkControl, joinControl } from "./parts/relays.js";
import type { ArbiterOptions } from "./parts/sampler.js";
import { shieldedMux } from "./parts/shields.js";
import { clockedBy } from "./parts/state-gates.js";

/** The length of a delay buffer. With `"auto"`, its races decide. */
export type Cells = number | "auto";

/** What every part takes. */
export interface PartOptions {
  /** The part's name in the Verilog and in its races. By default parts of a kind are numbered: `stage0`, `branch1`. */
  readonly name?: string | undefined;
}

/** What holds for a whole pipeline. */
export interface SelfTimedOptions {
  /** The controller of the stages from here on. By default `qsr-hold` where LUTs have six inputs, and otherwise `qsr`. */
  readonly controller?: ControllerKind | undefined;
}

/** Options of `stage`. */
export interface StageOptions<T extends Signal> extends PartOptions, SelfTimedOptions {
  /** On the send that leaves the stage. It covers the logic after the stage. */
  readonly sendDelay?: Cells | undefined;
  /** On the ack that leaves the stage. It covers the hold time of the stage's register. */
  readonly ackDelay?: Cells | undefined;
  /** A packet that the stage holds after reset. */
  readonly initial?: Literal<T> | undefined;
}

interface Lineage extends SelfTimedOptions {
  /** Whether send comes straight from a delay buffer, which can cover any logic added to the data. */
  readonly isDelayed?: boolean;
  /** The ways of forks taken since the last stage. */
  readonly forks?: readonly { readonly fork: string; readonly way: number }[];
}

/** Drives a channel's data once it is known whether that goes straight into a register. */
type DataDriver = (isStoredAsItIs: boolean) => void;

/** Packets on their way between two parts of a self-timed pipeline. Each channel is used exactly once. */
export class Channel<T extends Signal> {
  private user: string | undefined;

  /** @internal */
  constructor(
    private readonly source: ChannelSource<T>,
    private readonly lineage: Lineage,
    private driveData?: DataDriver,
  ) {}

  /** The type of its packets. */
  get type(): Type<T> {
    return typeOf(this.source.data);
  }

  /** The packet on offer, for logic that several of the parts after this point share. */
  get data(): T {
    this.settleData(false);
    return this.source.data;
  }

  /** The controller that its stages get unless they name another. */
  get controller(): ControllerKind {
    return this.lineage.controller ?? defaultController();
  }

  /** The handshake wires, for a part that watches them. */
  get handshake(): { readonly send: Bool; readonly ack: Bool } {
    return { send: this.source.send, ack: read(this.source.ack) };
  }

  /** @internal Hands the wires over to a part. Send then comes from a delay buffer, which the part's races can lengthen. */
  take(user: string): ChannelSource<T> {
    return this.delayed(user, this.use(user));
  }

  /**
   * The channel that leaves a part, with the options of this one.
   *
   * @param other The part's second input, if it has one.
   * @internal
   */
  continueWith<U extends Signal, O extends Signal>(source: ChannelSource<U>, other?: Channel<O>): Channel<U> {
    return new Channel(source, this.lineageWith(other));
  }

  private lineageWith<O extends Signal>(other: Channel<O> | undefined): Lineage {
    const controller = this.lineage.controller ?? other?.lineage.controller;
    return { controller, forks: [...(this.lineage.forks ?? []), ...(other?.lineage.forks ?? [])] };
  }

  private delayed(user: string, source: ChannelSource<T>): ChannelSource<T> {
    if (this.lineage.isDelayed === true) return source;
    return { ...source, send: named(`${user}_input_delay`, delay(source.send, "auto")) };
  }

  private settleData(isStoredAsItIs: boolean): void {
    this.driveData?.(isStoredAsItIs);
    this.driveData = undefined;
  }

  private use(user: string, isStoredAsItIs = false): ChannelSource<T> {
    if (this.user !== undefined) {
      misuse(
        `This channel already goes to ${this.user}, so it cannot also go to ${user}.`,
        "Use the channel that the first call returned, or fork() it.",
      );
    }
    this.user = user;
    this.settleData(isStoredAsItIs);
    return this.source;
  }

  /** Puts logic on the data. It stores nothing; a delay buffer on send covers it. */
  map<U extends Signal>(logic: (data: T) => Readable<U>): Channel<U> {
    const { send, ack, data } = this.use("map()");
    return new Channel({ send, ack, data: read(logic(data)) }, this.lineage);
  }

  /**
   * One pipeline stage: some logic, a register and its controller. Registers and memories that `logic` declares are
   * clocked once for each packet, as it is captured, and `mr` loads their initial values.
   */
  stage<U extends Signal>(logic: (data: T) => Readable<U>, options?: StageOptions<NoInfer<U>>): Channel<U>;
  stage(options?: StageOptions<T>): Channel<T>;
  stage(
    first?: ((data: T) => Readable<Signal>) | StageOptions<Signal>,
    second?: StageOptions<Signal>,
  ): Channel<Signal> {
    const logic = typeof first === "function" ? first : (data: T): Signal => data;
    const options = (typeof first === "function" ? second : first) ?? {};
    const { controller = this.controller, sendDelay = "auto", ackDelay = "auto", initial } = options;
    const name = options.name ?? numberedName("stage");
    const { send, ack, data } = this.delayed(name, this.use(name, typeof first !== "function"));
    const control = instance(controllerModule(controller, initial !== undefined), { sendi: send }, { name });
    ack.set(named(`${name}_ack_delay`, delay(control.acko, ackDelay)));
    const capture = (): Signal => {
      const next = read(logic(data));
      const register = named(`${name}_data`, reg(typeOf(next), initial));
      register.set(next);
      return register;
    };
    const sendo = named(`${name}_send_delay`, delay(control.sendo, sendDelay));
    // A variable around `clockedBy` would lend its name to all of the designer's signals.
    return new Channel<Signal>(
      { send: sendo, ack: control.acki, data: clockedBy(control.cp, capture) },
      { controller: this.lineage.controller, isDelayed: true },
    );
  }

  /** Sends each packet one of two ways. */
  branch(condition: (data: T) => Bool, options?: PartOptions): [whenTrue: Channel<T>, whenFalse: Channel<T>] {
    const name = options?.name ?? numberedName("branch");
    const { send, ack, data } = this.take(name);
    const { acko, yes, no } = instance(branchControl, { sendi: send, taken: condition(data) }, { name });
    ack.set(acko);
    return [
      this.continueWith({ send: yes.sendo, ack: yes.acki, data }),
      this.continueWith({ send: no.sendo, ack: no.acki, data }),
    ];
  }

  /** Drops the packets for which the condition holds. */
  erase(condition: (data: T) => Bool, options?: PartOptions): Channel<T> {
    const name = options?.name ?? numberedName("erase");
    const { send, ack, data } = this.take(name);
    const control = instance(eraseControl, { sendi: send, erased: condition(data) }, { name });
    ack.set(control.acko);
    return this.continueWith({ send: control.sendo, ack: control.acki, data });
  }

  /** Sends the packets for which the condition holds twice. `shape` makes each outgoing packet, knowing which it is. */
  copy<U extends Signal>(
    condition: (data: T) => Bool,
    shape: (data: T, isSecond: Bool) => Readable<U>,
    options?: PartOptions,
  ): Channel<U>;
  copy(condition: (data: T) => Bool): Channel<T>;
  copy(
    condition: (data: T) => Bool,
    shape?: (data: T, isSecond: Bool) => Readable<Signal>,
    options?: PartOptions,
  ): Channel<Signal> {
    const name = options?.name ?? numberedName("copy");
    const { send, ack, data } = this.take(name);
    const control = instance(copyControl, { sendi: send, copied: condition(data) }, { name });
    ack.set(control.acko);
    return this.continueWith({
      send: control.sendo,
      ack: control.acki,
      data: shape ? read(shape(data, control.isSecond)) : data,
    });
  }

  /** Sends every packet both ways. The next follows when both have taken it. */
  fork(options?: PartOptions): [Channel<T>, Channel<T>] {
    const name = options?.name ?? numberedName("fork");
    const { send, ack, data } = this.use(name);
    const control = instance(forkControl, { sendi: send }, { name });
    ack.set(control.acko);
    const way = (index: 0 | 1): Channel<T> => {
      const delayed = named(`${name}_way${index}_delay`, delay(send, "auto"));
      control.ways[index].send.set(delayed);
      const forks = [...(this.lineage.forks ?? []), { fork: name, way: index }];
      return new Channel(
        { send: delayed, ack: control.ways[index].ack, data },
        { ...this.lineage, isDelayed: true, forks },
      );
    };
    return [way(0), way(1)];
  }

  /** Waits for a packet on both channels, and makes one of the two. */
  join<O extends Signal, U extends Signal>(
    other: Channel<O>,
    combine: (data: T, otherData: O) => Readable<U>,
    options?: PartOptions,
  ): Channel<U> {
    const name = options?.name ?? numberedName("join");
    const [a, b] = [this.take(`${name}_a`), other.take(`${name}_b`)];
    const control = instance(joinControl, { a: a.send, b: b.send }, { name });
    const ack = named(`${name}_ack`, wire(Bool));
    a.ack.set(ack);
    b.ack.set(ack);
    return this.continueWith({ send: control.sendo, ack, data: read(combine(a.data, b.data)) }, other);
  }

  /** Passes on the packets of both channels as they come. When both wait, they take turns. */
  merge(other: Channel<T>, options: PartOptions & ArbiterOptions = {}): Channel<T> {
    const name = options.name ?? numberedName("merge");
    const [a, b] = this.takeRivals(name, other);
    const control = instance(mergeControl(options), { a: { sendi: a.send }, b: { sendi: b.send } }, { name });
    a.ack.set(control.a.acko);
    b.ack.set(control.b.acko);
    const data = named(`${name}_data`, wire(this.type));
    const choose: DataDriver = (isStoredAsItIs) =>
      data.set(
        isStoredAsItIs
          ? mux(control.fromB, b.data, a.data)
          : shieldedMux(`${name}_data`, control.fromB, b.data, a.data),
      );
    const source = { send: control.sendo, ack: control.acki, data: read<T>(data) };
    return new Channel(source, { ...this.lineageWith(other), isDelayed: true }, choose);
  }

  /** @internal Hands two channels over to a part that may serve one while the other waits. */
  takeRivals(user: string, other: Channel<T>): [ChannelSource<T>, ChannelSource<T>] {
    if (this.type.name !== other.type.name) {
      misuse(`${user} is given packets of ${this.type.name} and of ${other.type.name}.`, "Convert one with map().");
    }
    const shared = this.lineage.forks?.find((own) =>
      other.lineage.forks?.some(({ fork, way }) => fork === own.fork && way !== own.way),
    );
    if (shared !== undefined) {
      misuse(
        `${user} takes one packet at a time, but ${shared.fork} waits for both ways, so they would deadlock.`,
        "Put a stage on one way.",
      );
    }
    return [this.take(`${user}_a`), other.take(`${user}_b`)];
  }

  /** Ends the pipeline at an output channel, an instance's input channel or a `channelWire`. */
  into(sink: ChannelSink<T>): void {
    const { send, ack, data } = this.take(numberedName("exit"));
    sink.send.set(send);
    sink.data.set(data);
    ack.set(sink.ack);
  }
}

/** Starts a self-timed pipeline at an input channel, or at an instance's output channel. */
export function selfTimed<T extends Signal>(source: ChannelSource<T>, options: SelfTimedOptions = {}): Channel<T> {
  return new Channel(source, { controller: options.controller });
}

/** A channel that can be used before what feeds it is described, as a ring needs. */
export function channelWire<T extends Signal>(
  type: Type<T>,
  options?: SelfTimedOptions,
): { readonly sink: ChannelSink<T>; readonly channel: Channel<T> } {
  const send = wire(Bool);
  const ack = wire(Bool);
  const data = wire(type);
  const channel = new Channel({ send, ack, data: read<T>(data) }, { controller: options?.controller, isDelayed: true });
  return { sink: { send, ack, data }, channel };
}

import { builder, fault, stop } from "../builder/builder.js";
import type { Net, PadRole, PinRole } from "../ir/nodes.js";
import { Bits, Bool } from "../types/index.js";
import { Bits as BitsSignal } from "../types/scalars.js";
import { describeValue, type Settable, type Signal, type Source, type Writable } from "../types/signal.js";
import type { Type } from "../types/type.js";

declare const INSIDE: unique symbol;
declare const OUTSIDE: unique symbol;
declare const CONNECTED: unique symbol;

/** A declared port: what the module's body sees, what its parent sees, and what `instance` accepts for it. */
abstract class Port<Inside = unknown, Outside = unknown, Connected = unknown> {
  declare readonly [INSIDE]: Inside;
  declare readonly [OUTSIDE]: Outside;
  declare readonly [CONNECTED]: Connected;
}

/** An input port, as `input` declares it. */
export class Input<T extends Signal = Signal> extends Port<T, Writable<T>, Source<T>> {
  readonly direction = "input";

  constructor(
    readonly type: Type<T>,
    readonly asynchronous: boolean,
  ) {
    super();
  }
}

/** An output port, as `output` declares it. */
export class Output<T extends Signal = Signal> extends Port<Writable<T>, T, Settable<T>> {
  readonly direction = "output";

  constructor(readonly type: Type<T>) {
    super();
  }
}

/** A bidirectional port, as `inout` declares it. */
export class Inout<W extends number = number> extends Port<Pad<W>, InstancePad<W>, Pad<W>> {
  readonly direction = "inout";

  constructor(readonly type: Type<Bits<W>>) {
    super();
  }
}

/** Ports that follow one protocol, as `portGroup` declares them. */
export class PortGroup<
  Protocol extends string = string,
  Direction extends "in" | "out" = "in" | "out",
  Members extends Ports = Ports,
> extends Port<Io<Members>, InstanceIo<Members>, Connections<Members>> {
  constructor(
    readonly protocol: Protocol,
    readonly direction: Direction,
    readonly members: Members,
  ) {
    super();
  }
}

export type SinglePort = Input | Output | Inout;
/** A port, a group, or an object or array of them. */
export type PortSpec = Port | Ports | readonly PortSpec[];

/** A module's ports by name. Nested objects and arrays give names joined by `_`. */
export interface Ports {
  readonly [name: string]: PortSpec;
}

/** Ports as the module's body sees them. */
export type Io<P> = P extends { readonly [INSIDE]: infer Seen } ? Seen : { readonly [K in keyof P]: Io<P[K]> };

/** Ports as the parent of an instance sees them. */
export type InstanceIo<P> = P extends { readonly [OUTSIDE]: infer Seen }
  ? Seen
  : { readonly [K in keyof P]: InstanceIo<P[K]> };

/** Values for some of an instance's inputs, and wires for some of its outputs to drive. */
export type Connections<P> = P extends { readonly [CONNECTED]: infer Given }
  ? Given
  : { readonly [K in keyof P]?: Connections<P[K]> };

/** Options of `input`. */
export interface InputOptions {
  /** At the top level, marks an input that follows no clock, so that it must pass a synchroniser. */
  readonly asynchronous?: boolean;
}

/** An input port. */
export function input<T extends Signal>(type: Type<T>, { asynchronous = false }: InputOptions = {}): Input<T> {
  return new Input(type, asynchronous);
}

/** An output port. The module may read it too. */
export function output<T extends Signal>(type: Type<T>): Output<T> {
  return new Output(type);
}

/** A bidirectional pad of `width` bits. */
export function inout<W extends number>(width: W): Inout<W> {
  return new Inout(Bits(width));
}

/** Ports that follow one protocol together. `direction` is the way that data flows. */
export function portGroup<const Protocol extends string, const Direction extends "in" | "out", Members extends Ports>(
  protocol: Protocol,
  direction: Direction,
  members: Members,
): PortGroup<Protocol, Direction, Members> {
  return new PortGroup(protocol, direction, members);
}

/** A bidirectional port, inside its module. */
export class Pad<W extends number = number> {
  /** What is on the pad, whoever drives it. */
  readonly value: Bits<W>;

  /** @internal */
  constructor(
    /** @internal */
    readonly net: Net & { readonly role: PadRole },
  ) {
    this.value = new BitsSignal<W>(net);
  }

  /** Drives the pad while `enable` holds, and otherwise leaves it floating. */
  drive(value: Source<Bits<W>>, enable: Bool): void {
    const owner = builder();
    const { role, name, width } = this.net;
    owner.own(this.net);
    if (owner.scope !== undefined)
      fault("misuse", `The pad ${name} is driven inside a conditional.`, "Put the condition in `enable`.");
    if (role.driver !== undefined)
      fault("double-driver", `The pad ${name} is driven twice.`, "Choose the value with mux().");
    role.driver = { value: owner.own(Bits(width).bitsOf(value)), enable: owner.own(Bool.bitsOf(enable)) };
  }
}

/** A bidirectional port of an instance. */
export class InstancePad<W extends number = number> {
  /** @internal */
  constructor(private readonly pin: Net & { readonly role: PinRole }) {}

  /** Joins it to a pad of this module. */
  connect(pad: Pad<W>): void {
    const { role, width } = this.pin;
    if (role.pad !== undefined)
      fault("double-driver", `The pad ${role.port.name} is connected twice.`, "Connect it once.");
    if (builder().own(Bits(width).bitsOf(pad.value)) === pad.net) role.pad = pad.net;
  }
}

export interface PortVisitor {
  /** Gives what stands for the port in the result. */
  port(port: SinglePort, path: readonly string[]): unknown;
  /** Called after the group's members, with what stands for them. */
  group?(group: PortGroup, path: readonly string[], members: unknown): unknown;
}

/** Builds an object of the same shape as some ports, in their order. A group becomes the object of its members. */
export function mapPorts(spec: unknown, visitor: PortVisitor, path: readonly string[] = []): unknown {
  if (isSinglePort(spec)) return visitor.port(spec, path);
  if (isPortGroup(spec)) {
    const members = mapPorts(spec.members, visitor, path);
    return visitor.group?.(spec, path, members) ?? members;
  }
  if (Array.isArray(spec)) return spec.map((each, index) => mapPorts(each, visitor, [...path, String(index)]));
  if (typeof spec !== "object" || spec === null || Object.getPrototypeOf(spec) !== Object.prototype) {
    stop(
      "misuse",
      `The port ${path.join("_")} is ${describeValue(spec)}.`,
      "Declare it with input(), output() or inout().",
    );
  }
  return Object.fromEntries(
    Object.entries(spec).map(([name, each]) => [name, mapPorts(each, visitor, [...path, name])]),
  );
}

function isSinglePort(spec: unknown): spec is SinglePort {
  return spec instanceof Input || spec instanceof Output || spec instanceof Inout;
}

function isPortGroup(spec: unknown): spec is PortGroup {
  return spec instanceof PortGroup;
}

import {
  Bool,
  type Input,
  input,
  type Output,
  output,
  type PortGroup,
  portGroup,
  read,
  type Readable,
  type Settable,
  type Signal,
  type Type,
  wire,
  type Writable,
} from "tactus";

/**
 * Packets as their reader sees them: a module's own input, an instance's output, or what a part returns. A packet
 * passes at a clock edge at which `valid` and `ready` are both high. Until then `valid` stays high and `data` steady.
 */
export interface Stream<T extends Signal> {
  readonly valid: Bool;
  readonly ready: Writable<Bool>;
  readonly data: T;
}

/** Packets as their writer sees them: a module's own output, or an instance's input. */
export interface StreamSink<T extends Signal> {
  readonly valid: Settable<Bool>;
  readonly ready: Bool;
  readonly data: Settable<T>;
}

/** The ports that `streamIn` declares. */
export type StreamIn<T extends Signal> = PortGroup<
  "stream",
  "in",
  { valid: Input<Bool>; ready: Output<Bool>; data: Input<T> }
>;

/** The ports that `streamOut` declares. */
export type StreamOut<T extends Signal> = PortGroup<
  "stream",
  "out",
  { valid: Output<Bool>; ready: Input<Bool>; data: Output<T> }
>;

/** A stream into a module: the ports `valid`, `ready` and `data`. */
export function streamIn<T extends Signal>(type: Type<T>): StreamIn<T> {
  return portGroup("stream", "in", { valid: input(Bool), ready: output(Bool), data: input(type) });
}

/** A stream out of a module: the ports `valid`, `ready` and `data`. */
export function streamOut<T extends Signal>(type: Type<T>): StreamOut<T> {
  return portGroup("stream", "out", { valid: output(Bool), ready: input(Bool), data: output(type) });
}

/** A stream that offers `data` while `valid` holds. Its reader drives `ready`. */
export function streamOf<T extends Signal>(valid: Bool, data: Readable<T>): Stream<T> {
  return { valid, ready: wire(Bool), data: read(data) };
}

/** Both ends of a stream that is driven later, as in a loop. */
export function streamWire<T extends Signal>(
  type: Type<T>,
): { readonly sink: StreamSink<T>; readonly stream: Stream<T> } {
  const valid = wire(Bool);
  const ready = wire(Bool);
  const data = wire(type);
  return { sink: { valid, ready, data }, stream: { valid, ready, data: read<T>(data) } };
}

/** Leads a stream into a sink. */
export function connect<T extends Signal>(source: Stream<T>, sink: StreamSink<NoInfer<T>>): void {
  sink.valid.set(source.valid);
  sink.data.set(source.data);
  source.ready.set(sink.ready);
}

/** Whether a packet passes at the next clock edge. */
export function fires(stream: { readonly valid: Readable<Bool>; readonly ready: Readable<Bool> }): Bool {
  return read(stream.valid).and(read(stream.ready));
}

/** The same handshake with other data. */
export function mapStream<T extends Signal, R extends Signal>(
  source: Stream<T>,
  convert: (data: T) => Readable<R>,
): Stream<R> {
  return { valid: source.valid, ready: source.ready, data: read(convert(source.data)) };
}

/** Drops the packets that fail a test, without waiting for the reader. */
export function filterStream<T extends Signal>(source: Stream<T>, keeps: (data: T) => Bool): Stream<T> {
  const valid = source.valid.and(keeps(source.data));
  const kept = streamOf<T>(valid, source.data);
  source.ready.set(kept.ready.or(valid.not()));
  return kept;
}

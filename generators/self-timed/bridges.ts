import {
  Bool,
  currentClock,
  delay,
  handshake,
  masterReset,
  named,
  numberedName,
  read,
  reg,
  type Signal,
  typeOf,
  waive,
  when,
} from "tactus";
import { type Stream, type StreamSink, synchronise } from "tactus/lib";
import { type Channel, type PartOptions, type SelfTimedOptions, selfTimed } from "./channel.js";
import { fall, rise } from "./parts/events.js";
import { controlGate } from "./parts/state-gates.js";

/** A gate at the edge of the clocked side, at which races can start and end. */
function borderGate(name: string, value: Bool): Bool {
  const border = named(name, controlGate());
  border.set(value.and(masterReset().not()));
  return border;
}

/** Turns a stream on the current clock into a channel. Ack passes a two-register synchroniser. Apply `rst` and `mr` together. */
export function fromStream<T extends Signal>(
  stream: Stream<T>,
  options: PartOptions & SelfTimedOptions = {},
): Channel<T> {
  const offering = reg(Bool, false);
  const name = options.name ?? numberedName("from_stream");
  named(`${name}_offering`, offering);
  const data = named(`${name}_data`, reg(typeOf(stream.data)));
  const send = borderGate(`${name}_send`, offering);
  const ack = named(`${name}_ack`, controlGate());
  const acked = synchronise(ack, { initial: false });
  const isIdle = offering.not().and(acked.not());
  stream.ready.set(isIdle);
  when(isIdle.and(stream.valid), () => {
    data.set(stream.data);
    offering.set(true);
  }).elseWhen(acked, () => offering.set(false));

  const clock = currentClock();
  const launch = rise(send, "outside");
  handshake({
    kind: "sender",
    name,
    send,
    launch,
    emit: [rise(clock, "outside")],
    storage: { clock, only: [data] },
    offer: [],
    withdraw: [rise(ack), fall(send, "outside")],
    reload: [fall(ack), launch],
  });
  return selfTimed({ send, ack, data: read<T>(data) }, options);
}

/** Ends a pipeline in a stream on the current clock. Send passes a two-register synchroniser. Apply `rst` and `mr` together. */
export function toStream<T extends Signal>(channel: Channel<T>, stream: StreamSink<T>, options?: PartOptions): void {
  const name = options?.name ?? numberedName("to_stream");
  const source = channel.take(name);
  const send = borderGate(`${name}_send`, source.send);
  const offered = synchronise(send, { initial: false });
  const accepting = named(`${name}_accepting`, reg(Bool, false));
  const valid = named(`${name}_valid`, reg(Bool, false));
  const data = named(`${name}_data`, reg(channel.type));
  waive(data, "clock-crossing", "It is loaded only while the handshake holds the data steady.");
  when(stream.ready, () => valid.set(false));
  when(offered, () => accepting.set(true)).elseWhen(accepting.and(valid.not()), () => {
    data.set(source.data);
    valid.set(true);
    accepting.set(false);
  });
  stream.valid.set(valid);
  stream.data.set(read<T>(data));
  const ack = borderGate(`${name}_ack`, accepting);
  source.ack.set(named(`${name}_ack_delay`, delay(ack, "auto")));

  const clock = currentClock();
  handshake({
    kind: "receiver",
    name,
    send: source.send,
    storage: { clock, only: [data] },
    accept: [rise(send), rise(ack, "outside")],
    take: [fall(send)],
    capture: [rise(clock, "outside")],
    release: [fall(ack, "outside")],
  });
}

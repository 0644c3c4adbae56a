import {
  Bool,
  cat,
  Enum,
  generator,
  input,
  instance,
  module,
  option,
  output,
  reg,
  stateMachine,
  UInt,
  when,
} from "tactus";
import { connect, counter, fifo, streamIn, streamOut, synchronise } from "tactus/lib";
import { withTestbench } from "tactus/sim";

const Phase = Enum("Phase", ["idle", "start", "data", "stop"]);

const transmitter = (divisor: number) =>
  module("tx", { bytes: streamIn(UInt(8)), line: output(Bool) }, (io) => {
    const frame = reg(UInt(10), 0x3ff);
    const left = reg(UInt(4), 0);
    const idle = left.eq(0);
    const baud = counter(divisor, { clear: idle });
    io.bytes.ready.set(idle);
    when(idle.and(io.bytes.valid), () => {
      frame.set(cat(true, io.bytes.data, false));
      left.set(10);
    }).elseWhen(baud.wraps, () => {
      frame.set(cat(true, frame.high(9)));
      left.set(left.sub(1));
    });
    io.line.set(frame.bit(0));
  });

const receiver = (divisor: number) =>
  module("rx", { line: input(Bool), bytes: streamOut(UInt(8)) }, (io) => {
    const line = synchronise(io.line, { initial: true });
    const byte = reg(UInt(8));
    const full = reg(Bool, false);
    const timer = reg(UInt(16), 0);
    const bits = reg(UInt(3), 0);
    const due = timer.eq(0);
    timer.set(timer.sub(1));
    when(due, () => timer.set(divisor - 1));
    when(io.bytes.ready, () => full.set(false));
    stateMachine(Phase, "idle", {
      idle: (goto) =>
        when(line.not(), () => {
          timer.set(divisor >> 1);
          goto("start");
        }),
      start: (goto) => when(due, () => goto("data")),
      data: (goto) =>
        when(due, () => {
          byte.set(cat(line, byte.high(7)));
          bits.set(bits.add(1));
          when(bits.eq(7), () => goto("stop"));
        }),
      stop: (goto) =>
        when(due, () => {
          full.set(line);
          goto("idle");
        }),
    });
    io.bytes.valid.set(full);
    io.bytes.data.set(byte);
  });

export default generator("loopback", { divisor: option.integer({ min: 4 }).default(9) }, ({ divisor }) =>
  withTestbench(
    module("loopback", { in: streamIn(UInt(8)), out: streamOut(UInt(8)) }, (io) => {
      const tx = instance(transmitter(divisor), { bytes: io.in });
      const rx = instance(receiver(divisor), { line: tx.line });
      connect(fifo(rx.bytes, 16), io.out);
    }),
    (tb, io) => {
      const text = Buffer.from("Hello, UART");
      tb.source(io.in, text);
      tb.sink(io.out, [...text]);
    },
  ),
);

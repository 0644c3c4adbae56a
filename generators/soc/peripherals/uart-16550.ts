import { Bool, cat, type Input, mux, type Output, output, reg, regNext, UInt, when } from "tactus";
import { anyOf, fifo, fires, packFlags, priorityMux, streamOf, synchronise, upDownCounter } from "tactus/lib";
import { type Peripheral, peripheral } from "../peripheral.js";
import { checkRange, field, register } from "../registers/description.js";
import { stickyFlag } from "../registers/hardware.js";
import { asynchronousPin, type DmaRequestLines, interruptList, requestDma, sampleEach } from "./common.js";
import { frameBits, receiveFrames, sendFrames } from "./serial-frames.js";
import {
  serialLines,
  type SerialOptions,
  type SerialPins,
  serialRate,
  sharePin,
  UART_BASE,
  UART_BYTES,
  UART_LAYOUT,
} from "./uart.js";

/** Options of `uart16550`. */
export interface Uart16550Options<N extends string> extends SerialOptions<N> {
  /** Adds the six modem pins, which are active low. */
  readonly modem?: boolean | undefined;
}

type ModemPins = Record<"dtr_n" | "rts_n", Output<Bool>> & Record<"cts_n" | "dsr_n" | "ri_n" | "dcd_n", Input<Bool>>;
type Pins = SerialPins & { modem?: ModemPins };

const DEPTH = 16;
const TRIGGER_LEVELS = [1, 4, 8, 14];
const CAUSES = { lineStatus: 3, received: 2, timeOut: 6, transmitEmpty: 1, modem: 0 };
const read = { access: "read" } as const;
const pulse = { access: "pulse" } as const;
const forData = { onlyWhile: "divisor access is off" };
const forDivisor = { onlyWhile: "divisor access is on" };

const fixedRegisters = {
  rx: register(0, "Takes the oldest byte received", { data: field([7, 0], "The byte, or 0", read) }, forData),
  tx: register(0, "Queues a byte", { data: field([7, 0], "Dropped if 16 are queued", { access: "write" }) }, forData),
  enable: register(
    0x04,
    "What interrupts",
    {
      receive: field(0, "The trigger level, or a byte left for four frames"),
      transmit: field(1, "The transmit FIFO is empty"),
      lineStatus: field(2, "A fault"),
      modem: field(3, "A modem input changed"),
    },
    forData,
  ),
  identity: register(0x08, "The most urgent interrupt. A read that gives cause 1 ends it", {
    none: field(0, "0 while one is pending", read),
    cause: field(
      [3, 1],
      "In order of rank: 3 fault, 2 trigger level, 6 time-out, 1 transmit FIFO empty, 0 modem",
      read,
    ),
    fifos: field([7, 6], "Always 3", read),
  }),
  fifo: register(0x08, "Controls the FIFOs", {
    clearReceive: field(1, "Empties the receive FIFO", pulse),
    clearTransmit: field(2, "Empties the transmit FIFO", pulse),
    trigger: field([7, 6], "Interrupts at 1, 4, 8 or 14 bytes", { access: "write" }),
  }),
  line: register(0x0c, "The frame", {
    length: field([1, 0], "Data bits, less five", { reset: 3 }),
    twoStopBits: field(2, "Sends two stop bits"),
    parity: field(3, "Adds a parity bit"),
    even: field(4, "Even parity"),
    stick: field(5, "The parity bit is the opposite of bit 4"),
    sendBreak: field(6, "Holds the line low"),
    divisorAccess: field(7, "Puts the divisor at offsets 0 and 4"),
  }),
  modem: register(0x10, "The modem outputs", {
    outputs: field([3, 0], "From bit 0: DTR, RTS, Out1, Out2"),
    loopback: field(4, "The pins rest, and the outputs feed the inputs: DSR, CTS, RI and DCD, in that order"),
  }),
  status: register(UART_LAYOUT.status, "The state of the line. A read clears the faults", {
    dataReady: field(UART_LAYOUT.dataReady, "A byte is waiting", read),
    overrun: field(1, "A byte was lost because the FIFO was full", read),
    parityError: field(2, "Of the oldest byte", read),
    framingError: field(3, "Of the oldest byte", read),
    isBreak: field(4, "The oldest byte stands for a break", read),
    transmitEmpty: field(UART_LAYOUT.transmitEmpty, "The transmit FIFO is empty", read),
    idle: field(UART_LAYOUT.idle, "Every byte has been sent", read),
    fifoError: field(7, "The FIFO holds a fault that has not been read", read),
  }),
  modemStatus: register(0x18, "The modem inputs. A read clears the changes", {
    changed: field([3, 0], "From bit 0: CTS, DSR, the end of RI, DCD", read),
    inputs: field([7, 4], "From bit 4: CTS, DSR, RI, DCD", read),
  }),
};

/** A 16550 in FIFO mode. It starts at `baud`, and its divisor has four bits of fraction. */
export function uart16550<const N extends string = "uart">(
  options: Uart16550Options<N>,
): Peripheral<NoInfer<N>, Pins, DmaRequestLines>;
export function uart16550(options: Uart16550Options<string>): Peripheral<string, Pins, DmaRequestLines> {
  const { name = "uart", base = UART_BASE, interrupt = 11 } = options;
  const rate = serialRate(options);
  const cycles = checkRange(rate.cyclesPerBit, `The number of cycles in a bit of ${name}`, 1, 2 ** 20 - 1);
  const modemPins: ModemPins = {
    ...{ dtr_n: output(Bool), rts_n: output(Bool), cts_n: asynchronousPin(), dsr_n: asynchronousPin() },
    ...{ ri_n: asynchronousPin(), dcd_n: asynchronousPin() },
  };
  const ports: Pins = { tx: output(Bool), rx: asynchronousPin(), ...(options.modem ? { modem: modemPins } : {}) };
  const { rx, tx, enable, ...others } = fixedRegisters;
  const low = field([7, 0], "A write clears the fraction", { reset: (cycles >> 4) & 255 });
  const high = field([7, 0], "The high byte", { reset: cycles >> 12 });
  return peripheral(
    {
      ...{ name, description: "A 16550 UART", base, bytes: UART_BYTES, constants: rate, pins: ports },
      registers: {
        ...{ rx, tx, enable },
        divisorLow: register(0, "The divisor: cycles in a bit, over 16. 0 stops the port", { value: low }, forDivisor),
        divisorHigh: register(0x04, "The rest of the divisor", { value: high }, forDivisor),
        ...others,
        fraction: register(0x1c, "The divisor's fraction, which a 16550 does not have", {
          value: field([3, 0], "Cycles added to each bit", { reset: cycles & 15 }),
        }),
      },
      lines: serialLines(name),
      interrupts: interruptList(interrupt),
    },
    ({ registers, pins, lines, interrupts }) => {
      const { line, status, identity, modemStatus, divisorLow, divisorHigh, fraction } = registers;
      const { loopback, outputs } = registers.modem;
      for (const each of [registers.rx, registers.tx, registers.enable]) each.isPresent.set(line.divisorAccess.not());
      for (const each of [divisorLow, divisorHigh]) each.isPresent.set(line.divisorAccess);
      when(divisorLow.isWritten, () => fraction.value.set(0));
      const format = { ...line, cyclesPerBit: cat(divisorHigh.value, divisorLow.value, fraction.value) };

      const written = streamOf(registers.tx.isWritten, registers.tx.data.resize(8));
      const queued = fifo(written, DEPTH, { flush: registers.fifo.clearTransmit });
      const transmitter = sendFrames(queued, format);
      const sent = transmitter.line.and(line.sendBreak.not());
      pins.tx.set(regNext(sent.or(loopback).not(), false).not());
      status.transmitEmpty.set(queued.level.eq(0));
      status.idle.set(status.transmitEmpty.and(transmitter.busy.not()));

      const receiver = receiveFrames(mux(loopback, sent, synchronise(pins.rx, { initial: true })), format);
      const arriving = streamOf(receiver.arrives, receiver.character);
      const clears = registers.fifo.clearReceive;
      const waiting = fifo(arriving, DEPTH, { flush: clears });
      waiting.ready.set(registers.rx.isRead);
      registers.rx.data.set(mux(waiting.valid, waiting.data.data, 0));
      const reported = reg(Bool, false);
      reported.set(mux(fires(waiting).or(clears), false, reported.or(status.isRead.and(waiting.valid))));
      const isNews = waiting.valid.and(reported.not());
      const faults = ["parityError", "framingError", "isBreak"] as const;
      for (const fault of faults) status[fault].set(isNews.and(waiting.data[fault]));
      const showsFault = anyOf(faults.map((fault) => status[fault]));
      const faultsHeld = upDownCounter(2 * DEPTH, {
        up: fires(arriving).and(anyOf(faults.map((fault) => arriving.data[fault]))),
        down: showsFault.and(status.isRead.or(registers.rx.isRead)),
        clear: clears,
      });
      status.fifoError.set(faultsHeld.value.any());
      status.dataReady.set(waiting.valid);
      status.overrun.set(stickyFlag(arriving.valid.and(arriving.ready.not()), status.isRead));

      const { modem } = pins;
      modem?.dtr_n.set(regNext(outputs.bit(0).and(loopback.not()), false).not());
      modem?.rts_n.set(regNext(outputs.bit(1).and(loopback.not()), false).not());
      const sensed = modem && sampleEach([modem.cts_n, modem.dsr_n, modem.ri_n, modem.dcd_n], true).not();
      const inputs = mux(loopback, cat(outputs.high(2), outputs.low(2).reverse()), sensed ?? 0);
      const changes = inputs.xor(regNext(inputs, 0)).and(inputs.and(0b0100).not());
      modemStatus.inputs.set(inputs);
      modemStatus.changed.set(packFlags(changes.bits().map((change) => stickyFlag(change, modemStatus.isRead))));

      const trigger = reg(UInt(2), 0);
      when(registers.fifo.isWritten, () => trigger.set(registers.fifo.trigger));
      const idleBits = reg(UInt(6), 0);
      const timedOut = idleBits.high(4).ge(frameBits(format));
      when(anyOf([waiting.valid.not(), arriving.valid, registers.rx.isRead]), () => idleBits.set(0)).elseWhen(
        receiver.ticks.and(timedOut.not()),
        () => idleBits.set(idleBits.add(1)),
      );
      const enabled = registers.enable;
      const emptyEnabled = enabled.transmit.and(status.transmitEmpty);
      const readsEmpty = identity.isRead.and(identity.cause.eq(CAUSES.transmitEmpty));
      const pending = [
        enabled.lineStatus.and(showsFault.or(status.overrun)),
        enabled.receive.and(packFlags(TRIGGER_LEVELS.map((level) => waiting.level.ge(level))).bit(trigger)),
        enabled.receive.and(timedOut),
        emptyEnabled.and(stickyFlag(readsEmpty, emptyEnabled.not()).not()),
        enabled.modem.and(modemStatus.changed.any()),
      ];
      const codes = Object.values(CAUSES).map((code) => UInt(3).of(code));
      identity.cause.set(priorityMux(pending, codes, UInt(3).zero()));
      identity.none.set(anyOf(pending).not());
      identity.fifos.set(3);
      interrupts[0]?.set(anyOf(pending));
      requestDma(lines, name, { receive: waiting.valid, transmit: written.ready });
      sharePin(lines, name, pins.rx);
    },
  );
}

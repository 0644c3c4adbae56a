import { Bool, type Input, mux, type Output, output, refuse, type Time, type Writable } from "tactus";
import { cyclesPerBit, streamOf, uartReceiver, uartTransmitter } from "tactus/lib";
import { type Peripheral, peripheral } from "../peripheral.js";
import { field, register } from "../registers/description.js";
import { stickyFlag } from "../registers/hardware.js";
import {
  asynchronousPin,
  type DmaRequestLines,
  dmaRequestLines,
  interruptList,
  type InterruptOption,
  type Placement,
  requestDma,
} from "./common.js";

/** Options of both UARTs. The one called `uart` is the console. */
export interface SerialOptions<N extends string> extends Placement<N>, InterruptOption {
  /** The period of the system's clock. */
  readonly clock: Time;
  /** By default 115,200. */
  readonly baud?: number | undefined;
}

/** The two wires of a serial line. */
export type SerialPins = { tx: Output<Bool>; rx: Input<Bool> };

export const UART_BASE = 0xffff6000;
export const UART_BYTES = 0x80;
/** What the two UARTs have in common, which is all that the console needs. */
export const UART_LAYOUT = { data: 0x00, status: 0x14, dataReady: 0, transmitEmpty: 5, idle: 6 } as const;
const FEWEST_CYCLES = 4;

export function serialRate({ clock, baud = 115_200 }: SerialOptions<string>): { baud: number; cyclesPerBit: number } {
  const cycles = cyclesPerBit(clock, baud);
  if (cycles < FEWEST_CYCLES) refuse(`A UART needs ${FEWEST_CYCLES} cycles in a bit, and ${baud} baud has ${cycles}.`);
  return { baud, cyclesPerBit: cycles };
}

/** The boot loader watches the receive pin on a line. */
export function serialLines(name: string): DmaRequestLines {
  return { ...dmaRequestLines(name), [`${name}Pin`]: output(Bool) };
}

export function sharePin(lines: Readonly<Record<string, Writable<Bool>>>, name: string, rx: Bool): void {
  lines[`${name}Pin`]?.set(rx);
}

/** A small UART with one rate, eight data bits, no parity and no FIFO. Its registers are a part of the 16550's. */
export function uart<const N extends string = "uart">(
  options: SerialOptions<N>,
): Peripheral<NoInfer<N>, SerialPins, DmaRequestLines>;
export function uart(options: SerialOptions<string>): Peripheral<string, SerialPins, DmaRequestLines> {
  const { name = "uart", base = UART_BASE, interrupt = 11 } = options;
  const rate = serialRate(options);
  const read = { access: "read" } as const;
  const enable = register(0x04, "What interrupts", {
    receive: field(0, "A byte is waiting"),
    transmit: field(1, "The transmitter is free"),
  });
  const optional: { enable?: typeof enable } = interrupt === false ? {} : { enable };
  return peripheral(
    {
      ...{ name, description: "A UART with a fixed rate and format", base, bytes: UART_BYTES, constants: rate },
      registers: {
        rx: register(UART_LAYOUT.data, "Takes the byte that is waiting", { data: field([7, 0], "The byte", read) }),
        tx: register(UART_LAYOUT.data, "Sends a byte. The write waits until the transmitter is free", {
          data: field([7, 0], "The byte", { access: "write" }),
        }),
        ...optional,
        status: register(UART_LAYOUT.status, "The state of the line. A read clears the faults", {
          dataReady: field(UART_LAYOUT.dataReady, "A byte is waiting", read),
          overrun: field(1, "A byte was lost because one was waiting", read),
          framingError: field(3, "A byte was dropped because its stop bit was low", read),
          transmitEmpty: field(UART_LAYOUT.transmitEmpty, "A byte can be written", read),
          idle: field(UART_LAYOUT.idle, "Every byte has been sent", read),
        }),
      },
      pins: { tx: output(Bool), rx: asynchronousPin() },
      lines: serialLines(name),
      interrupts: interruptList(interrupt),
    },
    ({ registers: { rx, tx, enable: enabled, status }, pins, lines, interrupts }) => {
      const transmitter = uartTransmitter(streamOf(tx.isWritten, tx.data), rate);
      const free = transmitter.busy.not();
      tx.isBusy.set(transmitter.busy);
      pins.tx.set(transmitter.line);
      const received = uartReceiver(pins.rx, rate);
      received.ready.set(rx.isRead);
      rx.data.set(mux(received.valid, received.data, 0));
      status.dataReady.set(received.valid);
      status.overrun.set(stickyFlag(received.overrun, status.isRead));
      status.framingError.set(stickyFlag(received.framingError, status.isRead));
      status.transmitEmpty.set(free);
      status.idle.set(free);
      if (enabled) interrupts[0]?.set(enabled.receive.and(received.valid).or(enabled.transmit.and(free)));
      requestDma(lines, name, { receive: received.valid, transmit: free });
      sharePin(lines, name, pins.rx);
    },
  );
}

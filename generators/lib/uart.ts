import { Bool, cat, mux, refuse, reg, regNext, type Time, UInt, when } from "tactus";
import { oneOf, wholeNumber } from "./arguments.js";
import { countWidth } from "./bits/masks.js";
import { synchronise } from "./crossings/synchronisers.js";
import { type Stream, streamOf } from "./streams/stream.js";

/** The framing of a serial line. Bits go least significant first. */
export interface UartOptions {
  /** Clock cycles in one bit: a number, or a signal for a rate that software sets. A receiver needs at least 4. */
  readonly cyclesPerBit: number | UInt;
  /** By default `"none"`. */
  readonly parity?: "none" | "even" | "odd" | undefined;
}

/** The outputs of a transmitter. */
export interface UartTransmitter {
  /** The serial output, from a register. It rests high. */
  readonly line: Bool;
  /** Whether a frame is being sent. */
  readonly busy: Bool;
}

/** The words that a receiver has read. Each fault is a pulse of one cycle, and its word is dropped. */
export interface UartReceiver<W extends number> extends Stream<UInt<W>> {
  /** The stop bit was low. */
  readonly framingError: Bool;
  readonly parityError: Bool;
  /** A word ended while the one before it still waited. */
  readonly overrun: Bool;
}

const LARGEST_RATE_ERROR = 0.02;
const FEWEST_CYCLES_TO_RECEIVE = 4;

/** The whole number of clock cycles nearest to one bit. It refuses a rate that would be more than 2% out. */
export function cyclesPerBit(clockPeriod: Time, baud: number): number {
  const exact = 1e12 / (clockPeriod.ps * baud);
  const cycles = Math.round(exact);
  if (Math.abs(exact / cycles - 1) <= LARGEST_RATE_ERROR) return cycles;
  const megahertz = Number((1e6 / clockPeriod.ps).toFixed(3));
  return refuse(`A clock of ${megahertz} MHz cannot make ${baud} baud to within 2%. Choose another rate or clock.`);
}

/** Sends each packet as one frame, with no gap between frames. There is one stop bit unless `stopBits` is 2. */
export function uartTransmitter(
  source: Stream<UInt>,
  options: UartOptions & { readonly stopBits?: 1 | 2 | undefined },
): UartTransmitter {
  const { data } = source;
  const payload = cat(...parityOf(data, options), data);
  const length = 1 + payload.width + wholeNumber(options.stopBits ?? 1, "The number of stop bits", 1, 2);
  // Stored inverted, so that the line rests high even before the first reset on parts whose registers start at zero.
  const inverted = reg(UInt(payload.width + 1), 0);
  const bitsLeft = reg(UInt(countWidth(length)), 0);
  const busy = bitsLeft.any();
  const period = periodOf(options, 1);
  const bitEnds = timer(period, busy.not(), period);
  source.ready.set(busy.not().or(bitEnds.and(bitsLeft.eq(1))));
  when(source.ready.and(source.valid), () => {
    inverted.set(cat(payload.not(), Bool.of(true)));
    bitsLeft.set(length);
  }).elseWhen(busy.and(bitEnds), () => {
    inverted.set(inverted.shr(1));
    bitsLeft.set(bitsLeft.sub(1));
  });
  return { line: inverted.bit(0).not(), busy };
}

/** Reads frames of `dataBits` bits (by default 8) from a line, which it synchronises, and samples in mid-bit. */
export function uartReceiver<W extends number = 8>(
  line: Bool,
  options: UartOptions & { readonly dataBits?: W | undefined },
): UartReceiver<W>;
export function uartReceiver(
  line: Bool,
  options: UartOptions & { readonly dataBits?: number | undefined },
): UartReceiver<number> {
  const data = reg(UInt(options.dataBits ?? 8));
  const payload = reg(UInt(data.width + parityOf(data, options).length));
  const length = payload.width + 2;
  const level = synchronise(line, { initial: true });
  const wasHigh = regNext(level, true);
  const bitsLeft = reg(UInt(countWidth(length)), 0);
  const idle = bitsLeft.eq(0);
  const period = periodOf(options, FEWEST_CYCLES_TO_RECEIVE);
  const samples = timer(period, idle, period.shr(1)).and(idle.not());
  when(idle.and(wasHigh).and(level.not()), () => bitsLeft.set(length)).elseWhen(samples, () => {
    const wasGlitch = bitsLeft.eq(length).and(level);
    bitsLeft.set(mux(wasGlitch, 0, bitsLeft.sub(1)));
    payload.set(cat(level, payload).high(payload.width));
  });

  const ends = samples.and(bitsLeft.eq(1));
  const word = payload.low(data.width);
  const parityFails = cat(...parityOf(word, options), word).ne(payload);
  const arrives = ends.and(level).and(parityFails.not());
  const valid = reg(Bool, false);
  const out = streamOf<UInt>(valid, data);
  const waits = valid.and(out.ready.not());
  valid.set(waits.or(arrives));
  when(arrives.and(waits.not()), () => data.set(word));
  return {
    ...out,
    framingError: ends.and(level.not()),
    parityError: ends.and(level).and(parityFails),
    overrun: arrives.and(waits),
  };
}

/** The parity bit, if there is one. */
function parityOf(word: UInt, { parity = "none" }: UartOptions): Bool[] {
  oneOf(parity, "The parity", ["none", "even", "odd"]);
  return parity === "none" ? [] : [word.parity().xor(parity === "odd")];
}

function periodOf({ cyclesPerBit: cycles }: UartOptions, fewest: number): UInt {
  if (typeof cycles !== "number") return cycles;
  return UInt(countWidth(wholeNumber(cycles, "The number of cycles in a bit", fewest))).of(cycles);
}

/** High in the `first`-th cycle after `restarts` falls, and then once in each period. */
function timer(period: UInt, restarts: Bool, first: UInt): Bool {
  const left = reg(UInt(period.width));
  // Worked out a cycle ahead, to keep the comparison out of the paths that start here.
  const expires = reg(Bool);
  expires.set(mux(restarts, first.eq(1), mux(expires, period.eq(1), left.extend(left.width + 1).eq(2))));
  left.set(mux(restarts, first, mux(expires, period, left.sub(1))));
  return expires;
}

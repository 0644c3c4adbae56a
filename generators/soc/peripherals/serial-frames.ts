import { Bool, cat, mux, reg, regNext, select, type SignalOf, Struct, UInt, when } from "tactus";
import type { Stream } from "tactus/lib";
import { times } from "../../lib/lists.js";

/** A frame that software chooses. The library's UART fixes it when the circuit is generated. */
export interface FrameFormat {
  /** 0 stops the line. */
  readonly cyclesPerBit: UInt;
  /** Data bits, less five. */
  readonly length: UInt;
  readonly twoStopBits: Bool;
  readonly parity: Bool;
  readonly even: Bool;
  readonly stick: Bool;
}

export const Character = Struct({ data: UInt(8), parityError: Bool, framingError: Bool, isBreak: Bool });
type Character = SignalOf<typeof Character>;

const byLength = <W extends number>(format: FrameFormat, make: (bits: number) => UInt<W>): UInt<W> =>
  select(
    format.length,
    times(4, (extra) => make(5 + extra)),
  );

const parityOf = (format: FrameFormat, data: UInt): Bool =>
  data.parity().and(format.stick.not()).xor(format.even.not());

/** The bits before the first stop bit, the start bit included. */
const bitsBeforeStop = (format: FrameFormat): UInt<4> =>
  format.length.extend(4).add(mux(format.parity, UInt(4).of(7), 6));

export const frameBits = (format: FrameFormat): UInt<4> =>
  bitsBeforeStop(format).add(mux(format.twoStopBits, UInt(4).of(2), 1));

/** High once in each bit, and first `delay` cycles after `restarts`. */
function bitTimer({ cyclesPerBit }: FrameFormat, restarts: Bool, delay: UInt): Bool {
  const left = reg(UInt(cyclesPerBit.width), 0);
  const expires = left.le(1);
  left.set(mux(restarts, delay, mux(expires, cyclesPerBit, left.sub(1))));
  return expires.and(cyclesPerBit.any());
}

export function sendFrames(source: Stream<UInt<8>>, format: FrameFormat): { line: Bool; busy: Bool } {
  const shifted = reg(UInt(10), 2 ** 10 - 1);
  const bitsLeft = reg(UInt(4), 0);
  const busy = bitsLeft.any();
  const bitEnds = bitTimer(format, busy.not(), format.cyclesPerBit);
  const frame = byLength(format, (bits) => {
    const data = source.data.low(bits);
    return cat(UInt(4).ones(), parityOf(format, data).or(format.parity.not()), data, Bool.of(false)).low(10);
  });
  source.ready.set(mux(busy, bitEnds.and(bitsLeft.eq(1)), format.cyclesPerBit.any()));
  when(source.valid.and(source.ready), () => {
    shifted.set(frame);
    bitsLeft.set(frameBits(format));
  }).elseWhen(busy.and(bitEnds), () => {
    shifted.set(cat(Bool.of(true), shifted).high(10));
    bitsLeft.set(bitsLeft.sub(1));
  });
  return { line: shifted.bit(0), busy };
}

/** Samples a synchronised line in mid-bit. `ticks` goes on once a bit while the line rests. */
export function receiveFrames(level: Bool, format: FrameFormat): { arrives: Bool; character: Character; ticks: Bool } {
  const busy = reg(Bool, false);
  const position = reg(UInt(4), 0);
  const bits = reg(UInt(10), 0);
  const starts = busy.not().and(regNext(level, true)).and(level.not()).and(format.cyclesPerBit.any());
  const ticks = bitTimer(format, starts, format.cyclesPerBit.shr(1));
  const arrives = busy.and(ticks).and(position.ge(bitsBeforeStop(format)));
  when(starts, () => {
    busy.set(true);
    position.set(0);
    bits.set(0);
  }).elseWhen(busy.and(ticks), () => {
    const wasGlitch = position.eq(0).and(level);
    busy.set(wasGlitch.or(arrives).not());
    bits.bit(position).set(level);
    position.set(position.add(1));
  });
  const data = byLength(format, (count) => bits.slice(count, 1).extend(8));
  const isBreak = level.not().and(bits.eq(0));
  const parityDiffers = bits.bit(format.length.extend(4).add(6)).ne(parityOf(format, data));
  const parityError = format.parity.and(parityDiffers).and(isBreak.not());
  return { arrives, ticks, character: Character.of({ data, parityError, framingError: level.not(), isBreak }) };
}

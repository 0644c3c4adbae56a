import { Bool, input, module, mux, output, reg, UInt, when } from "tactus";
import { counter, lowMask, streamIn } from "tactus/lib";
import { Pace, PacketByte } from "../format.js";
import { FRAME_BITS, hammingEncode, LONGEST_RUN, SETUP_PATTERN, WITHDRAW_PATTERN } from "./code.js";

/** The number of a bit's last cycle. */
export function lastCycleOf(pace: UInt<3>): UInt<8> {
  return lowMask(pace, 8).shl(1).or(1);
}

const ports = {
  /** Without it the line is still, and bytes are thrown away. */
  enable: input(Bool),
  pace: input(Pace),
  bytes: streamIn(PacketByte),
  /** Takes back the packet that is being sent. */
  withdraw: input(Bool),
  line: output(Bool),
};

/** Hamming coding, bit stuffing and NRZI. A packet whose next byte is late is cut short by a pattern. */
export const transmitter = module("link_transmitter", ports, (io) => {
  const { bytes } = io;
  const cycle = reg(UInt(8), 0);
  const bitEnds = cycle.ge(lastCycleOf(io.pace)).and(io.enable);
  cycle.set(mux(bitEnds, 0, cycle.add(1)));

  const frame = reg(UInt(FRAME_BITS), SETUP_PATTERN);
  const isPattern = reg(Bool, true);
  const isInPacket = reg(Bool, false);
  const ones = reg(UInt(3), 0);
  const level = reg(Bool, false);
  const stuffs = ones.eq(LONGEST_RUN);
  const bit = frame.bit(FRAME_BITS - 1).and(stuffs.not());
  const shifts = bitEnds.and(stuffs.not());
  when(bitEnds, () => {
    level.set(level.eq(bit));
    ones.set(mux(bit.and(isPattern.not()), ones.add(1), 0));
  });
  when(shifts, () => frame.set(frame.shl(1)));
  io.line.set(level);

  const frameEnds = counter(FRAME_BITS, { enable: shifts }).wraps;
  const wasWithdrawn = reg(Bool, false);
  const isWithdrawn = wasWithdrawn.or(io.withdraw);
  wasWithdrawn.set(isWithdrawn.and(frameEnds.not()));
  const fits = bytes.valid.and(mux(bytes.data.first, isPattern, isInPacket));
  when(frameEnds, () => {
    const pattern = mux(isInPacket.and(isWithdrawn), UInt(FRAME_BITS).of(WITHDRAW_PATTERN), SETUP_PATTERN);
    frame.set(mux(fits, hammingEncode(bytes.data.value), pattern));
    isPattern.set(fits.not());
    isInPacket.set(fits.and(bytes.data.last.not()));
  });
  when(io.enable.not(), () => isInPacket.set(false));
  const isLeftOver = bytes.data.first.or(isInPacket).not();
  bytes.ready.set(frameEnds.and(fits).or(isLeftOver).or(io.enable.not()));
});

import { input, module, mux, reg, UInt, when } from "tactus";
import { connect, fires, registerSlice, streamIn, streamOf, streamOut } from "tactus/lib";

/** Follows the peaks of a signal: the level jumps up to a larger sample, and otherwise falls by `decay`. */
export const peakFollower = module(
  "peak_follower",
  { decay: input(UInt(8)), in: streamIn(UInt(8)), out: streamOut(UInt(8)) },
  (io) => {
    const level = reg(UInt(8), 0);
    const fallen = mux(level.gt(io.decay), level.sub(io.decay), UInt(8).zero());
    const next = mux(io.in.data.gt(fallen), io.in.data, fallen);
    when(fires(io.in), () => level.set(next));

    const levels = streamOf(io.in.valid, next);
    io.in.ready.set(levels.ready);
    connect(registerSlice(levels), io.out);
  },
);

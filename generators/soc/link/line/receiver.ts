import { Bool, input, module, type Module, mux, output, reg, UInt, when, wire } from "tactus";
import { counter, fires, streamOut } from "tactus/lib";
import { Byte, HEADER_BYTES, type LinkKind, Pace, PacketByte, packetBytes, trailerBits } from "../format.js";
import { hammingDecode } from "./code.js";
import { deframe } from "./deframer.js";

const DIRTY_BITS = 16;

const ports = {
  /** Without it the line counts as dead. */
  enable: input(Bool),
  pace: input(Pace),
  line: input(Bool, { asynchronous: true }),
  /** The reader must take each byte before the next frame ends. */
  bytes: streamOut(PacketByte),
  /** The reader has begun to pass this packet on, so it must be finished even if the sender takes it back. */
  committed: input(Bool),
  online: output(Bool),
  /** A packet that is marked Fatal here has ended. */
  fatal: output(Bool),
};

/** Decodes a line into packets, and notes their errors in the trailer. One that is cut short is filled with zeros. */
export function receiver(kind: LinkKind): Module<typeof ports> {
  const length = packetBytes[kind];
  return module(`link_${kind}_receiver`, ports, (io) => {
    const heard = deframe(io.line, io.pace, io.enable);
    const decoded = hammingDecode(heard.frame);
    io.online.set(heard.online);

    const out = reg(PacketByte, PacketByte.zero());
    const isOffered = reg(Bool, false);
    const hasTail = reg(Bool, false);
    const isListening = reg(Bool, false);
    const isPadding = reg(Bool, false);
    const hasRoom = isOffered.not().or(io.bytes.ready).and(hasTail.not());
    const steps = mux(isPadding, hasRoom, heard.arrives.and(isListening));
    const forgets = wire(Bool);
    const index = counter(length, { enable: steps, clear: forgets });
    const isCut = heard.breaks.and(index.value.any()).and(isPadding.not());
    forgets.set(isCut.and(heard.withdraws).and(io.committed.not()));
    isPadding.set(mux(isPadding, index.wraps.not(), isCut.and(forgets.not())));
    const isOver = mux(isPadding, heard.arrives, index.wraps).or(heard.breaks);
    isListening.set(isListening.or(heard.aligns).and(isOver.not()));

    const dirty = reg(UInt(DIRTY_BITS), 0);
    const fatal = reg(Bool, false);
    const corrected = reg(Bool, false);
    const isFatal = isPadding.or(decoded.fatal);
    const ownBit = UInt(DIRTY_BITS)
      .of(1 << (DIRTY_BITS - 1))
      .shr(index.value.high(Math.log2(DIRTY_BITS)));
    const dirtyNow = dirty.or(mux(isFatal.or(decoded.corrected), ownBit, 0));
    const fatalNow = fatal.or(isFatal);
    const correctedNow = corrected.or(decoded.corrected.and(isPadding.not()));
    const flag = (isSet: Bool, bit: number): UInt<8> => mux(isSet, Byte.of(1 << bit), 0);

    // The last byte but one holds the Dirty bit of the last, so it waits for it here.
    const held = reg(Byte, 0);
    when(fires(io.bytes), () => {
      isOffered.set(hasTail);
      hasTail.set(false);
      out.set(out.with({ value: held, last: true }));
    });
    when(steps, () => {
      const value = mux(isPadding, 0, decoded.value);
      const marked = value.or(mux(index.value.eq(length - 3), dirtyNow.high(8), 0));
      const flags = flag(fatalNow, trailerBits.fatal).or(flag(correctedNow, trailerBits.corrected));
      const first = index.value.eq(0);
      out.set({
        value: mux(index.wraps, held.or(dirtyNow.low(8)), marked),
        first,
        last: false,
        misaddressed: mux(index.value.lt(HEADER_BYTES), fatalNow, out.misaddressed),
      });
      held.set(value.or(mux(index.wraps, flags, 0)));
      isOffered.set(index.value.ne(length - 2));
      hasTail.set(index.wraps);
      dirty.set(dirtyNow);
      fatal.set(fatalNow);
      corrected.set(correctedNow);
    });
    when(index.wraps.or(forgets), () => {
      dirty.set(0);
      fatal.set(false);
      corrected.set(false);
    });
    io.bytes.valid.set(isOffered);
    io.bytes.data.set(out);
    io.fatal.set(index.wraps.and(fatalNow));
  });
}

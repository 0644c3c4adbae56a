import { Bool, cat, Enum, input, memory, module, mux, output, reg, SInt, structOf, type UInt, when } from "tactus";
import { iterativeDivider, streamOf } from "tactus/lib";
import { Word } from "../../ports.js";
import { Address, Index, perUnit, unitFormats } from "./formats.js";

const Phase = Enum("Shuffle", ["idle", "copying", "dividing", "writing"]);

function packed(a: UInt, b: UInt, inBytes: Bool, isHigh: Bool): UInt {
  const halves = mux(isHigh, cat(a.high(16), b.high(16)), cat(a.low(16), b.low(16)));
  const bytesOf = (word: UInt): UInt => mux(isHigh, word.shr(8), word).and(0xff00ff);
  return mux<UInt>(inBytes, bytesOf(a).shl(8).or(bytesOf(b)), halves);
}

function unpacked(word: UInt, isSecond: Bool, inBytes: Bool, isSigned: Bool): UInt {
  const doubled = (part: UInt): UInt =>
    cat(
      part
        .bit(part.width - 1)
        .and(isSigned)
        .repeat(part.width),
      part,
    );
  const half = (whole: UInt): UInt => mux(isSecond, whole.low(whole.width / 2), whole.high(whole.width / 2));
  return mux<UInt>(inBytes, cat(doubled(half(word.high(16))), doubled(half(word.low(16)))), doubled(half(word)));
}

/** Slides, turns, packs and unpacks a register, an element a cycle. It copies the source first, which may be the target. */
export const shufflerOf = perUnit((shape) => {
  const { name, longest, Seats, Job, ElementWrite } = unitFormats(shape);
  const ports = {
    ...{ start: input(Seats), job: input(Job), scalar: input(Word), holding: output(Seats) },
    ...{ address: output(Address), element: input(Word), write: output(ElementWrite), mayWrite: input(Bool) },
  };
  return module(`${name}_shuffler`, ports, (io) => {
    const phase = reg(Phase, "idle");
    const seat = reg(Seats, 0);
    const job = reg(Job);
    const distance = reg(Word);
    const index = reg(Index);
    const { action, options } = job.command;
    const length = job.last.extend(32).add(1);
    const copy = memory(Word, longest);
    copy.write(index.low(copy.addressWidth), io.element, { enable: phase.eq("copying") });
    io.address.set(job.s.vector.or(index.extend(9)));

    const begins = phase.eq("copying").and(index.eq(0)).and(action.eq("turn"));
    const laps = iterativeDivider<SInt>(
      streamOf(begins, structOf({ dividend: distance.asSInt(), divisor: length.asSInt() })),
      { bitsPerCycle: 2 },
    );
    laps.ready.set(phase.eq("dividing"));

    const slid = index.extend(32).sub(distance);
    const turned = mux(slid.bit(31), slid.add(length), mux(slid.ge(length), slid.sub(length), slid));
    const sourceAt = (place: UInt): UInt => mux(place.lt(length), copy.read(place.low(copy.addressWidth)), 0);
    const [packs, unpacks] = [action.eq("pack"), action.eq("unpack")];
    const pair = index.extend(32).shl(1);
    const moved = mux(action.eq("turn"), turned, slid);
    const first = sourceAt(mux(packs, pair, mux(unpacks, index.extend(32).shr(1), moved)));
    const [inBytes, isHighOrSigned] = [options.bit(1), options.bit(2)];
    const value = mux(
      packs,
      packed(first, sourceAt(pair.or(1)), inBytes, isHighOrSigned),
      mux(unpacks, unpacked(first, index.bit(0), inBytes, isHighOrSigned), first),
    );
    const valid = phase.eq("writing").and(job.unmasked.bit(index));
    io.write.set({ valid, address: job.d.vector.or(index.extend(9)), value });
    const isLast = mux(packs, pair.or(1).ge(job.last.extend(32)), index.eq(job.last));
    const isLastUnpacked = index.eq(job.lastOfRegister).or(index.extend(7).eq(cat(job.last, true)));

    when(phase.eq("idle"), () => {
      seat.set(io.start);
      job.set(io.job);
      distance.set(io.scalar);
      index.set(0);
      when(io.start.any(), () => phase.set("copying"));
    });
    when(phase.eq("copying"), () => {
      index.set(mux(index.eq(job.last), 0, index.add(1)));
      when(index.eq(job.last), () => phase.set(mux(action.eq("turn"), "dividing", Phase.of("writing"))));
    });
    when(phase.eq("dividing").and(laps.valid), () => {
      distance.set(laps.data.remainder.asUInt());
      phase.set("writing");
    });
    when(phase.eq("writing").and(io.mayWrite), () => {
      index.set(index.add(1));
      when(mux(unpacks, isLastUnpacked, isLast), () => {
        phase.set("idle");
        seat.set(0);
      });
    });
    io.holding.set(seat);
  });
});

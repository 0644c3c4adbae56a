import { assert, Bool, cat, indexWidth, type Io, mux, reg, select, Struct, UInt, when } from "tactus";
import { counter, type Fifo, fifo, streamOf } from "tactus/lib";
import { type BusPorts, Word } from "../ports.js";
import { maskAt, partIndex, partsOf } from "./access.js";
import type { CacheGeometry } from "./geometry.js";
import type { MissQueue } from "./miss-queue.js";

/** A whole line to write, or the bytes in `mask` of its first part. */
export interface BusWrite {
  readonly valid: Bool;
  readonly wholeLine: Bool;
  readonly address: UInt<32>;
  readonly data: UInt;
  readonly mask: UInt;
}

/** What the bus side of a cache tells its pipeline. */
export interface BusUnit {
  /** No write is waiting. */
  readonly drained: Bool;
  /** The queue's next entry goes on the bus. */
  readonly issues: Bool;
  /** The last data of this entry arrive, and stand in `line` in the next cycle. */
  readonly arrives: Bool;
  readonly entry: UInt;
  readonly line: UInt;
}

/**
 * Moves lines over the bus. Writes go before reads, so a read never overtakes the write-back of its line. It also
 * bounds the write buffer: between two moments when it is empty, only the reads then outstanding can displace lines.
 */
export function busUnit(
  bus: Io<BusPorts>,
  geometry: CacheGeometry,
  misses: MissQueue,
  write: BusWrite | undefined,
): BusUnit {
  const { lineBytes, busWords } = geometry;
  const beats = lineBytes / 4 / busWords;
  const storage = geometry.misses > 4 ? "block" : "registers";
  const writes = write === undefined ? undefined : writeBuffer(write, geometry.misses + 1, storage);
  const drained = writes?.level.eq(0) ?? Bool.of(true);

  const [midRead, reading] = [reg(Bool, false), reg(UInt(indexWidth(geometry.misses)), 0)];
  const readEntry = mux(midRead, reading, misses.next.index);
  const read = misses.at(readEntry);
  const reads = midRead.or(drained.and(misses.next.valid));
  const chosen = <T extends UInt | Bool>(ofRead: T, ofWrite: T | undefined): T =>
    ofWrite === undefined ? ofRead : mux<T>(reads, ofRead, ofWrite);
  const wholeLine = chosen<Bool>(read.cached, writes?.data.wholeLine);
  const address = chosen<UInt<32>>(read.address, writes?.data.address);
  const valid = reads.or(writes?.valid ?? false);
  const moves = valid.and(bus.ready);
  const beat = counter(beats, { enable: moves.and(wholeLine) }).value;
  const isLast = wholeLine.not().or(beat.eq(beats - 1));
  const beatAddress = address.and(2 ** 32 - lineBytes).or(beat.extend(32).shl(Math.log2(4 * busWords)));
  const data = writes?.data.data ?? UInt(8 * lineBytes).zero();
  bus.request.set({
    valid,
    write: reads.not(),
    address: mux(wholeLine, beatAddress, address.and(2 ** 32 - 4)),
    data: mux(
      wholeLine,
      select(beat, partsOf(data, beats)),
      data.low(8 * read.mask.width).repeat((4 * busWords) / read.mask.width),
    ),
    mask: mux(
      wholeLine,
      UInt(4 * busWords)
        .zero()
        .not(),
      maskAt(address, chosen<UInt>(read.mask, writes?.data.mask), busWords),
    ),
  });
  writes?.ready.set(reads.not().and(bus.ready).and(isLast));
  const issues = reads.and(bus.ready).and(midRead.not());
  when(reads.and(bus.ready), () => {
    midRead.set(isLast.not());
    reading.set(readEntry);
  });

  const answered = fifo(streamOf(issues, misses.next.index), geometry.misses, { storage: "registers" });
  const entry = mux(answered.valid, answered.data, 0);
  const answer = misses.at(entry);
  const received = counter(beats, { enable: bus.response.valid.and(answer.cached) }).value;
  const position = mux(answer.cached, received, partIndex(answer.address, lineBytes, beats));
  const parts = Array.from({ length: beats }, () => reg(UInt(32 * busWords)));
  parts.forEach((part, each) => when(bus.response.valid.and(position.eq(each)), () => part.set(bus.response.data)));
  const arrives = bus.response.valid.and(answer.cached.not().or(received.eq(beats - 1)));
  answered.ready.set(arrives);
  return { drained, issues, arrives, entry, line: cat(...parts.toReversed()) };
}

type Written = Struct<{ wholeLine: Bool; address: UInt<32>; data: UInt; mask: UInt }>;

function writeBuffer({ valid, ...fields }: BusWrite, depth: number, storage: "block" | "registers"): Fifo<Written> {
  const type = Struct({ wholeLine: Bool, address: Word, data: UInt(fields.data.width), mask: UInt(fields.mask.width) });
  const source = streamOf(valid, type.of(fields));
  const buffer = fifo(source, depth, { storage });
  assert(valid.not().or(source.ready), "the write buffer overflows");
  return buffer;
}

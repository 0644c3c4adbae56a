import {
  Bool,
  cat,
  indexWidth,
  input,
  type Input,
  memory,
  module,
  type Module,
  mux,
  output,
  type Output,
  reg,
  select,
  Struct,
  type Type,
  UInt,
  Vec,
  when,
} from "tactus";
import { countWidth, lowestOne } from "tactus/lib";
import { nth, times } from "../../../lib/lists.js";
import { atLeast, atMost, indexOf, maskOf, onlyIf, overlaps, union, without } from "./masks.js";
import { below, highest, lowest, Order, Precedence } from "./precedence.js";

/** How the entries of a buffer are divided among threads. */
export interface BufferShape {
  readonly threads: number;
  /** Private: a partition for each thread. Otherwise any thread may hold any, within its quota. */
  readonly sharing: "private" | "reserved" | "capped";
  readonly partitions: number;
  /** A power of two, and at least the entries that are added or removed in a cycle. */
  readonly partitionSize: number;
  /** The most entries that a thread adds in a cycle. */
  readonly pushWidth: number;
  readonly popWidth: number;
  readonly eviction: boolean;
}

/** One end of a thread's queue: a place in a partition, and the partition that follows. */
export type Cursor = Struct<{ offset: UInt; partition: UInt; following: UInt }>;

/** The type of a cursor. */
export function Cursor({ partitions, partitionSize }: BufferShape): Type<Cursor> {
  const partition = UInt(indexWidth(partitions));
  return Struct({ offset: UInt(indexWidth(partitionSize)), partition, following: partition });
}

/** The number of entries in the whole buffer. */
export function entriesOf({ partitions, partitionSize }: BufferShape): number {
  return partitions * partitionSize;
}

/** The most entries that one thread can hold. */
export function capacityOf(shape: BufferShape): number {
  return shape.sharing === "private" ? shape.partitionSize : entriesOf(shape);
}

/** The entry that lies less than a partition past a cursor. */
export function entryAt(shape: BufferShape, cursor: Cursor, distance: UInt | number): UInt {
  const { width } = cursor.offset;
  const place = cursor.offset.addWide<number>(typeof distance === "number" ? distance : distance.resize(width));
  const partition =
    shape.sharing === "private" ? cursor.partition : mux(place.bit(width), cursor.following, cursor.partition);
  return cat(partition, place.low(width)).resize(indexWidth(entriesOf(shape)));
}

/** The entries that a thread could ever hold. */
export function reachOf({ sharing, partitions, partitionSize }: BufferShape, thread: number): bigint {
  const [first, count] = sharing === "private" ? [thread, 1] : [0, partitions];
  return (2n ** BigInt(count * partitionSize) - 1n) << BigInt(first * partitionSize);
}

/** A quota is a mask of usable partitions, or the most that may be held, in this many bits. */
export const QUOTA_BITS = 16;

/** Each thread's quota, and the number of partitions below which a thread may evict. */
export type QuotaPorts = { allowed: Input<Vec<UInt>>; evictionThreshold: Input<UInt> };

/** The ports through which software's quotas reach a buffer. */
export function quotaPorts(threads: number): QuotaPorts {
  const Quota = UInt<number>(QUOTA_BITS);
  return { allowed: input(Vec(Quota, threads)), evictionThreshold: input(Quota) };
}

type QueuePorts = {
  above: Input<Precedence>;
  /** Threads that have something to add, and so ask for room. */
  wants: Input<UInt>;
  flush: Input<UInt>;
  push: Input<Vec<UInt>>;
  pop: Input<Vec<UInt>>;
  quota: QuotaPorts;
  counts: Output<Vec<UInt>>;
  rooms: Output<Vec<UInt>>;
  heads: Output<Vec<Cursor>>;
  tails: Output<Vec<Cursor>>;
  /** The partitions of each thread. */
  held: Output<Vec<UInt>>;
  /** The thread that must be flushed to make room, if any. */
  victim: Output<UInt>;
};

/**
 * The bookkeeping of a buffer that holds a queue for each thread. Each thread's pointers run round a ring of its own,
 * and in a shared buffer a table gives the partition behind each part of that ring.
 */
export function threadQueues(name: string, shape: BufferShape): Module<QueuePorts> {
  const { threads, partitions, partitionSize, pushWidth } = shape;
  const Count = UInt(countWidth(capacityOf(shape)));
  const ports: QueuePorts = {
    above: input(Precedence(threads)),
    wants: input(UInt(threads)),
    flush: input(UInt(threads)),
    push: input(Vec(UInt(countWidth(pushWidth)), threads)),
    pop: input(Vec(UInt(countWidth(shape.popWidth)), threads)),
    quota: quotaPorts(threads),
    counts: output(Vec(Count, threads)),
    rooms: output(Vec(Count, threads)),
    heads: output(Vec(Cursor(shape), threads)),
    tails: output(Vec(Cursor(shape), threads)),
    held: output(Vec(UInt(partitions), threads)),
    victim: output(UInt(threads)),
  };
  const offsetBits = indexWidth(partitionSize);
  const partitionBits = indexWidth(partitions);
  return module(name, ports, (io) => {
    const rings = times(threads, (thread) => {
      const head = reg(Count, 0);
      const tail = reg(Count, 0);
      const nextHead = head.add(io.pop.at(thread).resize(Count.width));
      const count = tail.sub(head);
      const idle = shape.sharing === "private" ? Bool.of(false) : count.eq(0).and(io.wants.bit(thread).not());
      const restarts = io.flush.bit(thread).or(idle.and(io.push.at(thread).eq(0)));
      head.set(mux(restarts, 0, nextHead));
      tail.set(mux(restarts, 0, tail.add(io.push.at(thread).resize(Count.width))));
      io.counts.at(thread).set(count);
      return { head, tail, nextHead, restarts };
    });

    if (shape.sharing === "private") {
      rings.forEach(({ head, tail }, thread) => {
        io.rooms.at(thread).set(Count.of(partitionSize).sub(io.counts.at(thread)));
        io.heads.at(thread).set({ offset: head.low(offsetBits), partition: thread, following: thread });
        io.tails.at(thread).set({ offset: tail.low(offsetBits), partition: thread, following: thread });
        io.held.at(thread).set(1 << thread);
      });
      io.victim.set(0);
      return;
    }

    const held = reg(
      Vec(UInt(partitions), threads),
      times(threads, () => 0),
    );
    const limits = reg(
      Vec(UInt(partitionBits + 1), threads),
      times(threads, () => 0),
    );
    const free = union(held.toArray()).not();
    const partOf = (pointer: UInt): UInt => pointer.high(partitionBits + 1);
    const heldCounts = rings.map(({ head }, thread) => limits.at(thread).sub(partOf(head)));
    const usable = times(threads, (thread) => {
      const quota = io.quota.allowed.at(thread);
      if (shape.sharing === "reserved") return quota.low(partitions);
      return atMost(quota, nth(heldCounts, thread)).not().repeat(partitions);
    });
    const needy = io.wants.and(maskOf(threads, (thread) => atLeast(io.rooms.at(thread), pushWidth).not()));
    const served = maskOf(threads, (thread) => overlaps(free, nth(usable, thread)));
    const turn = new Order(threads);
    const winner = turn.first(highest(needy.and(served), io.above));
    turn.sendBack([winner]);
    const granted = lowestOne(free.and(select(indexOf(winner), usable)));

    rings.forEach(({ head, tail, nextHead, restarts }, thread) => {
      const map = memory(UInt(partitionBits), partitions, { initial: [] });
      const limit = limits.at(thread);
      const cursor = (pointer: UInt): Cursor => {
        const part = partOf(pointer).low(partitionBits);
        const nextPart = part.add(1);
        const [partition, following] = [map.read(part), map.read(nextPart)];
        return Cursor(shape).of({ offset: pointer.low(offsetBits), partition, following });
      };
      io.heads.at(thread).set(cursor(head));
      io.tails.at(thread).set(cursor(tail));
      io.rooms.at(thread).set(cat(limit, UInt(offsetBits).zero()).sub(tail));
      map.write(limit.low(partitionBits), indexOf(granted), { enable: winner.bit(thread) });
      const left = partOf(nextHead).ne(partOf(head)).asUInt().extend(partitions).shl(io.heads.at(thread).partition);
      held.at(thread).set(without(held.at(thread), left).or(onlyIf(winner.bit(thread), granted)));
      when(winner.bit(thread), () => limit.set(limit.add(1)));
      when(restarts, () => {
        limit.set(0);
        held.at(thread).set(0);
      });
    });
    io.held.set(held);

    const starved = maskOf(threads, (thread) => atMost(io.quota.evictionThreshold, nth(heldCounts, thread)).not());
    const targets = times(threads, (thread) =>
      below(thread, io.above).and(maskOf(threads, (other) => overlaps(held.at(other), nth(usable, thread)))),
    );
    const hasTarget = maskOf(threads, (thread) => nth(targets, thread).any());
    const evicter = lowestOne(highest(without(needy, served).and(starved).and(hasTarget), io.above));
    const victim = lowestOne(lowest(onlyIf(evicter.any(), select(indexOf(evicter), targets)), io.above));
    io.victim.set(shape.eviction ? victim : 0);
  });
}

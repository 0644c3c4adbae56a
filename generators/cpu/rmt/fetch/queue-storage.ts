import { Bool, cat, indexWidth, type Memory, memory, regNext, select, Struct, UInt } from "tactus";
import { times } from "../../../lib/lists.js";
import { FaultLog } from "../../memory/ports.js";
import { ExceptionCode, Word } from "../../ports.js";
import { Fetched, Trail, Transfer } from "../formats.js";
import { type BufferShape, type Cursor, entriesOf, entryAt } from "../parts/thread-queues.js";
import type { Block } from "./unit.js";

/** A word of a block on its way into the queue. */
export interface Arrival {
  readonly enable: Bool;
  readonly entry: UInt;
  readonly position: UInt;
}

/** What the instruction queue holds. `read` adds a clocked read port. */
interface QueueStorage {
  readonly arrivals: readonly Arrival[];
  read(entry: UInt): Fetched;
}

const Shared = Struct({ pc: Word, target: Word, fault: ExceptionCode, log: FaultLog, trail: Trail });
const UNCHECKED = { pastEnd: "undefined" } as const;
const IN_BLOCK_RAM = { ...UNCHECKED, storage: "block" } as const;
const APART = { duringWrite: "undefined" } as const;

/** Stores each block from the tail of its thread's queue on. */
export function queueStorage(shape: BufferShape, block: Block, tail: Cursor): QueueStorage {
  return block.words.length === 1 ? singleWords(shape, block, tail) : bankedWords(shape, block, tail);
}

function singleWords(shape: BufferShape, block: Block, tail: Cursor): QueueStorage {
  const { pc, target, fault, log, trail } = block;
  const { word, transfer, taken, inSlot } = block.words.at(0);
  const [entry, enable] = [entryAt(shape, tail, 0), block.count.any()];
  const entries = memory(Fetched, entriesOf(shape), UNCHECKED);
  entries.write(entry, { word, pc, target, taken, inSlot, transfer, fault, log, trail }, { enable });
  return { arrivals: [{ enable, entry, position: block.start }], read: (at) => entries.readSync(at, APART) };
}

/**
 * Consecutive entries lie in different banks, so that a block goes in at once. What its words share is kept once, under
 * the entry of the last of them, which outlives the others.
 */
function bankedWords(shape: BufferShape, block: Block, tail: Cursor): QueueStorage {
  const width = block.words.length;
  const Bank = UInt(indexWidth(width));
  const rows = Math.max(entriesOf(shape) / width, 2);
  const rowOf = (entry: UInt): UInt => entry.shr(Bank.width).resize(indexWidth(rows));
  const { pc, target, fault, log, trail } = block;
  const end = entryAt(shape, tail, block.count.sub(1));
  const blocks = memory(Shared, entriesOf(shape), IN_BLOCK_RAM);
  blocks.write(end, { pc, target, fault, log, trail }, { enable: block.count.any() });

  const Own = Struct({ word: Word, position: Bank, taken: Bool, inSlot: Bool, transfer: Transfer });
  const banks = times(width, (index) => {
    const words = memory(Own, rows, IN_BLOCK_RAM);
    const ends: Memory<UInt> = memory(UInt(end.width), rows, UNCHECKED);
    const distance = Bank.of(index).sub(tail.offset.low(Bank.width));
    const position = distance.add(block.start);
    const row = rowOf(entryAt(shape, tail, distance));
    const enable = distance.extend(block.count.width).lt(block.count);
    const { word, transfer, taken, inSlot } = block.words.at(position);
    words.write(row, { word, position, taken, inSlot, transfer }, { enable });
    ends.write(row, end, { enable });
    return { words, ends, enable, position, entry: cat(row, Bank.of(index)).resize(end.width) };
  });

  const read = (entry: UInt): Fetched => {
    const [bank, row] = [entry.low(Bank.width), rowOf(entry)];
    const candidates = banks.map(({ words }) => words.readSync(row, APART));
    const lasts = banks.map(({ ends }) => ends.read(row));
    const { word, position, taken, inSlot, transfer } = select(regNext(bank), candidates);
    const { pc: first, target, fault, log, trail } = blocks.readSync(select(bank, lasts), APART);
    const own = cat(first.high(30 - Bank.width), position, first.low(2));
    return Fetched.of({ word, pc: own, target, taken, inSlot, transfer, fault, log, trail });
  };
  return { arrivals: banks, read };
}

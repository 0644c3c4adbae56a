import { joinWords, splitWords } from "../../float/registers.js";
import { fields, fieldValue } from "../../isa/forms.js";
import { exceptionCodes } from "../../isa/operations.js";
import type { Instruction } from "../../isa/rows.js";
import { checkAlignment } from "../../reference/memory-access.js";
import { Fault } from "../../reference/thread.js";
import { chainOf, computationOf, compute } from "./computation.js";
import { Pool, type Reservation } from "./reservation.js";

/** Memory as one thread sees it, a word at a time. */
export interface VectorMemory {
  /** Gives the physical address, or throws a `Fault`. */
  translate(address: number, isStore: boolean): number;
  load(physical: number): number;
  store(physical: number, data: number): void;
}

/** Both vector units, one whole instruction at a time. */
export class ReferenceVectors {
  readonly integer: Pool;
  readonly float: Pool;

  constructor(poolElements: number) {
    this.integer = new Pool(false, poolElements);
    this.float = new Pool(true, poolElements);
  }

  /** Frees what a deleted thread held. */
  forget(id: number): void {
    for (const pool of [this.integer, this.float]) pool.held.delete(id);
  }

  /** Runs an instruction of thread `id`, given the core register that it reads, and gives its result or 0. */
  run(id: number, row: Instruction, word: number, operand: bigint, memory: VectorMemory): bigint {
    const isFloat = row.needs === "floatVector";
    const pool = isFloat ? this.float : this.integer;
    const share = pool.held.get(id);
    const [s, d, low] = [fieldValue(word, fields.vs), fieldValue(word, fields.vd), splitWords(operand)[1]];
    const name = row.name.replace(/^v[if]/, "");
    if (name === "rsv") return BigInt(pool.reserve(id, low));
    if (name === "rls") return BigInt(pool.held.delete(id));
    if (name === "mfc") return BigInt(share?.control[s] ?? 0);
    if (name === "mtc") {
      if (share !== undefined && d < 4) share.control[d] = isFloat && d === 1 ? low & 3 : low;
      return 0n;
    }
    const refusal = new Fault(isFloat ? exceptionCodes.floatVector : exceptionCodes.integerVector);
    if (share === undefined || share.length > share.capacity) throw refusal;
    const t = fieldValue(word, fields.vt);
    switch (name) {
      case "mfs":
        return share.scalar(s);
      case "mts":
        share.setScalar(d, operand);
        break;
      case "mfv":
        share.setScalar(d, share.vector(s)[t % share.capacity] ?? 0n);
        break;
      case "mtv":
        share.vector(d)[t % share.capacity] = share.scalar(s);
        break;
      case "mtm":
        share.control[(word >> 8) & 1] = splitWords(share.scalar(s))[1];
        break;
      case "dci":
        if (d >= share.entries.length) throw refusal;
        share.entries[d] = low;
        break;
      case "eci":
        if (isFloat) throw refusal;
        for (const job of chainOf(word, share)) compute(job, share);
        break;
      case "lw":
      case "ld":
      case "sw":
      case "sd":
        transfer(name, share.vector(t), low, share, memory);
        break;
      case "rsh":
      case "rrot":
      case "rpk":
      case "rupk":
        rearrange(name, word, share);
        break;
      default:
        compute(computationOf(row.name, word, share), share);
    }
    return 0n;
  }
}

/** Every address is checked before any element moves. */
function transfer(name: string, register: bigint[], base: number, share: Reservation, memory: VectorMemory): void {
  const [isStore, isDouble] = [name.startsWith("s"), name.endsWith("d")];
  const bytes = isDouble ? 8 : 4;
  const places = share.active().map((index) => {
    const address = (base + index * (bytes + 4 * share.control[3])) >>> 0;
    checkAlignment(address, bytes, isStore);
    return { index, physical: memory.translate(address, isStore) };
  });
  for (const { index, physical } of places) {
    if (isStore) {
      const words = splitWords(register[index] ?? 0n).slice(isDouble ? 0 : 1);
      words.forEach((data, at) => memory.store(physical + 4 * at, data));
    } else {
      const first = memory.load(physical);
      register[index] = isDouble ? joinWords(first, memory.load(physical + 4)) : BigInt(first >>> 0);
    }
  }
}

function rearrange(name: string, word: number, share: Reservation): void {
  const { length } = share;
  const source = share.vector(fieldValue(word, fields.vs)).slice(0, length).map(Number);
  const at = (index: number): number => source[index] ?? 0;
  const distance = Number(share.scalar(fieldValue(word, fields.vt))) | 0;
  const [inBytes, isHighOrSigned] = [(word & 0x80) !== 0, (word & 0x100) !== 0];
  const packed = (index: number): number => {
    const skipped = isHighOrSigned ? (inBytes ? 8 : 16) : 0;
    const [a, b] = [at(2 * index) >>> skipped, at(2 * index + 1) >>> skipped];
    return inBytes ? ((a & 0xff00ff) << 8) | (b & 0xff00ff) : (a << 16) | (b & 0xffff);
  };
  const unpacked = (index: number): number => {
    const bits = inBytes ? 8 : 16;
    const part = (skipped: number): number => {
      const top = at(index >> 1) << (skipped + (index % 2) * bits);
      return isHighOrSigned ? top >> (32 - bits) : top >>> (32 - bits);
    };
    return inBytes ? (part(0) << 16) | (part(16) & 0xffff) : part(0);
  };
  const kinds: Record<string, [count: number, element: (index: number) => number]> = {
    rsh: [length, (index) => at(index - distance)],
    rrot: [length, (index) => at((((index - distance) % length) + length) % length)],
    rpk: [Math.ceil(length / 2), packed],
    rupk: [Math.min(2 * length, share.capacity), unpacked],
  };
  const [count, element] = kinds[name] ?? [0, at];
  const destination = share.vector(fieldValue(word, fields.vd));
  for (const index of share.active(count)) destination[index] = BigInt(element(index) >>> 0);
}

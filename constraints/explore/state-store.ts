import type { Levels } from "./logic.js";

/** Lists of 32-bit words, each kept once and numbered in the order in which they came. */
class WordLists {
  private words = new Int32Array(1 << 12);
  private readonly starts = [0];
  /** Open addressing: a list's number plus one, or 0. */
  private table = new Int32Array(1 << 10);

  get size(): number {
    return this.starts.length - 1;
  }

  at(index: number): Int32Array {
    return this.words.subarray(this.starts[index], this.starts[index + 1]);
  }

  /** Adds the first `length` words, and tells whether they were new. */
  add(list: Int32Array, length: number): boolean {
    const place = this.placeOf(list, length);
    if (this.table[place] !== 0) return false;
    const start = this.starts[this.size] ?? 0;
    if (start + length > this.words.length) {
      const grown = new Int32Array(2 * (start + length));
      grown.set(this.words);
      this.words = grown;
    }
    for (let at = 0; at < length; at++) this.words[start + at] = list[at] ?? 0;
    this.starts.push(start + length);
    this.table[place] = this.size;
    if (2 * this.size > this.table.length) this.rehash();
    return true;
  }

  private rehash(): void {
    this.table = new Int32Array(4 * this.table.length);
    for (let index = 0; index < this.size; index++) {
      const list = this.at(index);
      this.table[this.placeOf(list, list.length)] = index + 1;
    }
  }

  private placeOf(list: Int32Array, length: number): number {
    let hash = length;
    for (let at = 0; at < length; at++) {
      hash = Math.imul(hash ^ (list[at] ?? 0), 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    for (const mask = this.table.length - 1; ; hash++) {
      const entry = this.table[hash & mask] ?? 0;
      if (entry === 0 || this.holds(entry - 1, list, length)) return hash & mask;
    }
  }

  private holds(index: number, list: Int32Array, length: number): boolean {
    const start = this.starts[index] ?? 0;
    if (this.starts[index + 1] !== start + length) return false;
    for (let at = 0; at < length; at++) if (this.words[start + at] !== list[at]) return false;
    return true;
  }
}

/** The states that a search has reached, packed so that millions fit, each with the step that led to it. */
export class StateStore {
  private readonly states = new WordLists();
  private readonly levelSets = new WordLists();
  private readonly parents: number[] = [];
  private readonly changes: number[] = [];
  private readonly levelWords: number;
  private packed = new Int32Array(0);

  constructor(private readonly bits: number) {
    this.levelWords = Math.ceil(bits / 32);
  }

  get size(): number {
    return this.states.size;
  }

  /** The number of states, when those that differ only in their running races count as one. */
  get distinctLevels(): number {
    return this.levelSets.size;
  }

  /** Keeps a state that `element` changing leads to from the state `parent`, unless it is known. */
  add(levels: Levels, races: readonly { readonly id: number }[], parent: number, element: number): void {
    const length = this.levelWords + races.length;
    if (this.packed.length < length) this.packed = new Int32Array(2 * length);
    const { packed, levelWords, bits } = this;
    for (let word = 0; word < levelWords; word++) {
      let value = 0;
      for (let bit = Math.min(bits, 32 * word + 32) - 1; bit >= 32 * word; bit--)
        value = (value << 1) | (levels[bit] ?? 0);
      packed[word] = value;
    }
    races.forEach(({ id }, at) => (packed[levelWords + at] = id));
    if (!this.states.add(packed, length)) return;
    this.levelSets.add(packed, levelWords);
    this.parents.push(parent);
    this.changes.push(element);
  }

  levelsOf(state: number): Levels {
    const words = this.states.at(state);
    const levels = new Uint8Array(this.bits);
    for (let bit = 0; bit < this.bits; bit++) levels[bit] = ((words[bit >> 5] ?? 0) >>> (bit & 31)) & 1;
    return levels;
  }

  racesOf(state: number): Int32Array {
    return this.states.at(state).subarray(this.levelWords);
  }

  /** The changes that lead to a state from the first one, each with the level that it reaches. */
  pathTo(end: number): [element: number, level: number | undefined][] {
    const path: [number, number | undefined][] = [];
    for (let state = end; state > 0; state = this.parents[state] ?? 0) {
      const element = this.changes[state] ?? 0;
      path.push([element, this.levelsOf(state)[element]]);
    }
    return path.reverse();
  }
}

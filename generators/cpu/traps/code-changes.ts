import { bitMask, type CoreEvent } from "../harness/events.js";
import type { Program } from "../software/elf.js";

/** Follows a run's stores into a program's own code. */
export class CodeChanges {
  /** The words that now differ from the program's, by address. */
  readonly words = new Map<number, number>();

  constructor(private readonly program: Program) {}

  take(event: CoreEvent): void {
    if (event.kind !== "stored") return;
    const address = event.address - (event.address % 4);
    if (!this.program.code.some(({ start, end }) => address >= start && address < end)) return;
    const original = this.program.image[address / 4] ?? 0;
    const bits = bitMask(event.mask);
    const word = (((this.words.get(address) ?? original) & ~bits) | (event.data & bits)) >>> 0;
    if (word === original) this.words.delete(address);
    else this.words.set(address, word);
  }
}

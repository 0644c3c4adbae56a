import { closeSync, openSync, readSync } from "node:fs";

/** A record of a core's commit port. */
export interface CommitEvent {
  /** Tells the events apart. */
  readonly kind: "commit";
  /** The clock cycle, counted from the end of reset. */
  readonly cycle: number;
  /** The context that commits. */
  readonly context: number;
  /** The address of the instruction. */
  readonly pc: number;
  /** The register written, or 0. */
  readonly register: number;
  /** What is written to it. */
  readonly value: number;
  /** The first of an instruction's two results. The context's next record has the other. */
  readonly partial: boolean;
  /** The instruction found a shared register busy and has not run. */
  readonly waits: boolean;
  /** The code of the exception or interrupt taken here, or 0. */
  readonly exception: number;
}

/** A store that other contexts can now see, or a load-linked that reads. `mask` has a bit for each byte. */
export interface MemoryEvent {
  /** Tells the events apart. */
  readonly kind: "stored" | "loaded";
  /** The clock cycle, counted from the end of reset. */
  readonly cycle: number;
  /** The context that makes the access. */
  readonly context: number;
  /** Physical, and aligned to a word. */
  readonly address: number;
  /** The word stored. Bytes outside `mask` mean nothing. */
  readonly data: number;
  /** Bit 3 is the byte at the lowest address. */
  readonly mask: number;
}

/** The contexts that were woken, or the new level of the external interrupt. */
export interface InterruptEvent {
  /** Tells the events apart. */
  readonly kind: "woken" | "level";
  /** The clock cycle, counted from the end of reset. */
  readonly cycle: number;
  /** A bit for each context woken, or the level. */
  readonly value: number;
}

/** What a core did, in the order in which it takes effect. */
export type CoreEvent = CommitEvent | MemoryEvent | InterruptEvent;

const EVENT_WORDS = 4;
const EVENTS_AT_ONCE = 65536;

/** Reads the log that the simulation wrote, a piece at a time, since it may be larger than memory. */
export function readEvents(path: string, visit: (event: CoreEvent) => void): void {
  const words = new Uint32Array(EVENT_WORDS * EVENTS_AT_ONCE);
  const file = openSync(path, "r");
  try {
    for (let bytes = readSync(file, words); bytes > 0; bytes = readSync(file, words)) {
      for (let at = 0; at < bytes / 4; at += EVENT_WORDS) {
        visit(eventOf(words[at] ?? 0, words[at + 1] ?? 0, words[at + 2] ?? 0, words[at + 3] ?? 0));
      }
    }
  } finally {
    closeSync(file);
  }
}

/** An event from the four words of its record. */
export function eventOf(cycle: number, header: number, address: number, value: number): CoreEvent {
  const [kind, context, detail] = [header & 7, (header >> 3) & 31, header >>> 8];
  if (kind >= 3) return { kind: kind === 3 ? "woken" : "level", cycle, value };
  if (kind >= 1) return { kind: kind === 1 ? "stored" : "loaded", cycle, context, address, data: value, mask: detail };
  const [partial, waits] = [(detail & 64) !== 0, (detail & 128) !== 0];
  return {
    kind: "commit",
    cycle,
    context,
    pc: address,
    register: detail & 63,
    value,
    partial,
    waits,
    exception: detail >> 8,
  };
}

/** The bits of a word that the `mask` of a store covers. */
export const bitMask = (bytes: number): number =>
  [0, 1, 2, 3].reduce((bits, at) => bits | (((bytes >> at) & 1) * (0xff << (8 * at))), 0) >>> 0;

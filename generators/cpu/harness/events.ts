import { closeSync, openSync, readSync } from "node:fs";

/** A record of a core's commit port. */
export interface CommitEvent {
  readonly kind: "commit";
  readonly cycle: number;
  readonly context: number;
  readonly pc: number;
  readonly register: number;
  readonly value: number;
  readonly partial: boolean;
  readonly waits: boolean;
  readonly exception: number;
}

/** A store that other contexts can now see, or a load-linked that reads. `mask` has a bit for each byte. */
export interface MemoryEvent {
  readonly kind: "stored" | "loaded";
  readonly cycle: number;
  readonly context: number;
  readonly address: number;
  readonly data: number;
  readonly mask: number;
}

/** The contexts that were woken, or the new level of the external interrupt. */
export interface InterruptEvent {
  readonly kind: "woken" | "level";
  readonly cycle: number;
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

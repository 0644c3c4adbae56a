import type { Simulator } from "tactus/sim";
import { mayBeLate } from "./bus-timing.js";
import type { CoreDescription } from "./core.js";
import type { CoreEvent } from "./events.js";

/** How a program is run. Latencies do not apply to a bus that the core needs to be prompt. */
export interface SimulateCoreOptions {
  /** By default `verilator`. Icarus is far slower, shows unknown bits, and takes no `jitter`, `stallPercent` or `gap`. */
  readonly simulator?: Simulator | undefined;
  /** Compares every commit with the reference simulator, and throws a `DesignError` at the first difference. On by default. */
  readonly check?: boolean | undefined;
  /** Cycles from a read to its answer. By default 10 behind a cache, and otherwise 1. */
  readonly latency?: number | undefined;
  /** The same for the data bus alone. A program can change it through the host's page. */
  readonly dataLatency?: number | undefined;
  /** Up to so many more cycles, drawn for each read. */
  readonly jitter?: number | undefined;
  /** The share of cycles in which a bus is not ready. */
  readonly stallPercent?: number | undefined;
  /** Cycles for which a bus is not ready after each transfer. */
  readonly gap?: number | undefined;
  /** Decides the stalls, and the start values of whatever has no reset. */
  readonly seed?: number | undefined;
  /** The run ends after so many cycles. By default 200 million. */
  readonly maxCycles?: number | undefined;
  /** The run ends once no register has changed for this long. */
  readonly idleCycles?: number | undefined;
  /** Called if the model is not in the cache and takes a while to compile. */
  readonly onSlowBuild?: (() => void) | undefined;
  /** Receives the console's bytes as they come. */
  readonly onConsole?: ((bytes: Buffer) => void) | undefined;
  /** Receives every event once the run has ended. */
  readonly onEvent?: ((event: CoreEvent) => void) | undefined;
}

export const ENDINGS = ["exit", "exception", "stray-store", "cycle-limit", "idle"] as const;

/** What one context did. */
export interface ContextActivity {
  /** How many it committed. */
  readonly instructions: number;
  /** The address of the last. */
  readonly lastPc: number;
  /** The instructions committed in each stretch of `bucketCycles`. */
  readonly timeline: readonly number[];
}

/** The result of running a program on a core. */
export interface CoreRun {
  /** Why the run ended. */
  readonly ending: (typeof ENDINGS)[number];
  /** Signed. It is 0 unless the ending is `exit`. */
  readonly exitCode: number;
  /** What the program wrote to the console. */
  readonly stdout: string;
  /** From the end of reset. */
  readonly cycles: number;
  /** Committed by all contexts together. */
  readonly instructions: number;
  /** What each context did. */
  readonly contexts: readonly ContextActivity[];
  /** The cycles that one entry of a timeline covers. */
  readonly bucketCycles: number;
  /** Of an unhandled exception. A stray store has only the address. */
  readonly fault: { readonly pc: number; readonly address: number | undefined; readonly cause: number };
  /** Counts of transfers on the two buses. */
  readonly transfers: { readonly instructionReads: number; readonly dataReads: number; readonly dataWrites: number };
  /** With the check on: how often each instruction ran, by mnemonic. */
  readonly executed: ReadonlyMap<string, number>;
  /** With the check on: how often each exception was taken, by code. */
  readonly exceptions: ReadonlyMap<number, number>;
}

/** What a simulator reports of a run. */
export type RawRun = Omit<CoreRun, "executed" | "exceptions">;

export const DEFAULT_MAX_CYCLES = 200_000_000;
export const DEFAULT_IDLE_CYCLES = 1_000_000;
const CACHED_LATENCY = 10;

/** The cycles from a read on one of the buses to its answer. */
export function latencyOf(
  description: CoreDescription,
  side: "instruction" | "data",
  options: SimulateCoreOptions,
): number {
  const given = (side === "data" ? options.dataLatency : undefined) ?? options.latency;
  if (!mayBeLate(description, side)) return 1;
  return given ?? (description[`${side}Cache`] === undefined ? 1 : CACHED_LATENCY);
}

/** Gives text that comes in pieces to `take`, a whole line at a time. */
export function byLines(take: (line: string) => void): (text: string) => void {
  let rest = "";
  return (text) => {
    const lines = (rest + text).split("\n");
    rest = lines.pop() ?? "";
    lines.forEach(take);
  };
}

import type { CoreDescription } from "../harness/core.js";
import { type CacheSettings, withAssist } from "../memory/fill/assist.js";
import type { Side } from "../memory/fill/plan-file.js";
import type { CacheGeometry } from "../memory/geometry.js";
import { busWordsOf } from "../memory/ports.js";

/** What `barrel` and `thread-slot` both choose. */
export interface ThreadedOptions {
  readonly threads: number;
  readonly commitWidth: number;
  readonly fetchWidth: number;
  readonly counters: boolean;
  readonly promptBus: boolean;
  readonly instructionCache: CacheSettings;
  readonly dataCache: CacheSettings;
  readonly float: boolean;
  readonly mips2Compat: boolean;
  readonly omitted: readonly string[];
}

/** A core whose threads all stay in their contexts, at one priority. */
export type ThreadedConfig = CoreDescription & Pick<ThreadedOptions, "fetchWidth" | "promptBus" | "float">;

const MOVES_THREADS = ["chgst", "bkupth", "bkupslf", "rstrth", "swapth", "swapslf", "cpthtoa", "cpthtom", "getmtid"];

export function describeThreaded(options: ThreadedOptions): ThreadedConfig {
  const { threads, commitWidth, fetchWidth, counters, promptBus, float, mips2Compat } = options;
  const unlessEmpty = (cache: CacheSettings, side: Side, portWords: number): CacheGeometry | undefined =>
    cache.bytes === 0 ? undefined : withAssist({ ...cache, busWords: Math.max(cache.busWords, portWords) }, side);
  const dataWords = float ? 2 : 1;
  const memory = {
    ...{ threads, priorityBits: 0, fetchWidth, tlbEntries: 0, promptBus },
    instructionCache: unlessEmpty(options.instructionCache, "instruction", fetchWidth),
    dataCache: unlessEmpty(options.dataCache, "data", dataWords),
  };
  return {
    ...{ ...memory, ...busWordsOf({ ...memory, dataWords }), commitWidth, counters, float, doubles: float },
    ...{ mips2Compat, contextCache: 0, sharedRegisters: false, timers: false, modeStack: true, oneInterruptMask: true },
    ipcControl: "off",
    omitted: [...MOVES_THREADS, ...options.omitted],
    absentRegisters: float ? ["issueMode"] : ["issueMode", "floatControl"],
  };
}

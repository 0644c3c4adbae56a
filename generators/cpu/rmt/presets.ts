import type { OptionValues } from "tactus";
import type { CacheSettings } from "../memory/fill/assist.js";
import { vectorPresets } from "../vector/options.js";
import type { rmtOptions } from "./options.js";

type Complete<T> = { readonly [K in keyof T]: T[K] extends object ? Complete<T[K]> : Exclude<T[K], undefined> };
type Caches = "instructionCache" | "dataCache";

/** A value for every option of the core. */
export type RmtSettings = Complete<Omit<OptionValues<typeof rmtOptions>, Caches>> &
  Readonly<Record<Caches, CacheSettings>>;

const full: RmtSettings = {
  ...{ preset: "full", threads: 8, priorityBits: 8, fetchWidth: 8, issueWidth: 4, commitWidth: 4 },
  ...{ fetchPolicy: "priority", issuePolicy: "priority", holdOnMiss: false, stationSelect: "priority-then-age" },
  ...{ yieldBranches: 0, yieldInFlight: 0, yieldWaiting: 0, yieldQueued: 0, yieldStages: 0 },
  ...{ yieldAfterFetch: 5, yieldDoubtful: 1, wakeupLatency: 0, ipcControl: "gate" },
  ...{ buffers: "private", sharedQueue: false, partitionSize: 8, eviction: false },
  ...{ queueEntries: 32, reorderEntries: 16 },
  ...{ integerUnits: 4, branchUnits: 2, multiplier: "pipelined", extraBuses: 2 },
  ...{ integerEntries: 24, branchEntries: 8, memoryEntries: 16, multiplyEntries: 8, storeEntries: 16 },
  ...{ reservePercent: 25, storeForwarding: true },
  ...{ floatUnits: 2, int64: true, simd: true, vector: vectorPresets.full },
  ...{ floatEntries: 8, wideEntries: 8, vectorEntries: 16 },
  ...{ predictorEntries: 4096, historyBits: 9, returnEntries: 8, targetEntries: 64, earlyRestart: true },
  ...{ contextCache: 32, contextBus: 256, mips2Compat: true, sharedRegisters: true, timers: true, counters: true },
  ...{ tlbEntries: 64, promptBus: false, snoop: false },
  ...{ traps: { entries: 0, addressCompare: true }, prefetch: { distance: 0, queue: 2 } },
  instructionCache: { bytes: 32768, ways: 8, lineBytes: 32, victimLines: 16, misses: 16, busWords: 8 },
  dataCache: { bytes: 32768, ways: 8, lineBytes: 32, victimLines: 16, misses: 16, busWords: 8 },
};

const small: RmtSettings = {
  ...full,
  ...{ preset: "small", threads: 4, fetchWidth: 4, issueWidth: 2, commitWidth: 2, ipcControl: "off" },
  ...{ yieldAfterFetch: 0, yieldDoubtful: 0, queueEntries: 8, reorderEntries: 8, partitionSize: 4 },
  ...{ integerUnits: 2, branchUnits: 0, extraBuses: 0 },
  ...{ integerEntries: 8, branchEntries: 2, memoryEntries: 4, multiplyEntries: 2, storeEntries: 4, reservePercent: 25 },
  ...{ predictorEntries: 1024, historyBits: 6, returnEntries: 4, targetEntries: 16, earlyRestart: false },
  ...{ floatUnits: 0, int64: false, simd: false, vector: vectorPresets.off },
  ...{ floatEntries: 4, wideEntries: 2, vectorEntries: 4 },
  ...{ contextCache: 4, contextBus: 32, tlbEntries: 0 },
  instructionCache: { bytes: 8192, ways: 2, lineBytes: 16, victimLines: 0, misses: 2, busWords: 4 },
  dataCache: { bytes: 8192, ways: 2, lineBytes: 16, victimLines: 0, misses: 2, busWords: 1 },
};

const tiny: RmtSettings = {
  ...small,
  ...{ preset: "tiny", threads: 2, priorityBits: 4, fetchWidth: 1, issueWidth: 1, commitWidth: 1 },
  ...{ queueEntries: 4, reorderEntries: 4, partitionSize: 2, wakeupLatency: 1 },
  ...{ integerUnits: 1, multiplier: "iterative", extraBuses: 0 },
  ...{ integerEntries: 2, memoryEntries: 1, multiplyEntries: 1, storeEntries: 1 },
  ...{ reservePercent: 0, storeForwarding: false },
  ...{ predictorEntries: 0, historyBits: 0, returnEntries: 0, targetEntries: 0 },
  ...{ contextCache: 0, sharedRegisters: false, timers: false, counters: false, promptBus: true },
  instructionCache: { ...small.instructionCache, bytes: 0, busWords: 1 },
  dataCache: { ...small.dataCache, bytes: 0 },
};

/** The settings of each preset. */
export const presets = { tiny, small, full };

import { RequestError } from "tactus";
import type { CoreDescription } from "../harness/core.js";
import { type Instruction, instructionGroups, instructions, instructionsWith } from "../isa/table.js";
import { type CacheSettings, optionalCache } from "../memory/fill/assist.js";
import type { Side } from "../memory/fill/plan-file.js";
import type { CacheGeometry } from "../memory/geometry.js";
import { busWordsOf, type MemorySystemOptions } from "../memory/ports.js";
import { type PrefetchOptions, resolveTraps, type TrapOptions } from "../traps/options.js";
import { type Bypass, bypassNames, type Interlock, interlockNames } from "./hazards.js";

/** The options of the five-stage core, with defaults filled in. */
export interface FiveStageOptions {
  readonly multiplier: "none" | "iterative" | "parallel";
  readonly rotates: boolean;
  readonly counters: boolean;
  readonly interrupts: boolean;
  readonly promptBus: boolean;
  readonly snoop: boolean;
  readonly instructionCache: CacheSettings;
  readonly dataCache: CacheSettings;
  readonly traps: TrapOptions;
  readonly prefetch: PrefetchOptions;
  readonly instructions: readonly string[] | undefined;
  readonly bypasses: readonly Bypass[];
  readonly interlocks: readonly Interlock[];
}

export type FiveStageConfig = CoreDescription &
  MemorySystemOptions &
  Pick<FiveStageOptions, "multiplier" | "interrupts" | "bypasses" | "interlocks">;

const HAZARDS = bypassNames.length + interlockNames.length;

/** Every instruction that some options give the five-stage core. */
export const fiveStageRows: readonly Instruction[] = instructionsWith({
  ...{ mips2Compat: true, sharedRegisters: false, tlbEntries: 0, prefetch: { distance: 1, queue: 1 } },
  omitted: ["ll", "sc", ...(instructionGroups["Threads"] ?? []).map(({ name }) => name)],
});

/** The option that must be on for the core to have an instruction. */
export function optionFor(row: Instruction): "multiplier" | "rotates" | "prefetch" | undefined {
  if (row.unit === "multiply" || row.needs === "mips2Compat") return "multiplier";
  return row.operation.startsWith("rotate") ? "rotates" : row.needs === "prefetch" ? "prefetch" : undefined;
}

function keptRows(options: FiveStageOptions): Instruction[] {
  const { multiplier, rotates, prefetch, instructions: names } = options;
  const isOn = { multiplier: multiplier !== "none", rotates, prefetch: prefetch.distance > 0 };
  return fiveStageRows.filter((row) => {
    const option = optionFor(row);
    const isOffered = option === undefined || isOn[option];
    if (!isOffered && names?.includes(row.name))
      throw new RequestError(`instructions lists ${row.name}, which needs the option ${option}.`);
    return names?.includes(row.name) ?? isOffered;
  });
}

export function resolveFiveStage(options: FiveStageOptions): FiveStageConfig {
  const { multiplier, counters, interrupts, promptBus, bypasses, interlocks } = options;
  const unlessEmpty = (cache: CacheSettings, side: Side): CacheGeometry | undefined => optionalCache(cache, side);
  const memory: MemorySystemOptions = {
    ...{ threads: 1, priorityBits: 1, fetchWidth: 1, tlbEntries: 0, promptBus, snoop: options.snoop },
    ...{
      instructionCache: unlessEmpty(options.instructionCache, "instruction"),
      dataCache: unlessEmpty(options.dataCache, "data"),
    },
  };
  const kept = keptRows(options);
  return {
    ...memory,
    ...busWordsOf(memory),
    ...resolveTraps({ ...options, dataCache: memory.dataCache }),
    ...{ multiplier, interrupts, counters, bypasses, interlocks },
    assumesSpacing: new Set([...bypasses, ...interlocks]).size < HAZARDS,
    ...{ commitWidth: 1, contextCache: 0, sharedRegisters: false, timers: false },
    mips2Compat: multiplier !== "none",
    ipcControl: "off",
    pruned: new Set([...bypasses, ...interlocks]).size < HAZARDS ? "hazards" : options.instructions && "instructions",
    omitted: instructions.filter((row) => !kept.includes(row)).map(({ name }) => name),
    absentRegisters: [
      "floatControl",
      "issueMode",
      ...(interrupts ? [] : (["interruptWait", "exceptionBase"] as const)),
    ],
  };
}

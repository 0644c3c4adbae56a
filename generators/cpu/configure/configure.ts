import { type GivenOptions, RequestError } from "tactus";
import { fiveStageRows, optionFor } from "../five-stage/config.js";
import { fiveStage } from "../five-stage/generator.js";
import { bypassNames, interlockNames } from "../five-stage/hazards.js";
import { instructionsWith } from "../isa/table.js";
import { coreOf, type CoreDescription } from "../harness/core.js";
import type { Program } from "../software/elf.js";
import { PREFETCH_PREFIX } from "../traps/rows.js";
import { ProgramCode } from "./code.js";
import { type CoreNeed, needsOf } from "./needs.js";

/** Options of `five-stage`, any of which may be left out. */
export type FiveStageSettings = GivenOptions<typeof fiveStage.options>;

/** How programs are read. */
export interface ProgramAnalysisOptions {
  /** The only places, by symbol or address, that a jump through a register other than a return can reach. */
  readonly jumpTargets?: readonly (string | number)[] | undefined;
}

/** What `configureFiveStage` may remove, and what it starts from. */
export interface ConfigureOptions extends ProgramAnalysisOptions {
  /** Gives what no program decides: the caches, the kind of multiplier, the size of a trap table. */
  readonly base?: FiveStageSettings | undefined;
  /** `isa`, the default, keeps every bypass and interlock. */
  readonly level?: "isa" | "isa+hazards" | undefined;
  /** Instructions that only appear while a program runs. */
  readonly keep?: readonly string[] | undefined;
}

/** The smallest core for some programs. */
export interface CoreConfiguration {
  /** For `fiveStage`, or as JSON for `--config`. */
  readonly options: FiveStageSettings;
  /** Why each instruction, bypass, interlock and unit is there. */
  readonly reasons: readonly { readonly resource: string; readonly reason: string }[];
}

const DEFAULT_TRAP_ENTRIES = 4;

function describeCore(options: FiveStageSettings): CoreDescription {
  const description = coreOf(fiveStage(options))?.description;
  if (description === undefined) throw new Error("Internal error: five-stage is no core.");
  return description;
}

function allNeeds(programs: ReadonlyMap<string, Program>, { jumpTargets }: ProgramAnalysisOptions): CoreNeed[] {
  if (programs.size === 0) throw new RequestError("Name at least one program.");
  const addressesOf = (target: string | number, { symbols, code }: Program): number[] =>
    typeof target === "number"
      ? code.filter(({ start, end }) => target >= start && target < end && target % 4 === 0).map(() => target)
      : symbols.filter(({ name }) => name === target).map(({ address }) => address);
  for (const target of jumpTargets ?? []) {
    if ([...programs.values()].every((program) => addressesOf(target, program).length === 0))
      throw new RequestError(`The jump target ${target} is neither a symbol nor an instruction's address.`);
  }
  return [...programs].flatMap(([name, program]) => {
    const targets = jumpTargets?.flatMap((target) => addressesOf(target, program));
    return needsOf(new ProgramCode(name, program, targets));
  });
}

/** What programs, given by name, need and a five-stage core with these options lacks. */
export function checkFiveStage(
  programs: ReadonlyMap<string, Program>,
  options: FiveStageSettings,
  analysis: ProgramAnalysisOptions = {},
): CoreNeed[] {
  const description = describeCore(options);
  const { bypasses = bypassNames, interlocks = interlockNames, interrupts = false } = options;
  const registers = { counters: description.counters, interrupts, traps: description.traps !== undefined };
  const present = new Set([
    ...[...instructionsWith(description).map(({ name }) => name), ...bypasses, ...interlocks],
    ...Object.entries(registers).flatMap(([option, isOn]) => (isOn ? [option] : [])),
  ]);
  return allNeeds(programs, analysis).filter(({ resource }) => !present.has(resource));
}

/** The smallest five-stage core that runs all of some programs, given by name. */
export function configureFiveStage(
  programs: ReadonlyMap<string, Program>,
  options: ConfigureOptions = {},
): CoreConfiguration {
  const { base = {}, level = "isa", keep = [] } = options;
  const start = describeCore(base);
  const inBase = { counters: start.counters, interrupts: base.interrupts, traps: start.traps };
  const isInBase = (resource: string): boolean => Object.entries(inBase).some(([key, on]) => key === resource && on);
  const reasons = new Map<string, string>();
  const note = (resource: string, reason: string): unknown => reasons.has(resource) || reasons.set(resource, reason);

  for (const { kind, resource, program, reason, isCertain } of allNeeds(programs, options)) {
    if (kind === "instruction" && !fiveStageRows.some(({ name }) => name === resource))
      throw new RequestError(`No five-stage core has ${resource}, which ${program} needs: ${reason}.`);
    if (isCertain || isInBase(resource)) note(resource, `${program}: ${reason}`);
  }
  for (const name of keep) {
    if (!fiveStageRows.some((row) => row.name === name))
      throw new RequestError(`"${name}" cannot be kept, since it is no instruction of the five-stage core.`);
    note(name, "it was asked for");
  }
  for (const { name } of reasons.has("traps") && start.prefetch ? fiveStageRows : []) {
    if (reasons.has(name)) note(PREFETCH_PREFIX + name, `a trap handler may put it in place of ${name}`);
  }
  const rows = fiveStageRows.filter(({ name }) => reasons.has(name));
  for (const row of rows) {
    const option = optionFor(row);
    if (option !== undefined) note(option, reasons.get(row.name) ?? "");
  }
  if (reasons.has("prefetch") && start.prefetch === undefined)
    throw new RequestError(`Set prefetch.distance and dataCache.bytes, for ${reasons.get("prefetch")}.`);
  const hazards = [...bypassNames, ...interlockNames];
  // Nothing is known of the neighbours of an instruction that is not there yet.
  if (level === "isa" || keep.length > 0) {
    for (const name of hazards) note(name, level === "isa" ? "the level is isa" : "kept instructions may need it");
  }

  const units = ["multiplier", "rotates", "prefetch", "counters", "interrupts", "traps"];
  return {
    options: {
      ...base,
      multiplier: !reasons.has("multiplier") ? "none" : base.multiplier === "parallel" ? "parallel" : "iterative",
      ...{ rotates: reasons.has("rotates"), counters: reasons.has("counters"), interrupts: reasons.has("interrupts") },
      traps: reasons.has("traps") ? { ...base.traps, entries: base.traps?.entries || DEFAULT_TRAP_ENTRIES } : undefined,
      prefetch: reasons.has("prefetch") ? base.prefetch : undefined,
      instructions: rows.map(({ name }) => name),
      bypasses: bypassNames.filter((name) => reasons.has(name)),
      interlocks: interlockNames.filter((name) => reasons.has(name)),
    },
    reasons: [...units, ...hazards, ...rows.map(({ name }) => name)].flatMap((resource) => {
      const reason = reasons.get(resource);
      return reason === undefined ? [] : [{ resource, reason }];
    }),
  };
}

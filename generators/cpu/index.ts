export { barrel } from "./barrel/generator.js";
export {
  checkFiveStage,
  configureFiveStage,
  type ConfigureOptions,
  type CoreConfiguration,
  type FiveStageSettings,
  type ProgramAnalysisOptions,
} from "./configure/configure.js";
export type { CoreNeed } from "./configure/needs.js";
export { fiveStage } from "./five-stage/generator.js";
export { floatUnit } from "./float/generator.js";
export { CommitChecker } from "./harness/commit-check.js";
export { type Core, type CoreDescription, coreOf, withCore } from "./harness/core.js";
export type { CommitEvent, CoreEvent, InterruptEvent, MemoryEvent } from "./harness/events.js";
export type { ContextActivity, CoreRun, SimulateCoreOptions } from "./harness/run.js";
export { simulateCore } from "./harness/simulate-core.js";
export { Assembler, Label } from "./isa/assembler.js";
export { disassemble } from "./isa/disassembler.js";
export { decodeInstruction, type Instruction, type InstructionFeatures, instructions } from "./isa/table.js";
export { cacheModule, type CacheOptions, type CachePorts } from "./memory/cache.js";
export { type CachePlan, planFill, type PlanFillOptions, plannedMisses } from "./memory/fill/planner.js";
export type { PlannedCache } from "./memory/fill/replay.js";
export { cache } from "./memory/generator.js";
export type { CacheGeometry, FillControl } from "./memory/geometry.js";
export { memorySystem } from "./memory/memory-system.js";
export type { MemorySystemOptions, MemorySystemPorts } from "./memory/ports.js";
export { type BusPorts, busPorts, type CorePorts, corePorts, type CoreShape } from "./ports.js";
export { randomProgram, type RandomProgram, type RandomProgramOptions } from "./random/random-program.js";
export { ReferenceMachine } from "./reference/machine.js";
export { FlatMemory } from "./reference/memory-access.js";
export type { RmtOptions } from "./rmt/config.js";
export { rmt } from "./rmt/core.js";
export { buildProgram, type CompiledProgram } from "./software/compile.js";
export { loadElf, type Program, type ProgramSymbol, symbolAt } from "./software/elf.js";
export { type Runtime, runtimeFor } from "./software/runtime.js";
export { threadSlot } from "./thread-slot/generator.js";
export { type TrapCondition, type TrapEntry, type TrapRule, trapTable } from "./traps/table.js";
export { decode, Decoded } from "./units/decoder.js";
export { integerUnit } from "./units/integer.js";
export { multiplyDivide } from "./units/multiply-divide.js";

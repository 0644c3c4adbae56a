import { Bool, instance, type InstanceIo, type Io, type Module, module, reg, wire } from "tactus";
import { memorySystem } from "../memory/memory-system.js";
import type { MemorySystemPorts } from "../memory/ports.js";
import { type CorePorts, corePorts, ExceptionCode, passSnoop, Word } from "../ports.js";
import type { FiveStageConfig } from "./config.js";
import { executeStage } from "./execute.js";
import { frontEnd } from "./front-end.js";
import { memoryStage } from "./memory-stage.js";
import { Accessing, Executing, type Pipeline } from "./stages.js";

/** The classic pipeline: fetch, decode, execute, memory and write. Branches resolve in execute. */
export function fiveStageCore(config: FiveStageConfig): Module<CorePorts> {
  return module("five_stage", corePorts(config), (io) => {
    const execute = reg(Executing);
    const access = reg(Accessing);
    const executeValid = reg(Bool, false);
    const accessValid = reg(Bool, false);
    const advances = wire(Bool);
    const flush = wire(Bool);
    const holds = wire(Bool);
    const isKernel = wire(Bool);
    const interrupt = wire(ExceptionCode);
    const destination = wire(Word);
    const executed = wire(Word);
    const finished = wire(Word);
    const pipeline: Pipeline = {
      ...{ config, advances, flush, holds, isKernel, interrupt, destination, executed, finished },
      memory: connectMemory(io, config, flush),
      execute: { valid: executeValid, held: execute },
      access: { valid: accessValid, held: access },
    };
    frontEnd(pipeline);
    memoryStage(pipeline, executeStage(pipeline), io);
  });
}

function connectMemory(io: Io<CorePorts>, config: FiveStageConfig, flush: Bool): InstanceIo<MemorySystemPorts> {
  const memory = instance(memorySystem(config), { priorities: [0], occupied: 1, vacate: 0, flushed: flush.asUInt() });
  memory.translate.request.set({ valid: false, context: 0, mode: 0, address: 0, write: false });
  memory.recordFault.set({ valid: false, instructionSide: false, context: 0, address: 0, log: 0 });
  for (const bus of ["instructionBus", "dataBus"] as const) {
    io[bus].request.set(memory[bus].request);
    memory[bus].ready.set(io[bus].ready);
    memory[bus].response.set(io[bus].response);
  }
  passSnoop(io.snoop, memory.snoop);
  return memory;
}

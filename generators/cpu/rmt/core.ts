import { generator, instance, module, type Module } from "tactus";
import { withCore } from "../harness/core.js";
import { sizeWarnings } from "../memory/fill/plan-file.js";
import { memorySystem } from "../memory/memory-system.js";
import { corePorts, passSnoop, passTrace, type CorePorts } from "../ports.js";
import { resolveRmt, type RmtConfig } from "./config.js";
import { rmtOnBoard } from "./on-board.js";
import { rmtOptions } from "./options.js";
import { rmtPipeline } from "./pipeline.js";

/** The RMT core with its MMUs and caches, for a configuration from `resolveRmt`. */
export function rmtCore(config: RmtConfig): Module<CorePorts> {
  const memories = memorySystem(config);
  const core = module("rmt", corePorts(config), (io) => {
    const pipeline = instance(rmtPipeline(config), { interruptLevel: io.interruptLevel });
    const { recordFault, priorities, occupied, vacate, flushed } = pipeline;
    const memory = instance(memories, { recordFault, priorities, occupied, vacate, flushed });
    memory.fetch.request.set(pipeline.fetch.request);
    pipeline.fetch.response.set(memory.fetch.response);
    pipeline.fetch.busy.set(memory.fetch.busy);
    memory.translate.request.set(pipeline.translate.request);
    pipeline.translate.response.set(memory.translate.response);
    memory.data.request.set(pipeline.data.request);
    pipeline.data.response.set(memory.data.response);
    pipeline.data.busy.set(memory.data.busy);
    memory.control.request.set(pipeline.control.request);
    pipeline.control.readData.set(memory.control.readData);
    pipeline.control.replaced.set(memory.control.replaced);
    for (const bus of ["instructionBus", "dataBus"] as const) {
      io[bus].request.set(memory[bus].request);
      memory[bus].ready.set(io[bus].ready);
      memory[bus].response.set(io[bus].response);
    }
    passSnoop(io.snoop, memory.snoop);
    pipeline.snooped.set(memory.snooped);
    passTrace(pipeline, io);
  });
  return withCore(core, config);
}

/**
 * A prioritised, out-of-order, multithreaded processor that runs MIPS II code. For a board it comes with 4 KB of RAM
 * and a program in which every thread blinks an LED.
 */
export const rmt = generator("rmt", rmtOptions, (options, { board, say }): Module => {
  const config = resolveRmt(options);
  sizeWarnings(config).forEach((warning) => say?.(warning));
  return board === undefined ? rmtCore(config) : rmtOnBoard(rmtCore(config), config);
});

import { DesignError, readTextFile, RequestError } from "tactus";
import { HOST, hostRegisters, MEMORY_BYTES } from "../../harness/host.js";
import { hex } from "../../isa/disassembler.js";
import { DEVICE_BASE } from "../../ports.js";
import { ReferenceMachine } from "../../reference/machine.js";
import { FlatMemory } from "../../reference/memory-access.js";
import type { Architecture } from "../../reference/state.js";
import type { Side } from "./plan-file.js";

/** The addresses that each cache is asked for, in order. Those of devices are left out. */
export type Traces = Readonly<Record<Side, readonly number[]>>;

/** The default of the instructions that a traced program may run. */
export const MOST_TRACED = 20_000_000;

const SIDES_OF_LABEL: Readonly<Record<string, readonly Side[]>> = {
  ...{ "": ["instruction", "data"], "2": ["instruction"], i: ["instruction"] },
  ...{ "0": ["data"], "1": ["data"], r: ["data"], w: ["data"] },
};

/**
 * Reads a trace. Each line has a hexadecimal address, alone or after a label as Dinero has it: 0 or r for a load, 1 or w
 * for a store, 2 or i for a fetch. An address with no label counts for both sides.
 */
export function readTraces(path: string): Traces {
  const traces: Record<Side, number[]> = { instruction: [], data: [] };
  readTextFile(path, "trace")
    .split("\n")
    .forEach((line, index) => {
      const text = line.replace(/#.*/, "").trim().toLowerCase();
      if (text === "") return;
      const [, label = "", digits] = /^(?:([012rwi])\s+)?(?:0x)?0*([\da-f]{1,8})$/.exec(text.slice(0, 80)) ?? [];
      if (digits === undefined || text.length > 80) {
        const wanted = "a hexadecimal address of 32 bits, alone or after 0 (load), 1 (store) or 2 (fetch)";
        throw new RequestError(
          `${path}:${index + 1}: expected ${wanted}, but found ${JSON.stringify(text.slice(0, 40))}.`,
        );
      }
      const address = parseInt(digits, 16);
      if (address < DEVICE_BASE) for (const side of SIDES_OF_LABEL[label] ?? []) traces[side].push(address);
    });
  return traces;
}

/** Runs a program to its end on the reference simulator, where running threads take turns, and records its accesses. */
export function traceProgram(core: Architecture, image: Uint32Array, mostInstructions: number = MOST_TRACED): Traces {
  const traces: Record<Side, number[]> = { instruction: [], data: [] };
  const host = new Map<number, number>();
  const memory = new FlatMemory(image, MEMORY_BYTES, (address, data) => host.set(address - HOST, data));
  const note = (side: Side, address: number): number => {
    if (address < DEVICE_BASE) traces[side].push(address);
    return address;
  };
  const machine = new ReferenceMachine(core, {
    fetch: (address) => memory.fetch(note("instruction", address)),
    load: (_, address) => memory.fetch(note("data", address)),
    store: (context, address, data, mask) => memory.store(context, note("data", address), data, mask),
  });
  for (let turns = 0; !host.has(hostRegisters.exit); turns++) {
    if (host.has(hostRegisters.faultCause)) {
      const pc = hex(host.get(hostRegisters.faultPc) ?? 0);
      throw new DesignError(`The program has an unhandled exception at ${pc}; tactus run tells more.`);
    }
    if (Math.max(turns, traces.instruction.length) >= mostInstructions)
      throw new RequestError(
        `The program has not ended after ${mostInstructions} instructions. Give it a smaller input, or raise --max-instructions.`,
      );
    machine.tick();
  }
  return traces;
}

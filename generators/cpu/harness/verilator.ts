import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { DesignError, ToolError } from "tactus";
import { runTool, withWorkFolder } from "tactus/sim";
import { mayBeLate } from "./bus-timing.js";
import type { Core, CoreDescription } from "./core.js";
import { readEvents } from "./events.js";
import { modelOf } from "./model.js";
import {
  byLines,
  DEFAULT_IDLE_CYCLES,
  DEFAULT_MAX_CYCLES,
  ENDINGS,
  latencyOf,
  type RawRun,
  type SimulateCoreOptions,
} from "./run.js";

const SLOW_BUILD_MS = 3000;
/** Far slower than any core simulates, so that only a broken simulation times out. */
const SLOWEST_CYCLES_PER_MS = 1;

export async function runOnVerilator(core: Core, image: Uint32Array, options: SimulateCoreOptions): Promise<RawRun> {
  const { maxCycles = DEFAULT_MAX_CYCLES, onEvent } = options;
  const notice = setTimeout(() => options.onSlowBuild?.(), SLOW_BUILD_MS);
  const model = await modelOf(core).finally(() => clearTimeout(notice));
  return withWorkFolder(async (folder) => {
    writeFileSync(join(folder, "image.bin"), image);
    const output = new ModelOutput(options.onConsole);
    await runTool(model, plusArguments(core.description, options), {
      cwd: folder,
      timeoutMs: Math.min(60_000 + maxCycles / SLOWEST_CYCLES_PER_MS, 2 ** 31 - 1),
      onOutput: byLines((line) => output.add(line)),
    });
    if (onEvent !== undefined) readEvents(join(folder, "trace.bin"), onEvent);
    return output.result();
  });
}

function plusArguments(description: CoreDescription, options: SimulateCoreOptions): string[] {
  const {
    seed = 1,
    maxCycles = DEFAULT_MAX_CYCLES,
    idleCycles = DEFAULT_IDLE_CYCLES,
    stallPercent = 0,
    gap = 0,
  } = options;
  const timing = (side: "instruction" | "data"): Record<string, number> => ({
    [`${side}Latency`]: latencyOf(description, side, options),
    [`${side}Jitter`]: mayBeLate(description, side) ? (options.jitter ?? 0) : 0,
  });
  const values = {
    ...{ seed, maxCycles, idleCycles, stallPercent, gap, trace: Number(options.onEvent !== undefined) },
    ...timing("instruction"),
    ...timing("data"),
  };
  const unknowns = ["+verilator+rand+reset+2", `+verilator+seed+${(seed % (2 ** 31 - 2)) + 1}`];
  return [...unknowns, ...Object.entries(values).map(([name, value]) => `+${name}=${value}`)];
}

/** Reads what `main.cpp` prints. */
class ModelOutput {
  private readonly console: Buffer[] = [];
  private readonly lines: string[] = [];

  constructor(private readonly onConsole: ((bytes: Buffer) => void) | undefined) {}

  add(line: string): void {
    if (!line.startsWith("o ")) return void this.lines.push(line);
    const bytes = Buffer.from(line.slice(2), "hex");
    this.console.push(bytes);
    this.onConsole?.(bytes);
  }

  result(): RawRun {
    const fieldsAfter = (start: string): string[][] =>
      this.lines.filter((line) => line.startsWith(start)).map((line) => line.split(" ").slice(1));
    const [[reason, ...figures] = []] = fieldsAfter("end ");
    const [cycles = 0, exitCode = 0, pc = 0, address = 0, cause = 0, bucketCycles = 1, ...transfers] =
      figures.map(Number);
    if (reason === "assertion") {
      throw new DesignError(
        `The core failed in cycle ${cycles}: ${this.lines.find((line) => line.startsWith("FAIL"))?.slice(6) ?? "it ended the simulation"}`,
      );
    }
    const ending = ENDINGS.find((each) => each === reason);
    if (ending === undefined) throw new ToolError("The simulation ended with no result.");
    const contexts = fieldsAfter("context ").map((fields) => {
      const [lastPc = 0, instructions = 0, ...timeline] = fields.map(Number);
      return { lastPc, instructions, timeline };
    });
    const [instructionReads = 0, dataReads = 0, dataWrites = 0] = transfers;
    return {
      ...{
        ending,
        exitCode: exitCode | 0,
        stdout: Buffer.concat(this.console).toString(),
        cycles,
        contexts,
        bucketCycles,
      },
      instructions: contexts.reduce((sum, { instructions }) => sum + instructions, 0),
      fault: { pc, address: address < 2 ** 32 ? address : undefined, cause },
      transfers: { instructionReads, dataReads, dataWrites },
    };
  }
}

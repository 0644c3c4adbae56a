import { copyFileSync, existsSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { errorMessage, RequestError } from "../../dsl/errors.js";
import { suggestName } from "../../dsl/nearest.js";
import { describeSite } from "../../dsl/source/code-frame.js";
import { NO_RACE_MONITORS, PORTS_ONLY } from "../bench/text.js";
import type { PreparedTestbench } from "../prepare.js";
import { compile } from "../simulators/compile.js";
import { type Executable, simulators } from "../simulators/simulator.js";
import { DraftFile } from "../tools/draft-file.js";
import { WorkFolder } from "../tools/work-folder.js";
import type { CompileOptions } from "./options.js";

/** A compiled bench and the folder that it runs in. */
export interface Compiled {
  readonly executable: Executable;
  readonly folder: WorkFolder;
}

function inWavesFolder(folder: string, action: () => void): void {
  try {
    action();
  } catch (error) {
    throw new RequestError(`Cannot write waveforms in ${folder}: ${errorMessage(error)}`);
  }
}

/** Only the compiler can tell, since another black box's file may define the module. */
function missingModel({ inputs }: PreparedTestbench, output: string): RequestError | undefined {
  const [, name] =
    /(?:Unknown module type: |Cannot find file containing module: '|\n\s+(?=\S+ referenced \d+ times))([\w$]+)/.exec(
      output,
    ) ?? [];
  const box = inputs.bareBoxes.find((each) => each.name === name);
  const fix = "Give it `sources` or `simulationSources`.";
  return box && new RequestError(`${describeSite(box.site)}: the black box ${name} has no Verilog to simulate. ${fix}`);
}

export async function compileBench(prepared: PreparedTestbench, options: CompileOptions): Promise<Compiled> {
  const { simulator = "icarus", netlist, raceMonitors = true, waves, optimise = false } = options;
  if (!simulators.includes(simulator)) {
    throw new RequestError(`There is no simulator "${simulator}".${suggestName(simulator, simulators)}`);
  }
  const [inner] = prepared.inputs.innerNames;
  if (netlist !== undefined && inner !== undefined) {
    throw new RequestError(`The testbench cannot run on a netlist, as ${inner} reads a signal inside the design.`);
  }
  if (waves !== undefined) inWavesFolder(waves, () => mkdirSync(waves, { recursive: true }));
  const sources = {
    files: [...prepared.testbench, ...(netlist ?? prepared.simulation)],
    top: prepared.top,
    defines: [...(netlist === undefined ? [] : [PORTS_ONLY]), ...(raceMonitors ? [] : [NO_RACE_MONITORS])],
    waves: waves !== undefined,
    optimise,
  };
  const folder = new WorkFolder();
  try {
    return { executable: await compile(simulator, sources, folder), folder };
  } catch (error) {
    folder.close();
    throw missingModel(prepared, errorMessage(error)) ?? error;
  }
}

/** The files of one run. They have plain names in its working folder, since Icarus opens no other kind. */
export class RunFiles {
  constructor(
    private readonly folder: string,
    private readonly seed: number,
    private readonly wavesFolder: string | undefined,
  ) {}

  get plusargs(): string[] {
    const { seed, wavesFolder } = this;
    return [`+seed=${seed}`, `+report=${seed}.log`, ...(wavesFolder === undefined ? [] : [`+waves=${seed}.vcd`])];
  }

  takeReport(): string {
    const path = join(this.folder, `${this.seed}.log`);
    const text = existsSync(path) ? readFileSync(path, "utf8") : "";
    rmSync(path, { force: true });
    return text;
  }

  /** Moves the waveform to where it was asked for, and returns its path. */
  takeWaves(): string | undefined {
    const made = join(this.folder, `${this.seed}.vcd`);
    if (this.wavesFolder === undefined || !existsSync(made)) return undefined;
    const path = join(this.wavesFolder, `seed-${this.seed}.vcd`);
    new DraftFile(path, "waveform").write((draft) => copyFileSync(made, draft)).finish();
    rmSync(made);
    return path;
  }
}

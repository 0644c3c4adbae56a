import { compileOnIcarus } from "./icarus.js";
import type { Executable, Simulator, Sources } from "./simulator.js";
import { compileOnVerilator } from "./verilator/compile.js";
import type { WorkFolder } from "../tools/work-folder.js";

/** The result can be run until the folder is closed. */
export function compile(simulator: Simulator, sources: Sources, folder: WorkFolder): Promise<Executable> {
  return simulator === "icarus" ? compileOnIcarus(sources, folder) : compileOnVerilator(sources);
}

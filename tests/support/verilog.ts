import { readFileSync, realpathSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { elaborate, type Module, printVerilog, type Target, type VerilogFile } from "tactus";
import { compile } from "../../sim/simulators/compile.js";
import type { Simulator } from "../../sim/simulators/simulator.js";
import { WorkFolder } from "../../sim/tools/work-folder.js";
import { findTool, runTool } from "../../sim/tools/run-tool.js";

const timeoutMs = 1_800_000;

export function verilogOf(source: Module, target?: Target) {
  return printVerilog(elaborate(source, { target }));
}

export function textOf(source: Module, target?: Target) {
  return verilogOf(source, target)
    .map(({ text }) => text)
    .join("");
}

async function inFolder<T>(work: (folder: WorkFolder) => Promise<T>) {
  const folder = new WorkFolder();
  try {
    return await work(folder);
  } finally {
    folder.close();
  }
}

/** Runs the files under a testbench in plain Verilog, whose module is `bench`. Gives its exit code and printed lines. */
export function runVerilog(files: readonly VerilogFile[], bench: string, simulator: Simulator = "icarus") {
  return inFolder(async (folder) => {
    const sources = { files: [...files, { name: "bench.v", text: bench }], top: "bench", defines: [] };
    const { command, args } = await compile(simulator, { ...sources, waves: false, optimise: false }, folder);
    const { stdout, exitCode } = await runTool(command, args(1), { cwd: folder.path, timeoutMs, mayFail: true });
    return { exitCode, lines: stdout.split("\n").filter((line) => line !== "") };
  });
}

/** What `verilator --lint-only -Wall` says of the files; empty if they are clean. */
export function lintVerilog(files: readonly VerilogFile[], ...flags: string[]) {
  return inFolder(async (folder) => {
    const args = ["--lint-only", "-Wall", ...flags, ...folder.write(files)];
    const { stderr, exitCode } = await runTool("verilator", args, { cwd: folder.path, timeoutMs, mayFail: true });
    return stderr || (exitCode === 0 ? "" : `exit status ${exitCode}`);
  });
}

/** Runs a Yosys script on the files, and gives the netlist as Verilog. */
export function synthesiseVerilog(files: readonly VerilogFile[], script: string): Promise<VerilogFile> {
  return inFolder(async (folder) => {
    const steps = [`read_verilog ${folder.write(files).join(" ")}`, script, "write_verilog -noattr netlist.v"];
    writeFileSync(join(folder.path, "steps.ys"), steps.join("\n"));
    await runTool("yosys", ["-q", "-s", "steps.ys"], { cwd: folder.path, timeoutMs });
    return { name: "netlist.v", text: readFileSync(join(folder.path, "netlist.v"), "utf8") };
  });
}

/** Yosys's simulation models of the iCE40 cells. */
export function ice40CellModels() {
  return readFileSync(join(realpathSync(findTool("yosys")!), "../../share/yosys/ice40/cells_sim.v"), "utf8");
}

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Module } from "tactus";
import { buildProgram, coreOf, runtimeFor, simulateCore, type SimulateCoreOptions, symbolAt } from "tactus/cpu";
import { runTool } from "tactus/sim";
import { describeFailure } from "../../generators/cpu/software/describe-run.js";
import { WorkFolder } from "../../sim/tools/work-folder.js";
import { scratch } from "./scratch.js";

/** Compiles C for a core. `source` is the text itself, or a list of files. */
export async function compileFor(core: Module, source: string | readonly string[], flags: readonly string[] = []) {
  const folder = new WorkFolder();
  const file = join(folder.path, "program.c");
  if (typeof source === "string") writeFileSync(file, source);
  const files = typeof source === "string" ? [file] : source;
  return buildProgram(files, runtimeFor(coreOf(core)!.description), flags).finally(() => folder.close());
}

/** Compiles and runs C on a core, and throws unless the program exits. */
export async function runC(
  core: Module,
  source: string | readonly string[],
  options: SimulateCoreOptions & { flags?: readonly string[] } = {},
) {
  const program = await compileFor(core, source, options.flags);
  const run = await simulateCore(core, program.image, { maxCycles: 20_000_000, ...options });
  const failure = describeFailure(run, { image: program.image, symbolAt: (address) => symbolAt(program, address) });
  if (failure !== undefined) throw new Error(`${failure}\nIt printed:\n${run.stdout}`);
  return run;
}

/** Compiles and runs a C file on this machine. */
export async function onHost(path: string, ...flags: string[]) {
  const options = { cwd: scratch(), timeoutMs: 120_000 };
  await runTool(
    "g++",
    ["-x", "c", "-w", "-fsigned-char", "-ffp-contract=off", ...flags, path, "-lm", "-o", "host"],
    options,
  );
  const { stdout, exitCode } = await runTool(join(options.cwd, "host"), [], { ...options, mayFail: true });
  return { stdout: `${stdout}\n`, exitCode };
}

import { appendFileSync, closeSync, existsSync, openSync, readSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { DesignError, errorMessage } from "../../dsl/errors.js";
import { writeOutput } from "../../flow/output/write-output.js";
import { reportFiles } from "../../flow/report/report-files.js";
import { buildProgram, isSourceName, splitFlags } from "../../generators/cpu/software/compile.js";
import { isElf, patchElf, symbolAt } from "../../generators/cpu/software/elf.js";
import type { CoreEvent } from "../../generators/cpu/harness/events.js";
import { DEFAULT_IDLE_CYCLES, DEFAULT_MAX_CYCLES } from "../../generators/cpu/harness/run.js";
import { simulateCore } from "../../generators/cpu/harness/simulate-core.js";
import { programWarnings } from "../../generators/cpu/memory/fill/plan-file.js";
import { describeFailure, type ProgramView, runReport, traceLine } from "../../generators/cpu/software/describe-run.js";
import { runtimeFor } from "../../generators/cpu/software/runtime.js";
import { CodeChanges } from "../../generators/cpu/traps/code-changes.js";
import { simulators } from "../../sim/simulators/simulator.js";
import { DraftFile } from "../../sim/tools/draft-file.js";
import { command, say } from "../command.js";
import { PARSING_WITH_CFLAGS, wholeNumber } from "../flags.js";
import { loadCore } from "../load-core.js";

/** The log counts cycles in 32 bits. */
const MOST_CYCLES = 2 ** 32 - 1;
const LINES_AT_ONCE = 4096;

function firstBytes(path: string): Buffer {
  const [file, bytes] = [openSync(path, "r"), Buffer.alloc(4)];
  readSync(file, bytes);
  closeSync(file);
  return bytes;
}

/** In `run --trace main.c` the file is the program, and must not be overwritten with a log. */
function isProgram(path: string): boolean {
  return isSourceName(path) || (existsSync(path) && statSync(path).isFile() && isElf(firstBytes(path)));
}

/** Writes a commit log to a file, or with no name to standard error. */
function commitLog(path: string, program: ProgramView): { add(event: CoreEvent): void; close(): void } {
  const file = path === "" ? undefined : new DraftFile(path, "commit log");
  const lines: string[] = [];
  const flush = (): unknown => {
    const text = lines.splice(0).join("");
    return file === undefined ? process.stderr.write(text) : file.write((draft) => appendFileSync(draft, text));
  };
  return {
    add: (event) => event.kind === "commit" && lines.push(`${traceLine(event, program)}\n`) >= LINES_AT_ONCE && flush(),
    close() {
      flush();
      file?.finish();
    },
  };
}

export default command({
  usage: "run [files..]",
  summary: "Compile C or assembly, or load an ELF file, and run it on a core's Verilog",
  options: (parser) => {
    const text = { type: "string", requiresArg: true } as const;
    const cycles = (flag: string): typeof text & { coerce(given: unknown): number } => ({
      ...text,
      coerce: wholeNumber(flag, 1, MOST_CYCLES),
    });
    return parser
      .parserConfiguration(PARSING_WITH_CFLAGS)
      .positional("files", {
        type: "string",
        array: true,
        describe: "C, assembly and object files, or one ELF executable",
      })
      .option("core", { ...text, default: "rmt", describe: "A processor's generator, or a .ts file that exports one" })
      .option("set", { ...text, array: true, describe: "An option of the core, as key=value; repeatable" })
      .option("config", { ...text, describe: "A JSON file of options; --set overrides it" })
      .option("cflags", { type: "string", nargs: 1, describe: "More flags for the compiler, after its -O2" })
      .option("max-cycles", {
        ...cycles("--max-cycles"),
        describe: `Give up after so many; by default ${DEFAULT_MAX_CYCLES}`,
      })
      .option("idle-cycles", {
        ...cycles("--idle-cycles"),
        describe: `Give up after so many in which no register changes; by default ${DEFAULT_IDLE_CYCLES}`,
      })
      .option("latency", {
        ...cycles("--latency"),
        describe: "Cycles that memory takes to answer; by default 10 behind a cache, else 1",
      })
      .option("sim", {
        ...text,
        choices: simulators,
        describe: "verilator (the default), or icarus for short programs",
      })
      .option("trace", { type: "string", describe: "Log every commit, to this file or else to standard error" })
      .option("check", {
        type: "boolean",
        default: false,
        describe: "Compare every commit with the reference simulator",
      })
      .option("save", {
        type: "boolean",
        default: false,
        describe: "After an exit, write saved.elf, with the changes that the program made to its own code",
      })
      .option("out", { ...text, describe: "The folder for the report and the ELF file; by default rtl-out/<core>-run" })
      .option("force", {
        type: "boolean",
        default: false,
        describe: "Overwrite files that were edited, or that Tactus did not write",
      });
  },
  async run(args) {
    const { set, config, out, force, check, maxCycles, idleCycles, latency } = args;
    const { request, folder, core } = await loadCore({ design: args.core, set, config, out });

    const swallowed = args.trace !== undefined && isProgram(args.trace) ? [args.trace] : [];
    const files = [...swallowed, ...(args.files ?? [])];
    const program = await buildProgram(files, runtimeFor(core.description), splitFlags(args.cflags ?? ""));
    if (program.diagnostics !== "") say(program.diagnostics);
    for (const warning of program.warnings) say(`warning: ${warning}`);
    for (const warning of programWarnings(core.description, program.image)) say(warning);
    const view: ProgramView = { image: program.image, symbolAt: (address) => symbolAt(program, address) };

    const log = args.trace === undefined ? undefined : commitLog(swallowed.length > 0 ? "" : args.trace, view);
    const changes = args.save ? new CodeChanges(program) : undefined;
    const follow = (event: CoreEvent): void => {
      log?.add(event);
      changes?.take(event);
    };
    const run = await simulateCore(request.module, program.image, {
      ...{ simulator: args.sim, check, maxCycles, idleCycles, latency, onEvent: (log ?? changes) && follow },
      onConsole: args.json ? undefined : (bytes) => process.stdout.write(bytes),
      onSlowBuild: () => say("Compiling the core with Verilator. The result is cached."),
    }).catch((error: unknown) => {
      // A wrong core's log shows how it went wrong; a crashed simulator's would only replace a good one.
      if (error instanceof DesignError) log?.close();
      throw error;
    });
    log?.close();

    const { cycles, instructions, stdout } = run;
    const empty = { races: [], links: [], chains: [], clocks: [], sizes: {}, pins: [], warnings: program.warnings };
    const notes = [`A run of ${files.map((path) => basename(path)).join(", ")} in simulation.`];
    const report = reportFiles({
      top: request.module.name,
      target: "generic",
      delays: "modelled",
      ...empty,
      notes,
      ...runReport(run),
    });
    const reportFolder = out ?? `${folder}-run`;
    const patches = run.ending === "exit" ? changes?.words : undefined;
    const saved = patches === undefined ? [] : [{ path: "saved.elf", content: patchElf(program.elf, patches) }];
    await writeOutput(reportFolder, [...report, ...saved, { path: "program.elf", content: program.elf }], {
      force,
      supersedes: () => false,
    }).catch((error: unknown) => {
      if (out !== undefined || args.save) throw error;
      say(`warning: ${errorMessage(error)}`);
    });

    if (patches !== undefined) say(`Saved ${join(reportFolder, "saved.elf")}, with ${patches.size} words changed.`);

    const failure = describeFailure(run, view);
    const figures = `${cycles} cycles and ${instructions} instructions (${(instructions / cycles).toFixed(2)} a cycle)`;
    say(
      failure === undefined
        ? `Exit code ${run.exitCode} after ${figures}. The report is in ${reportFolder}.`
        : `error: ${failure}`,
    );
    const passed = failure === undefined && run.exitCode === 0;
    return {
      passed,
      json: {
        passed,
        exitCode: failure === undefined ? run.exitCode : null,
        stdout,
        cycles,
        instructions,
        error: failure,
      },
    };
  },
});

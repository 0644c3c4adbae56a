import { basename, join, relative } from "node:path";
import { RequestError, required } from "../../dsl/errors.js";
import { OptionReader, valuesOf } from "../../dsl/generator/option-set.js";
import { jsonText } from "../../flow/output/json-text.js";
import { writeOutput } from "../../flow/output/write-output.js";
import { buildProgram, type CompiledProgram, splitFlags } from "../../generators/cpu/software/compile.js";
import {
  checkFiveStage,
  configureFiveStage,
  type ConfigureOptions,
  type CoreConfiguration,
  type FiveStageSettings,
} from "../../generators/cpu/configure/configure.js";
import type { CoreNeed } from "../../generators/cpu/configure/needs.js";
import { fiveStage } from "../../generators/cpu/five-stage/generator.js";
import { coreOf } from "../../generators/cpu/harness/core.js";
import { runtimeFor } from "../../generators/cpu/software/runtime.js";
import { columns } from "../columns.js";
import { command, type Outcome, say } from "../command.js";
import { PARSING_WITH_CFLAGS } from "../flags.js";
import { CONFIG_FORMAT_VERSION, mapFiles, readSettings } from "../settings.js";

type Programs = Map<string, CompiledProgram>;
type Builder = (options: FiveStageSettings) => Promise<Programs>;

const MOST_ROUNDS = 4;
const DEFAULT_FOLDER = join("rtl-out", "five-stage-options");

/** Loads each executable, and compiles each source as `tactus run` would for a core. */
async function buildAll(files: readonly string[], cflags: string, options: FiveStageSettings): Promise<Programs> {
  const runtime = runtimeFor(required(coreOf(fiveStage(options)), "core").description);
  const programs: Programs = new Map();
  for (const path of files) {
    const isUnique = files.every((other) => other === path || basename(other) !== basename(path));
    programs.set(isUnique ? basename(path) : path, await buildProgram([path], runtime, splitFlags(cflags)));
  }
  return programs;
}

function sayLacking(lacking: readonly CoreNeed[]): void {
  for (const { resource, program, reason, isCertain } of lacking) {
    const verdict = isCertain ? `error: ${program} needs` : `warning: ${program} may need`;
    say(`${verdict} ${resource}, which the core lacks: ${reason}.`);
  }
}

/** A source's binary depends on the core, so this goes round until the two agree. The runtime needs least with no multiplier. */
async function settle(build: Builder, options: ConfigureOptions): Promise<CoreConfiguration> {
  let programs = await build({ ...options.base, multiplier: "none", instructions: undefined });
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const configuration = configureFiveStage(programs, options);
    const rebuilt = await build(configuration.options);
    const words = (program: CompiledProgram | undefined): string => program?.image.join() ?? "";
    if ([...rebuilt].every(([name, program]) => words(program) === words(programs.get(name)))) {
      for (const { diagnostics, warnings } of rebuilt.values()) {
        if (diagnostics !== "") say(diagnostics);
        for (const warning of warnings) say(`warning: ${warning}`);
      }
      sayLacking(checkFiveStage(rebuilt, configuration.options, options));
      return configuration;
    }
    programs = rebuilt;
  }
  throw new RequestError("The programs compile differently for each core that is chosen. Give their ELF files.");
}

async function check(build: Builder, { base = {}, ...analysis }: ConfigureOptions): Promise<Outcome> {
  const lacking = checkFiveStage(await build(base), base, analysis);
  sayLacking(lacking);
  const passed = lacking.every(({ isCertain }) => !isCertain);
  return { passed, json: { passed, lacking }, text: passed ? "The core has all that is needed.\n" : "" };
}

export default command({
  usage: "configure [programs..]",
  summary: "Write the options of the smallest five-stage core that runs some programs, or check programs against one",
  options: (parser) => {
    const text = { type: "string", requiresArg: true } as const;
    const flag = { type: "boolean", default: false } as const;
    return parser
      .parserConfiguration(PARSING_WITH_CFLAGS)
      .positional("programs", { type: "string", array: true, describe: "ELF executables, or sources of one file each" })
      .option("level", {
        ...text,
        choices: ["isa", "isa+hazards"] as const,
        describe: "Remove only instructions and units (the default), or bypasses and interlocks too",
      })
      .option("check", { ...flag, describe: "Write nothing, and fail if the core of --config lacks something" })
      .option("set", { ...text, array: true, describe: "An option to start from, as key=value; repeatable" })
      .option("config", { ...text, describe: "A JSON file of options; --set overrides it" })
      .option("keep", { ...text, array: true, describe: "Instructions that only appear at run time, as a,b" })
      .option("jump-targets", {
        ...text,
        array: true,
        describe: "The only symbols or addresses that indirect jumps and calls reach, as a,b",
      })
      .option("cflags", { type: "string", nargs: 1, describe: "More flags for the compiler, after its -O2" })
      .option("out", { ...text, describe: `The folder for options.json and reasons.txt; by default ${DEFAULT_FOLDER}` })
      .option("force", { ...flag, describe: "Overwrite files that were edited, or that Tactus did not write" });
  },
  async run(args) {
    const reader = new OptionReader("five-stage", fiveStage.options);
    const settings = readSettings(reader, args.config, args.set ?? []);
    const items = (lists: readonly string[] | undefined): string[] | undefined =>
      lists?.flatMap((list) => list.split(",").map((item) => item.trim())).filter((item) => item !== "");
    const jumpTargets = items(args.jumpTargets)?.map((item) =>
      /^(0x[\da-f]+|\d+)$/i.test(item) ? Number(item) : item,
    );
    const options = {
      base: valuesOf(fiveStage.options, settings),
      level: args.level,
      keep: items(args.keep),
      jumpTargets,
    };
    const build: Builder = (core) => buildAll(args.programs ?? [], args.cflags ?? "", core);
    if (args.check) {
      if (args.level !== undefined || args.keep !== undefined || args.out !== undefined)
        throw new RequestError("--check writes nothing, so it takes no --level, --keep or --out.");
      return check(build, options);
    }
    if (args.out === "") throw new RequestError("--out needs the name of a folder.");

    const { options: chosen, reasons } = await settle(build, options);
    const table = columns(reasons.map(({ resource, reason }) => [resource, reason]));
    const folder = args.out ?? DEFAULT_FOLDER;
    const stored = mapFiles(reader, reader.check(chosen), (path) => relative(folder, path));
    const written = { formatVersion: CONFIG_FORMAT_VERSION, ...valuesOf(fiveStage.options, stored) };
    const files = [
      { path: "options.json", content: jsonText(written) },
      { path: "reasons.txt", content: table },
    ];
    await writeOutput(folder, files, { force: args.force, supersedes: () => false });
    say(`Use --config ${join(folder, "options.json")} with five-stage.`);
    return { passed: true, json: { passed: true, options: chosen, reasons, folder }, text: table };
  },
});

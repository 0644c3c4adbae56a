import { writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { RequestError } from "../../dsl/errors.js";
import { readBytes } from "../../dsl/files/text-file.js";
import { jsonText } from "../../flow/output/json-text.js";
import { buildProgram, isSourceName, splitFlags } from "../../generators/cpu/software/compile.js";
import { isElf } from "../../generators/cpu/software/elf.js";
import { USUAL_BUFFER_LINES } from "../../generators/cpu/memory/fill/assist.js";
import {
  MOST_BUFFER_LINES,
  PLAN_VERSION,
  programHash,
  type Side,
  SIDES,
} from "../../generators/cpu/memory/fill/plan-file.js";
import { type CachePlan, planFill, PLANNED_WINDOW } from "../../generators/cpu/memory/fill/planner.js";
import { MOST_TRACED, readTraces, traceProgram } from "../../generators/cpu/memory/fill/traces.js";
import { USUAL_CACHE } from "../../generators/cpu/memory/generator.js";
import { runtimeFor } from "../../generators/cpu/software/runtime.js";
import { DraftFile } from "../../sim/tools/draft-file.js";
import { columns } from "../columns.js";
import { command, say } from "../command.js";
import { PARSING_WITH_CFLAGS, wholeNumber } from "../flags.js";
import { loadCore } from "../load-core.js";

function describe(plans: readonly (readonly [Side, CachePlan])[], path: string): string {
  const rows = plans.map(([side, { barred, misses }]) => {
    const saved = (count: number): string => `${count} (${(100 * (count / misses.plain - 1)).toFixed(1)}%)`;
    return [side, String(barred.length), String(misses.plain), saved(misses.victim), saved(misses.planned)];
  });
  const heading = ["Cache", "Barred lines", "Plain misses", "Victim buffer", "Fill control"];
  return `${columns([heading, ...rows])}The misses are predicted. Give ${path} to the cache as its fillPlan.\n`;
}

export default command({
  usage: "plan-fill <files..>",
  summary: "Choose the lines that fill control bars from a cache, from a program or a trace",
  options: (parser) => {
    const text = { type: "string", requiresArg: true } as const;
    const whole = (
      flag: string,
      least: number,
      most: number,
      describe: string,
    ): typeof text & { describe: string; coerce(given: unknown): number } => ({
      ...{ ...text, describe, coerce: wholeNumber(`--${flag}`, least, most) },
    });
    return parser
      .parserConfiguration(PARSING_WITH_CFLAGS)
      .positional("files", {
        type: "string",
        array: true,
        demandOption: true,
        describe: "A program, as for run, or one trace of addresses",
      })
      .option("core", { ...text, describe: "The processor whose caches are planned for; for a program by default rmt" })
      .option("set", { ...text, array: true, describe: "An option of the core, as key=value; repeatable" })
      .option("config", { ...text, describe: "A JSON file of options; --set overrides it" })
      .option("cflags", { type: "string", nargs: 1, describe: "More flags for the compiler, after its -O2" })
      .option("side", { ...text, choices: SIDES, describe: "Plan for this cache only" })
      .option("bytes", whole("bytes", 8, 1 << 20, "The cache's size, in place of the core's"))
      .option("ways", whole("ways", 1, 16, "Its lines in a set"))
      .option("line-bytes", whole("line-bytes", 4, 64, "The length of its lines"))
      .option(
        "buffer-lines",
        whole("buffer-lines", 1, MOST_BUFFER_LINES, "Lines in the buffer (1 for instructions, 2 for data)"),
      )
      .option(
        "window-bytes",
        whole("window-bytes", 8, 1 << 26, `Bar lines only within a window of this size (${PLANNED_WINDOW})`),
      )
      .option("method", {
        ...text,
        choices: ["published", "guarded", "search"] as const,
        describe: "How bars are chosen (search)",
      })
      .option("hot-ratio", {
        type: "number",
        requiresArg: true,
        describe: "A line is hot from this fraction of the most misses in its set (0.5)",
      })
      .option(
        "max-instructions",
        whole("max-instructions", 1, 5 * MOST_TRACED, `Give up on a program after so many (${MOST_TRACED})`),
      )
      .option("out", { ...text, default: "fill-plan.json", describe: "The file for the plan" });
  },
  async run(args) {
    const { files, set, config, method, hotRatio, windowBytes, out } = args;
    if (hotRatio !== undefined && !(hotRatio >= 0 && hotRatio <= 1))
      throw new RequestError("--hot-ratio must be a number from 0 to 1.");
    if ([...files, config].some((path) => path !== undefined && resolve(path) === resolve(out)))
      throw new RequestError(`--out names ${out}, which is an input.`);
    const draft = new DraftFile(out, "fill plan");
    const [first = ""] = files;
    const isTrace = files.length === 1 && !isSourceName(first) && !isElf(readBytes(first, "program or trace"));
    const needsCore = !isTrace || (args.core ?? set ?? config) !== undefined;
    const core = needsCore ? (await loadCore({ design: args.core ?? "rmt", set, config })).core.description : undefined;
    const program =
      core && !isTrace ? await buildProgram(files, runtimeFor(core), splitFlags(args.cflags ?? "")) : undefined;
    if (program?.diagnostics) say(program.diagnostics);
    const sides = SIDES.filter(
      (side) => (args.side ?? side) === side && (!core || (args.bytes ?? core[`${side}Cache`]) !== undefined),
    );
    if (sides.length === 0)
      throw new RequestError("The core has no such cache. Give it one with --set, or give --bytes.");
    const traces = core && program ? traceProgram(core, program.image, args.maxInstructions) : readTraces(first);

    const plans = sides
      .filter((side) => traces[side].length > 0)
      .map((side) => {
        const own = core?.[`${side}Cache`];
        const usual = own ?? USUAL_CACHE;
        const { bytes = usual.bytes, ways = usual.ways, lineBytes = usual.lineBytes } = args;
        const { bufferLines = own?.fillControl?.bufferLines ?? USUAL_BUFFER_LINES[side] } = args;
        return [
          side,
          planFill(traces[side], { bytes, ways, lineBytes, bufferLines }, { method, hotRatio, windowBytes }),
        ] as const;
      });
    if (plans.length === 0) throw new RequestError(`${first} has no access for the ${sides.join(" or ")} cache.`);

    const json = {
      formatVersion: PLAN_VERSION,
      program: program && programHash(program.image),
      ...Object.fromEntries(plans),
    };
    draft.write((path) => writeFileSync(path, jsonText(json))).finish();
    return { passed: true, json, text: describe(plans, out) };
  },
});

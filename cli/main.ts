#!/usr/bin/env node
import yargs from "yargs";
import { errorCode, RequestError, required } from "../dsl/errors.js";
import { suggestName } from "../dsl/nearest.js";
import { jsonText } from "../flow/output/json-text.js";
import manifest from "../package.json" with { type: "json" };
import { type Command, type Outcome, say } from "./command.js";
import { explainFailure } from "./failure.js";
import { importFile } from "./package/catalog.js";
import { commandScripts, pathOf, type Script } from "./package/layout.js";
import { checkFlags, PARSING } from "./flags.js";

const args = process.argv.slice(2);
const writeResult = process.stdout.write.bind(process.stdout);
let wantsJson = args.includes("--json");

async function loadCommand(script: Script): Promise<Command> {
  const command = (await importFile(pathOf(script)))["default"];
  const isCommand = (value: unknown): value is Command => typeof value === "function";
  return required(isCommand(command) ? command : undefined, `command ${script.name}`);
}

/** Loads only the command that was named, or all of them for the general help. */
async function commandsNeeded(): Promise<Command[]> {
  const scripts = commandScripts();
  const word = args.find((argument) => !argument.startsWith("-"));
  const named = scripts.filter(({ name }) => name === word);
  if (named.length === 0 && word !== undefined && word !== "help") {
    const names = scripts.map(({ name }) => name);
    throw new RequestError(
      `There is no command "${word}".${suggestName(word, names)} The command comes first: ${names.join(", ")}.`,
    );
  }
  return Promise.all((named.length > 0 ? named : scripts).map(loadCommand));
}

async function run(): Promise<Outcome | undefined> {
  let outcome: Outcome | undefined;
  const parser = yargs(args)
    .scriptName("tactus")
    .detectLocale(false)
    .wrap(null)
    .parserConfiguration(PARSING)
    .option("json", {
      type: "boolean",
      default: false,
      global: true,
      describe: "Print one JSON object, and nothing else, on standard output",
    })
    .version(manifest.version)
    .alias("help", "h")
    .strict()
    .exitProcess(false)
    .fail((message: string | null, error: Error | undefined) => {
      if (message === null && error !== undefined) throw error;
      throw new RequestError(
        `${message?.replace(/^Not enough non-option.*/, "An argument is missing").replace(/\.?$/, ".")} See --help.`,
      );
    })
    .middleware((parsed) => {
      wantsJson = parsed.json;
      // Whatever a design file or a library prints must not mix with the one object.
      if (wantsJson) process.stdout.write = process.stderr.write.bind(process.stderr);
    }, true);
  parser.middleware((parsed) => checkFlags(parser, parsed), true);
  for (const add of await commandsNeeded()) add(parser, (result) => (outcome = result));
  const parsed = await parser.parseAsync();
  if (outcome === undefined && parsed["help"] !== true && parsed["version"] !== true && !args.includes("help")) {
    say(await parser.getHelp());
    throw new RequestError("Name a command.");
  }
  return outcome;
}

async function fail(error: unknown): Promise<void> {
  const { message, exitStatus } = await explainFailure(error);
  say(`error: ${message}`);
  if (wantsJson) writeResult(jsonText({ passed: false, error: message, exitStatus }));
  process.exitCode = exitStatus;
}

// A reader that stops early, such as `head`, is not a failure.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error) => errorCode(error) === "EPIPE" || process.exit(2));
}
process.on("uncaughtException", (error) => void fail(error).finally(() => process.exit()));
// Deep enough to reach the designer's frame from within the library.
Error.stackTraceLimit = 50;

try {
  const outcome = await run();
  if (outcome !== undefined) {
    if (wantsJson) writeResult(jsonText(outcome.json));
    else if (outcome.text !== undefined) writeResult(outcome.text);
    process.exitCode = outcome.passed ? 0 : 1;
  }
} catch (error) {
  await fail(error);
}

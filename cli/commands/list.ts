import { realpathSync } from "node:fs";
import { join } from "node:path";
import { optionsByKey } from "../../dsl/generator/option-set.js";
import { columns } from "../columns.js";
import { command, type Outcome } from "../command.js";
import { loadDesign } from "../load-design.js";
import { builtInGenerators, type CatalogEntry } from "../package/catalog.js";
import { type GeneratorHelp, readGeneratorHelp } from "../package/generator-help.js";
import { catalogScript, packageRoot } from "../package/layout.js";

async function helpOfEntry({ help, family, exportName }: CatalogEntry): Promise<GeneratorHelp> {
  if (help !== undefined) return help;
  const { sourceProject } = await import("../package/source-project.js");
  return readGeneratorHelp(sourceProject(), join(packageRoot, catalogScript(family).source), exportName);
}

async function helpOfFile(path: string): Promise<GeneratorHelp> {
  const { designProject } = await import("../design-file/type-check.js");
  const { readTextFile } = await import("../../dsl/files/text-file.js");
  const file = realpathSync(path);
  return readGeneratorHelp(designProject(file, new Map([[file, readTextFile(file, "design file")]])), file, "default");
}

async function listGenerators(): Promise<Outcome> {
  const generators = await Promise.all(
    (await builtInGenerators()).map(async (entry) => {
      const [summary = ""] = (await helpOfEntry(entry)).description.split("\n\n");
      return { name: entry.name, family: entry.family, summary };
    }),
  );
  const firstSentence = (text: string): string => text.replace(/(?<=\.) [A-Z`].*/s, "");
  const families = [...new Set(generators.map(({ family }) => family))].map((name) => {
    const members = generators.filter(({ family }) => family === name);
    return `${name}\n${columns(members.map((member) => [member.name, firstSentence(member.summary)]))}\n`;
  });
  return {
    passed: true,
    json: { generators },
    text: `${families.join("")}"tactus list NAME" shows a generator's options.\n`,
  };
}

async function listOptions(design: string): Promise<Outcome> {
  const { generator, entry } = await loadDesign(design, new Set());
  const help = await (entry === undefined ? helpOfFile(design) : helpOfEntry(entry));
  const options = [...optionsByKey(generator.options)].map(([key, { kind, fallback }]) => ({
    key,
    type: help.options[key]?.type ?? "unknown",
    accepts: kind.expects,
    default: fallback,
    description: help.options[key]?.description ?? "",
  }));
  const shown = (value: unknown): string =>
    value === undefined ? "not set" : [value].flat().map(String).join() || "empty";
  const entries = options.map(({ key, type, accepts, default: fallback, description }) =>
    [`${key}: ${type}`, ...description.split("\n"), `Takes ${accepts}. Default: ${shown(fallback)}.`]
      .filter(Boolean)
      .join("\n    "),
  );
  const name = generator.generatorName;
  const paragraphs = [
    name,
    help.description,
    ...(entries.length === 0 ? ["It takes no options."] : entries.map((text) => `  ${text}`)),
  ];
  return {
    passed: true,
    json: { name, description: help.description, options },
    text: `${paragraphs.filter(Boolean).join("\n\n")}\n`,
  };
}

export default command({
  usage: "list [design]",
  summary: "Show the generators, or the options of one",
  options: (parser) => parser.positional("design", { type: "string", describe: "A generator's name, or a .ts file" }),
  run: ({ design }) => (design === undefined ? listGenerators() : listOptions(design)),
});

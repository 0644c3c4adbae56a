import { join } from "node:path";
import { commandScripts, packageRoot } from "../../cli/package/layout.js";
import { JsonValue } from "../../dsl/files/json-value.js";
import { runTool } from "../../sim/tools/run-tool.js";

async function tactus(...args: string[]): Promise<string> {
  const { stdout } = await runTool(process.execPath, [join(packageRoot, "dist/cli/main.js"), ...args], {
    timeoutMs: 120_000,
  });
  return stdout;
}

async function tactusJson(...args: string[]): Promise<JsonValue> {
  return JsonValue.of(JSON.parse(await tactus(...args, "--json")), `tactus ${args.join(" ")}`);
}

/** Each command's usage and flags, with their types and defaults. The wording of the help is left out. */
export async function commandsReport(): Promise<string> {
  const sections: string[] = [];
  for (const { name } of commandScripts()) {
    const [usage = "", ...lines] = (await tactus(name, "--help")).split("\n");
    const flags = lines.flatMap((line) => {
      const flag = /^ +(?:-\w, )?(--[\w-]+)/.exec(line)?.[1];
      const kinds = line.match(/\[(string|number|boolean|array|required|choices: .*?|default: .*?)\]/g) ?? [];
      return flag === undefined ? [] : [`  ${[flag, ...kinds].join(" ")}\n`];
    });
    sections.push(`${usage}\n${flags.sort().join("")}`);
  }
  return sections.join("\n");
}

/** Each built-in generator's options, with what they accept and their defaults. */
export async function generatorsReport(): Promise<string> {
  const sections: string[] = [];
  const names = (await tactusJson("list")).field("generators").list((entry) => entry.field("name").text());
  for (const name of names.sort()) {
    const options = (await tactusJson("list", name)).field("options").list((option) => {
      const fallback = option.field("default").optional(({ raw }) => ` = ${JSON.stringify(raw)}`) ?? "";
      return `  ${option.field("key").text()}: ${option.field("accepts").text()}${fallback}\n`;
    });
    sections.push(`${name}\n${options.sort().join("")}`);
  }
  return sections.join("\n");
}

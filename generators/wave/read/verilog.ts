import { readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { RequestError, suggestName, ToolError } from "tactus";
import { runTool, withWorkFolder } from "tactus/sim";
import type { Logic } from "../logic/logic-graph.js";
import { refusal } from "./link.js";
import { linkYosysModule, SOURCE_NAME, sourceLine, type YosysModule } from "./yosys-json.js";

const YOSYS_TIMEOUT_MS = 120_000;

/** Reads combinational Verilog through Yosys, which lowers it to gates and does not optimise it. */
export async function parseVerilog(text: string, path: string, top?: string): Promise<Logic> {
  return withWorkFolder(async (folder) => {
    // Yosys sees only these two fixed names, so no path needs quoting in its script.
    writeFileSync(join(folder, SOURCE_NAME), text);
    symlinkSync(resolve(dirname(path)), join(folder, "includes"), "junction");
    const modulesAfter = async (commands: string): Promise<Map<string, YosysModule>> => {
      const script = `read_verilog -sv -noblackbox -Iincludes ${SOURCE_NAME}; ${commands}; write_json out.json`;
      const run = await runTool("yosys", ["-q", "-p", script], {
        cwd: folder,
        timeoutMs: YOSYS_TIMEOUT_MS,
        mayFail: true,
      });
      if (run.exitCode !== 0) throw explainFailure(`${run.stderr}\n${run.stdout}`, text, path);
      // eslint-disable-next-line @typescript-eslint/no-unsafe-assignment -- Yosys has just written it
      const json: { modules: Record<string, YosysModule> } = JSON.parse(readFileSync(join(folder, "out.json"), "utf8"));
      return new Map(Object.entries(json.modules));
    };
    const chosen = chooseTop(await modulesAfter("proc"), path, top);
    const lowered = await modulesAfter(
      `hierarchy -check -top ${chosen}; insbuf; proc -norom; setattr -unset keep_hierarchy; setattr -mod -unset keep_hierarchy; flatten; memory_collect; memory_map; techmap`,
    );
    const module = lowered.get(chosen);
    if (module === undefined) throw new ToolError(`yosys did not write the module "${chosen}".`);
    return linkYosysModule(module, path);
  });
}

function chooseTop(modules: ReadonlyMap<string, YosysModule>, path: string, top: string | undefined): string {
  if (top !== undefined && !modules.has(top)) {
    throw new RequestError(`${path} has no module "${top}".${suggestName(top, modules.keys())}`);
  }
  const used = new Set([...modules.values()].flatMap(({ cells }) => Object.values(cells).map(({ type }) => type)));
  const [chosen, ...others] = top === undefined ? [...modules.keys()].filter((name) => !used.has(name)) : [top];
  if (chosen === undefined) throw refusal(path, 1, "the file has no top module.");
  const line = sourceLine(modules.get(chosen)?.attributes);
  if (others.length > 0) {
    throw refusal(path, line, `choose the top module with the option "top": ${[chosen, ...others].join(", ")}.`);
  }
  if (!/^[a-z_][\w$]*$/i.test(chosen)) throw refusal(path, line, "give the top module a name that needs no escape.");
  return chosen;
}

function explainFailure(output: string, text: string, path: string): Error {
  const [, file, line, reason] = /^(?:(.*?):(\d+): )?ERROR: (.*)/m.exec(output) ?? [];
  if (reason === undefined) return new ToolError(`yosys failed on ${path}:\n${output.trim()}`);
  const lines = text.trimEnd().split("\n");
  // Yosys blames line 1 for the end of the file.
  if (/unexpected (\$end|end of file)/.test(reason))
    return refusal(path, lines.length, "the file stops inside a module.");
  const [, missing] = /^Module `\\(\S+)' referenced/.exec(reason) ?? [];
  if (missing !== undefined) {
    const use = lines.findIndex((content) =>
      content
        .replace(/\/\/.*/, "")
        .split(/[\s#(]/)
        .includes(missing),
    );
    return refusal(path, Math.max(use, 0) + 1, `the module "${missing}" is not defined in the file.`);
  }
  if (file === undefined) return new RequestError(`${path}: ${reason}`);
  return refusal(file === SOURCE_NAME ? path : file.replace(/^includes/, () => dirname(path)), Number(line), reason);
}

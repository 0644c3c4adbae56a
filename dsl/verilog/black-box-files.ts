import { parse } from "node:path";
import { errorMessage, RequestError } from "../errors.js";
import { readTextFile } from "../files/text-file.js";
import type { FlatDesign } from "../ir/flat.js";
import type { ModuleIr } from "../ir/module.js";
import { describeSite } from "../source/code-frame.js";
import type { VerilogFile } from "./verilog-file.js";

/** Copies of the files that define the design's black boxes, under names that no other file has. */
export function blackBoxFiles(flat: FlatDesign, forSimulation: boolean, others: readonly VerilogFile[]): VerilogFile[] {
  const owners = new Map<string, ModuleIr>();
  for (const { module } of flat.scopes) {
    const { sources = [], simulationSources = [] } = module.blackBox ?? {};
    for (const path of forSimulation ? [...sources, ...simulationSources] : sources) owners.set(path, module);
  }
  const taken = new Set(others.map(({ name }) => name.toLowerCase()));
  return [...owners].map(([path, module]) => {
    const { name: stem, ext } = parse(path);
    const plain = stem.replace(/\W/g, "_");
    let name = plain + ext;
    for (let number = 1; taken.has(name.toLowerCase()); number++) name = `${plain}_${number}${ext}`;
    taken.add(name.toLowerCase());
    return { name, text: readSource(path, module) };
  });
}

function readSource(path: string, { name, site }: ModuleIr): string {
  try {
    return readTextFile(path, `source of the black box ${name} in`);
  } catch (error) {
    throw new RequestError(`${describeSite(site)}: ${errorMessage(error)}`);
  }
}

import { extname } from "node:path";
import { readTextFile, RequestError } from "tactus";
import type { Logic } from "../logic/logic-graph.js";
import { parseBench } from "./bench.js";
import { parseBlif } from "./blif.js";
import { parseVerilog } from "./verilog.js";

const LIMIT_BYTES = 16 * 1024 * 1024;

/**
 * Reads combinational logic from a `.blif`, `.bench` or `.v` file. Verilog needs Yosys.
 *
 * @param top The module to take from a Verilog file that has several candidates.
 */
export async function readNetlist(path: string, top?: string): Promise<Logic> {
  const format = extname(path).toLowerCase();
  if (![".blif", ".bench", ".v", ".sv"].includes(format)) {
    throw new RequestError(`${path}: the name of a netlist must end in .blif, .bench, .v or .sv.`);
  }
  const text = readTextFile(path, "netlist", LIMIT_BYTES);
  if (format === ".v" || format === ".sv") return parseVerilog(text, path, top);
  if (top !== undefined) throw new RequestError(`${path}: the option "top" is only for Verilog.`);
  return format === ".blif" ? parseBlif(text, path) : parseBench(text, path);
}

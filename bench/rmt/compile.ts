import { fileURLToPath } from "node:url";
import { buildProgram, runtimeFor } from "tactus/cpu";
import type { RmtConfig } from "../../generators/cpu/rmt/config.js";

/** The memory image of C files, which are named from this folder. */
export async function imageOf(
  config: RmtConfig,
  files: readonly string[],
  flags: readonly string[] = [],
): Promise<Uint32Array> {
  const paths = files.map((file) => fileURLToPath(new URL(file, import.meta.url)));
  return (await buildProgram(paths, runtimeFor(config), flags)).image;
}

import { join } from "node:path";
import { runTool } from "../tools/run-tool.js";
import type { Executable, Sources } from "./simulator.js";
import type { WorkFolder } from "../tools/work-folder.js";

export async function compileOnIcarus(sources: Sources, folder: WorkFolder): Promise<Executable> {
  const paths = folder.write(sources.files);
  const language = paths.some((path) => path.endsWith(".sv")) ? "-g2012" : "-g2005";
  const defines = sources.defines.map((name) => `-D${name}`);
  await runTool(
    "iverilog",
    [language, "-Isrc", ...defines, "-s", sources.top, "-o", "model.vvp", ...paths],
    folder.toolOptions,
  );
  return { command: "vvp", args: () => ["-n", join(folder.path, "model.vvp")] };
}

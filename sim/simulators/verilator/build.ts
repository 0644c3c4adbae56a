import { copyFileSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { ToolError } from "../../../dsl/errors.js";
import { runTool } from "../../tools/run-tool.js";
import type { SourceFile } from "../simulator.js";
import { WorkFolder } from "../../tools/work-folder.js";
import { cached } from "./build-cache.js";

/** What `buildVerilated` builds. */
export interface VerilatedRequest {
  /** The Verilog. */
  readonly files: readonly SourceFile[];
  readonly top: string;
  /** The text of a C++ file with `main`. The model is the class `Vmodel`, in `Vmodel.h`. */
  readonly main: string;
  /** More arguments for Verilator, such as `--timing` or `--no-timing`. */
  readonly flags?: readonly string[];
  /** The C++ compiler's level for the code that runs every cycle. The default is 1. */
  readonly optimisation?: 0 | 1 | 2;
}

const FLAGS = ["--cc", "--exe", "--prefix", "Vmodel", "--Mdir", ".", "-Isrc", "-CFLAGS", "-DVL_USER_FINISH"];
/** With this optimisation, Verilator 5.006 computes a wrong value for some reversals of bits. */
const WORKAROUNDS = ["-fno-const-bit-op-tree"];
const QUIET = ["-Wno-fatal", "-Wno-lint", "-Wno-style"];

let toolchain: Promise<string> | undefined;

async function describeToolchain(): Promise<string> {
  const versionOf = async (command: string): Promise<string> =>
    (await runTool(command, ["--version"], { timeoutMs: 60_000 })).stdout;
  const verilator = await versionOf("verilator");
  if (/^Verilator [0-4]\./.test(verilator)) {
    throw new ToolError(`Tactus needs Verilator 5 or later, and found ${verilator.trim()}.`);
  }
  return [verilator, await versionOf("g++"), process.env["CXXFLAGS"], process.env["LDFLAGS"]].join("\n");
}

/**
 * Builds a Verilator model and returns the path of its executable. Executables are cached by their sources, and all
 * models share Verilator's compiled runtime and a precompiled header.
 */
export async function buildVerilated(request: VerilatedRequest): Promise<string> {
  const tools = await (toolchain ??= describeToolchain());
  const shared = {
    "finish.cpp": readFileSync(new URL("./finish.cpp", import.meta.url), "utf8"),
    "shared.mk": readFileSync(new URL("./shared.mk", import.meta.url), "utf8"),
  };
  const entry = await cached("models", [tools, shared, FLAGS, WORKAROUNDS, request], async (destination) => {
    const folder = new WorkFolder();
    try {
      for (const [name, text] of Object.entries({ ...shared, "main.cpp": request.main })) {
        writeFileSync(join(folder.path, name), text);
      }
      await build(request, folder, [tools, shared]);
      copyFileSync(join(folder.path, "Vmodel"), join(destination, "model"));
    } finally {
      folder.close();
    }
  });
  return join(entry, "model");
}

async function build(request: VerilatedRequest, folder: WorkFolder, toolsKey: unknown): Promise<void> {
  const options = folder.toolOptions;
  const inFolder = (name: string): string => join(folder.path, name);
  // Verilator's makefile refuses a CURDIR with a space, which no rule here uses. It would also hand the compiler
  // whatever the environment has in OPT.
  const make = (...args: string[]): Promise<unknown> =>
    runTool(
      "make",
      [`-j${availableParallelism()}`, "-f", "Vmodel.mk", "-f", "shared.mk", "CURDIR=.", "OPT=", ...args],
      options,
    );

  const flags = [...FLAGS, ...WORKAROUNDS, ...QUIET, ...(request.flags ?? []), "--top-module", request.top];
  await runTool("verilator", [...flags, ...folder.write(request.files), "main.cpp"], options);

  const makefiles = readFileSync(inFolder("Vmodel_classes.mk"), "utf8") + readFileSync(inFolder("Vmodel.mk"), "utf8");
  const key = [toolsKey, makefiles.match(/^VM_(?!PARALLEL)\w+ = \d$|^\t(verilated|-).*$/gm)];
  // The cache is linked in under a plain name, as make cannot take a path with a space.
  const share = async (kind: "runtimes" | "headers", level: number, goal: string, made: RegExp): Promise<string> => {
    const entry = await cached(kind, [key, level], async (destination) => {
      await make("-B", goal, `OPT_FAST=-O${level}`, `OPT_GLOBAL=-O${level}`);
      for (const name of readdirSync(folder.path).filter((each) => made.test(each))) {
        copyFileSync(inFolder(name), join(destination, name));
      }
    });
    symlinkSync(entry, inFolder(`${kind}${level}`));
    return `${kind}${level}`;
  };
  const compilerFlags = async (level: number): Promise<string> =>
    `-O${level} -include ${await share("headers", level, "precompiled.h.gch", /^precompiled\.h(\.gch)?$/)}/precompiled.h`;

  const runtime = await share("runtimes", 1, "runtime", /\.o$/);
  const objects = readdirSync(inFolder(runtime)).map((name) => `${runtime}/${name}`);
  const level = request.optimisation ?? 1;
  const slow = await compilerFlags(0);
  const fast = level === 0 ? slow : await compilerFlags(level);
  await make("Vmodel", "VK_GLOBAL_OBJS=", `USER_LDLIBS=${objects.join(" ")}`, `OPT_FAST=${fast}`, `OPT_SLOW=${slow}`);
}

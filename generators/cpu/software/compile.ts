import { createHash } from "node:crypto";
import { copyFileSync, existsSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { extname, join } from "node:path";
import { readBytes, RequestError } from "tactus";
import { cacheFolder, runTool, withWorkFolder } from "tactus/sim";
import { isElf, isObject, loadElf, type Program } from "./elf.js";
import type { Runtime } from "./runtime.js";

/** A program with the compiler's warnings about it. */
export interface CompiledProgram extends Program {
  readonly elf: Buffer;
  readonly diagnostics: string;
}

const COMPILER = "mips-linux-gnu-gcc";
const TIMEOUT_MS = 10 * 60_000;
const SOURCES = [".c", ".i", ".s", ".S", ".sx"];
const TARGET = "-march=mips2 -EB -mabi=32 -mno-abicalls -fno-pic -G0 -fno-stack-protector".split(" ");
const SECTIONS = ["-ffunction-sections", "-fdata-sections"];
const LINKING = ["-nostdlib", "-static", "-no-pie", "-Wl,--build-id=none"];
/** Without these, the compiler would turn the library's loops into calls of themselves. */
const LIBRARY = ["-O2", "-ffreestanding", "-fno-tree-loop-distribute-patterns"];
const LINES_SHOWN = 40;

/** Whether a file's name marks it as something that the compiler takes. */
export function isSourceName(path: string): boolean {
  return [...SOURCES, ".o", ".a"].includes(extname(path));
}

/** Compiles and links C, assembly and object files with a runtime, or loads one executable as it is. */
export async function buildProgram(
  files: readonly string[],
  runtime: Runtime,
  flags: readonly string[] = [],
): Promise<CompiledProgram> {
  if (files.length === 0) throw new RequestError("Name a C or assembly file, or an ELF executable.");
  for (const path of files) {
    const bytes = readBytes(path, "program");
    if (isSourceName(path) && (!isElf(bytes) || isObject(bytes))) continue;
    if (files.length > 1) {
      const kinds = isElf(bytes)
        ? "An executable must be the only file"
        : "Sources end in .c, .s or .S, objects in .o or .a";
      throw new RequestError(`${path} cannot be linked into a program. ${kinds}.`);
    }
    return { ...loadElf(bytes, path, runtime.memoryBytes), elf: bytes, diagnostics: "" };
  }
  return withWorkFolder((work) => compile(files, runtime, flags, work));
}

async function compile(
  files: readonly string[],
  runtime: Runtime,
  flags: readonly string[],
  work: string,
): Promise<CompiledProgram> {
  const ownHeaders = (await runTool(COMPILER, ["-print-file-name=include"], { timeoutMs: TIMEOUT_MS })).stdout.trim();
  for (const [name, text] of Object.entries({ ...runtime.headers, "macros.s": runtime.macros }))
    writeFileSync(join(work, name), text);
  const targetFlags = [...runtime.flags, ...floatFlags(runtime, flags)];
  const common = [
    ...[...TARGET, ...SECTIONS, ...LINKING, "-nostdinc", "-Xassembler", join(work, "macros.s")],
    ...[work, join(runtime.folder, "include"), ownHeaders].flatMap((path) => ["-isystem", path]),
  ];
  const library = await compiledRuntime({ ...runtime, flags: targetFlags }, common, ownHeaders, work);
  const { memoryBytes, stackBytes } = runtime;
  const layout = `-Wl,--gc-sections,--defsym=__stack_top=${memoryBytes},--defsym=__heap_end=${memoryBytes - stackBytes}`;
  // The compiler would read such a name as an option, or as a file of options.
  const paths = files.map((path) => (/^[-@]/.test(path) ? `./${path}` : path));
  const output = join(work, "program.elf");
  const own = flags.filter((flag) => !["-lm", "-lc", "-lgcc"].includes(flag));
  const args = [
    ...common,
    "-O2",
    ...targetFlags,
    ...paths,
    ...own,
    "-x",
    "none",
    library,
    "-T",
    join(runtime.folder, "link.ld"),
    layout,
    "-o",
    output,
  ];
  const { exitCode, stderr } = await runTool(COMPILER, args, { timeoutMs: TIMEOUT_MS, mayFail: true });
  const lines = stderr
    .replaceAll(library, "runtime")
    .split("\n")
    .filter((line) => !line.startsWith("collect2:"));
  const diagnostics = [...lines.slice(0, LINES_SHOWN), ...(lines.length > LINES_SHOWN ? ["..."] : [])]
    .join("\n")
    .trimEnd();
  if (exitCode !== 0) throw new RequestError(`The program does not compile:\n${diagnostics}`);
  if (!existsSync(output)) throw new RequestError("The compiler made no program. Check the flags that it was given.");
  const elf = readFileSync(output);
  return { ...loadElf(elf, "The program", memoryBytes), elf, diagnostics };
}

/** The two ways pass arguments differently, so the runtime must be compiled in the program's way. */
function floatFlags({ hardFloatFlags }: Runtime, flags: readonly string[]): readonly string[] {
  const asked = flags.findLast((flag) => flag === "-msoft-float" || flag === "-mhard-float");
  if (asked === "-mhard-float" && hardFloatFlags === undefined) {
    throw new RequestError("-mhard-float needs a core with a floating-point unit, such as rmt with floatUnits=1.");
  }
  return asked === "-msoft-float" || hardFloatFlags === undefined ? ["-msoft-float"] : hardFloatFlags;
}

/** The whole runtime as one object, which is cached. The linker keeps only the functions that a program uses. */
async function compiledRuntime(
  runtime: Runtime,
  common: readonly string[],
  compilerIdentity: string,
  work: string,
): Promise<string> {
  const { folder, sources: added = [], ...settings } = runtime;
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => extname(name) !== "")
    .sort();
  const texts = [...added, ...names.map((name) => join(folder, name))].map((path) => readFileSync(path, "utf8"));
  const key = JSON.stringify([compilerIdentity, TARGET, LIBRARY, settings, names, texts]);
  const path = join(cacheFolder("runtimes"), `${createHash("sha256").update(key).digest("hex").slice(0, 32)}.o`);
  if (existsSync(path)) return path;
  const sources = names.filter((name) => SOURCES.includes(extname(name))).map((name) => join(folder, name));
  const args = [...common, ...LIBRARY, ...runtime.flags, "-iquote", folder, "-r", ...added, ...sources];
  await runTool(COMPILER, [...args, "-o", join(work, "runtime.o")], { timeoutMs: TIMEOUT_MS });
  copyFileSync(join(work, "runtime.o"), `${path}.${process.pid}`);
  renameSync(`${path}.${process.pid}`, path);
  return path;
}

/** Splits flags at spaces, with quotes and backslashes as in a shell. Nothing is expanded. */
export function splitFlags(text: string): string[] {
  const piece = /\\(.)|'([^']*)'|"((?:[^"\\]|\\.)*)"|[^\s'"\\]+/gs;
  const word = new RegExp(`(?:${piece.source})+`, "gs");
  if (text.replace(word, "").trim() !== "")
    throw new RequestError(`The flags have a quote that is not closed: ${text}`);
  const unquote = (whole: string, escaped?: string, single?: string, double?: string): string =>
    escaped ?? single ?? double?.replace(/\\(["\\])/g, "$1") ?? whole;
  return (text.match(word) ?? []).map((each) => each.replace(piece, unquote));
}

import { existsSync, readFileSync } from "node:fs";
import { findSourceMap } from "node:module";
import { dirname, join, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { type Call, callAt, callsIn } from "./calls.js";
import { IN_BODY, RETURNED, type SiteTable } from "./site-table.js";
import { NOWHERE, type Site } from "./site.js";

/** Gives nothing for a frame of the language itself or of Node. */
type Resolver = (frame: NodeJS.CallSite) => Site | undefined;

interface Script {
  readonly resolve: Resolver;
  /** By position in the script; null where there is no site. */
  readonly sites: Map<number, Site | null>;
}

// These matter only when Tactus runs from its sources; its bundles have tables.
const LANGUAGE_FOLDER = dirname(dirname(fileURLToPath(import.meta.url))) + sep;
const TESTBENCH_FOLDER = join(LANGUAGE_FOLDER, "..", "sim") + sep;
const LIBRARY_FOLDERS = ["generators", "flow", "cli"].map((name) => join(LANGUAGE_FOLDER, "..", name) + sep);

const scripts = new Map<string, Script>();
const callsByFile = new Map<string, readonly Call[]>();

/** The place in a source file that a stack frame stands for. */
export function siteOfFrame(frame: NodeJS.CallSite): Site | undefined {
  const name = frame.getFileName();
  if (!name) return undefined;
  let script = scripts.get(name);
  if (script === undefined) scripts.set(name, (script = { resolve: resolverFor(name), sites: new Map() }));
  const position = frame.getPosition();
  let site = script.sites.get(position);
  if (site === undefined) script.sites.set(position, (site = script.resolve(frame) ?? null));
  return site ?? undefined;
}

function pathOf(name: string): string {
  return name.startsWith("file:") ? fileURLToPath(name) : resolve(name);
}

function resolverFor(name: string): Resolver {
  if (name.startsWith("node:")) return () => undefined;
  const path = pathOf(name);
  if (existsSync(`${path}.sites.json`)) return tableResolver(path);
  return path.startsWith(LANGUAGE_FOLDER) || path.startsWith(TESTBENCH_FOLDER) ? () => undefined : sourceResolver(name);
}

function tableResolver(path: string): Resolver {
  // eslint-disable-next-line @typescript-eslint/no-unsafe-assignment -- written by siteTable with the file itself
  const { sources, inLibrary, rows }: SiteTable = JSON.parse(readFileSync(`${path}.sites.json`, "utf8"));
  const calls = rows.map((row) => ({ line: row[0], column: row[1], row }));
  return (frame) => {
    const row = callAt(calls, frame.getLineNumber() ?? 0, frame.getColumnNumber() ?? 0)?.row;
    if (row === undefined) return undefined;
    const [, , source, line, column, flags, variable] = row;
    return {
      file: resolve(dirname(path), sources[source] ?? ""),
      line,
      column,
      variable: variable === "" ? undefined : variable,
      returned: (flags & RETURNED) !== 0,
      inBody: (flags & IN_BODY) !== 0,
      inLibrary,
    };
  };
}

function sourceResolver(name: string): Resolver {
  return (frame) => {
    const { file, line, column } = originalPosition(name, frame);
    let calls = callsByFile.get(file);
    if (calls === undefined) {
      calls = existsSync(file) ? callsIn(file, readFileSync(file, "utf8")) : [];
      callsByFile.set(file, calls);
    }
    const call = callAt(calls, line, column) ?? { ...NOWHERE, line, column };
    return {
      file,
      line: call.line,
      column: call.column,
      variable: call.variable,
      returned: call.returned,
      inBody: call.inBody,
      inLibrary: LIBRARY_FOLDERS.some((folder) => file.startsWith(folder)),
    };
  };
}

/** Undoes a loader's compilation: through Node's source maps (tsx), or the loader's own stack formatter (vitest). */
function originalPosition(name: string, frame: NodeJS.CallSite): Pick<Site, "file" | "line" | "column"> {
  const line = frame.getLineNumber() ?? 1;
  const column = frame.getColumnNumber() ?? 1;
  const entry = findSourceMap(name)?.findEntry(line - 1, column - 1);
  if (entry !== undefined && "originalSource" in entry) {
    return { file: pathOf(entry.originalSource), line: entry.originalLine + 1, column: entry.originalColumn + 1 };
  }
  const formatted = /:(\d+):(\d+)\)?$/.exec(String(Error.prepareStackTrace?.(new Error(), [frame])));
  return { file: pathOf(name), line: Number(formatted?.[1] ?? line), column: Number(formatted?.[2] ?? column) };
}

import { relative, resolve, sep } from "node:path";
import { callsIn } from "./calls.js";

/** A call's line and column in the generated file, then its source's index, line and column, flags and variable. */
export type SiteRow = [number, number, number, number, number, number, string];

/** The content of `<file>.sites.json`, which spares a bundle from parsing its sources when it runs. */
export interface SiteTable {
  /** Absolute, or in a library's table relative to the generated file's folder. */
  readonly sources: readonly string[];
  readonly inLibrary: boolean;
  readonly rows: readonly SiteRow[];
}

export const RETURNED = 1;
export const IN_BODY = 2;

export interface SiteTableOptions {
  /** The folder that the map's sources are relative to. */
  readonly mapFolder: string;
  /** Given for Tactus's own bundles. The calls of the language itself are then left out. */
  readonly libraryRoot?: string;
}

/** The text of `<file>.sites.json` for a generated file whose source map holds its sources. */
export async function siteTable(sourceMap: string, { mapFolder, libraryRoot }: SiteTableOptions): Promise<string> {
  const { eachMapping, TraceMap } = await import("@jridgewell/trace-mapping");
  const map = new TraceMap(sourceMap);
  const language = libraryRoot === undefined ? undefined : resolve(libraryRoot, "dsl") + sep;
  const files = map.sources.map((source) => resolve(mapFolder, decodeURIComponent(source ?? "")));
  const callsBySource = files.map((file, index) => {
    const text = map.sourcesContent?.[index] ?? "";
    const skipped = !/\.[cm]?[jt]sx?$/.test(file) || (language !== undefined && file.startsWith(language));
    return new Map((skipped ? [] : callsIn(file, text)).map((call) => [`${call.line}:${call.column}`, call]));
  });
  const indexOfSource = new Map(map.resolvedSources.map((source, index) => [source, index]));
  const rows: SiteRow[] = [];
  eachMapping(map, ({ source, generatedLine, generatedColumn, originalLine, originalColumn }) => {
    if (source === null) return;
    const index = indexOfSource.get(source) ?? -1;
    const call = callsBySource[index]?.get(`${originalLine}:${originalColumn + 1}`);
    if (call === undefined) return;
    const flags = (call.returned ? RETURNED : 0) | (call.inBody ? IN_BODY : 0);
    rows.push([generatedLine, generatedColumn + 1, index, call.line, call.column, flags, call.variable ?? ""]);
  });
  const inLibrary = libraryRoot !== undefined;
  const sources = inLibrary ? files.map((file) => relative(mapFolder, file).replaceAll(sep, "/")) : files;
  return JSON.stringify({ sources, inLibrary, rows } satisfies SiteTable);
}

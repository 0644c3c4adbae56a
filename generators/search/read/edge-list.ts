import type { Graph } from "../formula.js";
import { Edges, type StatedSize } from "./edges.js";
import { counted, type Line, type Lines, quote } from "./lines.js";

/** Settles what an edge list leaves open. */
export interface EdgeListOptions {
  /** By default numbers start at 0 if there is a vertex 0, and otherwise at 1. */
  readonly numbering?: "auto" | 0 | 1 | "names" | undefined;
  /** Whether the first row is titles or counts. By default that is told from the rest. */
  readonly header?: boolean | undefined;
  /** How many vertices there are, if some of the last have no edge. */
  readonly vertices?: number | undefined;
}

interface Row extends Line {
  readonly cells: readonly string[];
}

const TITLE =
  /^(source|src|from|start|tail|target|tgt|dst|dest|destination|to|end|head|(node|vertex|vert|id)[ _]?([12ab]|from|to)?|(source|target|from|to)[ _]?(node|vertex)?[ _]?(id)?)$/i;
const TITLES_UNLESS_USED = ["u v", "i j", "v1 v2", "n1 n2"];

// A spreadsheet may write the vertex 3 as 3.0, and NumPy as 3.000e+00.
const isWhole = (cell: string): boolean => /^[-+]?\d+(\.\d*(e\+?\d+)?)?$/i.test(cell) && Number(cell) % 1 === 0;
const endsOf = ({ cells }: Row): string[] => cells.slice(0, 2);
const isNumeric = (row: Row): boolean => endsOf(row).every(isWhole);

/** Reads rows of two vertices. A row of one is a vertex that may have no edge. */
export function readEdgeList(file: Lines, { numbering = "auto", header, vertices }: EdgeListOptions): Graph {
  const rows = header === false ? rowsOf(file) : withoutCaption(file, rowsOf(file));
  const [first, ...rest] = rows;
  if (first === undefined) return file.fail(undefined, "there is no edge and no vertex.");
  const hasHeader =
    header ?? (isNumeric(first) ? numbering !== "names" && isCounts(file, first, rest) : isTitles(file, first, rest));
  const body = hasHeader ? rest : rows;
  const hasTitles = hasHeader && !isNumeric(first);
  if (body.every(({ cells }) => cells.length < 2)) file.fail(body[0], "there is no edge: no row has two vertices.");
  checkColumns(file, body, hasTitles ? first : undefined);

  const edges = new Edges(file);
  for (const row of body) edges.add(row, row.cells[0] ?? "", row.cells[1]);
  const numericRows = body.filter(isNumeric).length;
  const stated = hasHeader && !hasTitles ? statedSize(file, first, body) : undefined;
  if (numbering === "names" || (numbering === "auto" && 2 * numericRows < body.length)) {
    return edges.named(stated?.count ?? vertices);
  }
  const odd = body.find((row) => !isNumeric(row));
  if (odd !== undefined) {
    const cell = odd.cells.find((each) => !isWhole(each)) ?? "";
    file.fail(odd, `${quote(cell)} is not a vertex number. If the vertices have names, set numbering=names.`);
  }
  const hasZero = body.some((row) => endsOf(row).some((cell) => Number(cell) === 0));
  return edges.numbered(numbering === "auto" ? Number(!hasZero) : numbering, stated, vertices);
}

/** A spreadsheet may have a caption above its titles, which would otherwise read as lone vertices. */
function withoutCaption(file: Lines, rows: Row[]): Row[] {
  const start = rows.findIndex(({ cells }) => cells.length > 1);
  const titles = rows[start];
  if (start < 1 || titles === undefined || !endsOf(titles).every((cell) => TITLE.test(cell))) return rows;
  if (recursIn(rows.toSpliced(start, 1), titles)) return rows;
  file.warn(titles, "what stands above these titles is left out. If it is part of the graph, set header=false.");
  return rows.slice(start);
}

function recursIn(rows: readonly Row[], row: Row): boolean {
  const ends = endsOf(row);
  return rows.some((other) => endsOf(other).some((cell) => ends.includes(cell)));
}

function rowsOf(file: Lines): Row[] {
  const frequency = (separator: string): number => file.all.filter(({ text }) => text.includes(separator)).length;
  const separators = [";", ",", "\t"].sort((a, b) => frequency(b) - frequency(a));
  const rows = file.all
    .filter(({ text }) => !/^(%|sep=.$)/.test(text))
    .map((line) => ({ ...line, cells: cellsOf(file, line, separators) }));
  // A line that starts with "c" is a comment, unless c may be a vertex.
  const others = rows.filter(({ text }) => !/^c(\s|$)/.test(text));
  return others.some(isNumeric) && others.slice(1).every(isNumeric) ? others : rows;
}

/** Names may hold spaces in a line that has another separator, and anything between double quotes. */
function cellsOf(file: Lines, line: Line, separators: readonly string[]): string[] {
  const bare = line.text.replace(/"[^"]*"/g, (quoted) => "_".repeat(quoted.length));
  if (bare.includes('"')) file.fail(line, "a quotation mark is not closed.");
  // What follows is a comment, or the attributes that NetworkX writes.
  const kept = bare.slice(0, /\s#|[\s,;]\{/.exec(bare)?.index);
  const isAllNumbers = /^[-+.\d\s]*$/.test(kept);
  const separator = separators.find((each) => !isAllNumbers && kept.includes(each));
  const pattern = separator === undefined ? /\S+/g : new RegExp(`(?<=^|${separator})[^${separator}]*`, "g");
  const cells = [...kept.matchAll(pattern)]
    .map(({ index, 0: found }) => line.text.slice(index, index + found.length).trim())
    .map((cell) => (/^".*"$/.test(cell) ? cell.slice(1, -1).replaceAll('""', '"').trim() : cell));
  const filled =
    separator === "\t"
      ? cells.filter((cell) => cell !== "")
      : cells.slice(0, cells.findLastIndex((cell) => cell !== "") + 1);
  if (filled.length === 0 || filled.slice(0, 2).includes(""))
    file.fail(line, `a vertex is missing in ${quote(line.text)}.`);
  return filled;
}

function isTitles(file: Lines, first: Row, rest: readonly Row[]): boolean {
  const ends = endsOf(first);
  if (rest.length > 0 && rest.every(isNumeric) && !ends.some(isWhole)) return true;
  if (recursIn(rest, first)) return false;
  if (ends.every((cell) => TITLE.test(cell)) || TITLES_UNLESS_USED.includes(ends.join(" ").toLowerCase())) {
    file.warn(first, `${quote(first.text)} is taken as titles. If it is an edge, set header=false.`);
    return true;
  }
  if (rest.length > 0)
    file.warn(first, `${quote(first.text)} is taken as part of the graph. If it is titles, set header=true.`);
  return false;
}

/** Whether the first row gives the number of vertices, and perhaps of edges. */
function isCounts(file: Lines, first: Row, rest: readonly Row[]): boolean {
  const [size = 0, entries] = first.cells.map(Number);
  if (rest.length === 0 || first.cells.length > 2 || !rest.every(isNumeric)) return false;
  const highest = rest.reduce((most, row) => Math.max(most, ...endsOf(row).map(Number)), 0);
  if (size < highest) return false;
  if (entries === undefined) return rest.every((row) => row.cells.length > 1);
  // As an edge, this would be a loop, or bring in a vertex that no other line has.
  const isUnlikelyEdge = entries >= size || size > highest;
  if (entries !== rest.length) {
    if (entries >= size)
      file.warn(
        first,
        `${quote(first.text)} is taken as an edge. If it counts vertices and edges, the file has ${counted(rest.length, "edge")}.`,
      );
    return false;
  }
  const [taken, other] = isUnlikelyEdge ? ["the numbers of vertices and edges", "an edge"] : ["an edge", "counts"];
  file.warn(first, `${quote(first.text)} is taken as ${taken}. If it is ${other}, set header=${!isUnlikelyEdge}.`);
  return isUnlikelyEdge;
}

function statedSize(file: Lines, header: Row, body: readonly Row[]): StatedSize {
  const [count = 0, entries = body.length] = header.cells.map(Number);
  file.checkSize(header, count);
  if (entries !== body.length) {
    file.fail(header, `the header gives ${counted(entries, "edge")}, but the file has ${body.length}.`);
  }
  return { count, source: `the header on line ${header.number}` };
}

/** More columns may be a weight, or whatever the titles say. They may not be more neighbours. */
function checkColumns(file: Lines, body: readonly Row[], titles: Row | undefined): void {
  const wide = body.find(({ cells }) => cells.length > 2);
  if (wide === undefined) return;
  const isWeighted = ({ cells }: Row): boolean =>
    cells.length === 3 && !Number.isNaN(Number(cells[2]?.replace(",", ".")));
  const areEndsFirst = titles !== undefined && endsOf(titles).every((cell) => TITLE.test(cell) && !/^id$/i.test(cell));
  const endsComeLater = titles?.cells.slice(2).some((cell) => TITLE.test(cell) && !/^id$/i.test(cell)) === true;
  if (endsComeLater && !areEndsFirst) file.fail(titles, "the two vertices must be the first two columns.");
  const fits =
    titles !== undefined && titles.cells.length > 2
      ? body.every(({ cells }) => cells.length <= titles.cells.length)
      : body.every(isWeighted);
  if (!fits)
    file.fail(wide, `a row is two vertices, and a weight in every row or in none; this is ${quote(wide.text)}.`);
  file.warn(wide, "only the first two columns are read, here and below.");
}

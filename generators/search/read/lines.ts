import { readTextFile, RequestError } from "tactus";
import { WIDEST } from "../weights.js";

/** What a reader made of a file. */
export interface Reading {
  /** Where it had to choose between readings, or left something out. */
  readonly warnings: readonly string[];
}

export interface Line {
  readonly number: number;
  /** Trimmed, and never empty. */
  readonly text: string;
}

/** The most clauses or distinct edges, and the most literals, that become a test. */
export const MOST_CLAUSES = 65_536;
export const MOST_LITERALS = 262_144;

const LARGEST_FILE_BYTES = 8 * 1024 * 1024;
const LONGEST_QUOTED = 40;
/** It would pass for a comment. */
const SPREADSHEET_ERROR = /(^|[,;\t])#(N\/A|(REF|VALUE|NUM|NULL|DIV\/0)!|NAME\?)/;

/** The lines of a problem file, without blank ones and those that start with `#` or `//`. */
export class Lines {
  readonly all: Line[] = [];
  readonly warnings: string[] = [];

  constructor(
    readonly path: string,
    what: string,
  ) {
    readTextFile(path, what, LARGEST_FILE_BYTES)
      .split("\n")
      .forEach((raw, index) => {
        const text = raw.trim();
        if (SPREADSHEET_ERROR.test(text))
          this.fail({ number: index + 1, text }, `${quote(text)} holds a spreadsheet's error.`);
        if (/[^\s,;]/.test(text) && !/^(#|\/\/)/.test(text)) this.all.push({ number: index + 1, text });
      });
  }

  fail(line: Line | undefined, message: string): never {
    throw new RequestError(this.at(line, message));
  }

  warn(line: Line | undefined, message: string): void {
    this.warnings.push(this.at(line, message));
  }

  /** The `p` line of a DIMACS file. */
  header(): { line: Line; format: string; size: number; entries: number } | undefined {
    const [line, second] = this.all.filter(({ text }) =>
      /^p[\s,;]+(cnf|edges?|col|[a-z]+[\s,;]+\d+[\s,;]+\d+)\b/i.test(text),
    );
    if (line === undefined) return undefined;
    if (second !== undefined) this.fail(second, `this is a second header; the first is on line ${line.number}.`);
    const [, format = "", size = "", entries = "", ...rest] = wordsOf(line);
    if (!/^\d+$/.test(size) || !/^\d+$/.test(entries) || rest.length > 0) {
      this.fail(line, `a header is "p", a format and two counts, not ${quote(line.text)}.`);
    }
    this.checkSize(line, Number(size));
    return { line, format: format.toLowerCase(), size: Number(size), entries: Number(entries) };
  }

  checkSize(line: Line | undefined, size: number): void {
    if (size < 1 || size > WIDEST)
      this.fail(line, `a search has from 1 to ${WIDEST} variables or vertices, not ${size}.`);
  }

  private at(line: Line | undefined, message: string): string {
    return `${this.path}${line === undefined ? "" : `:${line.number}`}: ${message}`;
  }
}

export function wordsOf({ text }: Line): string[] {
  return text.split(/[\s,;]+/).filter((word) => word !== "");
}

export function quote(text: string): string {
  return JSON.stringify(text.length > LONGEST_QUOTED ? `${text.slice(0, LONGEST_QUOTED)}...` : text);
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

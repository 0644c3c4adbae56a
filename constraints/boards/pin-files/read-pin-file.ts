import { extname } from "node:path";
import { RequestError } from "../../../dsl/errors.js";
import { readTextFile } from "../../../dsl/files/text-file.js";
import type { BoardTarget } from "../board.js";
import { pcfStatements } from "./pcf.js";
import { type PinFile, PinFileLine, type PinStatement } from "./pin-file.js";
import { qsfStatements } from "./qsf.js";
import { tclCommands, type TclWord } from "./tcl-commands.js";
import { xdcStatements } from "./xdc.js";

interface Format {
  readonly extension: string;
  readonly target: BoardTarget;
  /** Identifies the format of a file with another extension. */
  readonly pinCommand: string;
  readonly read: (words: readonly TclWord[], at: PinFileLine) => PinStatement[];
}

const FORMATS: readonly Format[] = [
  { extension: ".xdc", target: "xilinx", pinCommand: "set_property", read: xdcStatements },
  { extension: ".qsf", target: "intel", pinCommand: "set_location_assignment", read: qsfStatements },
  { extension: ".pcf", target: "ice40", pinCommand: "set_io", read: pcfStatements },
];
const LIMIT_BYTES = 4 * 1024 * 1024;
const PLACES_A_PIN = /PACKAGE_PIN|set_location_assignment|set_io\s/i;

/** Reads a user's XDC, QSF or PCF file. Nothing in it is run. */
export function readPinFile(path: string): PinFile {
  const text = readTextFile(path, "pin file", LIMIT_BYTES);
  const commands = tclCommands(text, path);
  const format =
    FORMATS.find(({ pinCommand }) => commands.some(({ words }) => words[0]?.text === pinCommand)) ??
    FORMATS.find(({ extension }) => extension === extname(path).toLowerCase());
  if (format === undefined) throw new RequestError(`${path} is not an XDC, QSF or PCF pin file.`);
  const statements: PinStatement[] = [];
  const ignoredLines: number[] = [];
  for (const { line, words } of commands) {
    const at = new PinFileLine(path, line);
    const found = format.read(words, at);
    statements.push(...found);
    if (found.length > 0) continue;
    const isPinCommand = words[0]?.text === format.pinCommand;
    if (!isPinCommand && words.some((word) => PLACES_A_PIN.test(`${word.text} `))) {
      at.refuse(`a pin is set by "${words[0]?.text}", which is not read; write one ${format.pinCommand} line per pin`);
    }
    ignoredLines.push(line);
  }
  if (!statements.some((statement) => statement.kind === "pin")) {
    const hint = PLACES_A_PIN.test(text) ? " Its lines are commented out: remove the # from those that you use." : "";
    throw new RequestError(`${path} places no port on a pin.${hint}`);
  }
  return { path, target: format.target, statements, ignoredLines };
}

import { isRecord } from "../dsl/files/json-file.js";
import { RequestError } from "../dsl/errors.js";
import { suggestName } from "../dsl/nearest.js";

/** The parser's own record of the declared flags, which its typings leave out. */
interface FlagRegistry {
  getOptions(): { readonly key: object; readonly array: readonly string[] };
}

const hasRegistry = (parser: unknown): parser is FlagRegistry => isRecord(parser) && "getOptions" in parser;
const kebabCase = (name: string): string => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

/** Refuses an unknown flag, naming the nearest, and a repeat of a flag that takes one value. */
export function checkFlags(parser: unknown, parsed: Readonly<Record<string, unknown>>): void {
  if (!hasRegistry(parser) || parsed["help"] === true) return;
  const { key, array } = parser.getOptions();
  const declared = Object.keys(key);
  for (const [name, value] of Object.entries(parsed)) {
    if (["_", "$0", "--", "h"].includes(name)) continue;
    const flag = declared.find((each) => kebabCase(each) === kebabCase(name));
    if (flag === undefined) {
      const nearest = suggestName(
        `--${name}`,
        declared.map((each) => `--${each}`),
      );
      const hint = declared.includes("set") ? " Options of a design are given as --set key=value." : "";
      throw new RequestError(`There is no option --${name}.${nearest}${hint}`);
    }
    if (Array.isArray(value) && !array.includes(flag)) throw new RequestError(`--${flag} is given more than once.`);
  }
}

/** For a flag's `coerce`: a whole number within a range. */
export function wholeNumber(flag: string, min: number, max: number): (given: unknown) => number {
  return (given) => {
    const value = typeof given === "number" || (typeof given === "string" && given.trim() !== "") ? Number(given) : NaN;
    if (Number.isSafeInteger(value) && value >= min && value <= max) return value;
    const got = Number.isNaN(given) ? "" : `; got ${String(given)}`;
    throw new RequestError(`${flag} must be one integer from ${min} to ${max}${got}.`);
  };
}

/** How every command line is parsed. */
export const PARSING = { "dot-notation": false, "parse-positional-numbers": false, "greedy-arrays": false };

/** The same for a command with `--cflags`, whose value begins with a dash. */
export const PARSING_WITH_CFLAGS = { ...PARSING, "nargs-eats-options": true };

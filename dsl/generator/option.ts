import { inspect } from "node:util";
import { suggestName } from "../nearest.js";

/** A value, or the reason that what was given is not one. */
export type Parsed<T> = { readonly value: T } | { readonly fault: string };

/** What the values of an option look like. */
export interface OptionKind<T> {
  /** For help and messages: "an integer from 1 to 64". */
  readonly expects: string;
  /** Checks a value given by a program or a JSON file. */
  check(given: unknown): Parsed<T>;
  /** Reads a value typed on the command line. */
  read(text: string): Parsed<T>;
  /** Rewrites the paths in a value, for kinds that hold files. */
  mapFiles?(value: unknown, map: (path: string) => string): unknown;
}

/** One option of a generator. `T` is what may be given, and `V` what the generator receives. */
export class Option<T = unknown, V = T | undefined> {
  constructor(
    readonly kind: OptionKind<T>,
    /** Used when the option is not given. */
    readonly fallback: V,
  ) {}

  /** The same option with a default. Without one, the generator receives `undefined` when it is not given. */
  default(value: T): Option<T, T> {
    const parsed = this.kind.check(value);
    if ("fault" in parsed) throw new RangeError(`The default of an option ${parsed.fault}`);
    return new Option(this.kind, value);
  }
}

/** Both ends are allowed, and an end that is left out is open. */
export interface OptionRange<T> {
  readonly min?: T | undefined;
  readonly max?: T | undefined;
}

type GivenBy<O> = O extends Option<infer T, unknown> ? T : never;

const LONGEST_QUOTED = 60;
const LONGEST_LIST = 65_536;
const LONGEST_NUMBER = 4096;

/** A value as a message quotes it. */
export function quoteValue(value: unknown): string {
  const text = typeof value === "string" ? JSON.stringify(value) : inspect(value, { depth: 1, breakLength: Infinity });
  return text.length > LONGEST_QUOTED ? `${text.slice(0, LONGEST_QUOTED)}...` : text;
}

function refusal(expects: string, given: unknown, hint = ""): { readonly fault: string } {
  return { fault: `must be ${expects}; got ${quoteValue(given)}.${hint}` };
}

function declare<T>(kind: OptionKind<T>): Option<T> {
  return new Option(kind, undefined);
}

/** A kind whose text becomes a value that is then checked like any other. */
function scalar<T>(
  expects: string,
  fits: (given: unknown) => given is T,
  decode: (text: string) => unknown,
): OptionKind<T> {
  const check = (given: unknown): Parsed<T> => (fits(given) ? { value: given } : refusal(expects, given));
  return { expects, check, read: (text) => check(decode(text) ?? text) };
}

/** Decimal, `0x` hex or `0b` binary, with optional `_` between digits. */
function decodeNumber(text: string): number | undefined {
  const digits = text.trim().replace(/(?<=[\da-f])_(?=[\da-f])/gi, "");
  return /^([-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?|0x[\da-f]+|0b[01]+)$/i.test(digits) ? Number(digits) : undefined;
}

function isWithin<T extends number | bigint>(value: T, { min = value, max = value }: OptionRange<T>): boolean {
  return value >= min && value <= max;
}

function describeRange(noun: string, { min, max }: OptionRange<number | bigint>): string {
  if (min === undefined) return max === undefined ? noun : `${noun} of at most ${max}`;
  return max === undefined ? `${noun} of at least ${min}` : `${noun} from ${min} to ${max}`;
}

/** A whole number within a range. */
function integer(range: OptionRange<number> & { readonly powerOfTwo?: boolean } = {}): Option<number> {
  const { powerOfTwo = false } = range;
  const fits = (given: unknown): given is number =>
    typeof given === "number" &&
    Number.isSafeInteger(given) &&
    isWithin(given, range) &&
    (!powerOfTwo || /^10*$/.test(given.toString(2)));
  return declare(scalar(describeRange(powerOfTwo ? "a power of two" : "an integer", range), fits, decodeNumber));
}

/** A number within a range, which may have a fraction. */
function number(range: OptionRange<number> = {}): Option<number> {
  const fits = (given: unknown): given is number =>
    typeof given === "number" && Number.isFinite(given) && isWithin(given, range);
  return declare(scalar(describeRange("a number", range), fits, decodeNumber));
}

/** A whole number of any size. In JSON it may be a string, such as `"0xffffffffffffffff"`. */
function bigint(range: OptionRange<bigint> = {}): Option<bigint> {
  const expects = describeRange("an integer", range);
  const check = (given: unknown): Parsed<bigint> => {
    const exact = typeof given === "string" || typeof given === "bigint" || Number.isSafeInteger(given);
    const digits = exact ? String(given).trim().replaceAll("_", "") : "";
    const value =
      digits.length <= LONGEST_NUMBER && /^(-?\d+|0x[\da-f]+|0b[01]+)$/i.test(digits) ? BigInt(digits) : undefined;
    return value !== undefined && isWithin(value, range) ? { value } : refusal(expects, given);
  };
  return declare({ expects, check, read: check });
}

const TRUTHS = new Map<string, boolean>([
  ...["true", "yes", "on", "1"].map((word) => [word, true] as const),
  ...["false", "no", "off", "0"].map((word) => [word, false] as const),
]);

/** True or false. */
function boolean(): Option<boolean> {
  const fits = (given: unknown): given is boolean => typeof given === "boolean";
  return declare(scalar("true or false", fits, (text) => TRUTHS.get(text.trim().toLowerCase())));
}

/** One of some numbers, or of some names in any letter case. */
function choice<const C extends string | number>(choices: readonly C[]): Option<C> {
  const expects = choices.length === 1 ? choices.join("") : `one of ${choices.join(", ")}`;
  const names = choices.filter((each) => typeof each === "string");
  const check = (given: unknown): Parsed<C> => {
    const typed = typeof given === "string" ? given.trim().toLowerCase() : undefined;
    const value =
      choices.find((each) => each === given) ??
      choices.find((each) => typeof each === "string" && each.toLowerCase() === typed);
    if (value !== undefined) return { value };
    return refusal(expects, given, typeof given === "string" ? suggestName(given, names) : "");
  };
  const read = (text: string): Parsed<C> =>
    check(choices.find((each) => each === text.trim()) ?? decodeNumber(text) ?? text);
  return declare({ expects, check, read });
}

/** Any text. */
function text(): Option<string> {
  return declare(scalar("text", (given) => typeof given === "string", String));
}

/** The path of a file that the generator reads. In a `--config` file it is relative to that file. */
function file(): Option<string> {
  const fits = (given: unknown): given is string => typeof given === "string" && given !== "";
  return declare({
    ...scalar("the path of a file", fits, String),
    mapFiles: (value, map) => (fits(value) ? map(value) : value),
  });
}

/** A list, typed as `1,2,3`. */
function list<T>(
  item: Option<T, unknown>,
  { min = 0, max = LONGEST_LIST }: OptionRange<number> = {},
): Option<readonly T[]> {
  const length =
    min === max ? `${min} ` : max === LONGEST_LIST ? (min > 0 ? `${min} or more ` : "") : `${min} to ${max} `;
  const expects = `a list of ${length}values, each ${item.kind.expects}`;
  const each = <G>(given: readonly G[], parse: (one: G) => Parsed<T>): Parsed<readonly T[]> => {
    if (given.length < min || given.length > max)
      return { fault: `must be ${expects}; got a list of ${given.length}.` };
    const value: T[] = [];
    for (const one of given) {
      const parsed = parse(one);
      if ("fault" in parsed) return { fault: `is a list, and its value ${value.length + 1} ${parsed.fault}` };
      value.push(parsed.value);
    }
    return { value };
  };
  return declare({
    expects,
    check: (given) => (Array.isArray(given) ? each(given, (one) => item.kind.check(one)) : refusal(expects, given)),
    read: (typed) => each(typed.trim() === "" ? [] : typed.split(","), (one) => item.kind.read(one.trim())),
    mapFiles: (value, map) =>
      Array.isArray(value) ? value.map((one: unknown) => item.kind.mapFiles?.(one, map) ?? one) : value,
  });
}

/** The first of several forms that fits: `either(choice(["auto"]), cells, list(cells))`. */
function either<const O extends readonly Option<unknown, unknown>[]>(...forms: O): Option<GivenBy<O[number]>>;
function either(...forms: readonly Option<unknown, unknown>[]): Option {
  const expects = forms.map((form) => form.kind.expects).join(", or ");
  const first = (given: unknown, parse: (kind: OptionKind<unknown>) => Parsed<unknown>): Parsed<unknown> =>
    forms.map((form) => parse(form.kind)).find((parsed) => "value" in parsed) ?? refusal(expects, given);
  return declare({
    expects,
    check: (given) => first(given, (kind) => kind.check(given)),
    read: (typed) => first(typed, (kind) => kind.read(typed)),
    mapFiles: (value, map) =>
      forms.find((form) => "value" in form.kind.check(value))?.kind.mapFiles?.(value, map) ?? value,
  });
}

/** The kinds of option that a generator can declare. */
export const option = { integer, number, bigint, boolean, choice, text, file, list, either };

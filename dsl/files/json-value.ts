import { RequestError } from "../errors.js";
import { suggestName } from "../nearest.js";
import { isRecord, readJsonFile } from "./json-file.js";

const LONGEST_QUOTED = 60;

/** A value in a JSON file. Each accessor checks it, and throws a `RequestError` that names the file and the place. */
export class JsonValue {
  private constructor(
    /** The value as it was parsed, or `undefined` if it is absent. */
    readonly raw: unknown,
    private readonly file: string,
    private readonly place: readonly string[],
  ) {}

  /**
   * Reads a file that holds one object, in any encoding and with comments allowed, and checks its `formatVersion`.
   *
   * @param what - The kind of file, for messages: "board file".
   */
  static read(path: string, what: string, formatVersion: number): JsonValue {
    const content = JsonValue.of(readJsonFile(path, what), path);
    const version = content.field("formatVersion");
    if (version.raw !== formatVersion)
      version.expected(`${formatVersion}, the version of the ${what} that this Tactus reads`);
    return content;
  }

  /** Data that is parsed already. Messages call it `source`. */
  static of(data: unknown, source: string): JsonValue {
    return new JsonValue(data, source, []);
  }

  /** Throws. The reason follows the place: "has two pins". */
  refuse(reason: string): never {
    throw new RequestError(`${this.file}: ${this.place.join(" > ") || "the file"} ${reason}`);
  }

  /** Throws, and says what should stand here. */
  expected(what: string): never {
    const found = this.raw === undefined ? "missing" : JSON.stringify(this.raw).slice(0, LONGEST_QUOTED);
    return this.refuse(`must be ${what}, but is ${found}.`);
  }

  /** Nothing if the value is absent, else what `read` makes of it. */
  optional<T>(read: (value: JsonValue) => T): T | undefined {
    return this.raw === undefined ? undefined : read(this);
  }

  /** A field of this object. `fallback` stands in if it is absent. */
  field(key: string, fallback?: unknown): JsonValue {
    const fields = this.fields();
    return new JsonValue(Object.hasOwn(fields, key) ? fields[key] : fallback, this.file, [...this.place, `"${key}"`]);
  }

  /** Refuses other keys, since a misspelt one would be silently left out. */
  withKeys(keys: readonly string[]): this {
    const stray = Object.keys(this.fields()).find((key) => !keys.includes(key));
    return stray === undefined ? this : this.refuse(`has no field "${stray}".${suggestName(stray, keys)}`);
  }

  /** Reads each field of an object. */
  map<T>(read: (value: JsonValue, key: string) => T): Map<string, T> {
    return new Map(Object.keys(this.fields()).map((key) => [key, read(this.field(key), key)]));
  }

  /** Reads each item of a list. */
  list<T>(read: (value: JsonValue) => T): T[] {
    const items: unknown[] = Array.isArray(this.raw) ? this.raw : this.expected("a list");
    return items.map((item, index) => read(new JsonValue(item, this.file, [...this.place, `item ${index + 1}`])));
  }

  /** Any text. */
  text(): string {
    return typeof this.raw === "string" ? this.raw : this.expected("text");
  }

  /** A list of texts. */
  texts(): string[] {
    return this.list((item) => item.text());
  }

  /** True or false. */
  boolean(): boolean {
    return typeof this.raw === "boolean" ? this.raw : this.expected("true or false");
  }

  /** One of some names, in any letter case. */
  choice<const T extends string>(choices: readonly T[]): T {
    const given = typeof this.raw === "string" ? this.raw.trim().toLowerCase() : undefined;
    return choices.find((choice) => choice.toLowerCase() === given) ?? this.expected(`one of ${choices.join(", ")}`);
  }

  /** A whole number. Both bounds are allowed. */
  integer(min = -Infinity, max = Infinity): number {
    return this.within("a whole number", Number.isSafeInteger, min, max);
  }

  /** A number. Both bounds are allowed. */
  number(min = -Infinity, max = Infinity): number {
    return this.within("a number", Number.isFinite, min, max);
  }

  private within(noun: string, fits: (value: number) => boolean, min: number, max: number): number {
    const { raw } = this;
    if (typeof raw === "number" && fits(raw) && raw >= min && raw <= max) return raw;
    if (max !== Infinity) return this.expected(`${noun} from ${min} to ${max}`);
    return this.expected(min === -Infinity ? noun : `${noun}, ${min} or more`);
  }

  private fields(): Record<string, unknown> {
    return isRecord(this.raw) ? this.raw : this.expected("an object");
  }
}

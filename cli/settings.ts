import { basename, dirname, isAbsolute, join } from "node:path";
import { readJsonFile } from "../dsl/files/json-file.js";
import { RequestError } from "../dsl/errors.js";
import type { OptionReader, Settings } from "../dsl/generator/option-set.js";
import { quoteValue } from "../dsl/generator/option.js";

export const CONFIG_FORMAT_VERSION = 1;

/** The options of a `--config` file, overridden by each `--set` in turn. */
export function readSettings(reader: OptionReader, config: string | undefined, sets: readonly string[]): Settings {
  const settings = config === undefined ? new Map<string, unknown>() : readConfig(reader, config);
  for (const set of sets) {
    const equals = set.indexOf("=");
    if (equals < 1) throw new RequestError(`--set takes key=value; got ${quoteValue(set)}.`);
    const key = set.slice(0, equals).trim();
    settings.set(key, reader.read(key, set.slice(equals + 1)));
  }
  return settings;
}

function readConfig(reader: OptionReader, path: string): Settings {
  const { formatVersion = CONFIG_FORMAT_VERSION, ...given } = readJsonFile(path, "config file");
  try {
    if (formatVersion !== CONFIG_FORMAT_VERSION) {
      throw new RequestError(
        `formatVersion is ${quoteValue(formatVersion)}, but this Tactus reads ${CONFIG_FORMAT_VERSION}.`,
      );
    }
    return mapFiles(reader, reader.check(given), (file) => (isAbsolute(file) ? file : join(dirname(path), file)));
  } catch (error) {
    throw error instanceof RequestError ? new RequestError(`${path}: ${error.message}`) : error;
  }
}

/** The same settings with each path rewritten. */
export function mapFiles(reader: OptionReader, settings: Settings, map: (path: string) => string): Settings {
  return new Map(
    [...settings].map(([key, value]) => [key, reader.byKey.get(key)?.kind.mapFiles?.(value, map) ?? value]),
  );
}

/** Every option's value as the manifest records it. A file is named without its folder, which differs between machines. */
export function recordedSettings(reader: OptionReader, settings: Settings): Settings {
  const all = new Map([...reader.byKey].map(([key, { fallback }]) => [key, settings.get(key) ?? fallback]));
  return mapFiles(reader, all, (path) => basename(path));
}

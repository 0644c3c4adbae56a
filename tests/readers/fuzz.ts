import { readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { TactusError } from "tactus";
import { Random } from "../support/random.js";
import { scratch } from "../support/scratch.js";

const ODD_WORDS = [
  ...["0", "-1", "-0", "0.5", "1e308", "1e999", "4294967296", "99999999999999999999999", "NaN", "0x10"],
  ...["null", "true", "[]", "{}", '""', "[[1]]", "__proto__", "constructor", "toString", "$x", "*", "é", "\u2028"],
  ...["\\", "\\\n", '"', "{", "}", "[", "]", "(", ")", "#", "%", ",", ";", "=", "\n", "\0", "x".repeat(5000)],
];

/** The text with a few of its words, lines or characters dropped, repeated, moved or replaced. */
function damage(text: string, random: Random): string {
  const splitter = random.pick([/(?<=\n)/, /("[^"]*"|[\w.-]+)/, /([\w.-]+)/, /(?:)/]);
  const parts = text.split(splitter);
  const place = () => random.integer(0, parts.length - 1);
  const changes = [
    () => parts.splice(place(), 1),
    () => parts.splice(place(), 0, parts[place()]!),
    () => (parts[place()] = parts[place()]!),
    () => (parts[place()] = random.pick(ODD_WORDS)),
    () => (parts[place()] = random.pick(ODD_WORDS)),
    () => parts.splice(place()),
  ];
  for (let count = random.pick([1, 1, 2, 3]); count > 0 && parts.length > 0; count--) random.pick(changes)();
  return parts.join("");
}

/** Reads damaged copies of a sample. A crash is any error but Tactus's own, or a result with a hole in its numbers. */
export async function fuzz({ sample, read }: { sample: string; read: (path: string) => unknown }, cases: number) {
  const text = readFileSync(sample, "utf8");
  const path = join(scratch(), basename(sample));
  const outcome = { accepted: 0, refused: 0, crashes: [] as { seed: number; error: string; text: string }[] };
  for (let seed = 1; seed <= cases; seed++) {
    const damaged = damage(text, new Random(seed));
    writeFileSync(path, damaged);
    try {
      JSON.stringify(await read(path), (key, value) => {
        if (typeof value === "number" && !Number.isFinite(value)) throw new Error(`${key} is ${value}`);
        return value;
      });
      outcome.accepted++;
    } catch (error) {
      if (error instanceof TactusError) outcome.refused++;
      else outcome.crashes.push({ seed, error: String(error), text: damaged.slice(0, 600) });
    }
  }
  return outcome;
}

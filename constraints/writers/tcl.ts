/** Text as one Tcl word, whatever it holds. */
export function tclWord(text: string): string {
  if (/^[\w./:|+-]+$/.test(text)) return text;
  if (!/[{}\\\p{Cc}]/u.test(text)) return `{${text}}`;
  return text.replace(/[^\w./:|+-]/gu, (character) =>
    /\p{Cc}/u.test(character)
      ? `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`
      : character.charCodeAt(0) < 128
        ? `\\${character}`
        : character,
  );
}

export type TclValue = string | number | readonly TclValue[];

/** A value as one word; an array becomes a list. */
export function tclValue(value: TclValue): string {
  return typeof value === "object" ? `{${value.map(tclValue).join(" ")}}` : tclWord(String(value));
}

/** A query such as `[get_pins {a/O b/O}]`. */
export function query(kind: "ports" | "pins" | "cells" | "nets" | "clocks", patterns: readonly string[]): string {
  const words = patterns.map((pattern) => (/^[^\s{}\\"]+$/.test(pattern) ? pattern : tclWord(pattern)));
  return `[get_${kind} {${words.join(" ")}}]`;
}

import type { JsonValue } from "../../dsl/files/json-value.js";
import { periodOfMHz } from "../../dsl/time.js";
import { type Board, type BoardResource, type BoardTarget, boardTargets, packagePin } from "./board.js";

export const BOARD_FORMAT_VERSION = 1;
const BOARD_KEYS = "formatVersion name title target part package family ioStandard resources headers".split(" ");
const RESOURCE_KEYS = ["pins", "direction", "activeLow", "megahertz", "ioStandard"];
const ICE40_PARTS = "lp384 lp1k lp4k lp8k hx1k hx4k hx8k up3k up5k u1k u2k u4k".split(" ");
const NEEDED_BY: Record<BoardTarget, readonly string[]> = {
  ice40: ["package"],
  xilinx: ["ioStandard"],
  intel: ["family", "ioStandard"],
};
/** These values end up in Tcl and on command lines. */
const TOOL_WORD = /^[A-Za-z0-9][\w .:-]*$/;
const FASTEST_MEGAHERTZ = 2000;

function word(value: JsonValue): string {
  const text = value.text().trim();
  return TOOL_WORD.test(text) ? text : value.expected("only letters, digits, spaces and _ . : -");
}

/** A list of pins, one pin, or several in one text. */
function pins(value: JsonValue): string[] {
  const { raw } = value;
  const items: unknown[] = typeof raw === "string" ? raw.trim().split(/[\s,]+/) : [raw ?? []].flat();
  const found = new Set<string>();
  for (const item of items) {
    const pin =
      (typeof item === "string" || typeof item === "number" ? packagePin(String(item).trim()) : undefined) ??
      value.refuse(`holds ${JSON.stringify(item)}, which is not a package pin such as "B5" or "35".`);
    if (found.has(pin)) value.refuse(`lists pin ${pin} twice.`);
    found.add(pin);
  }
  return found.size > 0 ? [...found] : value.expected("one or more package pins");
}

/** Checks the content of a board file. */
export function parseBoard(file: JsonValue): Board {
  file.withKeys(BOARD_KEYS);
  const target = file.field("target").choice(boardTargets);
  for (const needed of NEEDED_BY[target].map((key) => file.field(key))) {
    if (needed.raw === undefined) needed.refuse(`is missing; a board for ${target} needs it.`);
  }
  const name = word(file.field("name"));
  return {
    name,
    title: file.field("title", name).text().trim(),
    target,
    part: target === "ice40" ? file.field("part").choice(ICE40_PARTS) : word(file.field("part")),
    package: file.field("package").optional(word)?.toLowerCase(),
    family: file.field("family").optional(word),
    ioStandard: file.field("ioStandard").optional(word),
    resources: file.field("resources", {}).map(parseResource),
    headers: file.field("headers", {}).map(pins),
  };
}

function parseResource(resource: JsonValue): BoardResource {
  resource.withKeys(RESOURCE_KEYS);
  return {
    pins: pins(resource.field("pins")),
    direction: resource.field("direction").choice(["input", "output"]),
    activeLow: resource.field("activeLow", false).boolean(),
    period: resource.field("megahertz").optional((rate) => periodOfMHz(rate.number(0.001, FASTEST_MEGAHERTZ))),
    ioStandard: resource.field("ioStandard").optional(word),
  };
}

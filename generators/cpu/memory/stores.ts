import { type Bool, cat, memory, mux, required, UInt } from "tactus";
import { mergeBytes } from "../units/load-store.js";
import { partsOf } from "./access.js";

/** Bytes to be written into a line. */
export interface Patch {
  readonly mask: UInt;
  readonly data: UInt;
}

/** The bytes that were stored into each missing line while it was on its way. */
export function earlyStores(size: number, entry: UInt, starts: Bool, joins: Bool, patch: Patch): Patch {
  const [masks, lines] = [memory(UInt(patch.mask.width), size), memory(UInt(patch.data.width), size)];
  const mask = masks.read(entry);
  masks.write(entry, patch.mask.or(mux(starts, 0, mask)), { enable: starts.or(joins) });
  lines.write(entry, patch.data, { enable: starts.or(joins), mask: patch.mask });
  return { mask, data: lines.read(entry) };
}

/** A line with those bytes replaced. */
export function patched(line: UInt, patch: Patch): UInt {
  const count = line.width / 32;
  const [masks, fresh] = [partsOf(patch.mask, count), partsOf(patch.data, count)];
  const words = partsOf(line, count).map((word, at) =>
    mergeBytes(required(masks[at], "mask"), required(fresh[at], "word"), word),
  );
  return cat(...words.toReversed());
}

import { createHash } from "node:crypto";
import { JsonValue } from "tactus";
import type { CacheGeometry } from "../geometry.js";
import type { CachePlan } from "./planner.js";

/** The two caches that a core can have. */
export const SIDES = ["instruction", "data"] as const;
export type Side = (typeof SIDES)[number];

/** The version of the file that `tactus plan-fill` writes. */
export const PLAN_VERSION = 1;

/** Names a program's image in a plan. */
export function programHash(image: Uint32Array): string {
  return createHash("sha256").update(image).digest("hex");
}

/** What a cache needs of a plan file. */
export interface StoredPlan extends Omit<CachePlan, "misses"> {
  readonly program: string | undefined;
}

/** Reads the plan for one side. */
export function readPlan(path: string, side: Side): StoredPlan {
  const file = JsonValue.read(path, "fill plan", PLAN_VERSION).withKeys(["formatVersion", "program", ...SIDES]);
  if (file.field(side).raw === undefined) file.refuse(`has no plan for the ${side} cache.`);
  const plan = file.field(side).withKeys(["bytes", "ways", "lineBytes", "bufferLines", "barred", "misses"]);
  const size = (key: string): number => plan.field(key).integer(1);
  return {
    ...{ bytes: size("bytes"), ways: size("ways"), lineBytes: size("lineBytes") },
    bufferLines: plan.field("bufferLines").integer(1, MOST_BUFFER_LINES),
    barred: plan.field("barred").list((address) => address.integer(0, 2 ** 32 - 1)),
    program: file.field("program").optional((hash) => hash.text()),
  };
}

/** The most lines in the buffer of fill control. */
export const MOST_BUFFER_LINES = 8;

type Caches = { readonly [S in Side as `${S}Cache`]?: CacheGeometry | undefined };

/** Warns of each cache whose plan was made for other sizes. Such a plan can cost misses, but changes no result. */
export function sizeWarnings(caches: Caches): string[] {
  return SIDES.flatMap((side) => {
    const cache = caches[`${side}Cache`];
    if (cache?.fillControl?.plannedFor === undefined) return [];
    const { plannedFor, bufferLines } = cache.fillControl;
    const built = { ...cache, bufferLines };
    const others = (["bytes", "ways", "lineBytes", "bufferLines"] as const)
      .filter((key) => plannedFor[key] !== built[key])
      .map((key) => `${key}=${plannedFor[key]}, not ${built[key]}`);
    return others.length === 0 ? [] : [`warning: The ${side} cache's fill plan was made for ${others.join("; ")}.`];
  });
}

/** Warns of each cache whose plan was made for another program. */
export function programWarnings(caches: Caches, image: Uint32Array): string[] {
  return SIDES.filter((side) => {
    const program = caches[`${side}Cache`]?.fillControl?.plannedFor?.program;
    return program !== undefined && program !== programHash(image);
  }).map((side) => `warning: The ${side} cache's fill plan was made for another program. Run tactus plan-fill again.`);
}

import { DesignError } from "./errors.js";
import { codeFrame, describeSite } from "./source/code-frame.js";
import type { Site } from "./source/site.js";

/** The stable name of a check. docs/checks.md has an entry for each. */
export type FaultName =
  | "width-mismatch"
  | "sign-mismatch"
  | "type-mismatch"
  | "literal-range"
  | "index-range"
  | "zero-width"
  | "not-constant"
  | "read-only"
  | "outside-module"
  | "undriven"
  | "double-driver"
  | "latch"
  | "combinational-loop"
  | "clock-crossing"
  | "duplicate-case"
  | "illegal-name"
  | "gate"
  | "misuse";

/** One thing that is wrong with a design, and where. */
export interface Fault {
  readonly name: FaultName;
  readonly message: string;
  readonly fix: string;
  readonly site: Site;
  /** Other places that take part: the first driver, or the hops of a loop. */
  readonly related?: readonly RelatedPlace[];
}

export interface RelatedPlace {
  readonly what: string;
  readonly site: Site;
}

const FAULTS_SHOWN = 25;
const PLACES_SHOWN = 20;

/** Every fault that was found in a design. */
export class FaultError extends DesignError {
  override readonly name = "FaultError";

  constructor(readonly faults: readonly Fault[]) {
    const hidden = faults.length - FAULTS_SHOWN;
    const total =
      faults.length > 1 ? [`${faults.length} faults${hidden > 0 ? `, of which ${hidden} are not shown` : ""}.`] : [];
    super([...faults.slice(0, FAULTS_SHOWN).map(describeFault), ...total].join("\n\n"));
  }
}

function describeFault({ name, message, fix, site, related = [] }: Fault): string {
  const places = related.slice(0, PLACES_SHOWN).map((place) => `  ${place.what} (${describeSite(place.site)})`);
  if (related.length > PLACES_SHOWN) places.push(`  and ${related.length - PLACES_SHOWN} more`);
  const lines = [`${describeSite(site)}: [${name}] ${message}`, codeFrame(site), ...places, `  Fix: ${fix}`];
  return lines.filter((line) => line !== "").join("\n");
}

/** Keeps the first of the faults that one line makes again, in a loop or in each copy of a module. */
export function distinctFaults(faults: readonly Fault[]): Fault[] {
  const seen = new Set<string>();
  return faults.filter(({ name, site, message }) => {
    const key = `${name} ${site.file}:${site.line}:${site.column} ${message}`;
    return !seen.has(key) && seen.add(key);
  });
}

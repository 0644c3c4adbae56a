import type { CoreDescription } from "./core.js";

/** Whether a bus of this core may answer later than in the next cycle. */
export function mayBeLate(description: CoreDescription, side: "instruction" | "data"): boolean {
  return description.promptBus !== true || description[`${side}Cache`] !== undefined;
}

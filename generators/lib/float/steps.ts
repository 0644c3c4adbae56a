import { type Signal, type Struct, structOf } from "tactus";
import { wholeNumber } from "../arguments.js";
import { delayBy } from "../delays.js";
import type { FloatOptions } from "./formats.js";

const MOST_STAGES = 256;

/** Spreads a number of register stages over the steps of an operation. */
export class Steps<Name extends string> {
  private readonly registers = new Map<string, number>();

  /** `depths` gives each step, in order, with a rough count of its levels of logic. */
  constructor(
    depths: Readonly<Record<Name, number>>,
    private readonly options: Pick<FloatOptions, "stages" | "enable">,
  ) {
    const stages = wholeNumber(options.stages ?? 0, "The number of stages", 0, MOST_STAGES);
    if (stages === 0) return;
    const steps = Object.entries<number>(depths);
    let limit = Math.max(...steps.map(([, depth]) => depth));
    while (innerCuts(steps, limit).length >= stages) limit++;
    const cuts = innerCuts(steps, limit);
    for (const name of cuts) this.registers.set(name, 1);
    this.registers.set(steps.at(-1)?.[0] ?? "", stages - cuts.length);
  }

  /** Everything that a step hands on, through the registers that follow it, if any do. */
  after<F extends { readonly [K in keyof F]: Signal }>(step: Name, values: F): Struct<F> {
    return delayBy<Struct<F>>(structOf<F>(values), this.registers.get(step) ?? 0, { enable: this.options.enable });
  }
}

/** The steps after which a register must stand so that no stage is deeper than `limit`. */
function innerCuts(steps: readonly (readonly [string, number])[], limit: number): string[] {
  const cuts: string[] = [];
  let [previous, depthSoFar] = ["", 0];
  for (const [name, depth] of steps) {
    if (depthSoFar + depth > limit) {
      cuts.push(previous);
      depthSoFar = 0;
    }
    [previous, depthSoFar] = [name, depthSoFar + depth];
  }
  return cuts;
}

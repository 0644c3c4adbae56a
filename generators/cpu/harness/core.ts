import type { Module } from "tactus";
import { withTestbench } from "tactus/sim";
import type { CacheGeometry } from "../memory/geometry.js";
import type { CorePorts, CoreShape } from "../ports.js";
import type { Architecture } from "../reference/state.js";
import { coreTestbench } from "./testbench.js";

/** What programs, the reference and the harness need to know of a core. */
export interface CoreDescription extends Architecture, CoreShape {
  /** Undefined where the core has none. */
  readonly instructionCache?: CacheGeometry | undefined;
  /** Undefined where the core has none. */
  readonly dataCache?: CacheGeometry | undefined;
  /** A bus with no cache before it must answer in the next cycle. */
  readonly promptBus?: boolean | undefined;
  /** Hazard logic has been left out, so only code that keeps dependent instructions apart runs correctly. */
  readonly assumesSpacing?: boolean | undefined;
  /** It may lack any instruction, so its random programs are plain; or hazard logic too, so they are widely spaced. */
  readonly pruned?: "instructions" | "hazards" | undefined;
}

/** A processor that can run programs. */
export interface Core {
  /** Its circuit. */
  readonly module: Module<CorePorts>;
  /** What software can see of it, and the sizes of its ports. */
  readonly description: CoreDescription;
}

const CORE = Symbol("core");

/**
 * Marks a module as a processor, for `tactus run`, and gives it a testbench that runs a random program. Programs run
 * without delays, so a core with a wave stage also gives its `functional` form.
 */
export function withCore<P extends CorePorts>(
  module: Module<P>,
  description: CoreDescription,
  functional: Module<CorePorts> = module,
): Module<P> {
  const plain: Module<CorePorts> = module;
  const tested = withTestbench(plain, (tb, io) => coreTestbench(tb, io, description));
  const core: Core = { module: functional, description };
  return Object.assign(tested, { ...module }, { [CORE]: core });
}

/** The processor behind a module, if `withCore` has marked it. */
export function coreOf(module: Module & { readonly [CORE]?: Core }): Core | undefined {
  return module[CORE];
}

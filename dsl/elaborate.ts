import { type Elaboration, stop } from "./builder/builder.js";
import { checkClockCrossings } from "./checks/clock-crossings.js";
import { checkLoops } from "./checks/loops.js";
import { RequestError } from "./errors.js";
import { distinctFaults, FaultError } from "./faults.js";
import { FlatDesign } from "./ir/flat.js";
import type { ModuleIr } from "./ir/module.js";
import { buildModule } from "./language/build-module.js";
import { isModule, type Module } from "./language/module.js";
import type { Ports } from "./language/ports.js";
import { suggestName } from "./nearest.js";
import { type Target, targets } from "./target.js";
import { describeValue } from "./types/signal.js";

/** A design that has passed every check. */
export interface Design<P extends Ports = Ports> {
  readonly source: Module<P>;
  readonly target: Target;
  readonly top: ModuleIr;
  readonly flat: FlatDesign;
}

/** Options of `elaborate`. */
export interface ElaborateOptions {
  /** By default `generic`. */
  readonly target?: Target | undefined;
}

export function newElaboration(target: Target): Elaboration {
  return { target, faults: [], built: new Map(), flatSizes: new Map(), nodeCount: 0 };
}

/** Runs the bodies of a module and of all that it instantiates, and checks the result. Faults throw a `FaultError`. */
export function elaborate<P extends Ports>(
  source: Module<P>,
  { target = "generic" }: ElaborateOptions = {},
): Design<P> {
  if (!targets.includes(target))
    throw new RequestError(`There is no target "${target}".${suggestName(target, targets)}`);
  if (!isModule(source))
    stop("misuse", `A module is needed, not ${describeValue(source)}.`, "Call a generator to get its module.");
  const elaboration = newElaboration(target);
  const top = buildModule(source, { edge: "rise", reset: "synchronous" }, elaboration);
  const flat = new FlatDesign(top);
  const faults = [...elaboration.faults, ...checkLoops(flat), ...checkClockCrossings(flat)];
  if (faults.length > 0) throw new FaultError(distinctFaults(faults));
  return { source, target, top, flat };
}

import { DesignError } from "tactus";
import { loadSolver } from "tactus/constraints";
import type { DelayLibrary } from "../library/library.js";
import type { Logic } from "../logic/logic-graph.js";
import { analyse, type NetlistFigures } from "../netlist/analyse.js";
import { limitFanOut } from "../netlist/fan-out.js";
import { mapLogic } from "../netlist/map-logic.js";
import { withDelays, type Netlist, type TimedNetlist } from "../netlist/netlist.js";
import { Chains, SLOP_PS, type Goal } from "./chains.js";
import { synthesiseEqualDepth } from "./equal-depth.js";
import { balanceExactly, unloadDrivers } from "./exact.js";
import { chooseGoal, shortfallPs, type Aim } from "./goal.js";
import { balanceGreedily } from "./greedy.js";
import { equaliseLevels } from "./levels.js";
import { dropSpareBuffers } from "./polish.js";
import { sizeDrivers, sizeForSpeed } from "./sizing.js";

// Loaded with the module, because a stage is balanced while its design is elaborated, which cannot wait.
const solver = await loadSolver();

/** The ways to balance logic, the best first. */
export const balancingMethods = ["exact", "greedy", "greedy-narrow", "levels", "equal-depth"] as const;
/** A way to even out the paths of some logic. */
export type BalancingMethod = (typeof balancingMethods)[number];

/** Options of `balanceLogic`. */
export interface BalanceOptions extends Aim {
  readonly library: DelayLibrary;
  /** The default is `exact`. */
  readonly method?: BalancingMethod | undefined;
}

/** A netlist with its static timing. */
export interface Analysed {
  readonly netlist: TimedNetlist;
  readonly figures: NetlistFigures;
}

/** Logic before and after balancing. */
export interface Balanced {
  /** The logic mapped to the library, with no buffers but those that its limit on fan-out asks for. */
  readonly before: Analysed;
  readonly after: Analysed;
  /** The longest path before, over the spread after. It leaves the registers out, so no clock reaches it. */
  readonly rawSpeedup: number;
  /** The number of waves that the padding was chosen for, where the method takes an aim. */
  readonly waves: number | undefined;
}

const MOST_ATTEMPTS = 3;
/** The time taken to bound a net's delay grows with the square of its sinks. */
const MOST_PLACED_SINKS = 16;

/** Maps logic to a library and evens out its paths. `levels` and `equal-depth` always go as far as they can. */
export function balanceLogic(logic: Logic, options: BalanceOptions): Balanced {
  const { method = "exact" } = options;
  const library = options.library.wires
    ? { ...options.library, maxFanOut: Math.min(options.library.maxFanOut, MOST_PLACED_SINKS) }
    : options.library;
  const mapped = limitFanOut(mapLogic(logic, library), library);
  if (mapped.outputs.every((net) => net < 0))
    throw new DesignError("Every output is constant, so there is nothing to balance.");
  const finish = (before: Analysed, after: Analysed, waves?: number): Balanced => {
    const rawSpeedup = before.figures.maxPs / Math.max(after.figures.spreadPs, library.resolutionPs);
    return { before, after, rawSpeedup, waves };
  };
  if (method === "levels" || method === "equal-depth") {
    const even = method === "levels" ? equaliseLevels(mapped, library) : synthesiseEqualDepth(logic, library, solver);
    return finish(analysed(sizeForSpeed(mapped, library)), analysed(sizeDrivers(even, library)));
  }
  const { after, waves } = padChains(mapped, method, options);
  return finish(analysed(withDelays(mapped, library)), after, waves);
}

function analysed(netlist: TimedNetlist): Analysed {
  return { netlist, figures: analyse(netlist) };
}

function padChains(
  mapped: Netlist,
  method: Exclude<BalancingMethod, "levels" | "equal-depth">,
  options: BalanceOptions,
): { after: Analysed; waves: number | undefined } {
  const { library } = options;
  const chains = new Chains(mapped, library);
  const needsNone = options.waves === 1 && options.spreadPs === undefined && options.periodPs === undefined;
  const fastestPs = method === "exact" && !needsNone ? unloadDrivers(chains) : chains.arriveAll().maxPs;
  const start = chains.save();
  const strategy = method === "greedy-narrow" ? "narrow" : "keep-delay";
  const attempt = (goal: Goal, exactly: boolean): Analysed => {
    chains.restore(start);
    if (exactly) balanceExactly(chains, goal, solver);
    else {
      balanceGreedily(chains, goal, strategy);
      dropSpareBuffers(chains, goal);
    }
    return analysed(withDelays(chains.toNetlist(), library));
  };
  balanceGreedily(chains, { minPs: fastestPs, maxPs: fastestPs }, strategy);
  const chosen = chooseGoal(
    { ...chains.arriveAll(), busiestCellPs: chains.busiestCellPs() },
    chains.step,
    library,
    options,
  );
  let { goal } = chosen;
  for (let tried = 1; ; tried++) {
    const after = attempt(goal, method === "exact");
    const shortfall = shortfallPs(after.figures, chosen.waves, library, options);
    if (shortfall < SLOP_PS || goal.minPs >= goal.maxPs) return { after, waves: chosen.waves };
    // Loads have moved with the buffers, or a cell cannot keep up. The last attempt pads as far as it can.
    goal = {
      ...goal,
      minPs:
        tried + 1 < MOST_ATTEMPTS ? Math.min(goal.maxPs, goal.minPs + shortfall + chains.step.minPs / 4) : goal.maxPs,
    };
  }
}

import { DesignError, RequestError } from "tactus";
import { describeWindow, maxWaves, periodWindows, type PeriodWindow, type WaveBounds } from "tactus/constraints";
import { balanceLogic, balancingMethods, type Balanced, type BalanceOptions } from "../balance/balance.js";
import { boundsOf, DEFAULT_MARGIN } from "../balance/goal.js";
import type { DelayLibrary } from "../library/library.js";
import type { Logic } from "../logic/logic-graph.js";
import { cutByRegisters } from "../netlist/cut-by-registers.js";

/** A balanced stage and the clock that it will run at. */
export interface WavePlan extends Balanced {
  readonly logic: Logic;
  readonly options: BalanceOptions;
  readonly waves: number;
  readonly periodPs: number;
  readonly bounds: WaveBounds;
  readonly windows: readonly PeriodWindow[];
  /** The period of the unbalanced logic with one wave, over this stage's period. */
  readonly netSpeedup: number;
}

/** Balances logic and settles its waves and period. A period outside the window is a `DesignError`. */
export function planWaveStage(logic: Logic, given: BalanceOptions): WavePlan {
  checkOptions(given);
  const options = { ...given, library: inWholePicoseconds(given.library) };
  const { library, margin = DEFAULT_MARGIN } = options;
  const balanced = balanceLogic(logic, options);
  const bounds = boundsOf(balanced.after.figures, library);
  const windows = periodWindows(bounds);
  const holds = ({ fromPs, toPs = Infinity }: PeriodWindow): boolean =>
    options.periodPs === undefined || (fromPs <= options.periodPs && options.periodPs <= toPs);
  const waves = options.waves ?? balanced.waves;
  const usable = windows.filter((window) => holds(window) && window.waves === (waves ?? window.waves));
  const window = usable.findLast(({ fromPs, toPs = Infinity }) => toPs >= fromPs * (1 + margin)) ?? usable[0];
  if (window === undefined) throw noWindow(balanced, windows, waves, options);
  const { fromPs, toPs = Infinity } = window;
  const periodPs = options.periodPs ?? Math.round(Math.min(fromPs * (1 + margin / 2), (fromPs + toPs) / 2));
  const netSpeedup = boundsOf(balanced.before.figures, library).latePs / periodPs;
  return { ...balanced, logic, options, waves: window.waves, periodPs, bounds, windows, netSpeedup };
}

/** What ordinary registers achieve with the same gates and the same latency. */
export function registeredAlternative({ before, waves, options }: WavePlan): { periodPs: number; flipFlops: number } {
  const { longestPs, flipFlops } = cutByRegisters(before.netlist, waves);
  return { periodPs: Math.ceil(boundsOf({ ...before.figures, maxPs: longestPs }, options.library).latePs), flipFlops };
}

export function checkOptions({
  waves = 1,
  periodPs = 1,
  spreadPs = 0,
  margin = 0,
  method = "exact",
}: BalanceOptions): void {
  if (!Number.isInteger(waves) || waves < 1 || waves > maxWaves) {
    throw new RequestError(`A stage holds 1 to ${maxWaves} waves; got ${waves}.`);
  }
  if (!(Number.isInteger(periodPs) && periodPs > 0))
    throw new RequestError(`A period must be above 0 ps; got ${periodPs}.`);
  if (!(spreadPs >= 0)) throw new RequestError(`A spread must be 0 ps or more; got ${spreadPs}.`);
  if (!(margin >= 0 && margin <= 1)) throw new RequestError(`A margin must be from 0 to 1; got ${margin}.`);
  if (!balancingMethods.includes(method)) {
    throw new RequestError(`There is no method "${method}". Give one of ${balancingMethods.join(", ")}.`);
  }
}

/** Designs keep time in whole picoseconds. Rounding before balancing makes the report and the races agree. */
function inWholePicoseconds(library: DelayLibrary): DelayLibrary {
  const { clockToOutput, setupPs, holdPs, uncertaintyPs } = library.register;
  const register = {
    clockToOutput: { minPs: Math.floor(clockToOutput.minPs), maxPs: Math.ceil(clockToOutput.maxPs) },
    setupPs: Math.ceil(setupPs),
    holdPs: Math.ceil(holdPs),
    uncertaintyPs: Math.ceil(uncertaintyPs),
  };
  return { ...library, register, resolutionPs: 1 };
}

function noWindow(
  { after: { figures } }: Balanced,
  windows: readonly PeriodWindow[],
  waves: number | undefined,
  { periodPs, library, method = "exact" }: BalanceOptions,
): DesignError {
  const wish = [
    waves === undefined ? [] : `with ${waves} ${waves === 1 ? "wave" : "waves"}`,
    periodPs === undefined ? [] : `at ${periodPs} ps`,
  ];
  const working =
    windows.length === 0 ? "No period works." : `These periods work: ${windows.map(describeWindow).join("; ")}.`;
  return new DesignError(
    `The stage cannot work ${wish.flat().join(" ") || "at all"}. Balanced by the method "${method}" with the library ` +
      `"${library.name}", its paths take ${figures.minPs} to ${figures.maxPs} ps. ${working}`,
  );
}

import { DesignError } from "../../dsl/errors.js";
import type { RaceKind } from "../../dsl/ir/races.js";
import type { DelayRange } from "../../dsl/time.js";
import type { RaceResult, Slack } from "./evaluate.js";
import type { PlainPlan } from "./plain.js";
import type { ChainLengths } from "./plan.js";

/** The most cells in one delay buffer. */
export const LONGEST_CHAIN = 4096;

export interface SizingOptions {
  /** What one cell adds to a late path: the least is assumed when adding cells, and the most when removing them. */
  readonly cell: DelayRange;
  /** Also removes the cells that no race needs. */
  readonly trim?: boolean | undefined;
  /** The slack to aim for, as a guard against the next routing run differing from this one. */
  readonly reservePs?: number | undefined;
}

export interface Sizing<R extends Slack = RaceResult> {
  readonly lengths: ChainLengths;
  readonly changed: boolean;
  /** Lost races that no `auto` delay buffer can win. */
  readonly stuck: readonly R[];
}

// Cells added for the others also lie on setup's late path, so setup comes last.
const ORDER: Record<RaceKind, number> = { internal: 0, hold: 1, control: 2, setup: 3 };

/** The lengths as the designer wrote them, with no cells where they are `auto`. */
export function writtenLengths({ chains }: Pick<PlainPlan, "chains">): ChainLengths {
  return new Map(chains.map(({ name, cells }) => [name, cells === "auto" ? 0 : cells]));
}

/** One step of sizing: new lengths for the `auto` delay buffers, from the slacks found with the present ones. */
export function resizeChains<R extends Slack>(
  plan: Pick<PlainPlan, "chains">,
  result: { readonly races: readonly R[] },
  present: ChainLengths,
  { cell, trim = false, reservePs = 0 }: SizingOptions,
): Sizing<R> {
  const lengths = new Map([...writtenLengths(plan), ...present]);
  const before = new Map(lengths);
  const racesOn = new Map<string, R[]>();
  for (const { name, cells } of plan.chains) if (cells === "auto") racesOn.set(name, []);
  for (const each of result.races) for (const { chain } of each.plain.gains) racesOn.get(chain)?.push(each);

  const gain = ({ plain }: Slack, chain: string): number =>
    plain.gains.find((each) => each.chain === chain)?.times ?? 0;
  const added = (chain: string): number => (lengths.get(chain) ?? 0) - (before.get(chain) ?? 0);
  const expectedSlack = (each: Slack): number => {
    const changes = each.plain.gains.map(({ chain, times }) => times * added(chain));
    return changes.reduce(
      (sum, cells) => sum + cells * (cells > 0 ? cell.minPs : cell.maxPs),
      each.slackPs - reservePs,
    );
  };

  const stuck: R[] = [];
  for (const each of result.races.toSorted((a, b) => ORDER[a.kind] - ORDER[b.kind])) {
    const deficitPs = -expectedSlack(each);
    if (deficitPs <= 0) continue;
    const chain = each.plain.lengthen.find((name) => racesOn.has(name) && gain(each, name) > 0);
    if (chain === undefined) {
      if (deficitPs > reservePs) stuck.push(each);
      continue;
    }
    const cells = (lengths.get(chain) ?? 0) + Math.ceil(deficitPs / (gain(each, chain) * cell.minPs));
    if (!(cells <= LONGEST_CHAIN)) {
      throw new DesignError(
        `The race ${each.name} needs ${cells} cells in ${chain}, over the limit of ${LONGEST_CHAIN}. Split the logic over more stages.`,
      );
    }
    lengths.set(chain, cells);
  }
  for (const [chain, races] of trim ? racesOn : []) {
    const helped = races.filter((each) => gain(each, chain) > 0);
    if (helped.length === 0 || added(chain) > 0) continue;
    const cells = lengths.get(chain) ?? 0;
    const spare = helped.reduce(
      (least, each) => Math.min(least, expectedSlack(each) / (gain(each, chain) * cell.maxPs)),
      cells,
    );
    if (spare >= 1) lengths.set(chain, cells - Math.floor(spare));
  }
  return { lengths, changed: [...lengths.keys()].some((chain) => added(chain) !== 0), stuck };
}

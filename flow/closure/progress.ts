import { inMHz, inNs } from "../../constraints/units.js";
import { clocksOf } from "./judge.js";
import type { Attempt } from "./rounds.js";

/** One line on a routing run. */
export function describeRoute({ verdict, lengths, routingMs, analysisMs }: Attempt, route: number): string {
  const { races, timing } = verdict;
  const held = races.filter(({ slackPs }) => slackPs >= 0).length;
  const leastPs = races.reduce((least, { slackPs }) => Math.min(least, slackPs), Infinity);
  const cells = [...lengths.values()].reduce((sum, length) => sum + length, 0);
  const seconds = (ms: number): string => `${(ms / 1000).toFixed(2)} s`;
  const facts = [
    `${held} of ${races.length} races hold`,
    ...(races.length > 0 ? [`least slack ${inNs(leastPs)}`] : []),
    ...(timing.tactPs === undefined ? [] : [`tact ${inNs(timing.tactPs)}`]),
    ...clocksOf(verdict).flatMap(({ name, achievedPs }) => (achievedPs ? [`${name} up to ${inMHz(achievedPs)}`] : [])),
    ...(lengths.size > 0 ? [`${cells} delay cells`] : []),
  ];
  return `Route ${route}: ${facts.join(", ")} (routing ${seconds(routingMs)}, analysis ${seconds(analysisMs)})`;
}

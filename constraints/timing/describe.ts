import type { RaceKind } from "../../dsl/ir/races.js";
import { inNs } from "../units.js";
import type { Slack } from "./evaluate.js";

const RUNNERS: Record<RaceKind, readonly [early: string, late: string]> = {
  setup: ["the data", "its capture"],
  hold: ["the capture", "the next data"],
  control: ["the control bit", "the handshake"],
  internal: ["the early path", "the late path"],
};

/** A sentence or two on a lost race: by how much, and what to lengthen. */
export function describeFailure({ name, kind, plain, earlyPs, latePs, marginPs, slackPs }: Slack): string {
  const [early, late] = RUNNERS[kind];
  const margin = marginPs === 0 ? "" : `, and the margin is ${inNs(marginPs)}`;
  const [best] = plain.lengthen;
  const remedy = best === undefined ? "No delay buffer lies on its late path." : `Lengthen ${best}.`;
  return `The ${kind} race ${name} fails by ${inNs(-slackPs)}: ${early} takes up to ${inNs(earlyPs)}, ${late} as little as ${inNs(latePs)}${margin}. ${remedy}`;
}

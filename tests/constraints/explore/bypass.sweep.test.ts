import { elaborate } from "tactus";
import { exploreStates } from "tactus/constraints";
import { expect, test } from "vitest";
import { steeredBypass } from "./designs.js";

test("a bypass whose packets say whether they insist has no hazard or deadlock", () => {
  const { states, findings } = exploreStates(elaborate(steeredBypass, { target: "ice40" }), { maxStates: 8_000_000 });
  expect(findings).toEqual([]);
  expect(states).toBeGreaterThan(1_000_000);
});

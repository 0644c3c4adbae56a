import { Bool, delay, gate, input, module, named, output, race } from "tactus";
import { rise } from "tactus/self-timed";
import { describe, expect, test } from "vitest";
import { close, fileOf, lostRaces, routedCells } from "./closing.js";
import { oneStage, slowChoice, slowLogic } from "./faulty-designs.js";

describe("a broken rule is named by the analysis and fails in simulation, and the mended design passes both", () => {
  test.each([
    ["setup", slowLogic(0), slowLogic("auto"), "stage0->stage1.setup"],
    ["hold", oneStage({ clockDelay: 6, ackDelay: 0 }), oneStage({ clockDelay: 6 }), "in->stage.hold"],
    ["a control bit", slowChoice(0), slowChoice("auto"), "stage0->erase0.keep.control"],
    ["the pulse's width", oneStage({ loopDelay: 7 }), oneStage({}), "rt1-sets-p3"],
  ])("%s", async (_, broken, mended, name) => {
    const failed = await close(broken, { maxRoutes: 1 });
    expect(lostRaces(failed)).toContain(name);
    expect(failed.timing.simulation.status).toBe("failed");
    expect(failed.timing.met).toBe(false);
    expect(fileOf(failed, ".bin")).toBeUndefined();

    const closed = await close(mended, { maxRoutes: 4 });
    expect(lostRaces(closed)).toEqual([]);
    expect(closed.timing.simulation.status).toBe("passed");
    expect(fileOf(closed, ".bin")?.length).toBeGreaterThan(100_000);
  });
});

test("eight delay cells stay in series, beside a loop that is meant", async () => {
  const held = module("held", { a: input(Bool), b: input(Bool), y: output(Bool) }, (io) => {
    const state = gate({ holdsState: true });
    state.set(io.a.and(io.b).or(state.and(io.a.or(io.b))));
    io.y.set(named("slow", delay(state, 8)));
  });
  const closed = await close(held, { simulate: "off" });
  expect(closed.timing.met).toBe(true);
  const cells = routedCells(fileOf(closed, "routed.json"));
  const inputsOf = (connections: Record<string, number[]>) =>
    ["I0", "I1", "I2", "I3"].flatMap((port) => connections[port]!);
  let net = cells.find(([name]) => name.startsWith("y$"))![1].connections["D_OUT_0"]![0];
  for (let passed = 0; ; passed++) {
    const inputs = inputsOf(cells.find(([, cell]) => cell.connections["O"]?.[0] === net)![1].connections);
    if (inputs.length > 1) {
      expect({ passed, readsItself: inputs.includes(net!) }).toEqual({ passed: 8, readsItself: true });
      break;
    }
    [net] = inputs;
  }
});

test("a race whose path synthesis has removed is an error", async () => {
  const vanishing = module("vanishing", { a: input(Bool), b: input(Bool), y: output(Bool), z: output(Bool) }, (io) => {
    const first = named("first", gate());
    // This is b, which only synthesis finds out.
    const same = io.b.xor(io.a).xor(io.a);
    first.set(delay(same, 1));
    io.y.set(first);
    io.z.set(delay(io.a, 9));
    race({ name: "gone", kind: "internal", from: rise(io.a), early: [rise(first)], late: [rise(io.z)] });
  });
  await expect(close(vanishing)).rejects.toThrow(/The race gone cannot be judged: no path was found from a to first/);
});

import { compileTestbench } from "tactus/sim";
import { expect, test } from "vitest";
import { loadedMesh } from "./mesh.js";
import { expectSound, runTraffic } from "./traffic.js";

test("a saturated mesh on five clocks keeps every packet, its order and the bound", async () => {
  const compiled = await compileTestbench(loadedMesh, { simulator: "verilator" });
  const plain = await runTraffic(compiled, { cycles: 30_000 });
  expectSound(plain);
  expect(plain.event.busy).toBeGreaterThan(0.8);
  compiled.close();
});

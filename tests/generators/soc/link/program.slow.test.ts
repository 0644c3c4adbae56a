import { fileURLToPath } from "node:url";
import { Bool, instance, module, ns, output, UInt } from "tactus";
import { rmt } from "tactus/cpu";
import { runTestbench, withTestbench } from "tactus/sim";
import { dma, interruptController, responsiveLink, soc } from "tactus/soc";
import { expect, test } from "vitest";

test("C sends and receives, by itself and by DMA, and sets a missing route in an interrupt", async () => {
  const link = responsiveLink({ ports: 1, buffers: 4, spill: 0, routes: 4 });
  const mover = dma({ channels: 2, requests: ["linkEventIn", "linkEventOut"] });
  const system = soc({
    core: rmt({ preset: "tiny" }),
    peripherals: [link, mover, interruptController()],
    ramBytes: 8192,
  });
  const node = system.build(await system.compile([fileURLToPath(new URL("loop.c", import.meta.url))]));
  const looped = module("looped", { exited: output(Bool), failed: output(Bool) }, (io) => {
    const {
      link: [cable],
      status,
    } = instance(node, {}, { name: "node" });
    for (const wires of [cable.event, cable.data]) wires.in.set(wires.out);
    io.exited.set(status.exited);
    io.failed.set(status.failed);
  });
  const tested = withTestbench(looped, (tb, io) => {
    tb.watchdog(ns(400_000));
    tb.process("main", () => {
      const code = tb.variable(UInt(32));
      tb.while(io.exited.not(), () => {
        code.set(tb.probe("node.status_block.bus_request_data", UInt(32)));
        tb.tick();
      });
      tb.expect(io.failed, false, "a failure at line ", code);
    });
  });
  expect((await runTestbench(tested)).failure).toBeUndefined();
});

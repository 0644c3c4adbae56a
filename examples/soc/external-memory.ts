import { fileURLToPath } from "node:url";
import { instance, module, periodOfMHz } from "tactus";
import { fiveStage } from "tactus/cpu";
import { withTestbench } from "tactus/sim";
import { soc, uart, wishboneMaster, withSoc } from "tactus/soc";
import { attachMemory } from "./vendor-memory.js";

const clock = periodOfMHz(25);
const system = soc({
  core: fiveStage({ promptBus: false }),
  peripherals: [
    uart({ clock, baud: 1_000_000 }),
    wishboneMaster({ windows: { ddr: { base: 0x80000000, bytes: 1024 } } }),
  ],
  clock,
  ramBytes: 4096,
});
const inner = system.build(await system.compile([fileURLToPath(new URL("external-memory.c", import.meta.url))]));

const top = module("external_memory", { uart: inner.ports.uart, status: inner.ports.status }, (io) => {
  const { wishbone } = instance(inner, io);
  attachMemory(wishbone);
});

export default withSoc(
  withTestbench(top, (tb, io) => system.watch(tb, io, { expect: "1outside\n" })),
  system,
);

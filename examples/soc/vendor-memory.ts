import { blackBox, Bool, currentClock, currentReset, input, instance, type InstanceIo, output, UInt } from "tactus";
import type { WishboneMasterPins } from "tactus/soc";

const vendorMemory = blackBox(
  "vendor_memory",
  {
    ...{ clk_i: input(Bool), rst_i: input(Bool), cyc_i: input(Bool), stb_i: input(Bool), we_i: input(Bool) },
    ...{ adr_i: input(UInt(32)), sel_i: input(UInt(4)), dat_i: input(UInt(32)) },
    ...{ dat_o: output(UInt(32)), ack_o: output(Bool) },
  },
  { parameters: { WAITS: 3 }, sources: ["vendor_memory.v"], combinational: {} },
);

/** Puts the vendor's core on a system's Wishbone port. */
export function attachMemory(port: InstanceIo<WishboneMasterPins>): void {
  const memory = instance(vendorMemory, {
    ...{ clk_i: currentClock(), rst_i: currentReset(), cyc_i: port.cyc, stb_i: port.stb, we_i: port.we },
    ...{ adr_i: port.adr, sel_i: port.sel, dat_i: port.dat_o },
  });
  port.dat_i.set(memory.dat_o);
  port.ack.set(memory.ack_o);
  port.err.set(false);
}

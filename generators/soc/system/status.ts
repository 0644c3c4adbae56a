import { Bool, type Output, output } from "tactus";
import { HOST, hostRegisters } from "../../cpu/harness/host.js";
import { type Peripheral, peripheral } from "../peripheral.js";
import { field, register } from "../registers/description.js";
import { stickyFlag } from "../registers/hardware.js";

/** How the program ended. Both stay high until a reset. */
export type StatusPins = Record<"exited" | "failed", Output<Bool>>;

/** Lies where a simulation has its host's page, so the same start-up code reports to either. */
export const status: Peripheral<"status", StatusPins> = peripheral(
  {
    ...{ name: "status", description: "The end of the program, on two pins", base: HOST, bytes: 0x1000 },
    registers: {
      exit: register(hostRegisters.exit, "A write raises the pin exited", {
        code: field([31, 0], "Any but 0 raises the pin failed", { access: "write" }),
      }),
      fault: register(hostRegisters.faultCause, "A write raises both, as an unhandled exception does", {}),
    },
    pins: { exited: output(Bool), failed: output(Bool) },
  },
  ({ registers: { exit, fault }, pins }) => {
    pins.exited.set(stickyFlag(exit.isWritten.or(fault.isWritten), Bool.of(false)));
    pins.failed.set(stickyFlag(exit.isWritten.and(exit.code.any()).or(fault.isWritten), Bool.of(false)));
  },
);

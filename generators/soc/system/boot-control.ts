import { Bool, type Input, input, type Output, output, reg, type Time, UInt, when } from "tactus";
import { synchronise } from "tactus/lib";
import { type Nothing, type Peripheral, peripheral } from "../peripheral.js";
import { register } from "../registers/description.js";
import { stickyFlag } from "../registers/hardware.js";

export const BOOT_BASE = 0xfffd1000;
export const BOOT_RUN = 0;
/** A break is recognised after between one and two times this. A zero byte at 1,200 baud is shorter. */
const SHORTEST_BREAK_PS = 8e9;

type BootLines = { uartPin: Input<Bool> } & Record<"booting" | "systemReset", Output<Bool>>;

/** Restarts the system in the boot loader at the end of a long break on the console, and in the program when told to. */
export function bootControl(clock: Time): Peripheral<"boot", Nothing, BootLines> {
  return peripheral(
    {
      ...{
        name: "boot",
        description: "The boot loader's control",
        base: BOOT_BASE,
        bytes: 0x1000,
        survivesReset: true,
      },
      registers: {
        run: register(BOOT_RUN, "Any write resets the system and starts the program", {}),
        load: register(0x04, "Any write resets the system and starts the boot loader", {}),
      },
      lines: { uartPin: input(Bool), booting: output(Bool), systemReset: output(Bool) },
    },
    ({ registers: { run, load }, lines }) => {
      const level = synchronise(lines.uartPin, { initial: true });
      const bits = Math.max(1, Math.ceil(Math.log2(SHORTEST_BREAK_PS / clock.ps)));
      const lowCycles = reg(UInt(bits + 1), 0);
      const isBreak = lowCycles.bit(bits);
      when(level, () => lowCycles.set(0)).elseWhen(isBreak.not(), () => lowCycles.set(lowCycles.add(1)));
      const enters = isBreak.and(level).or(load.isWritten);
      lines.booting.set(stickyFlag(enters, run.isWritten));
      lines.systemReset.set(enters.or(run.isWritten));
    },
  );
}

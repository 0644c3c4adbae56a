import { Bool, mux, type Output, output, reg, regNext, UInt, when } from "tactus";
import { packFlags } from "tactus/lib";
import { type Peripheral, peripheral } from "../peripheral.js";
import { type Field, field, register, type Register } from "../registers/description.js";
import { moduleBits } from "./common.js";

type ClockLines = Record<"pausedModules" | "resetModules", Output<UInt<32>>> & { systemReset: Output<Bool> };

const MODULES = "0 the core, 1 to 4 the DMA controllers, 16 pulse counters, 17 PWM, 18 the pin, 20 PWM inputs";

function tickDivider(
  offset: number,
  what: string,
  ratio: number,
): Register<{ ratio: Field<false>; through: Field<true> }> {
  return register(offset, `The ticks of ${what}`, {
    ratio: field([15, 0], "Cycles in a tick", { reset: ratio }),
    through: field(16, "A tick in every cycle, as with a ratio of 0 or 1", { reset: 1 }),
  });
}

/** Counts from 1 to the ratio. */
function divide(ratio: UInt, restarts: Bool): { count: UInt<16>; ends: Bool } {
  const count = reg(UInt(16), 1);
  const ends = count.ge(ratio);
  count.set(mux(ends.or(restarts), 1, count.add(1)));
  return { count, ends };
}

/** Divides, stops and resets other blocks by clock enables, so the system keeps one clock. It also drives a clock pin. */
export function clockGenerator({ base = 0xffffa000 }: { readonly base?: number | undefined } = {}): Peripheral<
  "clockGen",
  { outer: Output<Bool> },
  ClockLines
> {
  return peripheral(
    {
      ...{ name: "clockGen", description: "The clock generator", base, bytes: 0x40 },
      registers: {
        stop: register(0, `Stops blocks, other than the core. The bits: ${MODULES}`, {
          modules: field([31, 0], "1 stops. Its registers can still be used"),
        }),
        run: register(0x04, "Resets blocks, with the same bits", {
          modules: field([31, 0], "0 holds it in reset. The core's bit sets itself again", { reset: 2 ** 32 - 1 }),
        }),
        counter: tickDivider(0x10, "the pulse counters", 8),
        pwm: tickDivider(0x14, "the PWM outputs", 512),
        outer: register(0x18, "The clock on the pin, which is high for half the ratio, rounded down", {
          ratio: field([15, 0], "Cycles in a period; at least 2", { reset: 8 }),
        }),
        align: register(0x20, "Restarts dividers in the same cycle", {
          counter: field(2, "That of the pulse counters", { access: "pulse" }),
          pwm: field(3, "That of the PWM outputs", { access: "pulse" }),
          outer: field(4, "That of the pin", { access: "pulse" }),
          pwmInput: field(6, "That of the PWM inputs", { access: "pulse" }),
        }),
        resetAll: register(0x24, "Any write resets the system. RAM keeps its content", {}),
        pwmInput: tickDivider(0x28, "the PWM inputs", 512),
      },
      pins: { outer: output(Bool) },
      lines: { pausedModules: output(UInt(32)), resetModules: output(UInt(32)), systemReset: output(Bool) },
    },
    ({ registers, pins, lines }) => {
      const { stop, run, align, outer } = registers;
      const paused: Bool[] = stop.modules.bits();
      for (const name of ["counter", "pwm", "pwmInput"] as const) {
        const { ratio, through } = registers[name];
        const ticks = divide(ratio, align[name]).ends.or(through);
        paused[moduleBits[name]] = stop.modules.bit(moduleBits[name]).or(ticks.not());
      }
      lines.pausedModules.set(regNext(packFlags(paused).resize(32), 0));
      lines.resetModules.set(run.modules.not());
      when(run.modules.bit(moduleBits.core).not(), () => run.modules.bit(moduleBits.core).set(true));
      lines.systemReset.set(registers.resetAll.isWritten);

      const ratio = mux(outer.ratio.lt(2), 2, outer.ratio);
      const { count, ends } = divide(ratio, align.outer);
      // It stops and starts only between periods, so that the pin has no short pulse.
      const isOn = reg(Bool, true);
      when(ends, () => isOn.set(run.modules.and(stop.modules.not()).bit(moduleBits.outer)));
      pins.outer.set(regNext(isOn.and(count.le(ratio.shr(1))), false));
    },
  );
}

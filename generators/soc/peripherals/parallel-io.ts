import { inout, type Inout, reg, regNext, UInt, when } from "tactus";
import { times } from "../../lib/lists.js";
import { type Peripheral, peripheral } from "../peripheral.js";
import { checkRange, type Field, field, type FieldOptions, register } from "../registers/description.js";
import { raiseFlags } from "../registers/hardware.js";
import { interruptList, type InterruptOption, type Placement, sampleEach } from "./common.js";

/** Options of `parallelIo`. Without its interrupt it does not detect edges. */
export interface ParallelIoOptions<N extends string> extends Placement<N>, InterruptOption {
  /** The number of pins, from 1 to 32; by default 16. */
  readonly width?: number | undefined;
}

/** Pins that are each an input or an output, and that can interrupt on either edge. */
export function parallelIo<const N extends string = "gpio">(
  options?: ParallelIoOptions<N>,
): Peripheral<NoInfer<N>, Inout<1>[]>;
export function parallelIo(options: ParallelIoOptions<string> = {}): Peripheral<string, Inout<1>[]> {
  const { name = "gpio", base = 0xffffc000, interrupt = 6, width = 16 } = options;
  checkRange(width, `The width of ${name}`, 1, 32);
  const bits = (text: string, how?: FieldOptions): { pins: Field<false> } => ({
    pins: field([width - 1, 0], text, how),
  });
  const edgeRegisters = {
    enable: register(0x08, "Which pins interrupt", bits("1 enables")),
    sense: register(
      0x0c,
      "Which enabled pins have had their edge",
      bits("Any interrupts", { access: "write-1-clears" }),
    ),
    rising: register(0x10, "Which pins trigger on a rise", bits("1 triggers")),
    falling: register(0x14, "Which pins trigger on a fall", bits("1 triggers")),
  };
  const optional: Partial<typeof edgeRegisters> = interrupt === false ? {} : edgeRegisters;
  return peripheral(
    {
      ...{ name, description: "Parallel I/O", base, bytes: 0x1000, constants: { width } },
      registers: {
        input: register(0, "The levels", bits("An output gives what was written", { access: "read" })),
        output: register(0, "Sets the outputs", bits("0 after reset. Write the whole word", { access: "write" })),
        direction: register(0x04, "Which pins are outputs", bits("1 drives")),
        ...optional,
        configuration: register(0x18, "The size", {
          width: field([1, 0], "1, 2 or 3 for up to 8, 16 or 32 pins", { access: "read" }),
        }),
      },
      pins: times(width, () => inout(1)),
      interrupts: interruptList(interrupt),
    },
    ({ registers, pins, interrupts }) => {
      const { input, output, direction, enable, sense, rising, falling } = registers;
      const driven = reg(UInt(width), 0);
      when(output.isWritten, () => driven.set(output.pins));
      pins.forEach((pad, at) => pad.drive(driven.bit(at).asBits(), direction.pins.bit(at)));
      const level = sampleEach(pins.map((pad) => pad.value.bit(0)));
      input.pins.set(driven.and(direction.pins).or(level.and(direction.pins.not())));
      registers.configuration.width.set(Math.max(1, Math.ceil(Math.log2(width)) - 2));
      if (!(enable && sense && rising && falling)) return;
      const wanted = level.and(rising.pins).or(level.not().and(falling.pins));
      raiseFlags(sense.pins, level.xor(regNext(level, 0)).and(wanted).and(enable.pins));
      interrupts[0]?.set(sense.pins.any());
    },
  );
}

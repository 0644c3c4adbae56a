import { Bool, reg, UInt, when, wire } from "tactus";
import { delayBy } from "tactus/lib";
import { type Nothing, type Peripheral, peripheral } from "../peripheral.js";
import { field, register } from "../registers/description.js";
import { DMA_PRIORITY, mover, workingAddress } from "./dma-parts.js";

/** Options of `memoryDma`. */
export interface MemoryDmaOptions {
  /** The address of its registers. */
  readonly base?: number | undefined;
  /** By default 3, which is above the core. */
  readonly busPriority?: number | undefined;
}

const KINDS = "0 a port, whose address stays; 1 or 3 memory";

/** The MDMAC: one channel that copies words between memories and ports. Software polls it. */
export function memoryDma(options: MemoryDmaOptions = {}): Peripheral<"mdma", Nothing> {
  const { base = 0xffffd000, busPriority = DMA_PRIORITY } = options;
  const address = { address: field([31, 0], "A multiple of 4") };
  return peripheral(
    {
      ...{ name: "mdma", description: "The memory DMA controller", base, bytes: 0x10, busPriority },
      registers: {
        source: register(0, "Where it reads", address),
        destination: register(0x04, "Where it writes", address),
        length: register(0x08, "How much", { bytes: field([31, 0], "A multiple of 4") }),
        mode: register(0x0c, "Starts a transfer", {
          start: field(0, "Reads 1 until the transfer has ended. Writing 0 stops it"),
          sourceKind: field([2, 1], KINDS),
          destinationKind: field([4, 3], KINDS),
          sourceContinues: field(5, "Goes on where the last transfer stopped reading"),
          destinationContinues: field(6, "Goes on where the last transfer stopped writing"),
          failed: field(7, "The last transfer met a bus error or a misaligned value", { access: "read" }),
        }),
      },
    },
    ({ registers: { source, destination, length, mode }, master }) => {
      const bus = master();
      const [running, failed, left] = [reg(Bool, false), reg(Bool, false), reg(UInt(32), 0)];
      const [starts, hasRead] = [wire(Bool), wire(Bool)];
      const from = workingAddress(source, starts, mode.sourceContinues);
      const to = workingAddress(destination, starts, mode.destinationContinues);
      const misaligned = from.or(to).or(left).low(2).any();
      const isOver = left.eq(0).or(misaligned);
      const word = delayBy(bus.answer.data, 1, { enable: hasRead, initial: 0 });
      const whole = UInt(4).ones();
      const move = { from, to, data: word, reads: Bool.of(true), writes: running, readMask: whole, writeMask: whole };
      const progress = mover(bus, running.and(isOver.not()), move);
      hasRead.set(progress.hasRead);
      starts.set(mode.start.and(running.not()).and(progress.idle));
      when(starts, () => {
        running.set(true);
        failed.set(false);
        left.set(length.bytes);
      });
      when(running.and(progress.ends), () => {
        when(mode.sourceKind.any(), () => from.set(from.add(4)));
        when(mode.destinationKind.any(), () => to.set(to.add(4)));
        left.set(left.sub(4));
      });
      when(running.and(progress.fails.or(isOver)), () => {
        running.set(false);
        mode.start.set(false);
        failed.set(progress.fails.or(misaligned));
      });
      when(mode.start.not(), () => running.set(false));
      mode.failed.set(failed);
    },
  );
}

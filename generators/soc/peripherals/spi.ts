import { Bool, type Input, input, mux, type Output, output, refuse, reg, select, UInt, when } from "tactus";
import { fifo, fires, fixedArbiter, packFlags, streamOf } from "tactus/lib";
import { type Peripheral, peripheral } from "../peripheral.js";
import { channels, checkRange, field, register } from "../registers/description.js";
import { raiseFlags } from "../registers/hardware.js";
import {
  type DmaRequestLines,
  dmaRequestLines,
  interruptList,
  type InterruptOption,
  type Placement,
  requestDma,
} from "./common.js";
import { SpiJob, spiShifter } from "./spi-shifter.js";

/** Options of `spi`. */
export interface SpiOptions<N extends string> extends Placement<N>, InterruptOption {
  /** The select pins, from 1 to 4; by default 4. */
  readonly slaves?: number | undefined;
  /** The words in each FIFO; by default 8. */
  readonly depth?: 8 | 16 | 32 | undefined;
}

/** The wires of an SPI master. */
export type SpiPins = { sclk: Output<Bool>; mosi: Output<Bool>; miso: Input<Bool>; select_n: Output<UInt> };

const CONDITIONS = "From the lowest: receive half full, receive full, transmit below half, transmit empty";
const read = { access: "read" } as const;

const spiRegisters = {
  control: register(0, "Chooses slaves", {
    auto: field(0, "Reads each chosen slave in turn, again and again. With 0, each word queued goes to the lowest"),
    deselected: field([4, 1], "A 0 chooses that slave", { reset: 15 }),
  }),
  fifo: register(0x04, "What the FIFOs ask for", {
    interrupts: field([3, 0], CONDITIONS),
    dma: field([7, 4], "The same, for DMA"),
    clearReceive: field(8, "Empties the receive FIFO", { access: "pulse" }),
    clearTransmit: field(9, "Empties the transmit FIFO", { access: "pulse" }),
    dmaEachWord: field(10, "Asks for DMA while any word has been received"),
  }),
  status: register(0x08, "The FIFOs", {
    receiveEmpty: field(0, "No word has been received", read),
    receiveHalf: field(1, "At least half full", read),
    receiveFull: field(2, "Further words are dropped", read),
    transmitEmpty: field(3, "No word is queued", read),
    transmitHalf: field(4, "At least half full", read),
    transmitFull: field(5, "Further words are dropped", read),
    busy: field(6, "A word is queued or on the wires", read),
  }),
  rx: register(0x0c, "Takes the oldest word received", { data: field([31, 0], "In the low bits, or 0", read) }),
  tx: register(0x0c, "Queues a word", { data: field([31, 0], "In the low bits", { access: "write" }) }),
  interrupt: register(0x10, "The enabled conditions that have held", {
    causes: field([3, 0], CONDITIONS, { access: "write-1-clears" }),
  }),
  interval: register(0x14, "The pause between rounds of automatic reads", { cycles: field([31, 0], "In cycles") }),
  slaves: channels(4, 4, {
    mode: register(0x20, "How a slave is spoken to. It is selected for one word at a time", {
      ratio: field([21, 0], "Cycles in half a period; 0 is 2^22"),
      samplesOnFall: field(22, "Data is sampled on the falling edge"),
      idleHigh: field(23, "The clock rests high. SPI modes 0, 1, 2 and 3 are 0, 1, 3 and 2 in bits 23:22"),
      size: field([28, 24], "Bits in a word, less one"),
      lowFirst: field(29, "The least significant bit goes first"),
      noReceive: field(30, "Drops what is received"),
      noTransmit: field(31, "Sends zeros"),
    }),
  }),
  configuration: register(0x30, "The size", { depth: field([1, 0], "1, 2 or 3 for 8, 16 or 32 words", read) }),
};

/** An SPI master with FIFOs, which can also poll its slaves by itself. */
export function spi<const N extends string = "spi">(
  options?: SpiOptions<N>,
): Peripheral<NoInfer<N>, SpiPins, DmaRequestLines>;
export function spi(options: SpiOptions<string> = {}): Peripheral<string, SpiPins, DmaRequestLines> {
  const { name = "spi", base = 0xffffb000, interrupt = 18, slaves = 4, depth = 8 } = options;
  checkRange(slaves, `The number of slaves of ${name}`, 1, 4);
  if (![8, 16, 32].includes(depth)) refuse(`The depth of ${name} must be 8, 16 or 32; got ${depth}.`);
  return peripheral(
    {
      ...{ name, description: "An SPI master", base, bytes: 0x800, registers: spiRegisters },
      pins: { sclk: output(Bool), mosi: output(Bool), miso: input(Bool), select_n: output(UInt(slaves)) },
      lines: dmaRequestLines(name),
      interrupts: interruptList(interrupt),
    },
    ({ registers, pins, lines, interrupts }) => {
      const { control, status, rx, tx, interval, fifo: fifos } = registers;
      const queued = fifo(streamOf(tx.isWritten, tx.data), depth, { flush: fifos.clearTransmit });
      const [polled, rested] = [reg(UInt(4), 0), reg(UInt(32), 0)];
      const next = fixedArbiter(control.deselected.or(mux(control.auto, polled, 0)).not());
      const offers = registers.slaves.map(({ mode }, slave) => {
        const { ratio, samplesOnFall, idleHigh, size, lowFirst } = mode;
        const data = mux(control.auto.or(mode.noTransmit), 0, queued.data);
        return SpiJob.of({
          slave,
          data,
          receives: mode.noReceive.not(),
          ratio,
          samplesOnFall,
          idleHigh,
          size,
          lowFirst,
        });
      });
      const jobs = streamOf(next.any.and(control.auto.or(queued.valid)), select(next.index, offers));
      const shifter = spiShifter(jobs, pins.miso);
      queued.ready.set(fires(jobs).and(control.auto.not()));
      const rests = next.any.or(shifter.busy).not();
      rested.set(mux(rests, rested.add(1), 0));
      when(control.auto.not().or(rests.and(rested.ge(interval.cycles))), () => polled.set(0)).elseWhen(
        fires(jobs),
        () => polled.set(polled.or(next.oneHot)),
      );
      pins.sclk.set(shifter.clock);
      pins.mosi.set(shifter.out);
      pins.select_n.set(shifter.selected.low(slaves).not());

      const received = fifo(streamOf(shifter.receives, shifter.word), depth, { flush: fifos.clearReceive });
      received.ready.set(rx.isRead);
      rx.data.set(mux(received.valid, received.data, 0));
      status.receiveEmpty.set(received.valid.not());
      status.receiveHalf.set(received.level.ge(depth / 2));
      status.receiveFull.set(received.level.eq(depth));
      status.transmitEmpty.set(queued.level.eq(0));
      status.transmitHalf.set(queued.level.ge(depth / 2));
      status.transmitFull.set(queued.level.eq(depth));
      status.busy.set(shifter.busy.or(queued.level.any()));
      registers.configuration.depth.set(Math.log2(depth) - 2);

      const holding = packFlags([
        status.receiveHalf,
        status.receiveFull,
        status.transmitHalf.not(),
        status.transmitEmpty,
      ]);
      raiseFlags(registers.interrupt.causes, holding.and(fifos.interrupts));
      interrupts[0]?.set(registers.interrupt.causes.any());
      const wanted = holding.and(fifos.dma);
      const receive = wanted.low(2).any().or(fifos.dmaEachWord.and(received.valid));
      requestDma(lines, name, { receive, transmit: wanted.high(2).any() });
    },
  );
}

import { Bool, type Input, input, mux, refuse, reg, select, UInt, when, wire } from "tactus";
import { anyOf, fixedArbiter, packFlags, roundRobinArbiter } from "tactus/lib";
import { type Nothing, type Peripheral, peripheral } from "../peripheral.js";
import { channels, checkName, checkRange, field, register } from "../registers/description.js";
import { interruptList, type InterruptOption, moduleBits, type Placement } from "./common.js";
import { channelRegisters, ChannelState, dmaChannel, nextItem } from "./dma-channel.js";
import { DMA_PRIORITY, mover } from "./dma-parts.js";

/** Options of `dma`. */
export interface DmaOptions<N extends string> extends Placement<N>, InterruptOption {
  /** From 1 to 4; by default 4. */
  readonly channels?: number | undefined;
  /** The line that paces each channel, such as `spiReceive`. A channel with none, or with `""`, never waits. */
  readonly requests?: readonly string[] | undefined;
  /** By default 3, which is above the core. */
  readonly busPriority?: number | undefined;
  /** Its bit in the clock generator; by default 1. */
  readonly moduleBit?: number | undefined;
}

type RequestLines = Record<string, Input<Bool>>;

const BURST_BITS = 3;

/** The DMAC: channels that copy memory, or move items of 8, 16 or 32 bits to or from a port as it asks. */
export function dma<const N extends string = "dma">(
  options?: DmaOptions<N>,
): Peripheral<NoInfer<N>, Nothing, RequestLines>;
export function dma(options: DmaOptions<string> = {}): Peripheral<string, Nothing, RequestLines> {
  const { name = "dma", base = 0xffff0000, interrupt = 24, channels: count = 4, requests = [] } = options;
  const { busPriority = DMA_PRIORITY, moduleBit = moduleBits.dma } = options;
  checkRange(count, `The number of channels of ${name}`, 1, 4);
  if (requests.length > count) refuse(`${name} has ${count} channels, but ${requests.length} requests.`);
  const bound = requests.filter((line) => line !== "");
  for (const line of bound) checkName(line, "A request line");
  const pacing = requests.flatMap((line, at) => (line === "" ? [] : [`. Channel ${at} serves ${line}`])).join("");
  return peripheral(
    {
      ...{ name, description: `A DMA controller${pacing}`, base, bytes: 0x1000, busPriority, moduleBit },
      constants: Object.fromEntries(bound.map((line) => [`${line}Channel`, requests.indexOf(line)])),
      registers: {
        channels: channels(count, 0x40, channelRegisters),
        order: register(0x800, "Which channel goes next", { fixed: field(0, "The lowest, and not each in turn") }),
        interrupt: register(0x804, "The interrupt of all channels", {
          pending: field(0, "A channel has asked for it", { access: "write-0-clears" }),
        }),
      },
      lines: Object.fromEntries(bound.map((line) => [line, input(Bool)])),
      interrupts: interruptList(interrupt),
    },
    ({ registers, lines, interrupts, master, runs }) => {
      const bus = master();
      const [current, burstItems] = [reg(UInt(2), 0), reg(UInt(BURST_BITS), 2 ** BURST_BITS - 1)];
      const [state, begins] = [wire(ChannelState), wire(Bool)];
      const item = nextItem(state, bus.answer.data);
      const service = { ...item, ...mover(bus, begins, item.move) };
      const all = registers.channels.map((each, at) =>
        dmaChannel(each, lines[requests[at] ?? ""] ?? Bool.of(true), current.eq(at), service),
      );
      const states = all.map((each) => each.state);
      state.set(select(current, states));

      const asking = packFlags(all.map(({ asks }) => asks));
      const bursting = asking.and(packFlags(registers.channels.map(({ mode }) => mode.burst)));
      const keepsTurn = bursting.bit(current).and(burstItems.all().not());
      begins.set(service.idle.and(runs).and(asking.any()));
      const inTurn = roundRobinArbiter(asking, { advance: begins.and(keepsTurn.not()) });
      const winner = mux(registers.order.fixed, fixedArbiter(asking).index, inTurn.index);
      when(begins, () => {
        burstItems.set(mux(keepsTurn, burstItems.add(1), 0));
        current.set(mux(keepsTurn, current, winner.extend(2)));
      }).elseWhen(service.idle.and(asking.eq(0)), () => burstItems.set(2 ** BURST_BITS - 1));
      when(anyOf(all.map((each) => each.interrupts)), () => registers.interrupt.pending.set(true));
      interrupts[0]?.set(registers.interrupt.pending);
    },
  );
}

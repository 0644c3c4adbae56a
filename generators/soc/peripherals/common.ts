import { Bool, type Input, input, type Output, output, required, type UInt, type Writable } from "tactus";
import { anyOf, packFlags, synchronise } from "tactus/lib";

/** The name and addresses of a block of which a system may have several. */
export interface Placement<N extends string> {
  /** Begins the names of its pins and of its registers. */
  readonly name?: N | undefined;
  /** The address of its registers. */
  readonly base?: number | undefined;
}

/** The option of a block with one interrupt. */
export interface InterruptOption {
  /** Its channel of the interrupt controller. `false` leaves the interrupt out. */
  readonly interrupt?: number | false | undefined;
}

export const interruptList = (interrupt: number | false): number[] => (interrupt === false ? [] : [interrupt]);

export const asynchronousPin = (): Input<Bool> => input(Bool, { asynchronous: true });

/** Synchronises pins one by one. */
export function sampleEach(pins: readonly Bool[], initial = false): UInt {
  return packFlags(pins.map((pin) => synchronise(pin, { initial })));
}

/** The lines on which a block asks for DMA. */
export type DmaRequestLines = Record<string, Output<Bool>>;

export function dmaRequestLines(name: string): DmaRequestLines {
  return { [`${name}Receive`]: output(Bool), [`${name}Transmit`]: output(Bool) };
}

export function requestDma(
  lines: Readonly<Record<string, Writable<Bool>>>,
  name: string,
  { receive, transmit }: Readonly<Record<"receive" | "transmit", Bool>>,
): void {
  required(lines[`${name}Receive`], "line").set(receive);
  required(lines[`${name}Transmit`], "line").set(transmit);
}

/** Options of a block with several counting channels. */
export interface ChannelOptions {
  /** The address of its registers. */
  readonly base?: number | undefined;
  /** The number of channels. */
  readonly count?: number | undefined;
  /** The bits of each counter; by default 32. */
  readonly width?: number | undefined;
}

/** The bits of the clock generator's registers that have a block of ours. */
export const moduleBits = { core: 0, dma: 1, counter: 16, pwm: 17, outer: 18, pwmInput: 20 } as const;

/** Channel n raises interrupt n modulo their number. */
export function shareInterrupts(interrupts: readonly Writable<Bool>[], requests: readonly Bool[]): void {
  interrupts.forEach((interrupt, at) =>
    interrupt.set(anyOf(requests.filter((_, channel) => channel % interrupts.length === at))),
  );
}

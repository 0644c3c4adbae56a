import type { Time } from "../../dsl/time.js";

export const boardTargets = ["ice40", "xilinx", "intel"] as const;
/** The targets that a board can have. */
export type BoardTarget = (typeof boardTargets)[number];

/** Something wired to the FPGA: an oscillator, a row of LEDs, one line of a UART. */
export interface BoardResource {
  /** Package pins, bit 0 first. */
  readonly pins: readonly string[];
  /** As the FPGA sees it. */
  readonly direction: "input" | "output";
  readonly activeLow: boolean;
  /** Present on an oscillator. */
  readonly period?: Time;
  /** Overrides the board's. */
  readonly ioStandard?: string;
}

/** An FPGA board: its part, and what is wired to its pins. */
export interface Board {
  readonly name: string;
  readonly title: string;
  readonly target: BoardTarget;
  /** The device as its tool names it: `hx8k`, `xc7a35tcpg236-1`, `EP4CE22F17C6`. */
  readonly part: string;
  /** Present on iCE40 boards: nextpnr's package name. */
  readonly package?: string;
  /** Present on Intel boards: Quartus's family name. */
  readonly family?: string;
  /** Present on Xilinx and Intel boards. */
  readonly ioStandard?: string;
  /** By name. The usual names are `clock`, `reset`, `led`, `button`, `switch`, `uart_rx` and `uart_tx`. */
  readonly resources: ReadonlyMap<string, BoardResource>;
  /** The general-purpose pins of each header, in the order in which they are handed out. */
  readonly headers: ReadonlyMap<string, readonly string[]>;
}

/** A package pin in its one spelling (`PIN_a8` gives `A8`), or nothing if the text cannot be a pin. */
export function packagePin(text: string): string | undefined {
  return /^(?:PIN_)?([A-Z]{0,2}\d{1,3})$/.exec(text.toUpperCase())?.[1];
}

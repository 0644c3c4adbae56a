import {
  Bool,
  cat,
  currentClock,
  declareClock,
  type Input,
  instance,
  module,
  type Module,
  type Output,
  output,
  ps,
  refuse,
  regNext,
  type Time,
  UInt,
  withClock,
} from "tactus";
import { loadBoard } from "tactus/constraints";
import { counter, powerOnReset, synchronise } from "tactus/lib";
import type { Nothing } from "../peripheral.js";
import { asynchronousPin } from "../peripherals/common.js";
import type { SerialPins } from "../peripherals/uart.js";
import type { SystemPorts } from "./hardware.js";

/** `led[0]` shows that the program has exited, and `led[1]` that it failed. */
export type BoardPorts = Record<string, Nothing> & { led: Output<UInt<2>>; reset?: Input<Bool>; uart?: SerialPins };

/** An iCE40's block RAM reads as zero for about 3 us after the chip is loaded. */
export const POWER_ON_CYCLES = 256;

/** What a system needs to know of a board. */
export interface BoardFacts {
  readonly oscillator: Time;
  readonly hasResetButton: boolean;
  /** The value that leaves both LEDs dark. */
  readonly dark: number;
}

export function boardFacts(board: string): BoardFacts {
  const { name, resources } = loadBoard(board);
  const oscillator =
    resources.get("clock")?.period ?? refuse(`The board ${name} has no resource "clock" with a frequency.`);
  const button = resources.get("reset");
  return {
    oscillator,
    hasResetButton: button !== undefined && !button.activeLow,
    dark: resources.get("led")?.activeLow ? 3 : 0,
  };
}

/** The period of the fastest clock, up to `megahertz`, that a whole division of a board's oscillator gives. */
export function boardClock(board: string, megahertz = 25): Time {
  const { oscillator } = boardFacts(board);
  if (!(megahertz > 0)) refuse(`A clock's frequency must be above 0; got ${megahertz}.`);
  // Periods are whole picoseconds, so that of 12 MHz is a little short.
  return ps(oscillator.ps * Math.max(1, Math.ceil(1e6 / megahertz / oscillator.ps - 1e-3)));
}

/** The oscillator's cycles in one of the system's. */
export function divisorOf({ oscillator }: BoardFacts, clock: Time): number {
  const divisor = Math.round(clock.ps / oscillator.ps);
  if (divisor >= 1 && Math.abs(divisor * oscillator.ps - clock.ps) <= divisor) return divisor;
  return refuse(`A period of ${clock.ps} ps is no multiple of the board's ${oscillator.ps} ps. Use boardClock.`);
}

function dividedClock(divisor: number): Bool {
  return withClock({ reset: "none" }, () => regNext(counter(divisor).value.lt(divisor >> 1), false));
}

/** Gives a system its clock from the oscillator and its reset at power-up, and shows its status on two LEDs. */
export function onBoard(system: Module<SystemPorts>, name: string, board: BoardFacts, clock: Time): Module<BoardPorts> {
  const divisor = divisorOf(board, clock);
  const names = Object.keys(system.ports).filter((port) => port !== "status");
  const pinsIn = <T>(all: Readonly<Record<string, T>>): Record<string, T> =>
    Object.fromEntries(Object.entries(all).filter(([port]) => names.includes(port)));
  const own = { led: output(UInt(2)), ...(board.hasResetButton ? { reset: asynchronousPin() } : {}) };
  const taken = names.find((port) => port in own);
  if (taken !== undefined) refuse(`On a board the system has a port ${taken} of its own. Rename that peripheral.`);
  const ports: BoardPorts = { ...pinsIn(system.ports), ...own };
  return module(name, ports, (io) => {
    declareClock(currentClock(), board.oscillator);
    const systemClock = divisor === 1 ? currentClock() : dividedClock(divisor);
    withClock({ clock: systemClock, reset: "none" }, () => {
      const pressed = io.reset === undefined ? false : synchronise(io.reset, { initial: false });
      const reset = powerOnReset(POWER_ON_CYCLES).or(pressed);
      const { status } = withClock({ reset }, () => instance(system, pinsIn(io), { name: "system" }));
      io.led.set(cat(status.failed, status.exited).xor(board.dark).resize(2));
    });
  });
}

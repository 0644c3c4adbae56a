import { Bool, type InstanceIo, refuse, typeOf, UInt } from "tactus";
import type { PeripheralLines } from "../peripheral.js";

type Line = Bool | UInt;

const bitsOf = (line: Line): UInt => line.asBits().asUInt();

/** The named signals between the blocks of a system. Declare every driver before the first is read. */
export class LineBoard {
  private readonly drivers = new Map<string, UInt[]>();

  drive(name: string, value: Line): void {
    this.drivers.set(name, [...(this.drivers.get(name) ?? []), bitsOf(value)]);
  }

  /** The OR of its drivers. */
  value<W extends number>(name: string, width: W): UInt<W> {
    const drivers = this.drivers.get(name) ?? [];
    const odd = drivers.find((each) => each.width !== width);
    if (odd !== undefined) refuse(`The line ${name} is driven with ${odd.width} bits and read with ${width}.`);
    return UInt(width).of(drivers.length === 0 ? 0 : drivers.reduce((one, other) => one.or(other)));
  }

  takeOutputs(declared: PeripheralLines, signals: InstanceIo<PeripheralLines>): void {
    for (const [name, signal] of Object.entries(signals))
      if (declared[name]?.direction === "output") this.drive(name, signal);
  }

  giveInputs(declared: PeripheralLines, signals: InstanceIo<PeripheralLines>): void {
    for (const [name, signal] of Object.entries(signals)) {
      if (declared[name]?.direction !== "input" || !("set" in signal)) continue;
      const bits = this.value(name, bitsOf(signal).width);
      if (isFlag(signal)) signal.set(bits.bit(0));
      else signal.set(bits);
    }
  }
}

const isFlag = (signal: Line): signal is Bool => typeOf<Line>(signal) === Bool;

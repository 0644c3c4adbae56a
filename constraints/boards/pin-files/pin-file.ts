import { RequestError } from "../../../dsl/errors.js";
import type { Time } from "../../../dsl/time.js";
import { type BoardTarget, packagePin } from "../board.js";

/** One thing that a pin file says about the ports that match `port`: `clk`, `led[3]`, `led[*]`. */
export type PinStatement = { readonly line: number; readonly port: string } & (
  | { readonly kind: "pin"; readonly pin: string; readonly mayBeUnused?: boolean }
  | { readonly kind: "ioStandard"; readonly value: string }
  | { readonly kind: "attribute"; readonly name: string; readonly value: string }
  | { readonly kind: "period"; readonly period: Time }
);

/** What `readPinFile` found in an XDC, QSF or PCF file. */
export interface PinFile {
  readonly path: string;
  /** Whose format it is. Electrical settings apply on that target only; pins and clocks apply on any. */
  readonly target: BoardTarget;
  readonly statements: readonly PinStatement[];
  /** The lines that hold something other than pins, their settings and clocks. */
  readonly ignoredLines: readonly number[];
}

const SHORTEST_PERIOD_PS = 500;
const LONGEST_PERIOD_PS = 1e9;

/** One command of a pin file, and the statements that can be made from it. */
export class PinFileLine {
  constructor(
    readonly path: string,
    readonly line: number,
  ) {}

  refuse(reason: string): never {
    throw new RequestError(`${this.path}:${this.line}: ${reason}.`);
  }

  pin(port: string, text: string, mayBeUnused: boolean = false): PinStatement {
    const pin = packagePin(text.trim()) ?? this.refuse(`"${text}" is not a package pin such as B5 or 35`);
    if (/[*?]/.test(port)) this.refuse(`a pin takes one port, not the pattern "${port}"`);
    return { ...this.about(port), kind: "pin", pin, mayBeUnused };
  }

  ioStandard(port: string, value: string): PinStatement {
    return { ...this.about(port), kind: "ioStandard", value: this.setting(value) };
  }

  attribute(port: string, name: string, value: string): PinStatement {
    if (!/^\w+$/.test(name)) this.refuse(`"${name}" is not the name of a setting`);
    return { ...this.about(port), kind: "attribute", name, value: this.setting(value) };
  }

  period(port: string, text: string, unit: "ns" | "MHz"): PinStatement {
    const amount = /^(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : NaN;
    const ps = unit === "ns" ? Math.round(amount * 1000) : Math.floor(1e6 / amount);
    if (!(ps >= SHORTEST_PERIOD_PS && ps <= LONGEST_PERIOD_PS)) {
      this.refuse(`"${text}" is not a number of ${unit} for a clock between 1 kHz and 2 GHz`);
    }
    return { ...this.about(port), kind: "period", period: { ps } };
  }

  private about(port: string): { line: number; port: string } {
    if (port.startsWith("$") || port.includes("[$")) this.refuse(`Tcl variables are not read; write "${port}" out`);
    return { line: this.line, port: port.trim() };
  }

  private setting(value: string): string {
    return /^[\w][\w .%/-]*$/.test(value) ? value : this.refuse(`"${value}" is not the value of a pin setting`);
  }
}

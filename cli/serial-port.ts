import { closeSync, constants, openSync, readSync, writeSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { isatty } from "node:tty";
import { errorCode, errorMessage, RequestError, ToolError } from "../dsl/errors.js";
import type { SerialLine } from "../generators/soc/software/upload.js";
import { runTool } from "../sim/tools/run-tool.js";

/** Node cannot send a break, but a zero byte at this rate holds the line low for 30 ms. */
const BREAK_BAUD = 300;
/** Long enough for that byte to pass a USB bridge. */
const SETTLE_MS = 100;
const POLL_MS = 2;
const STUCK_MS = 10_000;
const SETTINGS = "raw -echo -iexten cs8 -parenb -cstopb clocal cread -crtscts".split(" ");

/** A serial port of Linux or macOS, which `stty` sets up. */
export class SerialPort implements SerialLine {
  private readonly file: number;

  constructor(
    private readonly path: string,
    private readonly baud: number,
  ) {
    try {
      this.file = openSync(path, constants.O_RDWR | constants.O_NOCTTY | constants.O_NONBLOCK);
    } catch (error) {
      throw new RequestError(`Cannot open the serial port ${path}: ${errorMessage(error)}.`);
    }
    if (isatty(this.file)) return;
    this.close();
    throw new RequestError(`${path} is not a serial port.`);
  }

  async sendBreak(): Promise<void> {
    await this.setRate(BREAK_BAUD);
    await this.write(Uint8Array.of(0));
    await sleep(SETTLE_MS);
    await this.setRate(this.baud);
    await this.read(2 ** 16, SETTLE_MS);
  }

  async write(bytes: Uint8Array): Promise<void> {
    for (let sent = 0, movedAt = Date.now(); sent < bytes.length;) {
      const moved = this.attempt(() => writeSync(this.file, bytes, sent));
      sent += moved;
      if (moved > 0) movedAt = Date.now();
      else if (Date.now() - movedAt < STUCK_MS) await sleep(POLL_MS);
      else throw new ToolError(`The serial port ${this.path} takes no more bytes.`);
    }
  }

  async read(count: number, timeoutMs: number): Promise<Uint8Array> {
    const [bytes, deadline] = [Buffer.alloc(count), Date.now() + timeoutMs];
    for (let filled = 0; ; await sleep(POLL_MS)) {
      filled += this.attempt(() => readSync(this.file, bytes, filled, count - filled, null));
      if (filled === count || Date.now() >= deadline) return bytes.subarray(0, filled);
    }
  }

  close(): void {
    closeSync(this.file);
  }

  private async setRate(baud: number): Promise<void> {
    const device = [process.platform === "darwin" ? "-f" : "-F", this.path];
    await runTool("stty", [...device, String(baud), ...SETTINGS], { timeoutMs: STUCK_MS });
  }

  /** The bytes moved, which are none while the port is not ready. */
  private attempt(move: () => number): number {
    try {
      const moved = move();
      if (moved > 0) return moved;
    } catch (error) {
      if (errorCode(error) === "EAGAIN") return 0;
      throw new ToolError(`The serial port ${this.path} has failed: ${errorMessage(error)}.`);
    }
    throw new ToolError(`The serial port ${this.path} has gone.`);
  }
}

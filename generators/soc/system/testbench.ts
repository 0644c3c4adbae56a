import { type Bool, cat, UInt, when, type Writable } from "tactus";
import type { Testbench } from "tactus/sim";

/** What `tactus sim` asks of a system's program. It always prints what comes from the console's pin. */
export interface ProgramTest {
  /** The run passes once the console has printed this, and fails at any other byte. Without it, the program must exit with 0. */
  readonly expect?: string | undefined;
  /** The run fails after so many cycles; by default 2,000,000. */
  readonly maxCycles?: number | undefined;
}

/** A system as its testbench sees it. */
export interface WatchedPins {
  readonly exited: Bool;
  readonly failed: Bool;
  readonly uart: { readonly tx: Bool; readonly rx: Writable<Bool> } | undefined;
}

/** In cycles of the testbench's clock. */
export interface Pace {
  readonly cycle: number;
  readonly bit: number;
  /** Until the outputs are known. */
  readonly start: number;
}

export const DEFAULT_MAX_CYCLES = 2_000_000;
/** After the end, the console may still send the rest of its FIFO, or the report of an exception. */
const QUIET_CYCLES = 1000;

/** Decodes the console's pin, and judges the program by its text and its status. It reads nothing inside the design. */
export function watchProgram(tb: Testbench, pins: WatchedPins, pace: Pace, test: ProgramTest): void {
  const { uart } = pins;
  const wanted = test.expect === undefined ? undefined : tb.table(UInt(8), [...Buffer.from(test.expect)]);
  const [count, quiet, byte] = [tb.variable(UInt(32)), tb.variable(UInt(32)), tb.variable(UInt(8))];
  const receive = (line: Bool): void => {
    tb.tick(pace.bit >> 1);
    tb.expect(line, false, "the start bit");
    tb.repeat(8, () => {
      tb.tick(pace.bit);
      byte.set(cat(line, byte).high(8));
    });
    tb.tick(pace.bit);
    tb.expect(line, true, "the stop bit");
    tb.putCharacter(byte);
    if (wanted !== undefined) tb.expect(byte, wanted.at(count), "byte ", count, " on the console");
    count.set(count.add(1));
    quiet.set(0);
  };
  const maxCycles = test.maxCycles ?? DEFAULT_MAX_CYCLES;
  tb.watchdog("off");
  tb.monitor("limit", () => {
    tb.repeat(pace.cycle, () => tb.tick(maxCycles));
    tb.fail(`the program has not ${wanted ? "printed its text" : "exited"} after ${maxCycles} cycles`);
  });
  tb.process("console", () => {
    uart?.rx.set(true);
    tb.tick(pace.start);
    const hasEnded = quiet.gt(QUIET_CYCLES * pace.cycle + 2 * pace.bit);
    tb.while(hasEnded.or(wanted === undefined ? false : count.eq(wanted.length)).not(), () => {
      tb.tick();
      when(pins.exited, () => quiet.set(quiet.add(1)));
      if (uart !== undefined) when(uart.tx.not(), () => receive(uart.tx));
    });
    tb.expect(pins.failed, false, "the pin that shows an exception or an exit code other than 0");
    if (wanted !== undefined) tb.expect(count, wanted.length, "the number of bytes on the console");
  });
}

import { Bool, cat, type Module, mux, UInt, when } from "tactus";
import { fires } from "tactus/lib";
import { withTestbench } from "tactus/sim";
import type { BoardPorts } from "../board.js";
import type { SearchPorts } from "../design.js";
import type { Enumeration } from "../plan.js";
import type { SearchMode, CandidateTest } from "../search.js";
import { Referee } from "./referee.js";

/** What a testbench must know of a search. */
export interface Subject {
  readonly plan: Enumeration;
  readonly test: CandidateTest;
  readonly mode: SearchMode;
  readonly cyclesToDone: bigint;
}

/** How long a search that is too large to simulate is watched, in case it finds its first solution early. */
const CYCLES_SAMPLED = 50_000n;
const MOST_CYCLES_TO_REPEAT = 20_000n;

/** Runs the search with `ready` high, when its cycles must be as forecast, and a short one again with stalls. */
export function testedSearch(design: Module<SearchPorts>, subject: Subject): Module<SearchPorts> {
  const { plan, test, mode, cyclesToDone } = subject;
  return withTestbench(design, (tb, io) => {
    const referee = new Referee(tb, plan, test, mode);
    const elapsed = tb.variable(UInt(64));
    const patience = referee.isWhole ? cyclesToDone + 16n * plan.candidates + 256n : CYCLES_SAMPLED;
    const run = (stalls: boolean): void => {
      referee.restart();
      elapsed.set(0);
      io.start.set(true);
      tb.tick();
      io.start.set(false);
      tb.while(io.done.not().and(elapsed.lt(patience)), () => {
        const { out } = io;
        if (out !== undefined) {
          out.ready.set(stalls ? tb.chance(0.3) : true);
          tb.beforeEdge();
          when(fires(out), () => referee.receive(out.data));
        }
        tb.tick();
        elapsed.set(elapsed.add(1));
      });
      if (!referee.isWhole) when(io.done.not(), () => referee.giveUp());
      tb.expect(io.found, io.count.any(), "found");
      tb.expect(io.done, true, "done");
      referee.conclude(io.count);
      if (io.out !== undefined) tb.expect(io.out.valid, false, "valid at the end");
    };

    tb.watchdog("off");
    tb.process("search", () => {
      run(false);
      const isExact = mode === "count" || (mode === "all" && plan.lanes.length === 1);
      if (referee.isWhole)
        when(io.found.not().or(isExact), () => tb.expect(elapsed, cyclesToDone, "the cycles from start to done"));
      tb.result("solutions", io.count);
      tb.result("cyclesToDone", elapsed);
      if (cyclesToDone <= MOST_CYCLES_TO_REPEAT) run(true);
    });
  });
}

/** Reads the text on the serial line as a terminal would. After a short search it types a key and reads it again. */
export function testedOnBoard(design: Module<BoardPorts>, subject: Subject, cyclesPerBit: number): Module<BoardPorts> {
  const { plan, test, mode, cyclesToDone } = subject;
  return withTestbench(design, (tb, io) => {
    const referee = new Referee(tb, plan, test, mode);
    const character = tb.variable(UInt(8));
    const number = tb.variable(UInt(Math.max(64, plan.space.n)));
    const isShown = tb.variable(Bool, true);
    const waited = tb.variable(UInt(64));
    const patience = (referee.isWhole ? cyclesToDone : CYCLES_SAMPLED) + BigInt(100 * cyclesPerBit + 1000);
    const is = (text: string): Bool => character.eq(text.charCodeAt(0));

    const readCharacter = (): void => {
      waited.set(0);
      tb.while(io.uart_tx.and(waited.lt(patience)), () => {
        tb.tick();
        waited.set(waited.add(1));
      });
      if (!referee.isWhole) when(io.uart_tx, () => referee.giveUp());
      tb.tick(Math.floor(cyclesPerBit / 2));
      tb.expect(io.uart_tx, false, "the start bit");
      tb.repeat(8, () => {
        tb.tick(cyclesPerBit);
        character.set(cat(io.uart_tx, character.high(7)));
      });
      tb.tick(cyclesPerBit);
      tb.expect(io.uart_tx, true, "the stop bit");
      when(isShown, () => tb.putCharacter(character));
    };
    const expectText = (text: string): void => {
      for (const expected of text) {
        tb.assert(is(expected), `the character ${JSON.stringify(expected)} is due, not the code `, character);
        if (expected !== "\n") readCharacter();
      }
    };
    const readNumber = (): void => {
      expectText("0x");
      number.set(0);
      tb.while(is("\r").not(), () => {
        const digit = tb.hold(mux(character.ge(0x61), character.sub(0x57), character.sub(0x30)));
        tb.assert(digit.lt(16), "a digit is due, not the code ", character);
        number.set(number.shl(4).or(digit.extend(number.width)));
        readCharacter();
      });
      expectText("\r\n");
    };
    const readResults = (): void => {
      referee.restart();
      readCharacter();
      tb.while(is("0"), () => {
        readNumber();
        referee.receive(number.low(plan.space.n));
        tb.expect(number.shr(plan.space.n), 0, "the part of a solution above its bits");
        readCharacter();
      });
      expectText("count ");
      readNumber();
      referee.conclude(number.low(64));
      tb.expect(io.led, cat(number.any(), Bool.of(true)), "the LEDs");
    };

    tb.watchdog("off");
    tb.process("terminal", () => {
      io.uart_rx.set(true);
      tb.expect(io.uart_tx, true, "the line at rest");
      readResults();
      tb.result("solutions", number.low(64));
      if (cyclesToDone > MOST_CYCLES_TO_REPEAT) return;
      // A key whose only low bit is its start bit.
      io.uart_rx.set(false);
      tb.tick(cyclesPerBit);
      io.uart_rx.set(true);
      isShown.set(false);
      readResults();
    });
  });
}

import { Bool, cat, mux, reg, Struct, UInt, when } from "tactus";
import { HI } from "../isa/forms.js";
import { exceptionCodes } from "../isa/operations.js";
import { hasDelaySlot, instructionsWith } from "../isa/table.js";
import { ExceptionCode, Word } from "../ports.js";
import { decodeFields, RegisterNumber, TableLogic } from "../units/decoder.js";
import { controlsOf, immediateOf } from "./controls.js";
import { isLate, isShift, sourceOf } from "./hazards.js";
import { multiplyControl } from "./multiply.js";
import { readOperands } from "./operands.js";
import type { Pipeline } from "./stages.js";

const Decoding = Struct({ word: Word, inSlot: Bool, branches: Bool, a: RegisterNumber, b: RegisterNumber });

/**
 * The fetch and decode stages. The word being fetched is the one after that in the decode stage, unless that is a delay
 * slot, so one program counter serves both.
 */
export function frontEnd(pipeline: Pipeline): void {
  const { config, execute, advances, flush } = pipeline;
  const { fetch } = pipeline.memory;
  const rows = instructionsWith(config);
  const pc = reg(Word, 0);
  const asked = reg(Bool, false);
  const decode = reg(Decoding);
  const decodeValid = reg(Bool, false);
  const arrived = asked.and(fetch.response.retry.not());
  const { word, inSlot, branches } = decode;
  const [table, decoded] = [new TableLogic(word, rows), decodeFields(word, config)];
  const controls = controlsOf(table);
  const { a, b, waits, starved } = readOperands(pipeline, decode);

  const resolves = execute.valid.and(execute.held.branches).and(advances);
  const jumps = resolves.and(pipeline.holds);
  const annuls = resolves.and(execute.held.flight.controls.likely).and(pipeline.holds.not());
  // A system register is written a stage later than the mode is checked and interrupts are taken.
  const behindWrite = execute.valid.and(execute.held.flight.controls.writes);
  // A branch also waits for its delay slot, so that its target never has to be remembered.
  const ready = decodeValid.and(waits.or(behindWrite).not()).and(arrived.or(branches.not()));
  const multiplies = table.flag((row) => row.unit === "multiply");
  const multiply = multiplyControl(config, {
    ...{ wanted: ready.and(multiplies), pair: decoded.pair, table, advances, flush: flush.or(annuls) },
    ...{ a: execute.held.a, b: execute.held.b },
  });
  const sends = mux(multiplies, decodeValid.and(multiply.delivers), ready);
  const takesNext = advances.and(sends.and(multiply.isFirst.not()).or(decodeValid.not()));

  const stepped = (step: number): UInt<32> => cat(pc.high(30).add(step), pc.low(2)).low(32);
  const sequential = stepped(1);
  const { target, flight } = execute.held;
  const jumpTarget = mux(flight.controls.jumpsToRegister, execute.held.a, cat(target, UInt(2).zero()));
  const moves = flush.or(jumps).or(takesNext.and(arrived));
  const next = mux(flush, pipeline.destination, mux(jumps, jumpTarget, sequential));
  when(moves, () => pc.set(next));
  asked.set(fetch.busy.eq(0));
  fetch.request.set({ valid: fetch.busy.eq(0), context: 0, mode: 0, address: mux(moves, next, pc) });

  const fetched = fetch.response.words.at(0);
  const early = new TableLogic(fetched, rows);
  when(takesNext, () =>
    decode.set({
      ...{ word: fetched, inSlot: decodeValid.and(branches).and(inSlot.not()), branches: early.flag(hasDelaySlot) },
      ...{ a: early.register((row) => sourceOf(row, "a")), b: early.register((row) => sourceOf(row, "b")) },
    }),
  );
  decodeValid.set(mux(takesNext, arrived.and(jumps.not()), decodeValid.and(annuls.not())).and(flush.not()));
  // A multiply reads its operands long before it leaves.
  const starvedEarlier = reg(UInt(starved.width), 0);
  when(advances, () => starvedEarlier.set(mux(takesNext.or(ready.not()), 0, starvedEarlier.or(starved))));

  const badFetch = inSlot.not().and(pc.low(2).any());
  const isMisplaced = inSlot.and(branches.or(controls.returns));
  const unknown = mux(isMisplaced, exceptionCodes.reservedInstruction, decoded.fault);
  const zero = mux(multiply.dividesByZero, ExceptionCode.of(exceptionCodes.divideByZero), 0);
  const fault = mux(badFetch, exceptionCodes.misalignedLoad, mux(unknown.any(), unknown, zero));
  const result = mux(multiply.isSecond, HI, decoded.result);
  const relative = pc.high(30).add(word.low(16).asSInt().extend(30).asUInt());
  const counts = (kind: "shift" | undefined): Bool => table.flag((row) => isShift(row) && row.form.immediate === kind);
  when(advances, () => {
    execute.valid.set(sends.and(flush.or(annuls).not()));
    execute.held.set({
      flight: {
        restart: mux(inSlot, flight.restart, stepped(2 ** 30 - 1)),
        ...{ word, inSlot, result, hasResult: result.any(), isLate: table.flag(isLate) },
        ...{ faults: fault.any(), fault, controls, partial: multiply.isFirst, starved: starved.or(starvedEarlier) },
      },
      ...{ a, b, branches, isSecond: multiply.isSecond },
      immediate: mux(multiplies, multiply.value, immediateOf(table, word, decoded.offset, sequential)),
      count: mux(counts(undefined), a.low(5), mux(counts("shift"), word.slice(10, 6), 0)),
      target: mux(decoded.absolute, cat(pc.high(4), word.low(26)), relative),
    });
  });
}

import { Bool, memory, mux, reg, type SignalOf, Struct, UInt, when } from "tactus";
import { indexToOneHot } from "tactus/lib";
import { FPR_BASE, FPR_COUNT, REGISTER_COUNT } from "../isa/forms.js";
import { ExceptionCode, Word } from "../ports.js";
import { RegisterNumber } from "../units/decoder.js";
import type { SlotConfig } from "./config.js";
import { formatsOf, type Operand, type Result } from "./formats.js";

/** What the window keeps of an instruction until it commits. */
export const Issued = Struct({
  pc: Word,
  inSlot: Bool,
  result: RegisterNumber,
  partial: Bool,
  loads: Bool,
  stores: Bool,
});
export type Issued = SignalOf<typeof Issued>;

interface WindowInputs {
  readonly issues: Bool;
  readonly issued: Issued;
  /** What an instruction that needs no unit comes to. Its tag is not used. */
  readonly immediate: Result;
  /** Those of this slot only. Each is a write port. */
  readonly results: readonly Result[];
  /** The oldest instruction leaves without a trace, since one before it has raised an exception. */
  readonly discards: Bool;
  /** The system unit's result, which comes while the window is empty. */
  readonly answer: { readonly valid: Bool; readonly register: UInt<6>; readonly value: UInt<32> };
  /** Every register becomes 0. */
  readonly clears: Bool;
}

export interface Window {
  readonly tail: UInt;
  readonly isEmpty: Bool;
  readonly isFull: Bool;
  /** The oldest instruction, which leaves in this cycle if it is `valid`. */
  readonly oldest: { readonly valid: Bool; readonly issued: Issued; readonly value: UInt; readonly fault: UInt<5> };
  read(number: UInt<6>): Operand;
}

/** A slot's registers, and its instructions in flight. They finish in any order and commit in theirs. */
export function registerWindow(config: SlotConfig, inputs: WindowInputs): Window {
  const { Tag, Value, Operand } = formatsOf(config);
  const { issues, issued, immediate, answer } = inputs;
  const registers = config.float ? FPR_BASE + FPR_COUNT : REGISTER_COUNT;
  const [head, tail] = [reg(UInt(Tag.width + 1), 0), reg(UInt(Tag.width + 1), 0)];
  const [first, last] = [head.low(Tag.width), tail.low(Tag.width)];
  const entries = memory(Issued, config.window);
  const outcomes = memory(Struct({ value: Value, fault: ExceptionCode }), config.window);
  const done = reg(UInt(config.window), 0);
  const bitOf = (valid: Bool, index: UInt, width: number): UInt => mux(valid, indexToOneHot(index, width), 0);

  entries.write(last, issued, { enable: issues });
  const finishing = [immediate.with({ valid: immediate.valid.and(issues), tag: last }), ...inputs.results];
  for (const { valid, tag, value, fault } of finishing) outcomes.write(tag, { value, fault }, { enable: valid });
  const isEmpty = head.eq(tail);
  const leaves = done.bit(first);
  const finished = finishing.reduce(
    (all, { valid, tag }) => all.or(bitOf(valid, tag, config.window)),
    UInt(config.window).zero(),
  );
  done.set(done.and(bitOf(leaves, first, config.window).not()).or(finished));
  when(issues, () => tail.set(tail.add(1)));
  when(leaves, () => head.set(head.add(1)));

  const [file, producers] = [memory(Value, registers), memory(Tag, registers)];
  const [written, inFlight] = [reg(UInt(registers), 0), reg(UInt(registers), 0)];
  const [oldest, { value, fault }] = [entries.read(first), outcomes.read(first)];
  const commits = leaves.and(fault.eq(0)).and(inputs.discards.not());
  const register = mux(answer.valid, answer.register, oldest.result);
  const writes = answer.valid.or(commits).and(register.any());
  file.write(register, mux(answer.valid, answer.value.extend(Value.width), value), { enable: writes });
  written.set(mux(inputs.clears, 0, written.or(bitOf(writes, register, registers))));
  const claims = issues.and(issued.result.any());
  const releases = leaves.and(oldest.result.any()).and(producers.read(oldest.result).eq(first));
  producers.write(issued.result, last, { enable: claims });
  inFlight.set(
    inFlight.and(bitOf(releases, oldest.result, registers).not()).or(bitOf(claims, issued.result, registers)),
  );

  return {
    ...{ tail: last, isEmpty, isFull: first.eq(last).and(isEmpty.not()) },
    oldest: { valid: leaves, issued: oldest, value, fault },
    read(number) {
      const isInFlight = inFlight.bit(number);
      const tag = mux(isInFlight, producers.read(number), 0);
      const committed = mux(written.bit(number), file.read(number), 0);
      const ready = isInFlight.not().or(done.bit(tag));
      return Operand.of({ number, tag, ready, value: mux(isInFlight, outcomes.read(tag).value, committed) });
    },
  };
}

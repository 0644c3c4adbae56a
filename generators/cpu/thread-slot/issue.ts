import { Bool, cat, mux, reg, UInt } from "tactus";
import { anyOf, indexToOneHot, oneHotMux, packFlags } from "tactus/lib";
import { HI } from "../isa/forms.js";
import { exceptionCodes } from "../isa/operations.js";
import { hasDelaySlot, instructionsWith } from "../isa/table.js";
import { Word } from "../ports.js";
import { type Decoded, decodeFields, TableLogic } from "../units/decoder.js";
import { conditionHolds } from "../units/integer.js";
import { delayOf, type SlotConfig, unitsOf } from "./config.js";
import { formatsOf, type LateRead, type Offer, type Operand } from "./formats.js";
import type { Fetched } from "./queue.js";
import { goesAside, MOVE_DELAY, unitFor } from "./units.js";
import type { Window } from "./window.js";

const REGISTER_NUMBERS = 64;

/** The instruction in a slot's decoder, with its operands. One with a `fault` has no flag set. */
export interface Candidate extends Record<"branches" | "callsSystem" | "isOrdered" | "loads" | "stores", Bool> {
  readonly decoded: Decoded;
  readonly fault: UInt<5>;
  readonly result: UInt<6>;
  /** The first of the two steps in which a multiply or divide writes LO and HI. */
  readonly isFirst: Bool;
  readonly offer: Offer;
  readonly branch: { readonly holds: Bool; readonly toRegister: Bool; readonly target: UInt<32> };
}

export function decodeCandidate(
  config: SlotConfig,
  slot: UInt,
  fetched: Fetched,
  window: Window,
  isSecond: Bool,
): Candidate {
  const { Offer, Operand, Value } = formatsOf(config);
  const { word, pc, inSlot } = fetched;
  const decoded = decodeFields(word, config);
  const table = new TableLogic(word, instructionsWith(config));
  const isMisplaced = inSlot.and(table.flag((row) => hasDelaySlot(row) || row.name === "eret"));
  const known = mux(isMisplaced, exceptionCodes.reservedInstruction, decoded.fault);
  const fault = mux(pc.low(2).any(), exceptionCodes.misalignedLoad, known);
  const isSound = fault.eq(0);
  const flag = (...column: Parameters<TableLogic["flag"]>): Bool => table.flag(...column).and(isSound);

  const constant = Operand.of({ number: 0, ready: true, tag: 0, value: decoded.immediate.extend(Value.width) });
  const [a, b] = [window.read(decoded.a), mux(decoded.useImmediate, constant, window.read(decoded.b))];
  const count = (used: Bool): UInt<2> => used.asUInt().extend(2);
  const job = {
    ...{ slot, tag: window.tail, condition: decoded.condition, double: decoded.double, pair: decoded.pair },
    word: mux(decoded.unit.eq("memory"), cat(word.high(16), decoded.offset), word),
    operation: mux(isSecond, decoded.highOperation, decoded.operation),
    aside: table.flag(goesAside),
  };
  const units = packFlags(unitsOf(config).map((unit) => flag((row) => unitFor(row) === unit)));
  const buses = count(a.number.any()).add(count(b.number.any().and(b.number.ne(a.number))));

  const following = pc.add(4);
  const toRegister = table.flag((row) => (hasDelaySlot(row) ? row.operation === "jumpRegister" : undefined));
  const relative = following.add(word.low(16).asSInt().extend(32).asUInt().shl(2));
  const absolute = Word.of(cat(following.high(4), word.low(26), UInt(2).zero()));
  const [x, y] = [Word.of(a.value.low(32)), Word.of(b.value.low(32))];
  const isPlainStore = flag((row) => row.unit === "memory" && row.form.result === undefined);
  return {
    ...{ decoded, fault, result: mux(isSound, mux(isSecond, HI, decoded.result), 0) },
    ...{ branches: flag(hasDelaySlot), callsSystem: flag((row) => row.unit === "system") },
    ...{ isOrdered: decoded.ordered.and(isSound), isFirst: decoded.pair.and(isSound).and(isSecond.not()) },
    ...{ stores: isPlainStore, loads: flag((row) => row.unit === "memory").and(isPlainStore.not()) },
    offer: Offer.of({ units, job, a, b, buses, mayDelay: false }),
    branch: {
      ...{ toRegister, holds: conditionHolds(decoded.condition, x, y, Bool.of(false), config.float) },
      target: mux(toRegister, x, mux(decoded.absolute, absolute, relative)),
    },
  };
}

/** Whether the back end's rules let an instruction issue. */
export interface Hazards {
  readonly isClear: Bool;
  readonly mayDelay: Bool;
  /** It could enter a station without its operands, were its result not one of them. */
  readonly writesSource: Bool;
}

/** An instruction waits for its operands, for earlier writes of its result, and for the slot's one write port. */
export function interlock(
  config: SlotConfig,
  { offer, result, fault }: Candidate,
  window: Window,
  issues: Bool,
): Hazards {
  const names = unitsOf(config);
  const longest = Math.max(MOVE_DELAY, ...names.map((name) => delayOf(config, name)));
  const Cycles = UInt(longest + 1);
  const cycleOf = (name: (typeof names)[number]): UInt => {
    const usual = Cycles.of(name === "memory" ? 0 : 2 ** delayOf(config, name));
    return /^float/.test(name) ? mux(offer.job.aside, name === "floatAdd" ? 2 ** MOVE_DELAY : 0, usual) : usual;
  };
  const [booked, needed] = [reg(Cycles, 0), oneHotMux<UInt>(offer.units, names.map(cycleOf))];
  booked.set(booked.or(mux(issues, needed, 0)).shr(1));
  const hasOperands = offer.a.ready.and(offer.b.ready).or(fault.any());
  const isClear = hasOperands.and(window.read(result).ready).and(booked.and(needed).eq(0));
  return { isClear, mayDelay: Bool.of(false), writesSource: Bool.of(false) };
}

/** Only a branch waits for its operands. A register that a station has yet to read is neither written nor promised again. */
export function tomasulo({ offer, result, branches }: Candidate, delayed: Bool, reads: readonly LateRead[]): Hazards {
  const { a, b } = offer;
  const pending = reg(UInt(REGISTER_NUMBERS), 0);
  const bitOf = (holds: Bool, number: UInt<6>): UInt =>
    mux(holds.and(number.any()), indexToOneHot(number, REGISTER_NUMBERS), 0);
  const served = reads.reduce(
    (all, { valid, number }) => all.or(bitOf(valid, number)),
    UInt<number>(REGISTER_NUMBERS).zero(),
  );
  pending.set(pending.and(served.not()).or(bitOf(delayed, a.number)).or(bitOf(delayed, b.number)));

  const isSettled = ({ ready, number }: Operand): Bool => ready.and(pending.bit(number).not());
  const areSettled = isSettled(a).and(isSettled(b));
  const isSource = result.any().and(anyOf([result.eq(a.number), result.eq(b.number)]));
  return {
    isClear: pending
      .bit(result)
      .not()
      .and(branches.not().or(a.ready.and(b.ready))),
    ...{ mayDelay: areSettled.and(isSource.not()), writesSource: areSettled.and(isSource) },
  };
}

import { Bool, instance, type Module, module, mux, reg, select, Vec, when } from "tactus";
import { anyOf, priorityMux } from "tactus/lib";
import { nth } from "../../lib/lists.js";
import { exceptionCodes } from "../isa/operations.js";
import { ExceptionCode } from "../ports.js";
import { union } from "../rmt/parts/masks.js";
import type { VectorSettings } from "./options.js";
import { type CoprocessorPorts, coprocessorPorts, hostFormats, type HostShape } from "./ports.js";
import { decodeCommand } from "./rtl/decoder.js";
import { unitOf } from "./rtl/unit.js";
import { isVectorInstruction, vectorRows } from "./table.js";

/** The integer and the floating-point vector unit of a core. At least one must have lanes. */
export function vectorUnits(host: HostShape, settings: VectorSettings): Module<CoprocessorPorts> {
  const { threads, tagBits, commitWidth } = host;
  const { integerLanes, floatLanes, ...common } = settings;
  const shapes = [integerLanes, floatLanes]
    .map((lanes, kind) => ({ threads, tagBits, commitWidth, ...common, lanes, isFloat: kind === 1 }))
    .filter(({ lanes }) => lanes > 0);
  const rows = vectorRows
    .filter(isVectorInstruction)
    .filter(({ needs }) => shapes.some(({ isFloat }) => isFloat === (needs === "floatVector")));
  const { Answer, Entry } = hostFormats(host);

  return module("vector_units", coprocessorPorts(host), ({ offer, above, committing, flush, memory, pool, ...io }) => {
    const { thread, tag } = offer;
    const command = decodeCommand(offer.word, rows);
    const id = io.ids.at(thread);
    const units = shapes.map((shape) => {
      const { isFloat } = shape;
      const isMeant = pool.request.float.eq(isFloat).or(pool.request.action.eq("forget"));
      const unit = instance(
        unitOf(shape),
        {
          ...{ above, committing, flush, cleared: io.cleared.at(Number(isFloat)) },
          offer: { id, thread, tag, command, operand: offer.operand.low(isFloat ? 64 : 32) },
          pool: { request: pool.request.with({ valid: pool.request.valid.and(isMeant) }) },
          beats: { response: memory.response, blocked: memory.blocked },
        },
        { name: isFloat ? "float" : "integer" },
      );
      return { ...unit, isFloat };
    });
    /** Of the unit that is named, or of the only one. */
    const ofUnit = (isFloat: Bool, flag: (unit: (typeof units)[number]) => Bool): Bool =>
      select(isFloat.and(units.length > 1).asUInt(), units.map(flag));
    const isFloat = offer.word.bit(26);
    pool.succeeds.set(ofUnit(pool.request.float, (unit) => unit.pool.succeeds));
    for (const kind of [0, 1]) {
      const unit = units.find((each) => Number(each.isFloat) === kind) ?? nth(units, 0);
      io.accepts.at(kind).set(unit.accepts);
      io.waiting.at(kind).set(Number(unit.isFloat) === kind ? unit.waiting : Vec(Entry, threads).zero());
    }
    io.busy.set(union(units.map(({ busy }) => busy)));

    // An instruction that has run is its thread's oldest, so its answer goes before that of one that was only queued.
    const prompt = reg(Answer, Answer.zero());
    const hasRun = units.map(({ answer }) => answer.valid);
    io.answer.set(
      priorityMux(
        hasRun,
        units.map(({ answer }) => answer),
        prompt,
      ),
    );
    const promptLeaves = io.granted.and(anyOf(hasRun).not());
    const taken = offer.valid
      .and(ofUnit(isFloat, ({ verdict }) => verdict.hasRoom))
      .and(prompt.valid.not().or(promptLeaves));
    const takes = taken.and(flush.bit(thread).not());
    io.taken.set(taken);
    when(promptLeaves.or(flush.bit(prompt.thread)), () => prompt.valid.set(false));
    when(takes.and(ofUnit(isFloat, ({ verdict }) => verdict.isEarly).not()), () => {
      const refusal = mux(isFloat, exceptionCodes.floatVector, ExceptionCode.of(exceptionCodes.integerVector));
      const fault = mux(
        ofUnit(isFloat, ({ verdict }) => verdict.traps),
        refusal,
        0,
      );
      prompt.set({ valid: true, thread, tag, value: 0, fault, log: 0 });
    });

    const [first, second] = [nth(units, 0).beats, nth(units, units.length - 1).beats];
    const secondWasServed = reg(Bool, false);
    const outranks = (one: typeof first, other: typeof first): Bool =>
      above.at(other.request.thread).bit(one.request.thread);
    const secondWins = mux(secondWasServed, outranks(second, first), outranks(first, second).not());
    const secondAsks = second.request.valid.and(first.request.valid.not().or(secondWins));
    const isSecond = second.holds.or(secondAsks.and(first.holds.not())).and(units.length > 1);
    when(memory.taken, () => secondWasServed.set(isSecond));
    memory.request.set(mux(isSecond, second.request, first.request));
    memory.holds.set(first.holds.or(second.holds));
    units.forEach((unit, index) => {
      unit.takes.set(takes.and(isFloat.eq(unit.isFloat)));
      unit.granted.set(io.granted.and(anyOf(hasRun.slice(0, index)).not()));
      unit.beats.taken.set(memory.taken.and(isSecond.eq(index === 1)));
    });
  });
}

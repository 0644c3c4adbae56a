import { Bool, instance, type Module, module, mux, reg, select, type Signal, Vec, when } from "tactus";
import { anyOf, priorityMux } from "tactus/lib";
import { nth } from "../../lib/lists.js";
import { exceptionCodes } from "../isa/operations.js";
import { ExceptionCode } from "../ports.js";
import { union } from "../rmt/parts/masks.js";
import type { VectorSettings } from "./options.js";
import { type CoprocessorPorts, coprocessorPorts, hostFormats, type HostShape } from "./ports.js";
import { commandDecoder } from "./rtl/decoder.js";
import { unitOf } from "./rtl/unit.js";
import { isVectorInstruction, vectorRows } from "./table.js";

/** The integer and the floating-point vector unit of a core. At least one must have lanes. */
export function vectorUnits(host: HostShape, settings: VectorSettings): Module<CoprocessorPorts> {
  const { threads, tagBits, commitWidth, dataWords } = host;
  const { integerLanes, floatLanes, ...common } = settings;
  const shapes = [integerLanes, floatLanes]
    .map((lanes, kind) => ({ threads, tagBits, commitWidth, dataWords, ...common, lanes, isFloat: kind === 1 }))
    .filter(({ lanes }) => lanes > 0);
  const rows = vectorRows
    .filter(isVectorInstruction)
    .filter(({ needs }) => shapes.some(({ isFloat }) => isFloat === (needs === "floatVector")));
  const decoder = commandDecoder(rows);
  const { Answer, Entry } = hostFormats(host);
  const ports = coprocessorPorts(host, settings.issueWidth);

  return module("vector_units", ports, ({ offers, above, committing, flush, memory, pool, ...io }) => {
    const decoded = offers.map(({ thread, tag, word, operand }) => ({
      ...{ id: io.ids.at(thread), thread, tag, command: instance(decoder, { word }).command, operand },
    }));
    const units = shapes.map((shape) => {
      const { isFloat } = shape;
      const isMeant = pool.request.float.eq(isFloat).or(pool.request.action.eq("forget"));
      const unit = instance(
        unitOf(shape),
        {
          ...{ above, committing, flush, cleared: io.cleared.at(Number(isFloat)) },
          offers: decoded.map((offer) => ({ ...offer, operand: offer.operand.low(isFloat ? 64 : 32) })),
          pool: { request: pool.request.with({ valid: pool.request.valid.and(isMeant) }) },
          beats: { response: memory.response, blocked: memory.blocked },
        },
        { name: isFloat ? "float" : "integer" },
      );
      return { ...unit, isFloat };
    });
    /** Of the unit that is named, or of the only one. */
    const ofUnit = <T extends Signal>(isFloat: Bool, part: (unit: (typeof units)[number]) => T): T =>
      select(isFloat.and(units.length > 1).asUInt(), units.map(part));
    pool.succeeds.set(ofUnit(pool.request.float, (unit) => unit.pool.succeeds));
    for (const kind of [0, 1]) {
      const unit = units.find((each) => Number(each.isFloat) === kind) ?? nth(units, 0);
      io.accepts.at(kind).set(unit.accepts);
      io.waiting.at(kind).set(Number(unit.isFloat) === kind ? unit.waiting : Vec(Entry, threads).zero());
    }
    io.busy.set(union(units.map(({ busy }) => busy)));

    // An instruction that has run is its thread's oldest, so its answer goes before that of one that is turned away.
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
    when(promptLeaves.or(flush.bit(prompt.thread)), () => prompt.valid.set(false));
    let promptIsFree = prompt.valid.not().or(promptLeaves);
    offers.forEach(({ valid, thread, tag, word }, index) => {
      const isFloat = word.bit(26);
      const verdict = ofUnit(isFloat, (unit) => nth(unit.offers, index).verdict);
      const needsPrompt = verdict.isEarly.or(verdict.needsNoAnswer).not();
      const taken = valid.and(verdict.hasRoom).and(needsPrompt.not().or(promptIsFree));
      const takes = taken.and(flush.bit(thread).not());
      promptIsFree = promptIsFree.and(taken.and(needsPrompt).not());
      io.taken.at(index).set(taken);
      io.finished.at(index).set(takes.and(verdict.needsNoAnswer));
      for (const unit of units) nth(unit.offers, index).takes.set(takes.and(isFloat.eq(unit.isFloat)));
      when(takes.and(needsPrompt), () => {
        const refusal = mux(isFloat, exceptionCodes.floatVector, ExceptionCode.of(exceptionCodes.integerVector));
        prompt.set({ valid: true, thread, tag, value: 0, fault: mux(verdict.traps, refusal, 0), log: 0 });
      });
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
      unit.granted.set(io.granted.and(anyOf(hasRun.slice(0, index)).not()));
      unit.beats.taken.set(memory.taken.and(isSecond.eq(index === 1)));
    });
  });
}

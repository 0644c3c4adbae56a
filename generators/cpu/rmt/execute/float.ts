import { Bool, instance, mux, reg, regNext, type SignalOf, Struct, UInt, type Vec, when } from "tactus";
import { anyOf, priorityMux } from "tactus/lib";
import { nth, times } from "../../../lib/lists.js";
import { FLOAT_LATENCY, floatDivider, floatPipeline } from "../../float/float-unit.js";
import { WIDE_LATENCY, wideUnit } from "../../float/wide-unit.js";
import { ExceptionCode, Word } from "../../ports.js";
import { operationCode } from "../../units/codes.js";
import { perConfig, type RmtConfig } from "../config.js";
import { formatsOf, plainResult, type Result } from "../formats.js";
import type { Producer, Stations } from "./stations.js";

/** What a station keeps of an instruction that its unit decodes. */
export const wordJob = perConfig((config) => Struct({ tag: formatsOf(config).Tag, word: Word, fault: ExceptionCode }));

/** What the core must remember of an instruction while a unit, which is only a datapath, works on it. */
const ticketOf = perConfig((config) => {
  const { Thread, Tag } = formatsOf(config);
  return Struct({ thread: Thread, tag: Tag, fault: ExceptionCode });
});

type Ticket = SignalOf<ReturnType<typeof ticketOf>>;

interface Answer {
  readonly value: UInt<64>;
  readonly fault: UInt<5>;
}

const operandBits = { a: 64, b: 64 };

function resultOf(config: RmtConfig, valid: Bool, { thread, tag, fault }: Ticket, answer: Answer): Result {
  return plainResult(config, { valid, thread, tag, value: answer.value, fault: mux(fault.any(), fault, answer.fault) });
}

/** Follows an instruction down a pipeline that never stalls, and drops it if its thread is flushed on the way. */
function follow(latency: number, starts: Bool, ticket: Ticket, flush: UInt): { valid: Bool; ticket: Ticket } {
  if (latency === 0) return { valid: starts, ticket };
  const live = regNext(starts.and(flush.bit(ticket.thread).not()), false);
  const carried = regNext(ticket);
  return follow(latency - 1, live, carried, flush);
}

/** The floating-point station and its units, as the producers of a bus for each pipeline. The divider shares the last. */
export function floatUnits(config: RmtConfig, stations: Stations, controls: Vec<UInt<6>>): Producer[][] {
  const { flush } = stations.inputs;
  const [Ticket, Job] = [ticketOf(config), Struct({ job: wordJob(config), divides: Bool })];
  const station = stations.add("float", { units: config.floatUnits, operandBits }, Job, (each) => {
    const divides = each.operation.eq(operationCode("float", "divide"));
    return {
      payload: Job.of({ job: { tag: each.tag, word: each.word, fault: each.fault }, divides }),
      secondKind: divides,
    };
  });
  const Work = Struct({ ticket: Ticket, inputs: Struct({ word: Word, a: UInt(64), b: UInt(64), control: UInt(6) }) });
  const works = station.offer.map(({ thread, a, b, payload: { job } }) =>
    Work.of({
      ticket: { thread, tag: job.tag, fault: job.fault },
      inputs: { word: job.word, a, b: b.value, control: controls.at(thread) },
    }),
  );

  const divides = station.offer.map(({ valid, payload }) => valid.and(payload.divides));
  const division = priorityMux(divides, works);
  const start = anyOf(divides);
  const divider = instance(floatDivider, { ...division.inputs, start });
  const dividing = reg(Bool, false);
  const dividend = reg(Ticket);
  const divided = dividing.and(divider.busy.not());
  station.accepts.at(1).set(dividing.not().repeat(config.threads));
  const grant = (granted: Bool): void => {
    when(divided.and(granted).or(flush.bit(dividend.thread)), () => dividing.set(false));
    when(start, () => {
      dividing.set(flush.bit(division.ticket.thread).not());
      dividend.set(division.ticket);
    });
  };

  return times(config.floatUnits, (index) => {
    const [offer, work] = [nth(station.offer, index), nth(works, index)];
    const sharesBus = index === config.floatUnits - 1;
    const pipeline = instance(floatPipeline, { ...work.inputs }, { name: `float_unit${index}` });
    const starts = offer.valid.and(offer.payload.divides.not());
    // A quotient that finds the bus taken makes a gap in the pipeline, so it waits no longer than the latency.
    const yields = sharesBus ? regNext(divided, false).and(divided) : Bool.of(false);
    const { valid, ticket } = follow(FLOAT_LATENCY, starts.and(yields.not()), work.ticket, flush);
    offer.taken.set(mux(offer.payload.divides, anyOf(divides.slice(0, index)).not(), yields.not()));
    const own = { result: resultOf(config, valid, ticket, pipeline) };
    return sharesBus ? [own, { result: resultOf(config, divided, dividend, divider), grant }] : [own];
  });
}

/** The station and the unit for 64-bit integers, SIMD and moves. Nothing starts while it `yields` to another producer. */
export function wideUnits(config: RmtConfig, stations: Stations, yields: Bool): Producer {
  const station = stations.add("wide", { units: 1, operandBits }, wordJob(config), ({ tag, word, fault }) => ({
    payload: wordJob(config).of({ tag, word, fault }),
  }));
  const { thread, a, b, payload, ...offer } = nth(station.offer, 0);
  const unit = instance(wideUnit(config), { word: payload.word, a, b: b.value }, { name: "wide_unit" });
  const first = ticketOf(config).of({ thread, tag: payload.tag, fault: payload.fault });
  const { valid, ticket } = follow(WIDE_LATENCY, offer.valid.and(yields.not()), first, stations.inputs.flush);
  offer.taken.set(yields.not());
  return { result: resultOf(config, valid, ticket, unit) };
}

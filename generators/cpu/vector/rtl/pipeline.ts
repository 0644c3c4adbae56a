import {
  Bool,
  cat,
  input,
  instance,
  type Module,
  module,
  mux,
  output,
  reg,
  regNext,
  select,
  Struct,
  structOf,
  UInt,
  Vec,
  when,
  wire,
} from "tactus";
import { allOf, delayBy, packFlags, reduceTree } from "tactus/lib";
import { nth, times } from "../../../lib/lists.js";
import { addLanes } from "../../float/lanes.js";
import { maskOf, onlyIf, union } from "../../rmt/parts/masks.js";
import { floatParts } from "./float-lane.js";
import { divides, Index, perUnit, unitFormats } from "./formats.js";
import { integerParts, partsOf } from "./integer-lane.js";

/** What a pipeline asks of the vector registers: three rows to read by the next cycle, and one to write. */
export const rowAccess = perUnit((shape) => {
  const { Row, Lanes, Element } = unitFormats(shape);
  return Struct({ reads: Vec(Row, 3), row: Row, enables: Lanes, values: Vec(Element, shape.lanes) });
});

/**
 * The pipelines of a unit, of which the first can divide. Each takes a row of elements through its lanes in every cycle
 * and never stalls, except to divide. So an operation that starts late enough for its first row is chained for all.
 */
export const pipelinesOf = perUnit((shape) => {
  const { lanes, isFloat } = shape;
  const { name, stages, Seats, Element, Job, ScalarWrite, rowOf } = unitFormats(shape);
  const parts = isFloat ? floatParts : integerParts;
  const ports = {
    /** The seat whose job starts, if any, with the values of its scalar operands. */
    ...{ start: input(Seats), job: input(Job), s: input(Element), t: input(Element), free: output(Bool) },
    ...{ access: output(rowAccess(shape)), rows: input(Vec(Vec(Element, lanes), 3)), scalar: output(ScalarWrite) },
    /** Seats with work in here, and those whose check has just found a zero divisor. */
    ...{ holding: output(Seats), zeroDivisor: output(Seats) },
  };
  const pipeline = (hasDividers: boolean): Module<typeof ports> =>
    module(`${name}_${hasDividers ? "dividing_" : ""}pipeline`, ports, (io) => {
      const seat = reg(Seats, 0);
      const job = reg(Job);
      const scalars = reg(Vec(Element, 2));
      const position = reg(Index);
      const { command } = job;

      // A row to divide goes down twice: to start the dividers, and then to fetch their results.
      const isSent = reg(Bool, false);
      const isDone = wire(Bool);
      const dividing = seat.any().and(hasDividers).and(divides(command.control)).and(job.checks.not());
      const sends = dividing.and(isSent.not());
      const advances = seat.any().and(dividing.not().or(isSent.and(isDone)));
      isSent.set(dividing.and(advances.not()));
      const isLast = position.or(lanes - 1).ge(job.last);
      io.free.set(seat.eq(0).or(advances.and(isLast)));
      when(advances, () => position.set(position.add(lanes)));
      when(io.free, () => {
        seat.set(io.start);
        job.set(io.job);
        scalars.set([io.s, io.t]);
        position.set(0);
      });
      const rowIn = (register: UInt): UInt => rowOf(register.or(position.extend(9)));
      const inLength = maskOf(lanes, (lane) => position.or(lane).le(job.last));
      const active = job.unmasked.shr(position).low(lanes).and(inLength);

      const reading = regNext(
        structOf({ command, scalars, checks: job.checks, active, position, isLast, row: rowIn(job.d.vector) }),
      );
      const [starts, takes] = [regNext(sends, false), regNext(dividing.and(advances), false)];
      const readingSeat = regNext(onlyIf(advances, seat), 0);
      const { control, sIsScalar, tIsScalar } = reading.command;
      const operands = times(lanes, (lane) => ({
        s: mux(sIsScalar, reading.scalars.at(0), io.rows.at(0).at(lane)),
        t: mux(tIsScalar, reading.scalars.at(1), io.rows.at(1).at(lane)),
      }));
      const zeros = packFlags(operands.map(({ t }) => t.eq(0))).and(reading.active);
      io.zeroDivisor.set(onlyIf(reading.checks.and(zeros.any()).and(hasDividers && !isFloat), readingSeat));
      const dividers = operands.flatMap((each) =>
        hasDividers ? [instance(parts.divider, { control, ...each, start: starts, take: takes })] : [],
      );
      isDone.set(hasDividers ? allOf(dividers.map(({ done }) => done)) : false);
      const passing = control.with({ operation: mux(takes, "move", control.operation) });
      const results = operands.map(({ s, t }, lane) => {
        const first = hasDividers ? mux(takes, nth(dividers, lane).result, s) : s;
        const arithmetic = instance(parts.lane, { control: passing, s: first, t, d: io.rows.at(2).at(lane) });
        return arithmetic.result;
      });

      const inLanes = [onlyIf(reading.checks.not(), readingSeat)];
      for (let stage = 0; stage < stages; stage++) inLanes.push(regNext(nth(inLanes, stage), 0));
      const writingSeat = nth(inLanes, stages);
      const writing = delayBy(reading, stages);
      const { target } = writing.command;
      const { division } = writing.command.control;
      const isWriting = writingSeat.any();
      const enables = onlyIf(isWriting.and(target.eq("vector")), writing.active);
      const reads = [job.s, job.t, job.d].map(({ vector }) => rowIn(vector));
      io.access.set({ reads, row: writing.row, enables, values: results });

      const total = reg(Element);
      const place = writing.position.low(Math.log2(Element.width));
      const ones = (bits: number): bigint =>
        times(Element.width / bits, (part) => 1n << BigInt(part * bits)).reduce((all, one) => all | one);
      const wanted = [1, 2, 4, 1].map((count) => Element.of(ones(Element.width / count)));
      const allParts = select(division.asBits().asUInt(), wanted);
      const passed = packFlags(results.map((result) => result.eq(allParts))).and(writing.active);
      const bits = onlyIf(place.any(), total).or(passed.extend(Element.width).shl(place));
      const sum = (): UInt => {
        const terms = results.map((result, lane) => onlyIf(writing.active.bit(lane), result));
        return reduceTree([...terms, onlyIf(writing.position.any(), total)], (a, b) =>
          addLanes(a, b, partsOf(division), Bool.of(false)),
        );
      };
      when(isWriting, () => total.set(isFloat ? bits : mux(target.eq("sum"), sum(), bits)));
      // The bits of more than 32 integers fill two scalar registers.
      const isBits = target.eq("bits");
      const ends = writing.isLast.or(isBits.and(place.or(lanes - 1).all()));
      const totalSeat = regNext(onlyIf(target.ne("vector").and(ends), writingSeat), 0);
      const slots = delayBy(cat(job.scalarAfterD, job.d.scalar), stages + 1);
      const slot = regNext(mux(isBits.and(writing.position.bit(5)).and(!isFloat), slots.high(5), slots.low(5)));
      io.scalar.set({ valid: totalSeat.any(), slot, value: total });
      io.holding.set(union([seat, readingSeat, ...inLanes.slice(1), totalSeat]));
    });
  return times(shape.pipelines, (index) => pipeline(index === 0));
});

import { Bool, input, instance, module, mux, output, type UInt, Vec } from "tactus";
import { packFlags, priorityMux } from "tactus/lib";
import { Word } from "../../ports.js";
import { indexOf, without } from "../../rmt/parts/masks.js";
import { highest, Order, Precedence } from "../../rmt/parts/precedence.js";
import { Address, movesElements, perUnit, Slot, unitFormats } from "./formats.js";
import { shufflerOf } from "./shuffler.js";

/** Runs what needs no lanes, one job in a cycle, and shares out the port that writes single elements. */
export const sidePathOf = perUnit((shape) => {
  const { name, seats, Seats, Element, Job, ElementWrite, ScalarWrite } = unitFormats(shape);
  const ports = {
    ...{ wanting: input(Seats), ahead: input(Precedence(seats)), start: output(Seats), holding: output(Seats) },
    ...{ jobs: input(Vec(Job, seats)), operands: input(Vec(Element, seats)) },
    scalar: { slot: output(Slot), value: input(Element), write: output(ScalarWrite) },
    element: { address: output(Address), value: input(Element), write: output(ElementWrite), wipes: output(Bool) },
    /** An element from memory, which cannot wait. If it `crowds` others out, the next one must leave a gap. */
    ...{ loaded: input(ElementWrite), crowds: output(Bool), wipe: input(ElementWrite) },
    define: { valid: output(Bool), slot: output(Slot), word: output(Word) },
  };
  return module(`${name}_side_path`, ports, ({ scalar, element, loaded, wipe, ...io }) => {
    const shuffler = shape.isFloat ? undefined : instance(shufflerOf(shape), { mayWrite: loaded.valid.not() });
    const holding = shuffler?.holding ?? Seats.zero();
    const writers = packFlags(io.jobs.map(({ command }) => command.action.eq("writeElement")));
    const movers = packFlags(io.jobs.map(({ command }) => movesElements(command)));
    const barred = mux(holding.any(), movers, mux(loaded.valid, writers, 0));
    const turn = new Order(seats);
    const start = turn.first(highest(without(io.wanting, barred), io.ahead));
    turn.sendBack([start]);
    const job = io.jobs.at(indexOf(start));
    const operand = io.operands.at(indexOf(start));
    const { action, t, d } = job.command;
    const does: typeof action.isAny = (...names) => start.any().and(action.isAny(...names));

    const within = (register: UInt): UInt => register.or(t.extend(6).and(job.lastOfRegister).extend(9));
    scalar.slot.set(mux(action.isAny("slide", "turn"), job.t.scalar, job.s.scalar));
    scalar.write.set({ valid: does("readElement"), slot: job.d.scalar, value: element.value });
    element.address.set(
      shuffler ? mux<UInt>(holding.any(), shuffler.address, within(job.s.vector)) : within(job.s.vector),
    );
    io.define.valid.set(does("define"));
    io.define.slot.set(indexOf(start).extend(5).shl(3).add(d));
    io.define.word.set(operand.low(32));
    shuffler?.start.set(mux(does("slide", "turn", "pack", "unpack"), start, 0));
    shuffler?.job.set(job);
    shuffler?.scalar.set(scalar.value.low(32));
    shuffler?.element.set(element.value.low(32));

    const single = ElementWrite.of({ valid: does("writeElement"), address: within(job.d.vector), value: scalar.value });
    const urgent = [loaded, single, ...(shuffler ? [shuffler.write] : [])];
    const isTaken = packFlags(urgent.map(({ valid }) => valid));
    element.write.set(priorityMux(isTaken, urgent, wipe));
    element.wipes.set(isTaken.eq(0));
    io.crowds.set(loaded.valid.and(wipe.valid.or(holding.or(writers.and(io.wanting)).any())));
    io.start.set(start);
    io.holding.set(holding);
  });
});

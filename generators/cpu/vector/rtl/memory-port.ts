import { Bool, cat, input, module, mux, output, reg, regNext, Vec } from "tactus";
import { packFlags } from "tactus/lib";
import { Word } from "../../ports.js";
import { indexOf, onlyIf, orElse, without } from "../../rmt/parts/masks.js";
import { highest, Order, Precedence } from "../../rmt/parts/precedence.js";
import { Address, perUnit, unitFormats } from "./formats.js";
import { Wish } from "./walker.js";

/** Chooses, for each beat, which seat's load or store goes on. Of equal threads, one ends before the next begins. */
export const memoryPortOf = perUnit((shape) => {
  const { name, seats, Seats, Thread, Element, Beat } = unitFormats(shape);
  const ports = {
    ...{ wishes: input(Vec(Wish, seats)), threads: input(Vec(Thread, seats)), ahead: input(Precedence(seats)) },
    ...{ resting: input(Seats), served: output(Seats), leavesGap: input(Bool) },
    ...{ address: output(Address), element: input(Element), following: input(Word) },
    ...{ request: output(Beat), taken: input(Bool), holds: output(Bool) },
  };
  return module(`${name}_memory_port`, ports, (io) => {
    const owner = reg(Seats, 0);
    const turn = new Order(seats);
    const wanting = onlyIf(regNext(io.leavesGap, false).not(), packFlags(io.wishes.map(({ valid }) => valid)));
    const chosen = turn.first(highest(wanting.and(orElse(owner, Seats.ones())), io.ahead));
    const served = onlyIf(io.taken, chosen);
    turn.sendBack([io.resting]);
    owner.set(shape.memoryPreempt ? 0 : without(owner.or(served), io.resting));

    const { address, write, probe, element, isDouble, isPair } = io.wishes.at(indexOf(chosen));
    const data = mux(isPair, cat(io.element.low(32), io.following), io.element.extend(64));
    io.address.set(element);
    io.request.set({
      valid: chosen.any(),
      thread: io.threads.at(indexOf(chosen)),
      address,
      write,
      double: isDouble.or(isPair),
      data,
      probe,
    });
    io.served.set(served);
    io.holds.set(owner.any());
  });
});

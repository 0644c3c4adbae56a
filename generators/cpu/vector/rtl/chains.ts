import { Bool, input, memory, module, mux, output, reg, UInt, Vec } from "tactus";
import { fillUp } from "tactus/lib";
import { times } from "../../../lib/lists.js";
import { Word } from "../../ports.js";
import { maskOf, overlaps, single, without } from "../../rmt/parts/masks.js";
import { BLOCK } from "../meanings.js";
import { decodeEntry } from "./decoder.js";
import { ChainEntry, divides, perUnit, Slot, unitFormats } from "./formats.js";

/** The entries of compound instructions. Flags beside them let a whole chain be judged at once, before it is queued. */
export const chainsOf = perUnit((shape) => {
  const { name, seats, Seats } = unitFormats(shape);
  const size = seats * BLOCK.entries;
  const ports = {
    define: { valid: input(Bool), slot: input(Slot), word: input(Word) },
    /** Blocks whose entries are dropped. */
    forget: input(Seats),
    ...{ slots: input(Vec(Slot, seats)), entries: output(Vec(ChainEntry, seats)) },
    /** For each offer, the chain that starts at an entry of a reservation with these blocks. */
    judged: times(shape.issueWidth, () => ({
      ...{ first: input(UInt(6)), blocks: input(Seats), isSound: output(Bool), divides: output(Bool) },
    })),
  };
  return module(`${name}_chains`, ports, ({ define, ...io }) => {
    const { entry, isSound } = decodeEntry(define.word);
    const entries = memory(ChainEntry, size);
    entries.write(define.slot.low(entries.addressWidth), entry, { enable: define.valid });
    io.entries.set(io.slots.map((slot) => entries.read(slot.low(entries.addressWidth))));

    const entriesOf = (blocks: UInt): UInt => maskOf(size, (slot) => blocks.bit(Math.floor(slot / BLOCK.entries)));
    const defined = single(size, define.slot, define.valid);
    const flags = (holds: Bool): UInt => {
      const set = reg(UInt(size), 0);
      set.set(without(mux(holds, set.or(defined), without(set, defined)), entriesOf(io.forget)));
      return set;
    };
    const sound = flags(isSound);
    const goingOn = flags(entry.goesOn);
    const dividing = flags(divides(entry.command.control));

    for (const judged of io.judged) {
      const fromFirst = UInt(size).ones().shl(judged.first);
      const ends = without(fromFirst, goingOn);
      const chain = without(fromFirst, fillUp(ends).shl(1));
      judged.isSound.set(ends.any().and(without(chain, sound.and(entriesOf(judged.blocks))).eq(0)));
      judged.divides.set(overlaps(chain, dividing));
    }
  });
});

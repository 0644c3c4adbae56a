import { Bool, cat, indexWidth, input, memory, module, output, reg, Struct, UInt, Vec, when } from "tactus";
import { lowestOne } from "tactus/lib";
import { Word } from "../../ports.js";
import { transferShape } from "../commit/register-file.js";
import { perConfig } from "../config.js";
import { formatsOf } from "../formats.js";
import { indexOf, maskOf, single, without } from "../parts/masks.js";
import { BarrierState, ThreadState } from "./thread-state.js";

/** A slot of the context cache, if there is one that fits. */
export const FoundSlot = Struct({ found: Bool, slot: UInt(5) });

/** The threads that have no context. Their state is in RAM; only what must be searched is in flip-flops as well. */
export const contextCache = perConfig((config) => {
  const slots = config.contextCache;
  const { beats, words } = transferShape(config);
  const [Beat, Words] = [UInt(indexWidth(beats)), Vec(Word, words)];
  const Saved = Struct({ state: ThreadState, flow: formatsOf(config).Flow });
  const ports = {
    ...{ id: input(Word), withId: output(FoundSlot), free: output(FoundSlot) },
    /** A member of this barrier's group that has not arrived in this round. */
    ...{ group: input(UInt(5)), round: input(UInt(8)), late: output(FoundSlot) },
    /** The slot that everything below concerns. What is read follows by a cycle. */
    ...{ slot: input(UInt(5)), isOccupied: output(Bool), saved: output(Saved) },
    ...{ readBeat: input(Beat), readWords: output(Words) },
    ...{ writes: input(Bool), writeBeat: input(Beat), writeWords: input(Words) },
    ...{ saves: input(Bool), saving: input(Saved), empties: input(Bool) },
  };
  return module("rmt_context_cache", ports, (io) => {
    const occupied = reg(UInt(slots), 0);
    const keys = reg(Vec(Struct({ id: Word, barrier: BarrierState }), slots));
    const slot = io.slot.low(indexWidth(slots));
    const found = (set: UInt): ReturnType<typeof FoundSlot.of> =>
      FoundSlot.of({ found: set.any(), slot: indexOf(set).extend(5) });
    const isLate = ({ grouped, group, counted, round }: BarrierState): Bool =>
      grouped.and(group.eq(io.group)).and(counted.and(round.eq(io.round)).not());
    io.withId.set(found(occupied.and(maskOf(slots, (each) => keys.at(each).id.eq(io.id)))));
    io.late.set(found(lowestOne(occupied.and(maskOf(slots, (each) => isLate(keys.at(each).barrier))))));
    io.free.set(found(lowestOne(occupied.not())));
    io.isOccupied.set(occupied.bit(io.slot));

    const states = memory(Saved, 2 ** slot.width, { storage: "block" });
    const registers = memory(Words, beats << slot.width, { pastEnd: "undefined" });
    io.saved.set(states.readSync(slot, { duringWrite: "undefined" }));
    io.readWords.set(registers.readSync(cat(io.readBeat, slot), { duringWrite: "undefined" }));
    registers.write(cat(io.writeBeat, slot), io.writeWords, { enable: io.writes });
    states.write(slot, io.saving, { enable: io.saves });
    when(io.saves, () => keys.at(slot).set({ id: io.saving.state.id, barrier: io.saving.state.barrier }));
    occupied.set(without(occupied, single(slots, slot, io.empties)).or(single(slots, slot, io.saves)));
  });
});

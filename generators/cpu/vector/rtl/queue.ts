import { Bool, input, memory, module, output, reg, select, Struct, UInt, when } from "tactus";
import { anyOf, countOnes } from "tactus/lib";
import { nth, times } from "../../../lib/lists.js";
import { maskOf, onlyIf, single, without } from "../../rmt/parts/masks.js";
import { controlRegisters } from "../meanings.js";
import { coprocessorPorts } from "../ports.js";
import { Command, perUnit, unitFormats } from "./formats.js";

/** An instruction in a queue. An `early` one runs before it commits, once the core has cleared it. */
export const queued = perUnit((shape) =>
  Struct({ command: Command, operand: unitFormats(shape).Element, early: Bool }),
);

/** The instructions of one reservation, in program order. */
export const queueOf = perUnit((shape) => {
  const depth = shape.queueEntries;
  const { name, Tag } = unitFormats(shape);
  const ports = {
    ...{ push: input(Bool), item: input(queued(shape)), tag: input(Tag), hasRoom: output(Bool) },
    ...{ committing: coprocessorPorts(shape).committing, flush: input(Bool), pop: input(Bool) },
    head: { valid: output(Bool), item: output(queued(shape)), tag: output(Tag), committed: output(Bool) },
  };
  return module(`${name}_queue`, ports, (io) => {
    const Entries = UInt<number>(depth);
    const items = memory(queued(shape), depth);
    const head = reg(UInt(items.addressWidth), 0);
    const tail = reg(UInt(items.addressWidth), 0);
    const occupied = reg(Entries, 0);
    const committed = reg(Entries, 0);
    const settling = reg(Entries, 0);
    const arrival = single(depth, tail, io.push);
    items.write(tail, io.item, { enable: io.push });
    const tags = times(depth, (entry) => {
      const tag = reg(Tag);
      when(arrival.bit(entry), () => tag.set(io.tag));
      return tag;
    });

    const commits = maskOf(depth, (entry) =>
      anyOf(io.committing.map(({ valid, tag }) => valid.and(tag.eq(nth(tags, entry))))),
    );
    const safe = committed.or(commits).and(occupied);
    const staying = without(occupied.and(safe.or(io.flush.not().repeat(depth))), single(depth, head, io.pop));
    occupied.set(staying.or(arrival));
    committed.set(safe.and(staying));
    when(io.pop, () => head.set(head.add(1)));
    when(io.flush, () => tail.set(head.add(countOnes(safe).low(head.width)))).elseWhen(io.push, () =>
      tail.set(tail.add(1)),
    );

    // Whether an instruction traps is judged as it arrives, so none may come while a length or an entry is on its way.
    const { action, d } = io.item.command;
    const unsettles = action.eq("define").or(action.eq("writeControl").and(d.eq(controlRegisters.length)));
    settling.set(settling.and(staying).or(onlyIf(unsettles, arrival)));
    io.hasRoom.set(occupied.all().or(settling.any()).not());
    io.head.valid.set(occupied.any());
    io.head.item.set(items.read(head));
    io.head.tag.set(select(head, tags));
    io.head.committed.set(committed.bit(head));
  });
});

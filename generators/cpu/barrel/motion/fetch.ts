import { Bool, cat, indexWidth, memory, reg, rom, type Struct, typeOf, type UInt, Vec, when } from "tactus";
import { counter, delayBy } from "tactus/lib";
import { Word } from "../../ports.js";
import type { MotionShape } from "./pipeline.js";

/** The instruction whose turn it is. */
interface Fetched {
  readonly present: Bool;
  readonly thread: UInt;
  readonly pc: UInt;
  readonly word: UInt<32>;
}

/**
 * Fetches ahead for each thread in its turn, into a queue that covers the depth of the fetch stages. A word has thus always
 * come by the time that the interlock lets it go. Every branch ends in a `redirect`.
 */
export function fetchAhead(
  { stages, threads, program }: MotionShape,
  issues: Bool,
  redirect: Struct<{ valid: Bool; thread: UInt; pc: UInt }>,
): Fetched {
  const front = stages.select + stages.fetch;
  const queueBits = indexWidth(Math.ceil((front + 1) / threads));
  const Pcs = Vec(typeOf<UInt>(redirect.pc), threads);
  const entries = Array.from({ length: threads }, (_, thread) => thread);
  const [pcs, fetchPcs] = [reg(Pcs, entries), reg(Pcs, entries)];
  const queue = memory(Word, Math.max(threads, 2) << queueBits, { pastEnd: "undefined" });
  const placeOf = (thread: UInt, pc: UInt): UInt => cat(thread, pc.low(queueBits));

  const fetching = counter(threads).value;
  const address = fetchPcs.at(fetching);
  const fetches = address.sub(pcs.at(fetching)).lt(2 ** queueBits);
  const words = rom(Word, program, { pastEnd: "undefined" });
  const word = words.readSync(delayBy(address, stages.select).low(words.addressWidth));
  queue.write(delayBy(placeOf(fetching, address), front - 1), delayBy(word, stages.fetch - 2), {
    enable: delayBy(fetches, front - 1, { initial: false }),
  });

  const next = delayBy(fetching, front - 1, { initial: 0 });
  const thread = delayBy(next, 1, { initial: 0 });
  const pc = pcs.at(thread);
  const nextPc = threads === 1 ? pc.add(issues.asUInt().extend(pc.width)) : pcs.at(next);
  when(fetches, () => fetchPcs.at(fetching).set(address.add(1)));
  when(issues, () => pcs.at(thread).set(pc.add(1)));
  when(redirect.valid, () => {
    for (const each of [pcs, fetchPcs]) each.at(redirect.thread).set(redirect.pc);
  });
  const present = delayBy(Bool.of(true), front, { initial: false });
  return { present, thread, pc, word: queue.readSync(placeOf(next, nextPc), { duringWrite: "new" }) };
}

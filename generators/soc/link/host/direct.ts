import { Bool, reg, select, type UInt, Vec, when, wire } from "tactus";
import { counter, fires, type Stream, streamOf } from "tactus/lib";
import { nth } from "../../../lib/lists.js";
import { packetWords, Word } from "../format.js";
import type { LinkRegisters } from "../registers.js";

/** The event in the direct registers, from the moment that its last word is written. */
export function directSender({ directWords, directStatus }: LinkRegisters): Stream<UInt<32>> {
  const isSending = reg(Bool, false);
  const steps = wire(Bool);
  const index = counter(packetWords.event, { enable: steps });
  const words = streamOf<UInt<32>>(
    isSending,
    select(
      index.value,
      directWords.map(({ directOut }) => directOut.word.resize(32)),
    ),
  );
  steps.set(fires(words));
  isSending.set(isSending.and(index.wraps.not()).or(nth(directWords, packetWords.event - 1).directOut.isWritten));
  directStatus.sending.set(isSending);
  return words;
}

/** Collects an event in the direct registers. */
export function directReceiver({ directWords, directStatus }: LinkRegisters, arrives: Bool, word: UInt<32>): void {
  const words = reg(Vec(Word, packetWords.event), [0, 0, 0, 0]);
  const index = counter(packetWords.event, { enable: arrives });
  when(arrives, () => words.at(index.value).set(word));
  when(index.wraps, () => directStatus.full.set(true));
  directWords.forEach(({ directIn }, at) => directIn.word.set(words.at(at)));
}

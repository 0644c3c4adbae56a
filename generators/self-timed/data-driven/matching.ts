import { Bool, cat, indexWidth, memory, mux, named, reg, type Settable, Struct, UInt, when } from "tactus";
import { lowestOne, oneHotToIndex } from "tactus/lib";
import type { Channel } from "../channel.js";
import { Fetched, Fired, valueFields } from "./packets.js";
import { raiseWhen, stageWithRead } from "./stage-state.js";

/** What the matching memory reports. */
interface MatchingStatus {
  readonly waiting: Settable<Bool>;
  readonly matchingFull: Settable<Bool>;
}

const Operand = Struct({ ...valueFields, isRight: Bool });

/** The entry that holds a packet's partner, or else the one that it takes. */
interface Search {
  readonly isFound: Bool;
  readonly isStored: Bool;
  readonly slot: UInt;
}

/** Compares a key with every entry at once. A hit frees its entry, and a miss takes the lowest free one. */
function search(key: UInt, needsPartner: Bool, entries: number, status: MatchingStatus): Search {
  const used = named("match_used", reg(UInt(entries), 0));
  const free = named("match_free", lowestOne(used.not()));
  const equal = Array.from({ length: entries }, (_, index) => {
    const stored = named(`match_key${index}`, reg(UInt(key.width)));
    // The free entry takes every key, so that its enable need not wait for the search.
    when(free.bit(index), () => stored.set(key));
    return used.bit(index).and(stored.eq(key));
  });
  const hits = named("match_hits", cat(...equal.reverse()));
  const isHit = hits.any();
  const isFull = used.all();
  const isMiss = needsPartner.and(isHit.not());
  when(needsPartner, () => used.set(mux(isHit, used.and(hits.not()), used.or(free))));
  raiseWhen(status.matchingFull, isMiss.and(isFull));
  status.waiting.set(used.any());
  return {
    isFound: needsPartner.and(isHit),
    isStored: isMiss.and(isFull.not()),
    slot: mux(isHit, oneHotToIndex(hits), oneHotToIndex(free)),
  };
}

/**
 * The two stages that pair operands: `match` searches the tags, and `operands` holds the values. An operand that finds
 * no partner is stored, and goes on as a packet that is not live.
 */
export function matchOperands(input: Channel<Fetched>, entries: number, status: MatchingStatus): Channel<Fired> {
  const Searched = Struct({ fetched: Fetched, isFound: Bool, isStored: Bool, slot: UInt(indexWidth(entries)) });
  const searched = input.stage(
    (fetched) => {
      const { colour, generation, node } = fetched.packet;
      const found = search(cat(colour, generation, node), fetched.hasConstant.not(), entries, status);
      return Searched.of({ fetched, ...found });
    },
    { name: "match" },
  );

  return stageWithRead(searched, {
    name: "operands",
    word: Operand,
    capture({ fetched, isFound, isStored, slot }) {
      const { value, carry, isRight } = fetched.packet;
      const values = memory(Operand, entries, { pastEnd: "undefined" });
      values.write(slot, { value, carry, isRight }, { enable: isStored });
      const kept = Struct({ fetched: Fetched, isFound: Bool }).of({ fetched, isFound });
      return [kept, values.readSync(slot, { enable: isFound, duringWrite: "undefined" })];
    },
    combine({ fetched: { packet, hasConstant, constant }, isFound }, partner) {
      const { colour, generation, node, copies, opcode, value, carry } = packet;
      const isDuplicate = isFound.and(partner.isRight.eq(packet.isRight));
      const swaps = isFound.and(packet.isRight);
      return Fired.of({
        context: {
          colour,
          generation,
          node,
          copies,
          isLive: hasConstant.or(isFound.and(isDuplicate.not())),
          isStray: false,
        },
        opcode,
        left: mux(swaps, partner.value, value),
        right: mux(swaps, value, mux(isFound, partner.value, constant)),
        carry: mux(swaps, partner.carry, carry),
        isDuplicate,
      });
    },
  });
}

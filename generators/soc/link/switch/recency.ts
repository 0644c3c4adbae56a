import { type Bool, indexWidth, mux, reg, select, UInt, when } from "tactus";
import { times } from "../../../lib/lists.js";

/** For each of `count` members, how many of the others were used more recently. */
export function recency(count: number, isUsed: Bool, used: UInt): UInt[] {
  const ranks = times(count, (member) => reg(UInt(indexWidth(count)), count - 1 - member));
  const usedRank = select<UInt>(used, ranks);
  ranks.forEach((rank, member) =>
    when(isUsed, () => rank.set(mux(used.eq(member), 0, mux(rank.lt(usedRank), rank.add(1), rank)))),
  );
  return ranks;
}

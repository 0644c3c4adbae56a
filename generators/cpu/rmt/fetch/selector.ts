import { Bool, input, type Input, module, type Module, output, type Output, reg, UInt, Vec } from "tactus";
import { countWidth } from "tactus/lib";
import { atLeast, atMost, maskOf, orElse, without } from "../parts/masks.js";
import { COUNT_BITS, groupsOf, type Load, loadPorts, overLimits, type YieldLimits } from "../parts/occupancy.js";
import { fewestFirst, highest, Order, Precedence } from "../parts/precedence.js";

export interface FetchSelectorShape extends YieldLimits {
  readonly threads: number;
  readonly fetchPolicy: "priority" | "occupancy";
  readonly holdOnMiss: boolean;
  /** A thread with this many instructions queued has enough for now. */
  readonly queueHigh: number;
}

type FetchSelectorPorts = {
  above: Input<Precedence>;
  /** Running, with room in the instruction queue, and held back by nothing but what the other inputs say. */
  eligible: Input<UInt>;
  missing: Input<UInt>;
  /** Threads that are going to be flushed. */
  spoiled: Input<UInt>;
  /** Threads that rank below the others, but above those past a limit. */
  deferring: Input<UInt>;
  queued: Input<Vec<UInt>>;
  /** Blocks fetched in the last few cycles. */
  stages: Input<Vec<UInt>>;
  load: Load;
  floor: Input<UInt>;
  grant: Output<UInt>;
};

/** Chooses the thread that fetches. None fetches in two cycles running. */
export function fetchSelector(shape: FetchSelectorShape): Module<FetchSelectorPorts> {
  const { threads } = shape;
  const [Threads, Counts] = [UInt(threads), Vec(UInt<number>(COUNT_BITS), threads)];
  const ports: FetchSelectorPorts = {
    ...{ above: input(Precedence(threads)), eligible: input(Threads), missing: input(Threads) },
    ...{ spoiled: input(Threads), queued: input(Counts), stages: input(Counts), load: loadPorts(threads) },
    ...{ deferring: input(Threads), floor: input(UInt<number>(COUNT_BITS)), grant: output(Threads) },
  };
  return module("rmt_fetch_selector", ports, (io) => {
    const previous = reg(Threads, 0);
    const blocked = previous.or(io.spoiled);
    const candidates = without(io.eligible, shape.holdOnMiss ? blocked : blocked.or(io.missing));

    const byPriority = (): UInt => {
      const queueLimit = Math.min(shape.queueHigh, shape.yieldQueued || Infinity);
      const busy = maskOf(threads, (thread) => {
        const deep = shape.yieldStages ? atLeast(io.stages.at(thread), shape.yieldStages + 1) : Bool.of(false);
        return atLeast(io.queued.at(thread), queueLimit).or(deep);
      });
      const modest = without(candidates, busy.or(overLimits(shape, io.load)));
      return orElse(without(modest, io.deferring), orElse(modest, candidates));
    };
    const byOccupancy = (): UInt => {
      const groups = groupsOf(candidates, io.above, io.queued, io.load.inflation);
      const requests = groups.map(({ size, sum, least, lowerSum, isLowest, inflation }) => {
        const allowance = lowerSum.addWide<number>(inflation.mul(size).resize(lowerSum.width));
        return isLowest.or(atMost(least, allowance)).or(atMost(sum, io.floor.mul(size.resize(countWidth(threads)))));
      });
      return candidates.and(maskOf(threads, (thread) => requests[thread] ?? Bool.of(false)));
    };

    const pool = shape.fetchPolicy === "priority" ? byPriority() : byOccupancy();
    const turn = new Order(threads);
    const winner = turn.first(highest(highest(pool, io.above), fewestFirst(io.queued)));
    io.grant.set(without(winner, io.missing));
    turn.sendBack([io.grant]);
    previous.set(io.grant);
  });
}

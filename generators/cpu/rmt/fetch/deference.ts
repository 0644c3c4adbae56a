import { Bool, input, type Input, module, type Module, mux, output, type Output, reg, UInt, Vec } from "tactus";
import { countWidth } from "tactus/lib";
import { atLeast, maskOf, onlyIf, without } from "../parts/masks.js";
import { COUNT_BITS } from "../parts/occupancy.js";

export interface DeferenceShape {
  readonly threads: number;
  readonly yieldAfterFetch: number;
  readonly yieldDoubtful: number;
}

type DeferencePorts = {
  grant: Input<UInt>;
  favoured: Input<UInt>;
  /** The unresolved branches of each thread. */
  branches: Input<Vec<UInt>>;
  /** Threads that find a branch mispredicted in this cycle, and those that commit one of any kind. */
  surprised: Input<UInt>;
  learning: Input<UInt>;
  deferring: Output<UInt>;
};

/** Doubt rises by this much on a misprediction and falls by 1 on every branch, so it grows above a rate of one in six. */
const SURPRISE = 6;
const Doubt = UInt(6);

/** Finds the threads that would use a fetch slot badly, so that lower threads get it. */
export function fetchDeference({ threads, yieldAfterFetch, yieldDoubtful }: DeferenceShape): Module<DeferencePorts> {
  const Threads = UInt(threads);
  const set = input(Threads);
  const ports: DeferencePorts = {
    ...{ grant: set, favoured: set, surprised: set, learning: set },
    ...{ branches: input(Vec(UInt<number>(COUNT_BITS), threads)), deferring: output(Threads) },
  };
  return module("rmt_fetch_deference", ports, (io) => {
    const isResting = (thread: number): Bool => {
      if (yieldAfterFetch === 0) return Bool.of(false);
      const left = reg(UInt(countWidth(yieldAfterFetch)), 0);
      left.set(mux(io.grant.bit(thread), yieldAfterFetch, onlyIf(left.any(), left.sub(1))));
      return left.any();
    };
    const isGuessing = (thread: number): Bool => {
      if (yieldDoubtful === 0) return Bool.of(false);
      const doubt = reg(Doubt, 0);
      const eased = mux(io.learning.bit(thread).and(doubt.any()), doubt.sub(1), doubt);
      const raised = eased.addWide(SURPRISE);
      doubt.set(mux(io.surprised.bit(thread), mux(raised.bit(6), Doubt.ones(), raised.low(6)), eased));
      return doubt.bit(5).and(atLeast(io.branches.at(thread), yieldDoubtful + 1));
    };
    io.deferring.set(without(maskOf(threads, isResting), io.favoured).or(maskOf(threads, isGuessing)));
  });
}

import { Bool, cat, type Input, input, type Io, mux, type Output, output, reg, regNext, UInt, Vec, when } from "tactus";
import { Word } from "../ports.js";
import { branchDelays, type SlotConfig } from "./config.js";

/** A slot's side of the one fetch unit. The answer to a granted request comes in the next cycle. */
export type FetchPorts = {
  wants: Output<Bool>;
  /** The queue is empty, as it is after a branch. */
  urgent: Output<Bool>;
  address: Output<UInt<32>>;
  granted: Input<Bool>;
  retry: Input<Bool>;
  block: Input<Vec<UInt<32>>>;
  abandons: Output<Bool>;
};

export function fetchPorts({ fetchWidth }: SlotConfig): FetchPorts {
  return {
    ...{ wants: output(Bool), urgent: output(Bool), address: output(Word), abandons: output(Bool) },
    ...{ granted: input(Bool), retry: input(Bool), block: input(Vec(Word, fetchWidth)) },
  };
}

/** What the decoder does with the queue. */
export interface Steering {
  /** The instruction has issued. */
  readonly advances: Bool;
  /** It is a branch, and one of these says that it does not go on with its delay slot and the code after that. */
  readonly branches: Bool;
  readonly taken: Bool;
  readonly skipsSlot: Bool;
  readonly toRegister: Bool;
  readonly target: UInt<32>;
  /** The system unit sends the thread to `destination`. */
  readonly redirects: Bool;
  readonly destination: UInt<32>;
}

export interface Fetched {
  readonly present: Bool;
  readonly pc: UInt<32>;
  readonly word: UInt<32>;
  readonly inSlot: Bool;
  /** A branch waits for this, since its delay slot must outlive the queue. */
  readonly hasFollowing: Bool;
}

/** Two blocks of instructions, and the slot's PC. */
export function instructionQueue(config: SlotConfig, io: Io<FetchPorts>, steering: Steering): Fetched {
  const { fetchWidth } = config;
  const blockBits = Math.log2(4 * fetchWidth);
  const [started, pc, inSlot] = [reg(Bool, false), reg(Word, 0), reg(Bool, false)];
  const [blocks, count] = [reg(Vec(Vec(Word, fetchWidth), 2)), reg(UInt(2), 0)];
  const [kept, keptWord, keptPc] = [reg(Bool, false), reg(Word), reg(Word)];
  const pause = reg(UInt(3), 0);
  const wordAt = (address: UInt<32>): UInt<32> =>
    blocks.at(address.slice(blockBits, blockBits)).at(address.slice(blockBits - 1, 2));
  const following = pc.add(4);
  const endsBlock = pc.slice(blockBits - 1, 2).all();

  const { advances, branches, taken, skipsSlot, redirects } = steering;
  const leaves = advances.and(branches).and(taken.or(skipsSlot));
  const restarts = leaves.or(redirects);
  const asked = regNext(io.granted.and(restarts.not()), false);
  const arrives = asked.and(io.retry.not());
  const nextBlock = pc.high(32 - blockBits).add(count.extend(32 - blockBits));
  const half = regNext(nextBlock.low(1));
  io.wants.set(started.and(asked.not()).and(count.lt(2)));
  io.urgent.set(count.eq(0));
  io.address.set(cat(nextBlock, UInt(blockBits).zero()));
  io.abandons.set(restarts);
  when(arrives, () => blocks.at(half).set(io.block));

  const steps = advances.and(kept.not());
  count.set(mux(restarts, 0, count.add(arrives.asUInt().extend(2)).sub(steps.and(endsBlock).asUInt().extend(2))));
  const delays = branchDelays(config);
  when(redirects, () => {
    started.set(true);
    pc.set(steering.destination);
  })
    .elseWhen(leaves, () => {
      pc.set(mux(taken, steering.target, pc.add(8)));
      keptWord.set(wordAt(following));
      keptPc.set(following);
    })
    .elseWhen(steps, () => pc.set(following));
  when(leaves, () =>
    pause.set(mux(steering.toRegister, UInt(3).of(delays.toRegister - 1), delays.relative - 1)),
  ).elseWhen(pause.any(), () => pause.set(pause.sub(1)));
  when(advances.or(redirects), () => {
    kept.set(leaves.and(taken));
    inSlot.set(advances.and(branches).and(skipsSlot.not()));
  });
  return {
    ...{ present: kept.or(count.any().and(pause.eq(0))), inSlot },
    ...{ pc: mux(kept, keptPc, pc), word: mux(kept, keptWord, wordAt(pc)) },
    hasFollowing: endsBlock.not().or(count.eq(2)),
  };
}

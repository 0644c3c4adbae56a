import { Bool, cat, memory, type Memory, mux, type Signal, UInt } from "tactus";
import { anyOf, delayBy } from "tactus/lib";
import { clocked } from "tactus/wave";
import { Word } from "../ports.js";
import { CACHED } from "../threaded/memories.js";
import { decodeInSteps, immediateOf, type Job } from "./decode.js";
import { execute, type Executed, Operands } from "./execute.js";
import { type Ring, Turn } from "./turn.js";

/** HI and LO of every thread lie in the rows of this many threads, ahead of the general registers. */
const ROWS_FOR_PAIRS = 2;

/** The registers of every thread. Synthesis makes a copy for each of the two read ports. */
export class RegisterFile {
  private readonly words: Memory<UInt<32>>;

  constructor(private readonly ring: Ring) {
    const { threads, mips2Compat } = ring.config;
    this.words = memory(Word, 32 * (threads + (mips2Compat ? ROWS_FOR_PAIRS : 0)), { pastEnd: "undefined" });
  }

  read(step: number, register: UInt): UInt<32> {
    return this.words.readSync(this.address(step, register), { duringWrite: "undefined" });
  }

  write(step: number, register: UInt, value: UInt<32>, enable: Bool): void {
    this.words.write(this.address(step, register), value, { enable });
  }

  private address(step: number, register: UInt): UInt {
    const { addressWidth } = this.words;
    const thread = this.ring.thread(step);
    if (!this.ring.config.mips2Compat) return cat(thread, register.low(5));
    const row = delayBy(
      this.ring
        .thread(step, 1)
        .extend(addressWidth - 5)
        .add(ROWS_FOR_PAIRS),
      1,
    );
    const general = cat(row, register.low(5));
    return register.width === 5
      ? general
      : mux(register.bit(5), cat(thread, register.bit(0)).extend(addressWidth), general);
  }
}

/** An instruction at step 11. */
export interface Issued {
  readonly turn: Turn;
  readonly job: Job;
  readonly executed: Executed;
  readonly b: UInt<32>;
  readonly isZero: Bool;
  /** The low bits of an address, from step 9, where they are known ahead of the rest. */
  readonly early: { readonly offset: UInt<2>; readonly job: Job };
}

/** Steps 0 to 10: choose the thread, fetch, decode, read and execute. A branch leaves its target in `targets`. */
export function frontSteps(ring: Ring, file: RegisterFile, targets: Memory<UInt<32>>): Issued {
  const { line, config } = ring;
  const { turn, word } = fetch(ring);
  const misaligned = ring.pc(4).low(2).any();
  const decoded = decodeInSteps(line, config, { word, misaligned, inSlot: ring.state(4).inSlot });
  const following = line.carry(ring.pc(5).high(30).add(1), 5);

  const [a, b] = [file.read(6, decoded.a), file.read(6, decoded.b)];
  const { index, absolute } = decoded;
  const prepared = line.after(6, {
    ...{ controls: decoded.controls, constant: immediateOf(decoded), links: decoded.immediate.link },
    link: following.add(1),
    base: mux(absolute, cat(following.high(4), UInt(26).zero()), following),
    offset: mux(absolute, index.extend(30), index.low(16).asSInt().extend(30).asUInt()),
  });
  const immediate = prepared.constant.or(mux(prepared.links, cat(prepared.link, UInt(2).zero()), 0));
  const operands = Operands.of({ controls: prepared.controls, a, b, immediate });
  const relative = line.carry(prepared.base.add(prepared.offset), 7);

  const late = line.carry(operands, 7);
  const job = line.carry(decoded.job, 6, 7);
  const target = mux(line.carry(decoded.toRegister, 6, 7), late.a, cat(relative, UInt(2).zero()));
  const atEight = line.control(turn, 4, 7);
  targets.write(ring.thread(8), target, { enable: atEight.fetched.and(job.branches) });

  const early = { offset: line.carry(late.a.low(2).add(late.immediate.low(2)), 8), job: line.carry(job, 8) };
  const cut = <T extends Signal>(value: T, step: number): T => line.carry(value, 8 + step);
  const executed =
    config.execute === "logic"
      ? line.carry(execute(late, "native", cut), 10)
      : asWave(ring, operands, line.control(turn, 4, 6).fetched);
  const atTen = line.carry(late.b, 8, 9);
  return {
    ...{ turn: line.control(atEight, 8, 10), job: line.carry(early.job, 9, 10), executed, early },
    ...{ b: line.carry(atTen, 10), isZero: line.carry(atTen.eq(0), 10) },
  };
}

function fetch(ring: Ring): { turn: Turn; word: UInt<32> } {
  const { line, system, instructions, data } = ring;
  const own = (flags: UInt): Bool => line.control(flags.bit(ring.thread(0)), 0);
  const [mayRun, isDue, misses] = [
    own(system.mayRun),
    own(system.interrupted),
    own(instructions.missing.or(data.missing)),
  ];

  const { replays, inSystem, inMultiplier, clears } = ring.state(1);
  const starts = anyOf([inSystem, inMultiplier, clears, misses]).not().and(replays.or(mayRun));
  const interrupted = starts.and(isDue).and(replays.not());
  const rests = anyOf([starts, replays, inMultiplier]).not();
  const asking = line.control(
    Turn.of({ fetched: starts.and(interrupted.not()), missed: false, interrupted, rests }),
    1,
  );

  const { port } = instructions;
  port.flushed.set(0);
  port.request.set({
    ...{ valid: asking.fetched, context: ring.thread(2).extend(port.request.context.width), attributes: CACHED },
    ...{ address: cat(ring.pc(2).high(30), UInt(2).zero()), write: false, data: 0, mask: 15 },
  });
  const asked = line.control(asking, 2);
  const answered = asked.with({ fetched: asked.fetched.and(port.retry.not()), missed: asked.fetched.and(port.retry) });
  return { turn: line.control(answered, 3), word: line.carry(Word.of(port.data), 3) };
}

/** The three steps as one piece of balanced logic, with as many threads inside it as the phase has stages. */
function asWave({ config, line }: Ring, operands: Operands, isUsed: Bool): Executed {
  const launched = delayBy(mux(isUsed, operands, Operands.zero()), line.cycles(7) - 1);
  return clocked(launched).wave((given) => execute(given, "sklansky", (value) => value), {
    ...{ waves: config.stages.execute, name: "execute" },
    form: config.execute === "wave" ? "waves" : "functional",
  }).value;
}

import { Bool, type Input, input, type Output, output, type SignalOf, Struct, UInt, Vec } from "tactus";
import { ExceptionCode, Word } from "../ports.js";
import { OperationCode } from "../units/codes.js";
import { RegisterNumber } from "../units/decoder.js";
import { CacheCommands } from "./memories.js";

/** What a thread asks of the system unit: an interrupt, else an exception, else an instruction. */
export const Call = Struct({
  ...{ pc: Word, inSlot: Bool, interrupted: Bool, fault: ExceptionCode },
  /** With a misaligned access, `a` is its address. */
  ...{ operation: OperationCode, register: RegisterNumber, a: Word, b: Word },
});
export type Call = SignalOf<typeof Call>;

/** What the thread commits in return. */
export const Answer = Struct({
  /** False if the interrupt that the thread came for is no longer due. */
  commits: Bool,
  exception: ExceptionCode,
  /** Of an external interrupt. */
  level: UInt(5),
  /** The thread goes on at `value`. */
  redirects: Bool,
  /** It loses its reservation. */
  returns: Bool,
  /** Its count of instructions goes up. */
  counted: Bool,
  register: RegisterNumber,
  value: Word,
});
export type Answer = SignalOf<typeof Answer>;

/** The system unit waits for a context to come to rest. The core then acts on it, and says so with `visited`. */
export const Visit = Struct({
  valid: Bool,
  /** A new thread starts at `value`, with every register and its count of instructions at 0. */
  restarts: Bool,
  /** The count of instructions becomes `value`. */
  setsCount: Bool,
  value: Word,
});
export type Visit = SignalOf<typeof Visit>;

/** The ports of the system unit. `mayRun` and `interrupted` have a bit for each context. */
export type SystemPorts = {
  /** Only while `idle`. The caller must have nothing else in flight until it has taken the answer. */
  start: Input<Bool>;
  idle: Output<Bool>;
  caller: Input<UInt>;
  call: Input<Call>;
  answered: Output<Bool>;
  answer: Output<Answer>;
  taken: Input<Bool>;
  visit: Output<Visit>;
  host: Output<UInt>;
  visited: Input<Bool>;
  /** The host's count of instructions, with `visited`. */
  count: Input<UInt<32>>;
  /** The context may begin an instruction. */
  mayRun: Output<UInt>;
  /** It should call in place of its next instruction. */
  interrupted: Output<UInt>;
  floatControls: Output<Vec<UInt<6>>>;
  interruptLevel: Input<UInt<5>>;
  caches: Output<CacheCommands>;
  flushing: Input<Bool>;
  delayedIssues: Input<UInt<32>>;
  refusedDelays: Input<UInt<32>>;
};

export function systemPorts(threads: number, contextBits: number): SystemPorts {
  const [Context, Contexts] = [UInt(contextBits), UInt(threads)];
  return {
    ...{ start: input(Bool), idle: output(Bool), caller: input(Context), call: input(Call) },
    ...{ answered: output(Bool), answer: output(Answer), taken: input(Bool) },
    ...{ visit: output(Visit), host: output(Context), visited: input(Bool), count: input(Word) },
    ...{ mayRun: output(Contexts), interrupted: output(Contexts), floatControls: output(Vec(UInt(6), threads)) },
    ...{ interruptLevel: input(UInt(5)), caches: output(CacheCommands), flushing: input(Bool) },
    ...{ delayedIssues: input(Word), refusedDelays: input(Word) },
  };
}

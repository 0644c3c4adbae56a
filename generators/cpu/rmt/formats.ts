import { Bool, indexWidth, type SignalOf, Struct, UInt, Vec } from "tactus";
import { countWidth } from "tactus/lib";
import { FPR_BASE } from "../isa/forms.js";
import { FaultLog } from "../memory/ports.js";
import { ExceptionCode, Word } from "../ports.js";
import { Condition, OperationCode } from "../units/codes.js";
import { RegisterNumber } from "../units/decoder.js";
import { perConfig, type RmtConfig } from "./config.js";
import { Route } from "./issue/route.js";
import { COUNT_BITS } from "./parts/occupancy.js";
import { Precedence } from "./parts/precedence.js";
import { Broadcast, Operand } from "./parts/station.js";

/** What kind of branch or jump an instruction is. `expected` is the direction that it takes if nothing is known. */
export const Transfer = Struct({
  conditional: Bool,
  expected: Bool,
  likely: Bool,
  calls: Bool,
  returns: Bool,
  indirect: Bool,
});
export type Transfer = SignalOf<typeof Transfer>;

/** What the commit of an instruction needs. `value` is its result, a branch's target, or the address of a fault. */
export const Outcome = Struct({
  value: Word,
  fault: ExceptionCode,
  log: FaultLog,
  taken: Bool,
  transfer: Transfer,
  waits: Bool,
});
export type Outcome = SignalOf<typeof Outcome>;

/** The predictor's history and the depth of its return stack, as they were before an instruction, at their widest. */
export const Trail = Struct({ history: UInt(12), stack: UInt(6) });
export type Trail = SignalOf<typeof Trail>;

/** An entry of the instruction queue. `taken` and `target` are predictions. */
export const Fetched = Struct({
  ...{ word: Word, pc: Word, target: Word, taken: Bool, inSlot: Bool },
  ...{ transfer: Transfer, fault: ExceptionCode, log: FaultLog, trail: Trail },
});
export type Fetched = SignalOf<typeof Fetched>;

/** The types whose widths depend on the core's sizes. */
export const formatsOf = perConfig((config) => {
  const { threads } = config;
  const [Thread, Tag] = [UInt(indexWidth(threads)), UInt(config.tagBits)];
  const Value = UInt(config.valueBits);
  return {
    ...{ Thread, Tag, Value, Threads: UInt(threads), Above: Precedence(threads) },
    Counts: Vec(UInt<number>(COUNT_BITS), threads),
    Commits: Vec(UInt(countWidth(config.commitWidth)), threads),
    Buses: Vec(Broadcast(config.tagBits, config.valueBits), config.buses),
    /** Where a thread is. Fetch keeps a guessed copy, and a flush replaces that by the committed one. */
    Flow: Struct({
      pc: Word,
      inSlot: Bool,
      /** The instruction at `pc` is a delay slot, after which the thread goes to `target`. */
      jumps: Bool,
      target: Word,
      history: UInt(Math.max(config.historyBits, 1)),
      stack: UInt(indexWidth(config.returnEntries)),
    }),
    /** A committed branch, from which the predictor learns. */
    Lesson: Struct({
      ...{ valid: Bool, thread: Thread, pc: Word, history: UInt(Math.max(config.historyBits, 1)) },
      ...{ transfer: Transfer, taken: Bool, target: Word },
    }),
    /** A decoded and renamed instruction, on its way to a station. The optional units decode `word` themselves. */
    Dispatched: Struct({
      ...{ valid: Bool, thread: Thread, route: Route, tag: Tag, result: RegisterNumber },
      ...{ a: Operand(config.valueBits), b: Operand(config.valueBits), word: Word, double: Bool },
      ...{ operation: OperationCode, condition: Condition, offset: UInt(16), isSecond: Bool },
      ...{ target: Word, taken: Bool, transfer: Transfer, fault: ExceptionCode, log: FaultLog },
      ...{ pc: Word, trail: Trail },
    }),
    /** A finished instruction. After a mispredicted one its thread is flushed, if need be once the delay slot is done. */
    Result: Struct({ valid: Bool, thread: Thread, tag: Tag, value: Value, outcome: Outcome, mispredicted: Bool }),
    /** A branch that has just been found mispredicted. */
    Surprise: Struct({
      ...{ valid: Bool, thread: Thread, tag: Tag, pc: Word, trail: Trail },
      ...{ transfer: Transfer, taken: Bool, target: Word },
    }),
    /** A load or store in its second stage, for the traps. The address is virtual, and `data` is its register's. */
    Access: Struct({ valid: Bool, tag: Tag, address: Word, data: Word, missed: Bool }),
    RegisterWrite: Struct({ valid: Bool, thread: Thread, register: RegisterNumber, value: Value }),
    /** The one record of a cycle that concerns the system unit: an exception, or a system instruction's commit. */
    Event: Struct({
      ...{ valid: Bool, thread: Thread, pc: Word, inSlot: Bool },
      ...{ exception: ExceptionCode, address: Word, log: FaultLog },
    }),
  };
});

type Formats = ReturnType<typeof formatsOf>;
export type Flow = SignalOf<Formats["Flow"]>;
export type Dispatched = SignalOf<Formats["Dispatched"]>;
export type Result = SignalOf<Formats["Result"]>;
export type Surprise = SignalOf<Formats["Surprise"]>;

/** What an instruction other than a branch has come to. With a fault of memory, `value` is its address. */
interface Finished {
  readonly valid: Bool;
  readonly thread: UInt;
  readonly tag: UInt;
  readonly value: UInt;
  readonly fault: UInt<5>;
  readonly log?: UInt<4>;
  readonly waits?: Bool;
}

/** The result of anything but a branch. */
export function plainResult(config: RmtConfig, finished: Finished): Result {
  const { valid, thread, tag, value, fault, log = 0, waits = false } = finished;
  const outcome = Outcome.zero().with({ value: value.low(32), fault, log, waits });
  return formatsOf(config).Result.of({
    ...{ valid, thread, tag, value: value.resize(config.valueBits) },
    ...{ outcome, mispredicted: false },
  });
}

/** Whether a register number names a floating-point register. */
export function isFloatRegister(register: UInt<6>): Bool {
  return register.high(3).eq(FPR_BASE >> 3);
}

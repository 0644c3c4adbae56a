import { Bool, indexWidth, Struct, type Type, UInt } from "tactus";
import { ExceptionCode, Word } from "../ports.js";
import { Condition, MemoryOperation, OperationCode } from "../units/codes.js";
import { RegisterNumber } from "../units/decoder.js";
import { type SlotConfig, unitsOf } from "./config.js";

/** An instruction as its unit needs it. A tag names its entry in its slot's window. */
export type Job = Struct<{
  slot: UInt;
  tag: UInt;
  word: UInt<32>;
  operation: UInt<6>;
  condition: Condition;
  /** A load or store of eight bytes. */
  double: Bool;
  /** It takes its unit's side path: a move or a change of sign in the adder, a division in the multiplier. */
  aside: Bool;
  /** A division by zero is no exception. */
  pair: Bool;
}>;

/** A register, or with the number 0 a constant. Until it is `ready`, `tag` names the instruction that will give it. */
export type Operand = Struct<{ number: UInt<6>; ready: Bool; tag: UInt; value: UInt }>;

/** What a slot would issue in this cycle. `units` has one bit set if it needs a unit and could go. */
export type Offer = Struct<{ units: UInt; job: Job; a: Operand; b: Operand; buses: UInt<2>; mayDelay: Bool }>;

/** An instruction that starts in a unit. */
export type Work = Struct<{ valid: Bool; job: Job; a: UInt; b: UInt }>;

/** With a misaligned access, `value` is the address. */
export type Result = Struct<{ valid: Bool; slot: UInt; tag: UInt; value: UInt; fault: UInt<5> }>;

/** The read of a register for an instruction that entered its station without it. */
export type LateRead = Struct<{ valid: Bool; slot: UInt; number: UInt<6> }>;

/** A load or store that has its address. `data` is the register that it stores, or partly keeps. */
export type Access = Struct<{
  tag: UInt;
  operation: MemoryOperation;
  double: Bool;
  misaligned: Bool;
  address: UInt<32>;
  data: UInt;
}>;

export interface Formats {
  readonly Slot: Type<UInt>;
  readonly Tag: Type<UInt>;
  readonly Value: Type<UInt>;
  readonly Job: Type<Job>;
  readonly Operand: Type<Operand>;
  readonly Offer: Type<Offer>;
  readonly Work: Type<Work>;
  readonly Result: Type<Result>;
  readonly LateRead: Type<LateRead>;
  readonly Access: Type<Access>;
}

export function formatsOf(config: SlotConfig): Formats {
  const { threads, window, float } = config;
  const [Slot, Tag, Value] = [UInt(indexWidth(threads)), UInt(indexWidth(window)), UInt<number>(float ? 64 : 32)];
  const Job = Struct({
    ...{ slot: Slot, tag: Tag, word: Word, operation: OperationCode, condition: Condition },
    ...{ double: Bool, aside: Bool, pair: Bool },
  });
  const Operand = Struct({ number: RegisterNumber, ready: Bool, tag: Tag, value: Value });
  return {
    ...{ Slot, Tag, Value, Job, Operand },
    Offer: Struct({
      units: UInt(unitsOf(config).length),
      job: Job,
      a: Operand,
      b: Operand,
      buses: UInt(2),
      mayDelay: Bool,
    }),
    Work: Struct({ valid: Bool, job: Job, a: Value, b: Value }),
    Result: Struct({ valid: Bool, slot: Slot, tag: Tag, value: Value, fault: ExceptionCode }),
    LateRead: Struct({ valid: Bool, slot: Slot, number: RegisterNumber }),
    Access: Struct({
      tag: Tag,
      operation: MemoryOperation,
      double: Bool,
      misaligned: Bool,
      address: Word,
      data: Value,
    }),
  };
}

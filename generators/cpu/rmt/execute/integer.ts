import { Bool, input, module, mux, output, type SignalOf, Struct, type UInt } from "tactus";
import { exceptionCodes } from "../../isa/operations.js";
import { FaultLog } from "../../memory/ports.js";
import { ExceptionCode, Word } from "../../ports.js";
import { asInteger, Condition, IntegerOperation } from "../../units/codes.js";
import { conditionHolds, integerUnit } from "../../units/integer.js";
import { perConfig, type RmtConfig } from "../config.js";
import { type Dispatched, formatsOf, Outcome, plainResult, type Result, Trail, Transfer } from "../formats.js";

/** What the integer and branch stations keep of an instruction. `taken` and `target` are the prediction. */
export const integerJob = perConfig((config) =>
  Struct({
    ...{ tag: formatsOf(config).Tag, operation: IntegerOperation, condition: Condition },
    ...{ fault: ExceptionCode, log: FaultLog, taken: Bool, target: Word, transfer: Transfer },
    ...{ pc: Word, trail: Trail },
  }),
);

type IntegerJob = SignalOf<ReturnType<typeof integerJob>>;

/** The job of a dispatched instruction. Without `branches`, what only they need is left out. */
export function integerJobOf(config: RmtConfig, dispatched: Dispatched, branches: boolean): IntegerJob {
  const { tag, operation, condition, fault, log, taken, target, transfer } = dispatched;
  const job = integerJob(config)
    .zero()
    .with({ tag, operation: asInteger(operation), condition, fault, log });
  const place = config.earlyRestart ? { pc: dispatched.pc, trail: dispatched.trail } : {};
  return branches ? job.with({ taken, target, transfer, ...place }) : job;
}

const portsOf = perConfig((config) => {
  const { Thread, Result } = formatsOf(config);
  return {
    ...{ valid: input(Bool), thread: input(Thread), a: input(Word), b: input(Word) },
    ...{ job: input(integerJob(config)), result: output(Result) },
  };
});

interface Inputs {
  readonly valid: Bool;
  readonly thread: UInt;
  readonly a: UInt<32>;
  readonly b: UInt<32>;
  readonly job: IntegerJob;
}

/** A branch's `b` is the address that it links. */
function resolveBranch(config: RmtConfig, { valid, thread, a, b, job }: Inputs, taken: Bool): Result {
  const { transfer } = job;
  const guessed = transfer.returns.and(config.returnEntries > 0).or(transfer.indirect.and(config.targetEntries > 0));
  const throughRegister = transfer.returns.or(transfer.indirect);
  const strays = throughRegister.and(guessed.and(a.eq(job.target)).not());
  const target = mux(throughRegister, a, job.target);
  return formatsOf(config).Result.of({
    ...{ valid, thread, tag: job.tag, value: b.extend(config.valueBits), mispredicted: taken.ne(job.taken).or(strays) },
    outcome: Outcome.of({ value: target, fault: job.fault, log: job.log, taken, transfer, waits: false }),
  });
}

/** An integer unit. In a core without branch units it runs branches too. */
export const integerPipe = perConfig((config) =>
  module("rmt_integer_unit", portsOf(config), (io) => {
    const { valid, thread, job } = io;
    const { result, holds, overflow } = integerUnit(job.operation, job.condition, io.a, io.b, true, config.doubles);
    const trapped = mux(job.operation.eq("trap").and(holds), exceptionCodes.trap, ExceptionCode.zero());
    const fault = mux(job.fault.any(), job.fault, mux(overflow, exceptionCodes.overflow, trapped));
    const computed = plainResult(config, { valid, thread, tag: job.tag, value: result, fault, log: job.log });
    const isBranch = job.operation.isAny("branch", "jumpRegister").and(config.branchUnits === 0);
    io.result.set(mux(isBranch, resolveBranch(config, io, holds), computed));
  }),
);

/** A branch unit: it settles a branch and compares it with the prediction. */
export const branchPipe = perConfig((config) =>
  module("rmt_branch_unit", portsOf(config), (io) =>
    io.result.set(
      resolveBranch(config, io, conditionHolds(io.job.condition, io.a, io.b, Bool.of(false), config.doubles)),
    ),
  ),
);

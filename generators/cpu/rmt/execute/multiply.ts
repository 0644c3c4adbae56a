import { Bool, cat, input, instance, module, mux, output, reg, type SInt, Struct, type UInt, Vec, when } from "tactus";
import { exceptionCodes } from "../../isa/operations.js";
import { ExceptionCode, Word } from "../../ports.js";
import { MultiplyOperation } from "../../units/codes.js";
import { multiplyDivide } from "../../units/multiply-divide.js";
import { perConfig, type RmtConfig } from "../config.js";
import { formatsOf, plainResult, type Result } from "../formats.js";
import { onlyIf, single, without } from "../parts/masks.js";

/** What the multiply station keeps of an instruction. */
export const multiplyJob = perConfig((config) =>
  Struct({
    tag: formatsOf(config).Tag,
    operation: MultiplyOperation,
    isPair: Bool,
    isSecond: Bool,
    fault: ExceptionCode,
  }),
);

/** Whether an operation runs a bit at a time. */
export function isIterative({ multiplier }: RmtConfig, operation: MultiplyOperation): Bool {
  return operation
    .asBits()
    .bit(2)
    .or(multiplier === "iterative");
}

/** The multiplier and the divider. Each holds its result until the bus takes it. */
export const multiplyPipe = perConfig((config) => {
  const { Thread, Threads, Tag, Result } = formatsOf(config);
  const ports = {
    ...{ valid: input(Bool), thread: input(Thread), a: input(Word), b: input(Word), job: input(multiplyJob(config)) },
    flush: input(Threads),
    /** Whether a pipelined and an iterative operation can start. */
    accepts: output(Vec(Bool, 2)),
    result: output(Result),
    granted: input(Bool),
  };
  return module("rmt_multiply_unit", ports, ({ thread, job, flush, ...io }) => {
    const code = job.operation.asBits();
    const iterates = isIterative(config, job.operation);
    const dividesByZero = code.bit(2).and(job.isPair.not()).and(io.b.eq(0));
    const fault = mux(job.fault.any().not().and(dividesByZero), exceptionCodes.divideByZero, job.fault);
    const Ticket = Struct({ thread: Thread, tag: Tag, wantsHigh: Bool, fault: ExceptionCode });

    const occupy = (
      starts: Bool,
      leaves: Bool,
    ): { held: Bool; resultOf: (low: UInt<32>, high: UInt<32>) => Result } => {
      const held = reg(Bool, false);
      const ticket = reg(Ticket);
      when(leaves.or(flush.bit(ticket.thread)), () => held.set(false));
      when(starts, () => {
        held.set(flush.bit(thread).not());
        ticket.set({ thread, tag: job.tag, wantsHigh: code.bit(1), fault });
      });
      const resultOf = (low: UInt<32>, high: UInt<32>): Result => {
        const value = mux(ticket.wantsHigh, high, low);
        return plainResult(config, { valid: held, thread: ticket.thread, tag: ticket.tag, value, fault: ticket.fault });
      };
      return { held, resultOf };
    };

    // The HI half of a pair finds its result waiting, unless another thread has come between.
    const remembered = reg(Threads, 0);
    const entersSlow = io.valid.and(iterates);
    const start = entersSlow.and(job.isSecond.and(remembered.bit(thread)).not());
    const serial = instance(multiplyDivide({ multiplies: config.multiplier === "iterative" }), {
      ...{ start, operation: job.operation, a: io.a, b: io.b },
    });
    remembered.set(without(onlyIf(entersSlow.not(), remembered).or(single(config.threads, thread, start)), flush));
    const slow = occupy(entersSlow, serial.busy.not().and(io.granted));
    const slowDone = slow.held.and(serial.busy.not());
    const slowResult = slow.resultOf(serial.low, serial.high).with({ valid: slowDone });
    io.accepts.at(1).set(slow.held.not());

    if (config.multiplier === "iterative") {
      io.accepts.at(0).set(false);
      io.result.set(slowResult);
      return;
    }
    const entersFast = io.valid.and(iterates.not());
    const fastLeaves = io.granted.and(slowDone.not());
    const fast = occupy(entersFast, fastLeaves);
    const factor = (value: UInt<32>): SInt<33> => {
      const held = reg(Word);
      const negative = reg(Bool);
      when(entersFast, () => {
        held.set(value);
        negative.set(value.bit(31).and(code.bit(0).not()));
      });
      return cat(negative, held).asSInt();
    };
    const product = factor(io.a).mul(factor(io.b)).asUInt();
    io.accepts.at(0).set(fast.held.not().or(fastLeaves));
    io.result.set(mux(slowDone, slowResult, fast.resultOf(product.low(32), product.slice(63, 32))));
  });
});

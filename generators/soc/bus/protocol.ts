import { Bool, type Input, input, type Output, output, type SignalOf, Struct, UInt } from "tactus";

/** A read or write of one word. Bit n of `mask` covers bits 8n + 7 to 8n of `data`; bit 3 is the lowest address. */
export const Transfer = Struct({ valid: Bool, write: Bool, address: UInt(32), data: UInt(32), mask: UInt(4) });
export type Transfer = SignalOf<typeof Transfer>;

/** The end of a transfer. Outside its cycle every bit is zero. */
export const Answer = Struct({ valid: Bool, failed: Bool, data: UInt(32) });
export type Answer = SignalOf<typeof Answer>;

/**
 * A peripheral's side of the system bus. A request is taken in a cycle with `ready`, and until then may change or go
 * away. Each one taken, read or write, is answered in the next cycle, or in a slow window at any later time.
 */
export type TargetPorts = { request: Input<Transfer>; ready: Output<Bool>; answer: Output<Answer> };

/** The other side, for a peripheral that moves data itself. It waits for each answer before its next request. */
export type MasterPorts = { request: Output<Transfer>; ready: Input<Bool>; answer: Input<Answer> };

export const targetPorts = (): TargetPorts => ({
  request: input(Transfer),
  ready: output(Bool),
  answer: output(Answer),
});
export const masterPorts = (): MasterPorts => ({
  request: output(Transfer),
  ready: input(Bool),
  answer: input(Answer),
});

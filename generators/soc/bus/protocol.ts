import { Bool, type Input, input, type Output, output, type SignalOf, Struct, UInt } from "tactus";

/** A read or write of one word. Bit n of `mask` covers bits 8n + 7 to 8n of `data`; bit 3 is the lowest address. */
export const BusTransfer = Struct({ valid: Bool, write: Bool, address: UInt(32), data: UInt(32), mask: UInt(4) });
/** A transfer on the bus of a system. */
export type BusTransfer = SignalOf<typeof BusTransfer>;

/** The end of a transfer. Outside its cycle every bit is zero. */
export const BusAnswer = Struct({ valid: Bool, failed: Bool, data: UInt(32) });
/** The answer to a transfer. */
export type BusAnswer = SignalOf<typeof BusAnswer>;

/**
 * A peripheral's side of the system bus. A request is taken in a cycle with `ready`, and until then may change or go
 * away. Each one taken, read or write, is answered in the next cycle, or in a slow window at any later time.
 */
export type BusTargetPorts = { request: Input<BusTransfer>; ready: Output<Bool>; answer: Output<BusAnswer> };

/** The other side, for a peripheral that moves data itself. It waits for each answer before its next request. */
export type BusMasterPorts = { request: Output<BusTransfer>; ready: Input<Bool>; answer: Input<BusAnswer> };

export const targetPorts = (): BusTargetPorts => ({
  request: input(BusTransfer),
  ready: output(Bool),
  answer: output(BusAnswer),
});
export const masterPorts = (): BusMasterPorts => ({
  request: output(BusTransfer),
  ready: input(Bool),
  answer: input(BusAnswer),
});

import { Bool, Enum, type Io, mux, reg, stateMachine, UInt, when, type Writable } from "tactus";
import type { BusMasterPorts } from "../bus/protocol.js";
import { stickyFlag } from "../registers/hardware.js";

/** Above the core, which could otherwise take every cycle. A DMA controller never takes two in a row. */
export const DMA_PRIORITY = 3;

/** The address that a transfer has reached. A start takes the register's, unless it continues and that is unchanged. */
export function workingAddress(
  programmed: { readonly address: UInt; readonly isWritten: Bool },
  starts: Bool,
  continues: Bool,
): Writable<UInt<32>> {
  const address = reg(UInt(32), 0);
  const rewritten = stickyFlag(programmed.isWritten, starts);
  when(starts.and(continues.not().or(rewritten)), () => address.set(programmed.address));
  return address;
}

/** A read and then a write, of which either may be left out. It must stay the same while it is under way. */
export interface Move {
  readonly reads: Bool;
  readonly from: UInt<32>;
  readonly readMask: UInt<4>;
  /** Looked at once the read is done. */
  readonly writes: Bool;
  readonly to: UInt<32>;
  readonly data: UInt<32>;
  readonly writeMask: UInt<4>;
}

/** Each but `idle` is high for one cycle. A move that fails does not end. */
export type MoveProgress = Readonly<Record<"idle" | "hasRead" | "ends" | "fails", Bool>>;

const Step = Enum("Step", ["idle", "read", "reading", "write", "writing"]);

/** Makes one move on the bus for each cycle in which it is idle and `begins` holds. */
export function mover(bus: Io<BusMasterPorts>, begins: Bool, move: Move): MoveProgress {
  const { valid: answered, failed } = bus.answer;
  const step = stateMachine(Step, "idle", {
    idle: (goto) => when(begins, () => goto("read")),
    read: (goto) => when(move.reads.not(), () => goto("write")).elseWhen(bus.ready, () => goto("reading")),
    reading: (goto) => when(failed, () => goto("idle")).elseWhen(answered, () => goto("write")),
    write: (goto) => when(move.writes.not(), () => goto("idle")).elseWhen(bus.ready, () => goto("writing")),
    writing: (goto) => when(answered, () => goto("idle")),
  });
  const write = step.eq("write");
  bus.request.set({
    ...{ write, data: move.data, valid: mux(write, move.writes, step.eq("read").and(move.reads)) },
    address: mux(write, move.to, move.from).and(2 ** 32 - 4),
    mask: mux(write, move.writeMask, move.readMask),
  });
  const succeeds = answered.and(failed.not());
  return {
    ...{ idle: step.eq("idle"), fails: failed, hasRead: step.eq("reading").and(succeeds) },
    ends: mux(write, move.writes.not(), step.eq("writing").and(succeeds)),
  };
}

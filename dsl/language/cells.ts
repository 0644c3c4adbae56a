import { describeNow } from "../builder/assign.js";
import { builder, fault, refuseLimit } from "../builder/builder.js";
import type { Role } from "../ir/nodes.js";
import { limits } from "../limits.js";
import { originOf } from "../source/origin.js";
import type { Time } from "../time.js";
import { Bool } from "../types/index.js";
import { type Readable, type Signal, writable, type Writable } from "../types/signal.js";
import { declareNets, netsOf } from "./declare.js";

/** Options of `gate`. */
export interface GateOptions {
  /** Declares that loops through this gate are intended. Any other loop is a fault. */
  readonly holdsState?: boolean | undefined;
  /** On Xilinx and Intel, follows the LUT with an always-open latch, at which their timers can end a path. */
  readonly timingLatch?: boolean | undefined;
  /** The paths of races pass through it as through plain logic, and need not name it. */
  readonly isLogic?: boolean | undefined;
}

/**
 * One LUT that synthesis keeps as it is. Set it once, to a function of a few single bits made with `not`, `and`, `or`,
 * `xor`, `eq`, `ne` and `mux`.
 */
export function gate({ holdsState = false, timingLatch = false, isLogic = false }: GateOptions = {}): Writable<Bool> {
  const owner = builder();
  const { target } = owner.elaboration;
  const latchOpen =
    timingLatch && (target === "xilinx" || target === "intel") ? owner.implicitPort("latch-open") : undefined;
  const role: Role = { kind: "gate", holdsState, isLogic, latchOpen, inputs: [], formula: false };
  return writable(Bool.wrap(declareNets(Bool, originOf(gate), "gate", () => role)));
}

/** A delay buffer: a chain of LUTs that synthesis keeps. With `"auto"`, the races that name it decide its length. */
export function delay(signal: Bool, cells: number | "auto"): Bool {
  if (cells !== "auto" && cells > limits.delayCells) {
    refuseLimit(`A delay buffer of ${cells} cells is asked for, and the limit is ${limits.delayCells}.`);
  }
  if (cells !== "auto" && !(Number.isInteger(cells) && cells >= 0)) {
    fault("literal-range", `A delay buffer cannot have ${cells} cells.`, 'Give a whole number from 0, or "auto".');
  }
  const role: Role = { kind: "delay", input: builder().own(Bool.bitsOf(signal)), cells };
  return Bool.wrap(declareNets(Bool, originOf(delay), "delay", () => role));
}

/** The reset of self-timed logic, active high: the implicit port `mr`, unless `withMasterReset` gives another. */
export function masterReset(): Bool {
  const owner = builder();
  return Bool.wrap(owner.masterReset ?? owner.implicitPort("master-reset"));
}

/** Resets the self-timed logic that `describe` makes from a signal of this module, in place of the port `mr`. */
export function withMasterReset<R>(reset: Bool, describe: () => R): R {
  const owner = builder();
  const outer = owner.masterReset;
  owner.masterReset = owner.own(Bool.bitsOf(reset));
  try {
    return describeNow(describe);
  } finally {
    owner.masterReset = outer;
  }
}

/** The delays that `withTiming` gives a gate, a delay buffer or a register. */
export interface CellTiming {
  readonly min: Time;
  readonly max: Time;
  /** For a register. */
  readonly setup?: Time | undefined;
  readonly hold?: Time | undefined;
}

/** Replaces the target's modelled delay of a gate, of each cell of a delay buffer, or from a register's clock. */
export function withTiming(signal: Readable<Signal>, { min, max, setup, hold }: CellTiming): void {
  if (min.ps > max.ps) fault("misuse", "The least delay is above the greatest.", "Swap them.");
  for (const net of netsOf(signal, "withTiming")) {
    if (!["gate", "delay", "register"].includes(net.role.kind)) {
      fault("misuse", `${net.name} has no delay of its own.`, "Give a gate, a delay buffer or a register.");
    }
    net.timing = { minPs: min.ps, maxPs: max.ps, setupPs: setup?.ps, holdPs: hold?.ps };
  }
}

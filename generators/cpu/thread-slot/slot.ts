import {
  Bool,
  type Input,
  input,
  type Io,
  type Module,
  module,
  mux,
  type Output,
  output,
  reg,
  type SignalOf,
  Struct,
  UInt,
  when,
  wire,
} from "tactus";
import { anyOf, oneHotMux } from "tactus/lib";
import { FPR_BASE } from "../isa/forms.js";
import { exceptionCodes } from "../isa/operations.js";
import { Commit, ExceptionCode, Word } from "../ports.js";
import { Answer, Call, Visit } from "../threaded/calls.js";
import { type AccessPorts, accessPorts, accessQueues } from "./accesses.js";
import type { SlotConfig } from "./config.js";
import { formatsOf, type LateRead, type Offer, type Result } from "./formats.js";
import { decodeCandidate, interlock, tomasulo } from "./issue.js";
import { type FetchPorts, fetchPorts, instructionQueue } from "./queue.js";
import { Issued, registerWindow } from "./window.js";

/** How many buses of each kind reach a slot. */
export interface BusCounts {
  readonly timed: number;
  readonly untimed: number;
  readonly lateReads: number;
}

export type SlotPorts = {
  number: Input<UInt>;
  fetch: FetchPorts;
  memory: AccessPorts;
  offer: Output<Offer>;
  /** The offer is taken; with `delayed`, without its operands. */
  accepted: Input<Bool>;
  delayed: Input<Bool>;
  /** The offer cannot be delayed only because its result is one of its operands. */
  writesSource: Output<Bool>;
  /** Results whose time was known at their start, and the others. */
  timed: Input<Result>[];
  untimed: Input<Result>[];
  lateReads: { read: Input<LateRead>; value: Output<UInt> }[];
  system: Record<"mayRun" | "interrupted" | "granted" | "answered", Input<Bool>> & {
    wants: Output<Bool>;
    call: Output<Call>;
    answer: Input<Answer>;
    /** Valid only for the slot that is its host. */
    visit: Input<Visit>;
    visited: Output<Bool>;
    count: Output<UInt<32>>;
  };
  commit: Output<Commit>;
  highHalf: Output<UInt<32>>;
};

/** An exception that waits for the instructions behind it to drain. */
const Raised = Struct({ pc: Word, inSlot: Bool, fault: ExceptionCode, address: Word });

/** One thread: its queue, decoder, registers and accesses. It issues at most one instruction in a cycle, in order. */
export function threadSlotModule(config: SlotConfig, buses: BusCounts): Module<SlotPorts> {
  const { Slot, Offer, Result, LateRead, Value } = formatsOf(config);
  const list = <T>(length: number, make: () => T): T[] => Array.from({ length }, make);
  const ports: SlotPorts = {
    ...{ number: input(Slot), fetch: fetchPorts(config), memory: accessPorts(config) },
    ...{ offer: output(Offer), accepted: input(Bool), delayed: input(Bool), writesSource: output(Bool) },
    ...{ timed: list(buses.timed, () => input(Result)), untimed: list(buses.untimed, () => input(Result)) },
    lateReads: list(buses.lateReads, () => ({ read: input(LateRead), value: output(Value) })),
    system: {
      ...{ mayRun: input(Bool), interrupted: input(Bool), granted: input(Bool), answered: input(Bool) },
      ...{ wants: output(Bool), call: output(Call), answer: input(Answer) },
      ...{ visit: input(Visit), visited: output(Bool), count: output(Word) },
    },
    ...{ commit: output(Commit), highHalf: output(Word) },
  };
  return module("slot", ports, (io) => describeSlot(config, io));
}

function describeSlot(config: SlotConfig, io: Io<SlotPorts>): void {
  const { Result, Value } = formatsOf(config);
  const { system } = io;
  const { answer, visit } = system;
  const [calling, faulted, isSecond, isAlone] = [
    reg(Bool, false),
    reg(Bool, false),
    reg(Bool, false),
    reg(Bool, false),
  ];
  const answered = calling.and(system.answered);
  const restarts = system.visited.and(visit.restarts);

  const [issues, issued, immediate, placed] = [wire(Bool), wire(Issued), wire(Result), wire(Result)];
  const own = <T extends Result | LateRead>(bus: T): Bool => bus.valid.and(bus.slot.eq(io.number));
  const ownResult = (result: Result): Result => result.with({ valid: own<Result>(result) });
  const timed = io.timed.map(ownResult);
  const onOnePort = (): Result =>
    oneHotMux<Result>(
      timed.map(({ valid }) => valid),
      timed,
    );
  const window = registerWindow(config, {
    ...{ issues, issued, immediate, discards: faulted, clears: restarts },
    results: [...(config.backEnd === "interlock" ? [onOnePort()] : timed), ...io.untimed.map(ownResult), placed],
    answer: { valid: answered, register: answer.register, value: answer.value },
  });
  const { oldest } = window;
  const raises = oldest.valid.and(oldest.fault.any()).and(faulted.not());
  const commits = oldest.valid.and(oldest.fault.eq(0)).and(faulted.not());
  const accesses = accessQueues(config, io.memory, {
    ...{ issuesLoad: issues.and(issued.loads), issuesStore: issues.and(issued.stores), dropsStore: commits.not() },
    ...{ retiresLoad: oldest.valid.and(oldest.issued.loads), retiresStore: oldest.valid.and(oldest.issued.stores) },
    forgets: restarts.or(answered.and(answer.returns)),
  });
  placed.set(accesses.placed);
  const isDrained = window.isEmpty.and(accesses.isDrained);

  // Decode and issue
  const steering = {
    ...{ advances: wire(Bool), branches: wire(Bool), taken: wire(Bool), skipsSlot: wire(Bool), toRegister: wire(Bool) },
    ...{ target: wire(Word), redirects: restarts.or(answered.and(answer.redirects)) },
    destination: mux(restarts, visit.value, answer.value),
  };
  const fetched = instructionQueue(config, io.fetch, steering);
  const candidate = decodeCandidate(config, io.number, fetched, window, isSecond);
  const { decoded, offer, branches, branch, fault, loads, stores, isFirst } = candidate;
  const reads = io.lateReads.map(({ read }) => read.with({ valid: own<LateRead>(read) }));
  const hazards =
    config.backEnd === "interlock"
      ? interlock(config, candidate, window, issues)
      : tomasulo(candidate, io.delayed, reads);
  io.lateReads.forEach(({ read, value }) => value.set(window.read(read.number).value));

  const isFree = calling.or(faulted).not();
  const goesOn = isFree.and(fetched.present).and(isSecond.or(system.mayRun.and(system.interrupted.not())));
  const waits = anyOf([
    ...[window.isFull, hazards.isClear.not(), candidate.callsSystem, branches.and(fetched.hasFollowing.not())],
    ...[loads.and(accesses.takesLoad.not()), stores.and(accesses.takesStore.not())],
    ...[candidate.isOrdered.and(isDrained.not()), isAlone.and(window.isEmpty.not())],
  ]);
  const mayIssue = goesOn.and(waits.not());
  const needsNoUnit = offer.units.eq(0);
  io.offer.set(offer.with({ units: mux(mayIssue, offer.units, 0), mayDelay: hazards.mayDelay }));
  io.writesSource.set(hazards.writesSource);
  issues.set(io.accepted.or(mayIssue.and(needsNoUnit)));
  issued.set({ pc: fetched.pc, inSlot: fetched.inSlot, result: candidate.result, partial: isFirst, loads, stores });
  immediate.set({ valid: needsNoUnit, slot: 0, tag: 0, value: fetched.pc.add(8).extend(Value.width), fault });
  when(faulted, () => isSecond.set(false)).elseWhen(issues, () => isSecond.set(isFirst));
  when(issues, () => isAlone.set(candidate.isOrdered));

  const completes = answered.and(answer.commits).and(answer.redirects.not());
  steering.advances.set(issues.and(isFirst.not()).or(completes));
  steering.branches.set(branches);
  steering.taken.set(branch.holds);
  steering.skipsSlot.set(decoded.likely.and(branch.holds.not()));
  steering.toRegister.set(branch.toRegister);
  steering.target.set(branch.target);

  // The system unit is called with nothing in flight, so an exception never has to reach into a unit or a station.
  const raised = reg(Raised);
  when(raises, () =>
    raised.set({
      pc: oldest.issued.pc,
      inSlot: oldest.issued.inSlot,
      fault: oldest.fault,
      address: oldest.value.low(32),
    }),
  );
  faulted.set(raises.or(faulted.and(steering.redirects.not())));
  calling.set(system.granted.or(calling.and(answered.not())));
  const rests = isDrained.and(isSecond.not());
  const hasCall = anyOf([faulted, system.interrupted, fetched.present.and(candidate.callsSystem)]);
  system.wants.set(rests.and(system.mayRun).and(calling.not()).and(hasCall));
  const place = mux<SignalOf<typeof Raised>>(faulted, raised, {
    pc: fetched.pc,
    inSlot: fetched.inSlot,
    fault: 0,
    address: offer.a.value.low(32),
  });
  system.call.set({
    ...{ pc: place.pc, inSlot: place.inSlot, fault: place.fault, interrupted: system.interrupted.and(faulted.not()) },
    ...{ operation: decoded.operation, register: decoded.result, a: place.address, b: offer.b.value.low(32) },
  });
  system.visited.set(visit.valid.and(rests));

  const count = reg(Word, 0);
  const counts = commits.and(oldest.issued.partial.not()).or(answered.and(answer.counted));
  when(restarts, () => count.set(0))
    .elseWhen(system.visited.and(visit.setsCount), () => count.set(visit.value))
    .elseWhen(counts.and(config.counters), () => count.set(count.add(1)));
  system.count.set(count);

  const isExternal = answer.exception.eq(exceptionCodes.hardwareInterrupt);
  const register = mux(answered, answer.register, oldest.issued.result);
  io.commit.set({
    ...{ valid: commits.or(answered.and(answer.commits)), context: io.number.extend(3), register, waits: false },
    ...{ pc: mux(answered, place.pc, oldest.issued.pc), partial: commits.and(oldest.issued.partial) },
    value: mux(answered, mux(isExternal, answer.level.extend(32), answer.value), oldest.value.low(32)),
    exception: mux(answered, answer.exception, 0),
  });
  io.highHalf.set(mux(register.ge(FPR_BASE), oldest.value.high(32), 0));
}

import {
  Bool,
  Enum,
  indexWidth,
  input,
  instance,
  module,
  mux,
  output,
  reg,
  regNext,
  Struct,
  UInt,
  Vec,
  when,
} from "tactus";
import { anyOf, countWidth, lowestOne, priorityMux } from "tactus/lib";
import {
  contextRegisterBases,
  NO_THREAD,
  OWN_REGISTERS,
  statusBits,
  threadStates,
} from "../../isa/control-registers.js";
import { exceptionCodes } from "../../isa/operations.js";
import { ControlRequest, ControlSpace, FaultRecord } from "../../memory/ports.js";
import { ExceptionCode, Word } from "../../ports.js";
import { asSystem, SystemOperation } from "../../units/codes.js";
import { RegisterNumber } from "../../units/decoder.js";
import { PoolAction, PoolRequest } from "../../vector/ports.js";
import { registerInLane, transferShape } from "../commit/register-file.js";
import { perConfig } from "../config.js";
import { formatsOf, isFloatRegister, plainResult } from "../formats.js";
import { indexOf, maskOf, onlyIf, single, union } from "../parts/masks.js";
import { contextCache, FoundSlot } from "./context-cache.js";
import { coreRegisterFile } from "./core-registers.js";
import { isGated } from "./rate-controller.js";
import { sharedRegisters } from "./shared-registers.js";
import { Plan, planOf } from "./thread-plan.js";
import { threadTable } from "./thread-registers.js";
import { BarrierState, modeOf, tableWord, ThreadState } from "./thread-state.js";

/** `settle` lasts until the target is quiet, `respond` until a bus is free, and `commit` until the caller commits. */
const Step = Enum("Step", [
  "idle",
  "findFirst",
  "findSecond",
  "decide",
  "settle",
  "respond",
  "commit",
  "prepare",
  "transfer",
]);

const FLOAT_CONTROLS = contextRegisterBases.floatControl ?? 0;

const portsOf = perConfig((config) => {
  const { threads } = config;
  const { Thread, Threads, Dispatched, Result, Event, Flow, Commits, Counts } = formatsOf(config);
  const { beats, words } = transferShape(config);
  const moved = { valid: output(Bool), thread: output(Thread), beat: output(UInt(indexWidth(beats))) };
  const { fetched, issued, issueMode, queueFloor, evictionThreshold, reorderQuotas, queueQuotas } =
    coreRegisterFile(config).ports;
  return {
    ...{ dispatched: input(Vec(Dispatched, config.issueWidth)), flush: input(Threads), storing: input(Threads) },
    ...{ idle: output(Bool), result: output(Result), granted: input(Bool) },
    ...{ event: input(Event), completed: input(Commits), redirect: output(Struct({ valid: Bool, pc: Word })) },
    /** The event of this cycle is a system instruction taking effect. */
    applies: output(Bool),
    ...{ flows: input(Vec(Flow, threads)), replaces: output(Threads), replacement: output(Flow) },
    out: { ...moved, words: input(Vec(Word, words)) },
    in: { ...moved, words: output(Vec(Word, words)) },
    ...{ control: output(ControlRequest), controlData: input(Word), recordFault: output(FaultRecord) },
    ...{ interruptLevel: input(UInt(5)), woken: output(Threads), interrupts: output(Vec(ExceptionCode, threads)) },
    ...{ priorities: output(Vec(UInt(config.priorityBits), threads)), modes: output(Vec(UInt(2), threads)) },
    inException: output(Threads),
    ...{ floatControls: output(Vec(UInt(6), threads)), ids: output(Vec(Word, threads)) },
    pool: { request: output(PoolRequest), succeeds: input(Bool) },
    /** `running` leaves out threads that wait for a shared register. */
    ...{ occupied: output(Threads), running: output(Threads), gated: output(Threads), inflation: output(Counts) },
    /** Threads to flush and hold, to keep from committing, and to keep from issuing. */
    ...{ halted: output(Threads), frozen: output(Threads), stalled: output(Threads) },
    /** Threads that this unit waits for. They outrank all others, so that none can be held up through them. */
    ...{ urgent: output(Threads), vacate: output(Threads), unreserve: output(Threads) },
    ...{ fetched, issued, issueMode, queueFloor, evictionThreshold, reorderQuotas, queueQuotas },
  };
});

/**
 * Runs the instructions that reach system registers, threads and shared registers, one at a time. It works out the
 * result first, and changes nothing until the instruction commits; a context transfer follows that.
 */
export const systemUnit = perConfig((config) => {
  const { threads } = config;
  const { Thread, Tag, Value, Flow } = formatsOf(config);
  const shape = transferShape(config);
  return module("rmt_system_unit", portsOf(config), ({ event, ...io }) => {
    // A reset starts with a transfer, which clears the registers of context 0.
    const step = reg(Step, "prepare");
    const plan = reg(Plan, Plan.zero());
    const destination = reg(Thread, 0);
    const target = reg(Thread, 0);
    const job = reg(
      Struct({
        ...{ operation: SystemOperation, caller: Thread, tag: Tag, a: Word, b: Value, result: RegisterNumber },
        ...{ number: UInt(5), partner: UInt(5), fault: ExceptionCode },
      }),
    );
    const { operation, caller, a } = job;
    const b = job.b.low(32);
    const is = operation.isAny.bind(operation);
    const address = mux(a.high(23).any(), 0x3ff, a.low(9).extend(10));
    const core = instance(coreRegisterFile(config), { address, data: b, fetched: io.fetched, issued: io.issued });
    const { exceptionBase, ratePeriod, rateTuning } = core;
    const table = instance(threadTable(config), {
      ...{ target, address, data: b, event, exceptionBase, ratePeriod, rateTuning, completed: io.completed },
      ...{ interruptLevel: io.interruptLevel, mayWake: step.eq("idle") },
    });
    const { selected } = table;
    const occupied = maskOf(threads, (thread) => table.states.at(thread).any());
    const callerMode = io.modes.at(caller);
    const applies = step.eq("commit").and(event.valid).and(event.thread.eq(caller)).and(event.exception.eq(0));
    const shared = config.sharedRegisters
      ? instance(sharedRegisters(config), {
          ...{ operation, number: job.number, partner: job.partner, value: job.b, caller, applies },
          ...{ id: selected.id, barrier: selected.barrier },
        })
      : undefined;
    const cache =
      config.contextCache > 0 ? instance(contextCache(config), { slot: plan.slot, group: job.number }) : undefined;
    const isShared = is("rgpsh", "wgpsh", "rgpex", "wgpex", "gpco", "gppr", "bar", "pbar");
    const isPool = is("virsv", "virls", "vfrsv", "vfrls").and(config.stations.includes("vector"));

    const arrivals = io.dispatched.map((each) =>
      each.valid.and(each.route.eq("system")).and(io.flush.bit(each.thread).not()),
    );
    const arrival = priorityMux(arrivals, io.dispatched.toArray());
    when(step.eq("idle"), () => {
      job.set({
        ...{ operation: asSystem(arrival.operation), caller: arrival.thread, tag: arrival.tag, result: arrival.result },
        ...{
          a: arrival.a.value.low(32),
          b: arrival.b.value,
          number: arrival.offset.high(5),
          partner: arrival.offset.slice(10, 6),
        },
        fault: arrival.fault,
      });
      when(anyOf(arrivals), () => step.set("findFirst"));
    });

    const key = mux(step.eq("findFirst"), a, shared ? mux(isShared, shared.handOver.id, b) : b);
    const withKey = occupied.and(maskOf(threads, (thread) => table.threads.at(thread).id.eq(key)));
    const nowhere = FoundSlot.zero();
    const Lookup = Struct({ isNew: Bool, cached: FoundSlot });
    const cached = cache?.withId ?? nowhere;
    const lookup = Lookup.of({ isNew: withKey.any().or(cached.found).or(key.all()).not(), cached });
    const [first, second, found] = [reg(Lookup), reg(Lookup), reg(Bool)];
    const isControl = is("mfc0", "mtc0");
    const isPrivileged = isControl.or(is("mfimm", "mtimm", "mfdmm", "mtdmm"));
    when(step.eq("findFirst"), () => {
      const isOwn = isControl.and(address.high(6).eq(OWN_REGISTERS >> 4));
      const ofCaller = anyOf([isOwn, isShared, isPool, is("stopslf", "bkupslf", "swapslf", "getotid", "eret")]);
      const byNumber = isPrivileged.or(operation.eq("gettid"));
      const named = single(threads, a.low(3), isControl.or(a.high(29).eq(0))).and(occupied);
      target.set(mux(ofCaller, caller, mux(byNumber, a.low(Thread.width), indexOf(withKey))));
      found.set(ofCaller.or(mux(byNumber, named, withKey).any()));
      first.set(lookup);
      when(job.fault.eq(0).and(isPrivileged).and(callerMode.any()), () => job.fault.set(exceptionCodes.privilege));
      step.set("findSecond");
    });
    when(step.eq("findSecond"), () => {
      second.set(lookup);
      step.set("decide");
    });

    const state = onlyIf(found, table.states.at(target));
    const seeks = shared?.handOver;
    cache?.id.set(key);
    cache?.round.set(seeks?.round ?? 0);
    when(step.eq("decide"), () => {
      const heir =
        seeks && cache ? mux(seeks.toGroup, cache.late, mux(seeks.toThread, second.cached, nowhere)) : nowhere;
      const planned = planOf(operation, {
        ...{ state, keep: selected.keep, wantedState: b.slice(12, 9), heir, namedSlot: a.low(5) },
        ...{ firstSlot: first.cached, firstIsNew: first.isNew, secondSlot: second.cached, secondIsNew: second.isNew },
        ...{ hasFreeContext: occupied.all().not(), freeSlot: cache?.free ?? nowhere },
      });
      // Instructions in flight have used the old rounding mode, so they must run again.
      const setsRounding = operation
        .eq("mtc0")
        .and(found)
        .and(address.high(7).eq(FLOAT_CONTROLS >> 3));
      const halts = config.float ? planned.halts.or(setsRounding) : planned.halts;
      plan.set(mux(job.fault.any(), Plan.zero(), planned.with({ halts })));
      destination.set(mux(planned.vacates, target, indexOf(lowestOne(occupied.not()))));
      step.set("settle");
    });
    const isOther = target.ne(caller);
    const quiet = io.flush.bit(target).and(io.storing.bit(target).not());
    when(step.eq("settle").and(plan.halts.and(isOther).not().or(quiet)), () => step.set("respond"));
    when(step.eq("respond").and(io.granted), () => step.set("commit"));
    when(step.eq("commit").and(event.valid).and(event.thread.eq(caller)), () =>
      step.set(mux(plan.saves.or(plan.fills), "prepare", Step.of("idle"))),
    );
    when(step.eq("prepare"), () => step.set("transfer"));

    const saved = cache?.saved.state ?? ThreadState.zero();
    const inSlot = first.cached.found.and(operation.eq("gettt"));
    const slotHolds = (cache?.isOccupied ?? Bool.of(false)).and(a.high(27).eq(0));
    const place = mux(
      found,
      target.extend(32).or(0x100),
      onlyIf(first.cached.found, first.cached.slot.extend(32).or(0x40)),
    );
    const answers: [Bool, UInt][] = [
      [operation.eq("mfc0"), onlyIf(found, table.readData).or(core.readData)],
      [isPrivileged, io.controlData],
      [is("getotid", "gettid"), mux(found, selected.id, NO_THREAD)],
      [operation.eq("getmtid"), mux(slotHolds, saved.id, NO_THREAD)],
      [operation.eq("gettt"), tableWord(selected, state)],
      [inSlot, tableWord(saved, UInt(2).of(threadStates.ready))],
      [operation.eq("getcnum"), place],
      [isShared, shared?.result.low(32) ?? Word.zero()],
      [isFloatRegister(job.result), Value.width > 32 ? (shared?.result ?? Word.zero()) : Word.zero()],
      [isShared.not(), mux(isPool, io.pool.succeeds, plan.succeeds).asUInt()],
    ];
    const value = union(answers.map(([applies, answer]) => onlyIf(applies, answer.extend(Value.width))));
    const waits = job.fault.eq(0).and(shared?.waits ?? false);
    io.result.set(
      plainResult(config, { valid: step.eq("respond"), thread: caller, tag: job.tag, value, fault: job.fault, waits }),
    );

    const writes = applies.and(operation.eq("mtc0"));
    const acts = applies.and(plan.succeeds);
    const returns = applies.and(operation.eq("eret"));
    const runsOrStops = mux(operation.eq("runth"), threadStates.run, UInt(2).of(threadStates.ready));
    const changes = operation.eq("chgst");
    const deletes = operation.eq("delth");
    io.pool.request.set({
      valid: applies.and(isPool).or(acts.and(deletes)),
      action: mux(deletes, "forget", mux(is("virsv", "vfrsv"), "reserve", PoolAction.of("release"))),
      ...{ float: is("vfrsv", "vfrls"), id: selected.id, mode: a },
    });
    core.writes.set(writes);
    core.rate.set(selected.rate);
    table.change.set({
      ...{
        writesRegister: writes.and(found),
        setsPriority: acts.and(operation.eq("chgpr")),
        setsKeep: acts.and(changes),
      },
      setsState: acts.and(is("runth", "stopth", "stopslf").or(changes.and(b.slice(10, 9).any()))),
      ...{ state: mux(changes, b.slice(10, 9), runsOrStops), returns },
      ...{ setsBarrier: applies.and(isShared), barrier: shared?.nextBarrier ?? BarrierState.zero() },
    });
    const space = mux(isControl, "system", mux(is("mfimm", "mtimm"), "instructionMmu", ControlSpace.of("dataMmu")));
    io.control.set({
      space,
      context: caller.extend(3),
      address: a,
      write: applies.and(is("mtc0", "mtimm", "mtdmm")),
      data: b,
    });
    const raises = event.valid.and(event.exception.any());
    io.redirect.set({ valid: raises.or(returns), pc: mux(returns, selected.exceptionPc, table.vector) });
    io.recordFault.set({
      valid: raises.and(event.exception.le(exceptionCodes.dataProtection)),
      instructionSide: event.exception.le(exceptionCodes.fetchProtection),
      ...{ context: event.thread.extend(3), address: event.address, log: event.log },
    });

    // Each beat is read from both sides, and written to the other side in the next cycle.
    const transferring = step.eq("transfer");
    const count = reg(UInt(countWidth(shape.beats)), 0);
    const finishes = count.eq(shape.beats);
    count.set(onlyIf(transferring.and(finishes.not()), count.add(1)));
    when(finishes, () => step.set("idle"));
    const readBeat = count.low(indexWidth(shape.beats));
    const writeBeat = regNext(readBeat);
    const moves = count.any();
    const outgoing = io.out.words.map((word, lane) => {
      if (lane >= shape.lanes) return word;
      // A thread's copy of itself finds 0 where the original finds 1.
      const isResult = registerInLane(shape, writeBeat, lane).eq(job.result);
      return onlyIf(plan.copies.and(isOther.not()).and(isResult).not(), word);
    });
    const copied = outgoing.map((word) => onlyIf(plan.copies, word));
    io.out.valid.set(transferring);
    io.out.thread.set(target);
    io.out.beat.set(readBeat);
    io.in.valid.set(moves.and(plan.fills.or(plan.saves.not())));
    io.in.thread.set(destination);
    io.in.beat.set(writeBeat);
    io.in.words.set(copied.map((word, lane) => (cache ? mux(plan.restores, cache.readWords.at(lane), word) : word)));

    const leaving = mux(plan.copies, selected.with({ id: b, instructions: 0 }), selected);
    const made = ThreadState.zero().with({ id: a, status: callerMode.extend(32).shl(statusBits.mode) });
    const flow = io.flows.at(target);
    const fills = single(threads, destination, finishes.and(plan.fills));
    const vacates = single(threads, target, plan.vacates.and(mux(plan.saves, finishes, applies)));
    const restores = plan.restores.and(cache !== undefined);
    table.fills.set(fills);
    table.vacates.set(vacates);
    table.newcomer.set(mux(restores, saved, mux(plan.copies, leaving, made)));
    table.newcomerRuns.set(plan.vacates.and(state.eq(threadStates.run)));
    io.replaces.set(fills);
    io.replacement.set(mux(restores, cache?.saved.flow ?? flow, mux(plan.copies, flow, Flow.zero().with({ pc: b }))));
    cache?.readBeat.set(readBeat);
    cache?.writes.set(moves.and(plan.saves));
    cache?.writeBeat.set(writeBeat);
    cache?.writeWords.set(outgoing);
    cache?.saves.set(finishes.and(plan.saves));
    cache?.saving.set({ state: leaving, flow });
    cache?.empties.set(finishes.and(plan.restores));
    shared?.rouse.set(single(threads, event.thread, raises).or(finishes.repeat(threads)).or(vacates));

    const [deciding, moving] = [step.isAny("settle", "respond", "commit"), step.isAny("prepare", "transfer")];
    const booting = moving.and(plan.saves.or(plan.fills).not());
    const borrowed = moving.and(shape.borrows).repeat(threads);
    const watches = isControl
      .and(found)
      .and(isOther)
      .and(deciding)
      .and(config.float ? plan.halts.not() : true);
    const running = maskOf(threads, (thread) => table.states.at(thread).eq(threadStates.run));
    io.halted.set(single(threads, target, plan.halts.and(moving.or(deciding.and(isOther))).or(booting)));
    io.frozen.set(single(threads, target, watches).or(borrowed));
    io.stalled.set(borrowed);
    io.urgent.set(
      single(threads, caller, step.isAny("respond", "commit")).or(
        single(threads, target, step.eq("settle").and(plan.halts)),
      ),
    );
    io.idle.set(step.eq("idle"));
    io.applies.set(applies);
    // A restored thread starts uncached and untranslated, whatever was set for the empty context.
    io.vacate.set(vacates.or(onlyIf(plan.restores, fills)));
    // A trap between `ll` and `sc` comes on every try, so its return must leave the reservation.
    const leavesTrap = selected.code.eq(exceptionCodes.userTrap).and(config.traps !== undefined);
    io.unreserve.set(vacates.or(single(threads, caller, returns.and(leavesTrap.not()))));
    io.occupied.set(occupied);
    io.running.set(running.and(shared?.waiting.not() ?? running));
    io.woken.set(table.woken);
    io.interrupts.set(table.interrupts);
    io.priorities.set(table.threads.map(({ priority }) => priority.low(config.priorityBits)));
    io.floatControls.set(table.threads.map(({ floatControl }) => floatControl));
    io.ids.set(table.threads.map(({ id }) => id));
    io.modes.set(table.threads.map(modeOf));
    io.inException.set(maskOf(threads, (thread) => table.threads.at(thread).status.bit(statusBits.inException)));
    io.gated.set(maskOf(threads, (thread) => isGated(table.threads.at(thread).rate)));
    const inflates = config.ipcControl === "feedback";
    io.inflation.set(table.threads.map(({ rate }) => (inflates ? rate.inflation.extend(io.inflation.at(0).width) : 0)));
    for (const name of ["issueMode", "queueFloor", "evictionThreshold"] as const) io[name].set(core[name]);
    io.reorderQuotas.set(core.reorderQuotas);
    io.queueQuotas.set(core.queueQuotas);
  });
});

import { Bool, cat, indexWidth, type Io, type Module, module, mux, reg, regNext, UInt, Vec, when, wire } from "tactus";
import { anyOf, delayBy, indexToOneHot, oneHotMux } from "tactus/lib";
import {
  causeBits,
  contextRegisterBases,
  NO_THREAD,
  ownRegister,
  type ThreadRegister,
  threadStates,
} from "../isa/control-registers.js";
import { exceptionCodes, type Operation } from "../isa/operations.js";
import { ExceptionCode, Word } from "../ports.js";
import { operationCode } from "../units/codes.js";
import { Call, type SystemPorts, systemPorts } from "./calls.js";
import { interruptMask, numberMatcher, sharedSystemRegisters } from "./core-registers.js";
import type { ThreadedConfig } from "./description.js";
import { tableWords, threadTable } from "./thread-table.js";
import { causeOf, entered, hearing, returned, statusOf, ThreadWord, vectorOf, withStatus } from "./thread-word.js";

const IN_USE = 1 << 13;
const STATE_BIT = 9;
const FIRST_CONTEXT = 0x100;

const after = (pulse: Bool, cycles: number = 1): Bool => delayBy(pulse, cycles, { initial: false });

/**
 * Exceptions, system registers and thread instructions for all threads, one call at a time. A call stays steady while
 * it is served, so each fact about it is a register of its own, and no path is long. The unit changes its state before
 * the caller commits, which nobody can see: other callers wait, and a context that it changes rests until then.
 * After reset it serves a `mkth` of its own, for thread 0.
 */
export function systemUnit(config: ThreadedConfig): Module<SystemPorts> {
  const ports = systemPorts(config.threads, indexWidth(config.threads));
  return module("system_unit", ports, (io) => describeUnit(io, config));
}

function describeUnit(io: Io<SystemPorts>, config: ThreadedConfig): void {
  const { threads } = config;
  const [Context, Contexts] = [UInt(indexWidth(threads)), UInt(threads)];
  const [idle, booting] = [reg(Bool, false), reg(Bool, true)];
  const call = reg(Call, Call.zero().with({ operation: operationCode("system", "mkth") }));
  const [subject, present] = [reg(Context, 0), reg(Bool)];
  when(idle, () => call.set(io.call));
  const { a, b } = call;

  // The steps: read the caller's word, judge the call, find its subject, read and visit that, write, and answer.
  const [searches, visits] = [wire(Bool), wire(Bool)];
  const begun = regNext(io.start, true);
  const hasCaller = after(begun, 2);
  const judges = after(hasCaller);
  const judged = after(judges, 2);
  const [locates, visiting, answered] = [wire(Bool), reg(Bool, false), reg(Bool, false)];
  const located = after(locates);
  const readsWord = after(located);
  const hasSubject = after(readsWord);
  const hasWord = after(hasSubject);
  const acts = after(hasWord.and(visits.not()).or(io.visited));
  const writesOwn = after(acts);
  const writesId = after(writesOwn);
  const writesPc = after(writesId);
  const writesAddress = after(writesPc);
  const ends = io.taken.or(writesAddress.and(booting));
  visiting.set(hasWord.and(visits).or(visiting.and(io.visited.not())));
  answered.set(writesAddress.and(booting.not()).or(answered.and(io.taken.not())));
  idle.set(ends.or(idle.and(io.start.not())));
  when(ends, () => booting.set(false));

  // What the call is
  const [own, code, raises, runs] = [reg(ThreadWord), reg(ExceptionCode), reg(Bool), reg(Bool)];
  const [callerMode, takenLevel] = [reg(UInt(2)), reg(UInt(5))];
  const asksFor = (...names: Operation<"system">[]): Bool =>
    regNext(anyOf(names.map((name) => call.operation.eq(operationCode("system", name)))));
  const does = (...names: Operation<"system">[]): Bool => regNext(runs.and(asksFor(...names)));
  const [reads, writes, returns, makes] = [does("mfc0"), does("mtc0"), does("eret"), does("mkth")];
  const names = numberMatcher(a);
  const ofContext = (name: ThreadRegister): number[] => {
    const base = contextRegisterBases[name];
    return base === undefined ? [] : Array.from({ length: Math.min(threads, 8) }, (_, context) => base + context);
  };
  const isRegister = (name: ThreadRegister): Bool => names(ownRegister(name), ...ofContext(name));
  const namesContext = regNext(names(...threadRegisterNumbers(ofContext)).and(asksFor("mfc0", "mtc0")));
  const [isStatus, isCause, isPc] = [isRegister("status"), isRegister("cause"), isRegister("exceptionPc")];
  const [isCount, isMask] = [isRegister("instructions").and(config.counters), isRegister("interruptWait")];
  const [isId, isAddress] = [isRegister("id"), isRegister("badAddress")];
  const isFloatControl = isRegister("floatControl").and(config.float);
  const [stores, loads] = [regNext(writes.and(present)), regNext(reads.and(present))];

  const takesExternal = regNext(raises.and(code.eq(exceptionCodes.hardwareInterrupt)));
  const external = interruptMask(
    io.interruptLevel,
    { writes: acts.and(stores).and(isMask), value: b },
    { valid: acts.and(takesExternal), level: takenLevel },
  );
  const shared = sharedSystemRegisters(io, config.counters, { names, writes: acts.and(writes), value: b });
  const isFaulty = regNext(call.fault.any());
  when(judges, () => {
    const due = hearing(own);
    const isExternal = due.external.and(external.heard);
    const software = cat(UInt(4).of(exceptionCodes.softwareInterrupt0 >> 1), due.software.bit(1));
    const refused = isFaulty.or(asksFor("mfc0", "mtc0").and(own.mode.any()));
    const fault = mux(isFaulty, call.fault, exceptionCodes.privilege);
    code.set(mux(call.interrupted, mux(isExternal, exceptionCodes.hardwareInterrupt, software), fault));
    raises.set(mux(call.interrupted, isExternal.or(due.software.any()), refused));
    runs.set(call.interrupted.or(refused).not());
    callerMode.set(mux(booting, 0, own.mode));
    takenLevel.set(external.level);
  });

  // Whom it concerns
  const [occupied, running] = [reg(Contexts, 0), reg(Contexts, 0)];
  const [wanted, written] = [reg(UInt(2)), wire(Word)];
  const changes = reg(Bool);
  const keepsPc = regNext(raises.and(own.inException.not()).or(stores.and(isPc)));
  const keepsAddress = regNext(raises.and(code.high(4).eq(exceptionCodes.misalignedLoad >> 1)));
  const creates = regNext(makes.and(present));
  const table = threadTable({
    ...{ subject, occupied, id: a, search: judged.and(searches), reads: mux(readsWord, wanted, tableWords.own) },
    write: {
      valid: anyOf([
        writesOwn.and(present),
        creates.and(writesId.or(writesPc).or(writesAddress)),
        writesPc.and(keepsPc),
        writesAddress.and(keepsAddress),
      ]),
      word: cat(writesPc.or(writesAddress), writesId.or(writesAddress)),
      value: written,
    },
  });
  const asksIdOf = does("gettid");
  searches.set(does("mkth", "delth", "chgpr", "runth", "stopth", "gettt", "getcnum"));
  locates.set(judged.and(searches.not()).or(table.searched));
  const numbered = mux(namesContext, a.low(3).resize(Context.width), a.low(Context.width));
  const isNumbered = regNext(runs.and(namesContext.or(asksFor("gettid"))));
  const isOccupied = regNext(occupied.bit(regNext(numbered)));
  const isInRange = regNext(namesContext.or(a.shr(Context.width).eq(0)));
  const isNew = table.found
    .not()
    .and(table.hasRoom)
    .and(regNext(a.ne(NO_THREAD)));
  when(idle, () => subject.set(io.caller)).elseWhen(locates, () => {
    when(searches, () => subject.set(mux(makes, table.firstFree, table.foundIn))).elseWhen(isNumbered, () =>
      subject.set(numbered),
    );
    present.set(mux(searches, mux(makes, isNew, table.found), isNumbered.not().or(isOccupied.and(isInRange))));
  });
  const wantsId = asksFor("gettid", "getotid").or(asksFor("mfc0").and(isId));
  const wantsPc = asksFor("eret").or(isPc);
  wanted.set(
    mux(wantsId, UInt(2).of(tableWords.id), mux(wantsPc, UInt(2).of(tableWords.exceptionPc), tableWords.badAddress)),
  );

  // What it changes
  const subjectBit = regNext(indexToOneHot(subject, threads));
  const wasRunning = regNext(running.bit(subject));
  const [starts, stops, deletes] = [does("runth"), does("stopth", "stopslf"), does("delth")];
  const reachesOver = does("mkth", "delth", "runth", "stopth").or(writes.and(namesContext));
  visits.set(regNext(present.and(reachesOver.or(reads.or(writes).and(isCount)))));
  changes.set(present.and(starts.and(wasRunning).not()).and(stops.and(wasRunning.not()).not()));
  const resting = reg(Contexts, 0);
  when(idle, () => resting.set(0)).elseWhen(readsWord.and(visits), () => resting.set(subjectBit));

  const assigned = own.with({
    software: mux(isCause, b.shr(causeBits.software0).low(2), own.software),
    floatControl: mux(isFloatControl, b.low(6), own.floatControl),
  });
  when(hasCaller.or(hasSubject), () => own.set(ThreadWord.fromBits(table.read)));
  const updated = regNext(
    oneHotMux<ThreadWord>(
      [makes, raises, returns, writes, regNext(anyOf([makes, raises, returns, writes]).not())],
      [
        ThreadWord.zero().with({ mode: callerMode }),
        entered(own, code, call.inSlot),
        returned(own),
        mux(isStatus, withStatus(own, b), assigned),
        own,
      ],
    ),
  );
  const exceptionPc = regNext(cat(call.pc.high(30).sub(call.inSlot.asUInt().extend(30)), call.pc.low(2)));
  const badFetch = regNext(call.pc.low(2).any());
  const faulting = writesAddress.and(raises);
  written.set(
    oneHotMux<UInt<32>>(
      [
        writesOwn,
        writesId.or(faulting.and(badFetch.not())),
        writesPc.and(writes),
        writesPc.and(raises),
        faulting.and(badFetch),
      ],
      [updated.asBits().asUInt(), a, b, exceptionPc, call.pc],
    ),
  );

  const [listening, softwareDue] = [reg(Contexts, 0), reg(Contexts, 0)];
  const floatControls = reg(Vec(UInt(6), threads), Vec(UInt(6), threads).zero());
  const due = hearing(updated);
  const [listens, isDue] = [regNext(due.external), regNext(due.software.any())];
  const applies = after(acts.and(present));
  for (let context = 0; context < threads; context++) {
    when(applies.and(subjectBit.bit(context)), () => {
      occupied.bit(context).set(deletes.not());
      running.bit(context).set(starts.or(booting).or(wasRunning.and(stops.or(deletes).not())));
      listening.bit(context).set(listens);
      softwareDue.bit(context).set(isDue);
      if (config.float) floatControls.at(context).set(updated.floatControl);
    });
  }

  // What it gives
  const state = mux(
    wasRunning,
    Word.of(IN_USE | (threadStates.run << STATE_BIT)),
    IN_USE | (threadStates.ready << STATE_BIT),
  );
  const short: [selected: Bool, value: UInt][] = [
    [loads.and(isStatus), statusOf(own)],
    [loads.and(isCause), causeOf(own, external.level)],
    [loads.and(isFloatControl), own.floatControl],
    [loads.and(isRegister("interruptLevel")), external.level],
    [loads.and(isRegister("table")).or(does("gettt").and(present)), state],
    [does("getcnum").and(present), subject.extend(32).or(FIRST_CONTEXT)],
    [does("mkth", "delth", "chgpr", "runth", "stopth", "stopslf"), changes.asUInt()],
    [asksIdOf.and(present.not()), Word.of(NO_THREAD)],
  ];
  const based = regNext(cat(shared.exceptionBase.add(cat(code, UInt(2).zero()).extend(30)), UInt(2).zero()));
  const pick = (options: readonly (readonly [Bool, UInt])[]): UInt<32> =>
    oneHotMux<UInt<32>>(
      options.map(([selected]) => regNext(selected)),
      options.map(([, value]) => value.extend(32)),
    );
  const fromTable = loads.and(isId.or(isPc).or(isAddress)).or(returns).or(does("gettid", "getotid").and(present));
  const long = pick([
    [reads, shared.readData],
    [loads.and(isMask), external.mask],
    [raises, vectorOf(own, based)],
  ]);
  const [value, usesTable, usesCount] = [reg(Word), regNext(fromTable), regNext(loads.and(isCount))];
  const other = regNext(regNext(pick(short)).or(regNext(long)));
  when(hasWord, () => value.set(table.read))
    .elseWhen(visiting.and(usesCount), () => value.set(io.count))
    .elseWhen(writesId.and(usesTable.or(usesCount).not()), () => value.set(other));

  const setsCount = regNext(stores.and(isCount));
  io.idle.set(idle);
  io.answered.set(answered);
  io.answer.set({
    ...{ commits: raises.or(runs), exception: mux(raises, code, 0), level: takenLevel, value },
    ...{ redirects: raises.or(returns), returns, register: mux(runs, call.register, 0) },
    counted: runs.and(regNext(setsCount.and(subject.eq(callerOf(io, idle)))).not()),
  });
  io.visit.set({ valid: visiting, restarts: makes, setsCount, value: b });
  io.host.set(subject);
  io.mayRun.set(regNext(running.and(resting.not()), 0));
  io.interrupted.set(regNext(softwareDue.or(listening.and(external.heard.repeat(threads))), 0));
  io.floatControls.set(floatControls);
}

function callerOf(io: Io<SystemPorts>, idle: Bool): UInt {
  return delayBy(io.caller, 1, { enable: idle });
}

/** The numbers that name a register of some context. */
function threadRegisterNumbers(ofContext: (name: ThreadRegister) => number[]): number[] {
  const kept = ["status", "table", "id", "instructions", "floatControl", "exceptionPc", "cause"] as const;
  return [...kept, "interruptWait" as const, "interruptLevel" as const].flatMap(ofContext);
}

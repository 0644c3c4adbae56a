import { input, instance, module, mux, output, reg, regNext, UInt, Vec, wire } from "tactus";
import { countOnes } from "tactus/lib";
import { nth, times } from "../../lib/lists.js";
import {
  ControlRequest,
  FaultRecord,
  FetchRequest,
  memorySystemPorts,
  Snooped,
  TranslateRequest,
  Translation,
} from "../memory/ports.js";
import { ExceptionCode, tracePorts, Word } from "../ports.js";
import { registerFile } from "./commit/register-file.js";
import { reorderBuffer } from "./commit/reorder-buffer.js";
import { retireStage } from "./commit/retire.js";
import { commitTraps } from "./commit/traps.js";
import { perConfig, reservedOf } from "./config.js";
import { backEnd } from "./execute/back-end.js";
import { stationSizes } from "./execute/stations.js";
import { fetchDeference } from "./fetch/deference.js";
import { earlyRestart } from "./fetch/early-restart.js";
import { instructionQueue } from "./fetch/instruction-queue.js";
import { fetchSelector } from "./fetch/selector.js";
import { fetchUnit } from "./fetch/unit.js";
import { dispatcher } from "./issue/dispatch.js";
import { issueSelector } from "./issue/selector.js";
import { maskOf, onlyIf, single, tally, union, without } from "./parts/masks.js";
import { COUNT_BITS } from "./parts/occupancy.js";
import { highest, Precedence, precedenceOf } from "./parts/precedence.js";
import { capacityOf } from "./parts/thread-queues.js";
import { systemUnit } from "./system/unit.js";

/** A block takes this many cycles from fetch to a station. */
const FRONT_STAGES = 5;

const portsOf = perConfig((config) => {
  const Threads = UInt(config.threads);
  const fetched = memorySystemPorts(config).fetch.response.type;
  const { request, response } = memorySystemPorts(config).data;
  return {
    fetch: { request: output(FetchRequest), response: input(fetched), busy: input(Threads) },
    translate: { request: output(TranslateRequest), response: input(Translation) },
    data: { request: output(request.type), response: input(response.type), busy: input(Threads) },
    control: { request: output(ControlRequest), readData: input(Word), replaced: input(UInt(6)) },
    ...{ recordFault: output(FaultRecord), priorities: output(Vec(UInt(config.priorityBits), config.threads)) },
    ...{ occupied: output(Threads), vacate: output(Threads), flushed: output(Threads), interruptLevel: input(UInt(5)) },
    snooped: input(Snooped),
    ...tracePorts(config),
  };
});

/** The core without its MMUs and caches: every unit, and the wires between them. */
export const rmtPipeline = perConfig((config) =>
  module("rmt_pipeline", portsOf(config), (io) => {
    const { threads } = config;
    const Threads = UInt(threads);
    const threadsWith = (counts: Vec<UInt>): UInt => maskOf(threads, (thread) => counts.at(thread).any());

    const system = instance(systemUnit(config), {
      interruptLevel: io.interruptLevel,
    });
    const interrupts = wire(Vec(ExceptionCode, threads), system.interrupts);
    const armed = wire(Threads, 0);
    const watched = wire(Threads, 0);
    const due = wire(Threads, 0);
    const { running, halted, urgent, modes, evictionThreshold } = system;
    const byPriority = regNext(precedenceOf(system.priorities.toArray()), Precedence(threads).zero());
    const above = Precedence(threads).of(
      byPriority.map((higher, thread) => onlyIf(urgent.bit(thread).not(), higher.or(urgent))),
    );
    // The next threads down may use the reserved entries while the highest wait for memory, and cannot.
    const standIns = highest(without(running, io.data.busy), byPriority);
    const favoured = regNext(union([highest(running, byPriority), standIns, urgent]), 0);

    const reorder = instance(reorderBuffer(config), {
      ...{ above, quota: { allowed: system.reorderQuotas, evictionThreshold } },
      ...{ interrupts: threadsWith(interrupts), frozen: system.frozen, armed },
    });
    const { flush, spoiled } = reorder;
    const retire = instance(retireStage(config), {
      ...{ retiring: reorder.retiring, interruptCodes: interrupts, redirect: system.redirect },
      ...{ replaces: system.replaces, replacement: system.replacement },
    });
    const restart = config.earlyRestart
      ? instance(earlyRestart(config), { flush, spoiled, retiring: reorder.retiring })
      : undefined;
    const { corrects = Threads.zero(), corrected = Threads.zero(), frontFlush = flush } = restart ?? {};
    const fetch = instance(fetchUnit(config), {
      ...{ flush: frontFlush, corrects, correction: restart?.correction ?? retire.flows.at(0) },
      modes,
      committed: retire.flows,
      lesson: retire.lesson,
      response: io.fetch.response,
    });
    const fetching = without(running, union([halted, frontFlush, system.gated, without(fetch.stuck, corrects)]));
    const queue = instance(instructionQueue(config), {
      ...{
        above,
        flush: frontFlush.or(corrects),
        wants: fetching,
        block: fetch.block,
        quota: { allowed: system.queueQuotas, evictionThreshold },
      },
    });
    const dispatch = instance(dispatcher(config), {
      flush,
      fetched: queue.issued,
      done: reorder.done,
      retiring: retire.entries,
    });
    const execute = instance(backEnd(config), {
      ...{ above, favoured, flush, modes, watched, decoding: dispatch.decoding, dispatched: dispatch.dispatched },
      ...{
        unreserve: system.unreserve,
        snooped: io.snooped,
        floatControls: system.floatControls,
        committing: retire.entries,
        system: { idle: system.idle, result: system.result },
      },
      ...{ translate: { response: io.translate.response }, data: { response: io.data.response, busy: io.data.busy } },
      vector: {
        ...{ tags: reorder.tags, oldest: reorder.oldest, advancing: reorder.advancing },
        ...{ ids: system.ids, pool: { request: system.pool.request } },
      },
    });
    const working = execute.storing.or(execute.vector.busy);
    const registers = instance(registerFile(config), {
      ...{ writes: retire.writes, in: system.in },
      out: { valid: system.out.valid, thread: system.out.thread, beat: system.out.beat },
    });

    const branches = dispatch.owned.map((own) => countOnes(own.and(reorder.unresolved)).extend(COUNT_BITS));
    const load = { branches, inFlight: reorder.counts, waiting: execute.waiting, inflation: system.inflation };
    const recent = reg(
      Vec(Threads, FRONT_STAGES),
      times(FRONT_STAGES, () => 0),
    );
    const { surprise } = execute;
    const deference = instance(fetchDeference(config), {
      ...{ favoured, branches, surprised: single(threads, surprise.thread, surprise.valid) },
      learning: single(threads, retire.lesson.thread, retire.lesson.valid),
    });
    const fetchChoice = instance(
      fetchSelector({ ...config, queueHigh: Math.ceil((3 * capacityOf(config.queue)) / 4) }),
      {
        ...{ above, load, spoiled: without(spoiled, corrected), missing: io.fetch.busy },
        eligible: fetching.and(threadsWith(queue.rooms).or(corrects)),
        queued: queue.counts.map((count, thread) => onlyIf(corrects.bit(thread).not(), count)),
        ...{ floor: system.queueFloor, deferring: deference.deferring },
        stages: times(threads, (thread) => tally(recent.map((grant) => grant.bit(thread))).extend(COUNT_BITS)),
      },
    );
    deference.grant.set(fetchChoice.grant);
    recent.set([fetchChoice.grant, ...recent.toArray().slice(0, -1)]);
    const issue = instance(issueSelector({ ...config, reorderCapacity: capacityOf(config.reorder) }), {
      ...{ above, favoured, flush, load, mode: system.issueMode, routes: queue.routes, queued: queue.counts },
      ...{ rooms: reorder.rooms, free: execute.free, paused: spoiled.or(halted), stalled: system.stalled },
      fenced: execute.vector.fenced,
      reserved: config.stations.map((name) => reservedOf(config, stationSizes(config)[name])),
      drained: union([threadsWith(reorder.counts), working, reorder.matching, due]).not(),
    });

    restart?.surprise.set(surprise);
    restart?.halfway.set(issue.halfway);
    fetch.grant.set(fetchChoice.grant);
    fetch.rooms.set(queue.rooms);
    queue.slots.set(issue.slots);
    queue.dequeued.set(issue.dequeued);
    // An empty thread gives back a partition whose last entry is too little for the pair that comes next.
    const cramped = maskOf(threads, (thread) =>
      reorder.rooms.at(thread).eq(1).and(queue.routes.at(thread).at(0).eq("pair")),
    );
    const stranded = without(cramped, threadsWith(reorder.counts).or(issue.halfway));
    reorder.wants.set(without(threadsWith(queue.counts), stranded));
    reorder.slots.set(issue.slots);
    reorder.issued.set(issue.issued);
    reorder.results.set(execute.results);
    reorder.finished.set(execute.vector.finished);
    reorder.ordered.set(issue.ordered);
    reorder.pinned.set(execute.vector.pinned);
    execute.vector.slots.set(issue.slots);
    reorder.aborts.set(halted.or(queue.victim));
    dispatch.slots.set(issue.slots);
    dispatch.tags.set(reorder.tags);
    dispatch.buses.set(execute.buses);
    dispatch.reads.forEach((read, port) => {
      const [committed, renamed] = [nth(registers.reads, port), nth(reorder.reads, port)];
      committed.thread.set(read.thread);
      committed.register.set(read.register);
      renamed.tag.set(read.tag);
      read.committed.set(committed.value);
      read.renamed.set(renamed.value);
    });
    retire.destinations.set(dispatch.destinations);
    system.dispatched.set(dispatch.dispatched);
    system.flush.set(flush);
    system.storing.set(working);
    system.pool.succeeds.set(execute.vector.pool.succeeds);
    system.granted.set(execute.system.granted);
    system.event.set(retire.event);
    system.completed.set(retire.completed);
    system.flows.set(retire.flows);
    system.out.words.set(registers.out.words);
    system.fetched.set(fetchChoice.grant);
    system.issued.set(issue.issued);

    system.controlData.setDefault(io.control.readData);
    if (config.traps) {
      const { inException, vacate, control } = system;
      const traps = instance(commitTraps(config), {
        ...{ modes, inException, running, vacate, control, others: system.interrupts },
        ...{ flows: retire.flows, commits: retire.commits, event: retire.event },
        ...{ dispatched: dispatch.dispatched, access: execute.access },
        retiring: reorder.retiring.map(({ tag, outcome }) => ({ tag, outcome })),
      });
      system.controlData.set(io.control.readData.or(traps.readData));
      interrupts.set(traps.interrupts);
      armed.set(traps.armed);
      watched.set(traps.loaded);
      due.set(traps.due);
    }

    io.fetch.request.set(fetch.request);
    io.translate.request.set(execute.translate.request);
    io.data.request.set(execute.data.request);
    io.control.request.set(system.control);
    io.recordFault.set(system.recordFault);
    io.priorities.set(system.priorities);
    io.occupied.set(system.occupied);
    io.vacate.set(system.vacate);
    io.flushed.set(flush.or(corrects));
    retire.commits.forEach((commit, slot) => {
      const writesMmu = system.control.write.and(system.control.context.eq(commit.context));
      nth(io.commits, slot).set(commit.with({ value: mux(writesMmu, io.control.replaced.extend(32), commit.value) }));
    });
    io.highHalves.forEach((high, slot) => high.set(nth(reorder.retiring, slot).high));
    io.stored.set(execute.stored);
    io.storedNext.forEach((stored) => stored.set(execute.storedNext));
    io.loaded.set(execute.loaded);
    io.woken.set(system.woken);
  }),
);

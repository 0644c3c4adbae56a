import {
  cat,
  instance,
  type Io,
  memory,
  type Memory,
  type Module,
  module,
  mux,
  UInt,
  wire,
  type Writable,
} from "tactus";
import { counter, delayBy, oneHotMux } from "tactus/lib";
import { REGISTER_COUNT } from "../isa/forms.js";
import { exceptionCodes } from "../isa/operations.js";
import { type CorePorts, corePorts, Word } from "../ports.js";
import { memories } from "../threaded/memories.js";
import { systemUnit } from "../threaded/system-unit.js";
import { applyLoad } from "../units/load-store.js";
import { accessSteps, type Ending, type Outcome } from "./access.js";
import type { BarrelConfig } from "./config.js";
import { frontSteps, RegisterFile } from "./front.js";
import { depthOf, Line, shiftRegister } from "./stages.js";
import { type Ring, ThreadState } from "./turn.js";

/**
 * One pipeline with a different thread in every stage, so that nothing is bypassed, interlocked or predicted, and no
 * stage ever stalls. A thread's PC and flags go round with it. An instruction that cannot finish changes nothing, and
 * runs again in a later turn.
 */
export function barrelCore(config: BarrelConfig): Module<CorePorts> {
  return module("barrel", corePorts(config), (io) => {
    const { threads, stages } = config;
    const line = new Line(stages);
    const system = instance(systemUnit(config), {
      interruptLevel: io.interruptLevel,
      delayedIssues: 0,
      refusedDelays: 0,
    });
    const { instructions, data } = memories(io, config, system.caches, true);
    system.flushing.set(data.flushing);

    const [nextPc, nextState] = [wire(Word), wire(ThreadState)];
    const entering = counter(threads).value;
    const threadAt = shiftRegister(entering, threads - 1, (value) => delayBy(value, 1));
    const pcAt = shiftRegister<UInt<32>>(nextPc, threads, (value) => delayBy(value, 1));
    const stateAt = shiftRegister<ThreadState>(nextState, threads, (value) =>
      delayBy(value, 1, { initial: ThreadState.zero() }),
    );
    const cycleOf = (step: number): number => line.cycles(0, step - 1);
    const resting = threads - depthOf(stages) + 1;
    const ring: Ring = {
      ...{ config, line, system, instructions, data },
      thread: (step, ahead = 0) => threadAt((cycleOf(step) - ahead + threads) % threads),
      pc: (step) => pcAt(resting + cycleOf(step)),
      state: (step) => stateAt(resting + cycleOf(step)),
    };

    const file = new RegisterFile(ring);
    const targets = memory(Word, 2 ** entering.width);
    const accessed = accessSteps(ring, frontSteps(ring, file, targets), io);
    lastSteps(ring, { ...accessed, file, targets, nextPc, nextState }, io);
    io.woken.set(0);
  });
}

interface Finishing {
  readonly ending: Ending;
  readonly outcome: Outcome;
  readonly file: RegisterFile;
  readonly targets: Memory<UInt<32>>;
  readonly nextPc: Writable<UInt<32>>;
  readonly nextState: Writable<ThreadState>;
}

/** Steps 14 to 16: finish a load, find the next PC, and write. The system unit visits a resting thread here. */
function lastSteps(
  ring: Ring,
  { outcome, file, targets, nextPc, nextState, ...rest }: Finishing,
  io: Io<CorePorts>,
): void {
  const { line, system, config } = ring;
  const counts = memory(Word, targets.depth);
  const ownWord = (words: Memory<UInt<32>>): UInt<32> =>
    line.carry(words.readSync(ring.thread(12), { duringWrite: "undefined" }), 13);

  const { advances, redirects, skipsSlot, counted, rests } = rest.ending;
  const { jumps } = ring.state(14);
  const distance = cat(skipsSlot, advances.and(skipsSlot.not()), UInt(2).zero());
  const moving = line.after(14, {
    ...{ register: outcome.register, exception: outcome.exception, level: outcome.level },
    value: applyLoad(outcome.plan, outcome.loaded, outcome.value),
    ...{ sequential: ring.pc(14).add(distance.extend(32)), target: ownWord(targets), toTarget: advances.and(jumps) },
    goesOn: redirects.or(advances.and(jumps)).not(),
    count: config.counters ? ownWord(counts).add(counted.asUInt().extend(32)) : Word.zero(),
  });
  const moved = line.control(rest.ending, 14);
  const visited = line.control(rests.and(system.visit.valid).and(system.host.eq(ring.thread(14))), 14);

  const { clears, cleared } = ring.state(15);
  const { register, value, exception, level } = moving;
  const last = line.after(15, {
    ...{ exception, level, count: moving.count, register: mux(clears, cleared, register) },
    value: mux(clears, 0, value),
    pc: oneHotMux<UInt<32>>(
      [moved.redirects, moving.toTarget, moving.goesOn],
      [value, moving.target, moving.sequential],
    ),
    clearsMore: clears.and(cleared.ne((config.mips2Compat ? REGISTER_COUNT : 32) - 1)),
  });
  const ending = line.control(moved, 15);
  const writes = line.control(clears.or(moved.commits.and(register.any())), 15);
  const [isVisited, restarts] = [line.control(visited, 15), line.control(visited.and(system.visit.restarts), 15)];
  const setsCount = line.control(visited.and(system.visit.setsCount), 15);

  file.write(16, last.register, last.value, writes);
  counts.write(ring.thread(16), mux(restarts, 0, mux(setsCount, system.visit.value, last.count)));
  system.visited.set(isVisited);
  system.count.set(last.count);
  const state = ring.state(16);
  const stays = ending.advances.or(ending.redirects).or(restarts).not();
  nextPc.set(mux(restarts, system.visit.value, last.pc));
  nextState.set({
    inSlot: ending.branches.or(stays.and(state.inSlot)),
    jumps: ending.branches.and(ending.taken).or(stays.and(state.jumps)),
    ...{ replays: ending.replays, inSystem: ending.inSystem, inMultiplier: ending.inMultiplier },
    ...{ forgets: ending.forgets.or(restarts), clears: restarts.or(state.clears.and(last.clearsMore)) },
    cleared: mux(state.clears.and(restarts.not()), state.cleared.add(1), 0),
  });
  io.commits[0]?.set({
    ...{ valid: ending.commits, context: ring.thread(16).extend(io.stored.context.width), pc: ring.pc(16) },
    value: mux(last.exception.eq(exceptionCodes.hardwareInterrupt), last.level.extend(32), last.value),
    ...{ register: last.register, partial: ending.partial, exception: last.exception, waits: false },
  });
}

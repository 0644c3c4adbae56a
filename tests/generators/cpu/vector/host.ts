// Stands in for a core: it offers, commits, flushes and answers memory at random, and follows with the reference.
import { type Bool, instance, module, mux, type Signal, typeOf } from "tactus";
import { simulate, type SimulateOptions } from "tactus/sim";
import { expect } from "vitest";
import { splitWords } from "../../../../generators/cpu/float/registers.js";
import { encode } from "../../../../generators/cpu/isa/assembler.js";
import { exceptionCodes } from "../../../../generators/cpu/isa/operations.js";
import { instructionNamed } from "../../../../generators/cpu/isa/table.js";
import { Dice } from "../../../../generators/cpu/random/dice.js";
import { Fault } from "../../../../generators/cpu/reference/thread.js";
import type { VectorSettings } from "../../../../generators/cpu/vector/options.js";
import { coprocessorPorts } from "../../../../generators/cpu/vector/ports.js";
import { operandTable, type VectorStep } from "../../../../generators/cpu/vector/random/steps.js";
import { ReferenceVectors } from "../../../../generators/cpu/vector/reference/units.js";
import { vectorUnits } from "../../../../generators/cpu/vector/units.js";
import { above, range } from "../rmt/unit-bench.js";

const [WINDOW, COMMIT_WIDTH, COMMIT_DELAY] = [8, 2, 2];
const AREAS = { table: 0x1000, data: 0x2000, window: 0x10000 };
const isProtected = (address: number) => (address & 0xfffff) >= AREAS.window && (address >> 12) % 3 === 0;

/** The data port has two words unless this says otherwise. */
export type Settings = VectorSettings & { readonly dataWords?: 1 | 2 };

export interface Trial {
  /** What each thread runs. */
  readonly programs: readonly (readonly VectorStep[])[];
  readonly priorities?: readonly number[];
  /** Without a seed nothing stalls, misses or is flushed. */
  readonly seed?: number;
}

export interface Completion {
  readonly name: string;
  readonly value: bigint;
  readonly fault: number;
  readonly cycle: number;
}

function prepare({ name, fields, operand = 0n }: VectorStep, thread: number) {
  const { row } = instructionNamed(name)!;
  const word = encode(
    name,
    row.form.operands.map((field) => fields[field] ?? 0),
  );
  const value = typeof operand === "bigint" ? operand : BigInt((thread << 20) + AREAS[operand.area] + operand.offset);
  return { row, word, operand: row.form.a === "frs" ? value : BigInt.asUintN(32, value), unit: (word >> 26) & 1 };
}

/** The units, with zeros in each output that is not valid, since a test cannot read unknown bits. */
export function unitsUnderTest({ dataWords = 2, ...settings }: Settings, threads: number) {
  const host = { threads, tagBits: 6, commitWidth: COMMIT_WIDTH, dataWords };
  const ifValid = <T extends Signal & { valid: Bool }>(value: T) => mux(value.valid, value, typeOf(value).zero());
  return module(
    "units_under_test",
    coprocessorPorts(host, settings.issueWidth),
    ({ answer, waiting, memory: { request, ...memory }, ...io }) => {
      const units = instance(vectorUnits(host, settings), { ...io, memory });
      answer.set(ifValid(units.answer));
      waiting.set(units.waiting.map((entries) => entries.map(ifValid)));
      request.set(ifValid(units.memory.request));
    },
  );
}

/** Runs trials one after another on one simulator, and gives what each thread's instructions came to. */
export function runTrials(settings: Settings, trials: readonly Trial[], options: SimulateOptions = {}) {
  const threads = Math.max(...trials.map(({ programs }) => programs.length), 2);
  return simulate(
    unitsUnderTest(settings, threads),
    async (sim, io) => {
      const results: Completion[][][] = [];
      for (const { programs, priorities = [], seed } of trials) {
        const dice = new Dice(seed ?? 1);
        const rarely = (count: number) => seed !== undefined && dice.oneIn(count);
        const table = operandTable(dice);
        const initial = (address: number) => table[((address >>> 2) - AREAS.table / 4) & 0x3ff] ?? address;
        const [actual, expected] = [new Map<number, number>(), new Map<number, number>()];
        const reference = new ReferenceVectors(settings.pool);
        const states = programs.map((steps, thread) => ({
          ...{
            thread,
            steps: steps.map((step) => prepare(step, thread)),
            done: [] as Completion[],
            stored: [] as number[][],
          },
          ...{
            flight: [] as { tag: number; due?: number; value?: bigint; fault?: number }[],
            pinned: false,
            restsUntil: 0,
          },
        }));
        type State = (typeof states)[number];
        const complete = ({ thread, steps, done, stored }: State, value: bigint, fault: number, cycle: number) => {
          const { row, word, operand } = steps[done.length]!;
          const wanted = { value: 0n, fault: 0, stores: [] as number[][] };
          try {
            wanted.value = reference.run(thread + 7, row, word, operand, {
              translate(address) {
                if (isProtected(address)) throw new Fault(exceptionCodes.dataProtection, address);
                return address;
              },
              load: (address) => expected.get(address) ?? initial(address),
              store: (address, data) => void (expected.set(address, data), wanted.stores.push([address, data])),
            });
          } catch (error) {
            if (!(error instanceof Fault)) throw error;
            Object.assign(wanted, { fault: error.code, value: BigInt(error.address ?? 0) });
          }
          const hasValue = fault !== 0 || row.form.result !== undefined;
          const got = { value: hasValue ? value : 0n, fault, stores: stored.splice(0) };
          expect(got, `seed ${seed}, thread ${thread}, step ${done.length}: ${row.name}`).toEqual(wanted);
          done.push({ name: row.name, value, fault, cycle });
        };

        io.ids.set(Array.from({ length: threads }, (_, thread) => thread + 7));
        io.above.set(above(Array.from({ length: threads }, (_, thread) => priorities[thread] ?? 0)));
        await sim.reset();
        let [busy, lastProgress, turn, blocked] = [0, 0, 0, 0];
        let accepts = [0, 0];
        for (let cycle = 0; busy !== 0 || states.some(({ steps, done }) => done.length < steps.length); cycle++) {
          expect(cycle - lastProgress, `seed ${seed} hangs`).toBeLessThan(20_000);
          const committing = [];
          let flush = 0;
          for (const state of states) {
            let faulted = false;
            while (
              !faulted &&
              committing.length < COMMIT_WIDTH &&
              (state.flight[0]?.due ?? Infinity) <= cycle &&
              !rarely(3)
            ) {
              const { tag, value, fault } = state.flight.shift()!;
              complete(state, value!, fault!, cycle);
              [faulted, state.pinned, lastProgress] = [fault !== 0, false, cycle];
              if (!faulted) committing.push({ valid: true, tag });
            }
            if (faulted || (!state.pinned && rarely(60))) flush |= 1 << state.thread;
          }
          const upcoming = ({ steps, done, flight, restsUntil }: State) =>
            cycle < restsUntil || flight.length === WINDOW ? undefined : steps[done.length + flight.length];
          const order = states.map((_, index) => states[(index + turn) % states.length]!);
          const ready = order.filter((state) => {
            const step = upcoming(state);
            const isFlushed = ((flush >> state.thread) & 1) === 1 && state.flight.length === 0;
            return step?.row.unit === "vector" && !isFlushed && ((accepts[step.unit]! >> state.thread) & 1) === 1;
          });
          const offering = ready.slice(0, settings.issueWidth);
          const pooling = order.find(
            (state) =>
              upcoming(state)?.row.unit === "system" && state.flight.length === 0 && ((busy >> state.thread) & 1) === 0,
          );
          const offers = range(settings.issueWidth).map((port) => {
            const state = offering[port];
            if (!state) return { valid: false, thread: 0, tag: 0, word: 0, operand: 0n };
            const { word, operand } = upcoming(state)!;
            const tag = state.thread * WINDOW + ((state.done.length + state.flight.length) % WINDOW);
            return { valid: true, thread: state.thread, tag, word, operand };
          });
          const change = pooling && upcoming(pooling);
          const granted = !rarely(4);
          io.offers.set(offers);
          io.pool.request.set({
            ...{ valid: change !== undefined, action: change?.row.name.endsWith("rsv") ? "reserve" : "release" },
            ...{ float: change?.unit === 1, id: (pooling?.thread ?? 0) + 7, mode: change?.operand ?? 0n },
          });
          io.committing.set([...committing, ...Array(COMMIT_WIDTH - committing.length).fill({ valid: false, tag: 0 })]);
          io.flush.set(flush);
          io.granted.set(granted);
          io.memory.blocked.set(blocked);
          const [request, offered, waiting] = await Promise.all([
            io.memory.request.read(),
            io.answer.read(),
            io.waiting.read(),
          ]);
          const beat = request.valid && !rarely(4) ? request : undefined;
          const answer = offered.valid && granted ? offered : undefined;
          io.memory.taken.set(beat !== undefined);
          const [taken, finished, succeeds] = await Promise.all([
            io.taken.read(),
            io.finished.read(),
            io.pool.succeeds.read(),
          ]);
          await sim.tick();

          if (pooling) {
            complete(pooling, BigInt(succeeds), 0, cycle);
            pooling.restsUntil = cycle + 3;
          }
          if (answer && ((flush >> Number(answer.thread)) & 1) === 0) {
            const entry = states[Number(answer.thread)]!.flight.find(({ tag }) => tag === Number(answer.tag));
            expect(entry, "an answer is for an instruction in flight, once").toEqual({ tag: Number(answer.tag) });
            Object.assign(entry!, { due: cycle + COMMIT_DELAY, value: answer.value, fault: Number(answer.fault) });
          }
          offering.forEach(({ flight }, port) => {
            const { tag } = offers[port]!;
            if (taken[port])
              flight.push(finished[port] ? { tag, due: cycle + COMMIT_DELAY, value: 0n, fault: 0 } : { tag });
          });
          turn = ((offering[0] ?? pooling)?.thread ?? turn - 1) + 1;
          for (const state of states) if ((flush >> state.thread) & 1) state.flight.length = 0;
          const isOldest = (state: State, unit: number) => {
            const entry = waiting[unit]![state.thread]!;
            return entry.valid && Number(entry.tag) === state.flight[0]?.tag;
          };
          for (const state of states) state.pinned ||= (isOldest(state, 0) || isOldest(state, 1)) && !rarely(2);
          io.cleared.set(
            [0, 1].map((unit) =>
              states.reduce((set, state) => set | (Number(state.pinned && isOldest(state, unit)) << state.thread), 0),
            ),
          );

          const address = Number(beat?.address ?? 0);
          const fault = isProtected(address) ? exceptionCodes.dataProtection : 0;
          const retry = beat !== undefined && !beat.probe && fault === 0 && rarely(8);
          const places = beat?.double ? [address, address + 4] : [address];
          if (beat?.double) expect([address % 8, settings.dataWords ?? 2]).toEqual([0, 2]);
          if (beat?.write && !beat.probe && !retry && fault === 0) {
            splitWords(beat.data)
              .slice(-places.length)
              .forEach((word, index) => {
                actual.set(places[index]!, word);
                states[Number(beat.thread)]!.stored.push([places[index]!, word]);
              });
          }
          const words = places.map((at) => (retry ? dice.word() : (actual.get(at) ?? initial(at))));
          const data = words.reduce((high, low) => (high << 32n) | BigInt(low), BigInt(dice.word()));
          io.memory.response.set({ retry, fault, log: 0, data: BigInt.asUintN(64, data) });
          blocked = (rarely(4) ? 0 : blocked) | (retry ? 1 << Number(beat.thread) : 0);
          [busy, ...accepts] = (await Promise.all([io.busy.read(), io.accepts.read()])).flat().map(Number) as [
            number,
            number,
            number,
          ];
        }
        results.push(states.map(({ done }) => done));
      }
      return results;
    },
    { watchdog: "off", ...options },
  );
}

import { type Bool, cat, DesignError, type InstanceIo, mux, RequestError, UInt, when } from "tactus";
import { runTestbench, type Testbench, withTestbench } from "tactus/sim";
import { FPR_BASE, FPR_HIGH_BASE } from "../isa/forms.js";
import { blockAt } from "../memory/access.js";
import { type CorePorts, MOST_CONTEXTS, Word } from "../ports.js";
import { mergeBytes } from "../units/load-store.js";
import { busModel } from "./bus-model.js";
import { mayBeLate } from "./bus-timing.js";
import type { Core, CoreDescription } from "./core.js";
import { type CommitEvent, type CoreEvent, eventOf } from "./events.js";
import { HOST, hostRegisters, MEMORY_BYTES } from "./host.js";
import {
  byLines,
  type ContextActivity,
  DEFAULT_IDLE_CYCLES,
  DEFAULT_MAX_CYCLES,
  ENDINGS,
  latencyOf,
  type RawRun,
  type SimulateCoreOptions,
} from "./run.js";

const TIMEOUT_MS = 24 * 3_600_000;
const BUCKETS = 256;
const TRANSFERS = ["instructionReads", "dataReads", "dataWrites"] as const;

/** The harness of `main.cpp` as a testbench. It prints each event's record, and each store to a device. */
function harness(
  tb: Testbench<CorePorts>,
  io: InstanceIo<CorePorts>,
  core: CoreDescription,
  options: SimulateCoreOptions,
): void {
  const { maxCycles = DEFAULT_MAX_CYCLES, idleCycles = DEFAULT_IDLE_CYCLES } = options;
  const memory = tb.data("image", Word, MEMORY_BYTES / 4);
  const registers = tb.array(Word, 64 * MOST_CONTEXTS);
  const [cycle, lastChange, levelDue] = [tb.variable(Word), tb.variable(Word), tb.variable(Word)];
  const [nextLevel, ending] = [tb.variable(UInt(5)), tb.variable(UInt(3), ENDINGS.length)];
  const dataLatency = tb.variable(Word, latencyOf(core, "data", options));
  const counts = { instructionReads: tb.variable(Word), dataReads: tb.variable(Word), dataWrites: tb.variable(Word) };
  const buses = [
    busModel(tb, io.instructionBus, memory, { cycle, latency: Word.of(latencyOf(core, "instruction", options)) }),
    busModel(tb, io.dataBus, memory, { cycle, latency: dataLatency }),
  ];
  const running = ending.eq(ENDINGS.length);
  const endIf = (condition: Bool, reason: (typeof ENDINGS)[number]): unknown =>
    when(condition.and(running), () => ending.set(ENDINGS.indexOf(reason)));
  const record = (kind: number, context: UInt, detail: UInt, address: UInt<32>, value: UInt): void =>
    tb.print("event ", cycle, " ", cat(detail, context.extend(5), UInt(3).of(kind)), " ", address, " ", value);
  const [nobody, none] = [UInt(3).zero(), Word.zero()];

  const trace = (): void => {
    const { woken, loaded, stored } = io;
    when(woken.any(), () => record(3, nobody, nobody, none, woken));
    when(loaded.valid, () => record(2, loaded.context, nobody, loaded.address, none));
    for (const { valid, context, mask, address, data } of [stored, ...io.storedNext]) {
      when(valid, () => {
        record(1, context, mask, address, mergeBytes(mask, data, none));
        when(address.ge(MEMORY_BYTES), () => lastChange.set(cycle));
      });
    }
    const records = io.commits.flatMap((commit, slot) => {
      const value = io.highHalves[slot];
      if (value === undefined) return [commit];
      const { valid, register } = commit;
      const high = { valid: valid.and(register.ge(FPR_BASE)), register: register.add(FPR_HIGH_BASE - FPR_BASE) };
      return [commit.with({ ...high, value, partial: true }), commit];
    });
    for (const { valid, context, pc, register, value, partial, waits, exception } of records) {
      when(valid, () => {
        const written = mux(exception.eq(0).and(waits.not()), register, 0);
        record(0, context, cat(exception, waits, partial, written), pc, value);
        when(exception.any().or(written.any().and(registers.at(cat(context, written)).ne(value))), () =>
          lastChange.set(cycle),
        );
        when(written.any(), () => registers.set(cat(context, written), value));
      });
    }
  };
  const devices = (): void => {
    const { request, ready } = io.dataBus;
    const tally = (name: (typeof TRANSFERS)[number], happens: Bool): unknown =>
      when(happens, () => counts[name].set(counts[name].add(1)));
    tally("instructionReads", io.instructionBus.request.valid.and(io.instructionBus.ready));
    tally("dataReads", request.valid.and(ready).and(request.write.not()));
    tally("dataWrites", request.valid.and(ready).and(request.write));
    when(request.valid.and(ready).and(request.write).and(request.address.ge(MEMORY_BYTES)), () => {
      const value = blockAt(
        request.address,
        mergeBytes(request.mask, request.data, UInt(request.data.width).zero()),
        1,
      );
      const names = (name: keyof typeof hostRegisters): Bool => request.address.eq(HOST + hostRegisters[name]);
      tb.print("device ", request.address, " ", value);
      endIf(names("exit"), "exit");
      endIf(names("faultCause"), "exception");
      endIf(request.address.sub(HOST).gt(hostRegisters.dataLatency).or(names("readCount")), "stray-store");
      when(names("dataLatency").and(mayBeLate(core, "data")), () => dataLatency.set(value));
      when(names("interrupt"), () => {
        nextLevel.set(value.low(5));
        levelDue.set(cycle.add(value.shr(8)));
      });
    });
  };

  tb.watchdog("off");
  tb.process("program", () => {
    tb.while(running, () => {
      tb.beforeEdge();
      tb.expectKnown(
        cat(io.instructionBus.request.valid, io.dataBus.request.valid, ...io.commits.map(({ valid }) => valid)),
        "whether the core works",
      );
      trace();
      devices();
      for (const bus of buses) bus.take();
      tb.tick();
      when(io.interruptLevel.ne(nextLevel).and(cycle.ge(levelDue)), () => {
        io.interruptLevel.set(nextLevel);
        record(4, nobody, nobody, none, nextLevel);
      });
      endIf(cycle.add(1).ge(maxCycles), "cycle-limit");
      endIf(cycle.sub(lastChange).ge(idleCycles), "idle");
      cycle.set(cycle.add(1));
      for (const bus of buses) bus.drive();
    });
    for (const [name, value] of Object.entries({ cycle, ending, ...counts })) tb.result(name, value);
    tb.finish();
  });
}

export async function runOnIcarus(
  { module, description }: Core,
  image: Uint32Array,
  options: SimulateCoreOptions,
): Promise<RawRun> {
  if (options.jitter || options.stallPercent || options.gap)
    throw new RequestError("Only Verilator takes jitter, stallPercent and gap.");
  const events: CoreEvent[] = [];
  const printed: number[] = [];
  const stores = new Map<number, number>();
  const onOutput = byLines((line) => {
    const [kind, ...fields] = line.trim().split(/ +/);
    const [first = 0, second = 0, third = 0, fourth = 0] = fields.map(Number);
    if (kind === "event") events.push(eventOf(first, second, third, fourth));
    if (kind !== "device") return;
    stores.set(first, second);
    if (first !== HOST + hostRegisters.console) return;
    printed.push(second);
    options.onConsole?.(Buffer.of(second));
  });
  const tested = withTestbench(module, (tb, io) => harness(tb, io, description, options));
  const { failure, results } = await runTestbench(tested, {
    simulator: "icarus",
    data: { image: [...image] },
    onOutput,
    timeoutMs: TIMEOUT_MS,
  });
  for (const event of events) options.onEvent?.(event);
  const ending = ENDINGS[Number(results["ending"])];
  if (failure !== undefined || ending === undefined) throw new DesignError(`The core failed: ${failure}`);

  const cycles = Number(results["cycle"]);
  const bucketCycles = 2 ** Math.max(2, Math.ceil(Math.log2(cycles / BUCKETS)));
  const commits = events.filter((event) => event.kind === "commit");
  const contexts = Array.from({ length: description.threads }, (_, context) =>
    activityOf(
      commits.filter((commit) => commit.context === context),
      Math.ceil(cycles / bucketCycles),
      bucketCycles,
    ),
  );
  const stored = (name: keyof typeof hostRegisters): number | undefined => stores.get(HOST + hostRegisters[name]);
  const [instructionReads = 0, dataReads = 0, dataWrites = 0] = TRANSFERS.map((name) => Number(results[name]));
  const address = ending === "stray-store" ? [...stores.keys()].at(-1) : stored("faultAddress");
  return {
    ...{
      ending,
      exitCode: (stored("exit") ?? 0) | 0,
      stdout: Buffer.from(printed).toString(),
      cycles,
      contexts,
      bucketCycles,
    },
    instructions: contexts.reduce((sum, { instructions }) => sum + instructions, 0),
    fault: { pc: stored("faultPc") ?? 0, address, cause: stored("faultCause") ?? 0 },
    transfers: { instructionReads, dataReads, dataWrites },
  };
}

function activityOf(commits: readonly CommitEvent[], buckets: number, bucketCycles: number): ContextActivity {
  const retired = commits.filter(({ partial, waits, exception }) => !partial && !waits && exception === 0);
  const timeline = new Array<number>(buckets).fill(0);
  for (const { cycle } of retired) {
    const bucket = Math.floor(cycle / bucketCycles);
    timeline[bucket] = (timeline[bucket] ?? 0) + 1;
  }
  return { instructions: retired.length, lastPc: commits.at(-1)?.pc ?? 0, timeline };
}

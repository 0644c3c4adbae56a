import { Bool, type InstanceIo, ns, UInt, when } from "tactus";
import { cacheModule, type CacheOptions, type CachePorts, type PlannedCache } from "tactus/cpu";
import { compileTestbench, type Testbench, withTestbench } from "tactus/sim";
import { expect } from "vitest";
import { busModel } from "../../../generators/cpu/harness/bus-model.js";

const Word = UInt(32);

/** Compiles a cache with fill control or a victim buffer. `misses` loads a trace from cold and counts the bus's reads. */
export async function hardwareCache(
  { bytes, ways, lineBytes, bufferLines }: PlannedCache,
  assist: "victim" | "fill-control",
  { longest, simulator, windowBytes = 4096 }: { longest: number; simulator?: "verilator"; windowBytes?: number },
) {
  const options: CacheOptions = {
    ...{ bytes, ways, lineBytes, victimLines: bufferLines, misses: 1, busWords: lineBytes / 4 },
    ...{ contexts: 1, priorityBits: 1, portWords: 1, writable: true, flagPort: true },
    fillControl: assist === "victim" ? undefined : { bufferLines, windowBase: 0, windowBytes, barred: [] },
  };
  const body = (tb: Testbench<CachePorts>, io: InstanceIo<CachePorts>) => {
    const [trace, barred, reads] = [tb.data("trace", Word, longest), tb.data("barred", Word, 4096), tb.variable(Word)];
    const bus = busModel(tb, io.bus, tb.array(Word, 4), "prompt");
    const cycle = () => {
      tb.beforeEdge();
      when(io.bus.request.valid.and(io.bus.ready), () => reads.set(reads.add(1)));
      bus.take();
      tb.tick();
      bus.drive();
    };
    tb.watchdog(ns(200 * longest + 100_000));
    tb.process("loads", () => {
      tb.repeat(barred.filled, (index) => {
        io.flag?.set({ valid: true, address: barred.at(index), barred: Bool.of(true) });
        cycle();
      });
      tb.repeat(trace.filled, (index) => {
        const attributes = { cached: true, lockable: false, burst: 3 };
        io.request.set({
          valid: true,
          context: 0,
          address: trace.at(index),
          attributes,
          write: false,
          data: 0,
          mask: 15,
        });
        cycle();
        tb.while(io.retry, () => {
          io.request.valid.set(io.busy.eq(0));
          cycle();
        });
        tb.expect(io.data, 0);
      });
      tb.measure("reads", reads);
    });
  };
  const compiled = await compileTestbench(withTestbench(cacheModule("cache", options), body), { simulator });
  return {
    close: () => compiled.close(),
    async misses(trace: readonly number[], barred: readonly number[] = []) {
      const { failure, runs } = await compiled.run({ data: { trace, barred } });
      expect(failure).toBeUndefined();
      return Number(runs[0]!.measures["reads"]![0]);
    },
  };
}

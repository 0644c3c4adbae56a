import { expect } from "vitest";
import type { CompiledTestbench } from "tactus/sim";
import { linkLatencyBound } from "tactus/soc";
import { range } from "../../lib/parts.js";
import { framesOf, type Kind, PREEMPTS, priorityOf, SETUP, stuffed, words } from "./coding.js";
import { KINDS, NODES, PERIODS_PS, TOP, TOP_HOPS } from "./mesh.js";

const SLOWEST_PS = Math.max(...PERIODS_PS);
const DRAIN_CYCLES = 100_000;

export interface Conditions {
  cycles: number;
  drainCycles?: number;
  preempts?: boolean;
  storesFirst?: boolean;
  loaded?: boolean;
  fault?: number;
  seed?: number;
}

function parse(kind: Kind, sample: bigint) {
  const field = (word: number, bits: number) => Number(BigInt.asUintN(bits, sample >> BigInt(32 * word)));
  const packet = range(words[kind]).map((word) => field(words[kind] - 1 - word, 32));
  const cycle = field(words[kind], 52) / SLOWEST_PS;
  return { packet, key: packet.join(), cycle, node: field(words[kind] + 2, 8), isTop: priorityOf(packet[0]) === TOP };
}

type Record = ReturnType<typeof parse>;

/** Compares what came with what was sent. A header is a source, a destination and a priority. */
function judge(kind: Kind, sent: Record[], got: Record[], { cycles, preempts, storesFirst }: Conditions) {
  const order = new Map(sent.map(({ key }, index) => [key, index]));
  const [faults, seen, latest] = [new Set<string>(), new Set<string>(), new Map<number, number>()];
  let [worst, tops, lineBits] = [0, 0, 0];
  const warm = cycles / 4;
  for (const { packet, key, cycle, node, isTop } of got) {
    const index = order.get(key);
    if (index === undefined || node !== (packet[0] & 0xfff)) faults.add("spoilt");
    else if (seen.has(key)) faults.add("repeated");
    else if (index < (latest.get(packet[0]) ?? 0)) faults.add("reordered");
    if (index === undefined) continue;
    seen.add(key);
    latest.set(packet[0], index);
    if (isTop) [worst, tops] = [Math.max(worst, Math.ceil(cycle - sent[index].cycle)), tops + 1];
    if (cycle > warm && cycle < cycles) lineBits += (isTop ? TOP_HOPS : 2) * (stuffed(framesOf(packet)) + SETUP).length;
  }
  if (seen.size < sent.length) faults.add("lost");
  const bound = linkLatencyBound({ kind, hops: TOP_HOPS, preempts, storesFirst });
  if (worst > bound) faults.add("late");
  const busy = (4 * lineBits) / (4 * NODES * (cycles - warm));
  return { faults: [...faults], packets: sent.length, tops, worst, bound, busy: Number(busy.toFixed(3)) };
}

/** Runs the mesh, and judges the traffic of each link. */
export async function runTraffic(compiled: CompiledTestbench, conditions: Conditions) {
  const { cycles, drainCycles = DRAIN_CYCLES, preempts, storesFirst, loaded = true, fault = 0, seed = 1 } = conditions;
  const parameters = {
    ...{ policy: TOP + (preempts ? PREEMPTS : 0), storeFirst: storesFirst ? 3 : 0, loaded, fault },
    ...{ stopPs: cycles * SLOWEST_PS, lastPs: (cycles + drainCycles) * SLOWEST_PS },
  };
  const { runs, failure } = await compiled.run({ parameters, seeds: [seed] });
  if (failure !== undefined) throw new Error(failure);
  const { measures } = runs[0];
  const [event, data] = KINDS.map((kind) => {
    const [sent, got] = ["sent", "got"].map((name) =>
      (measures[`${name} ${kind}`] ?? []).map((each) => parse(kind, each)),
    );
    return judge(kind, sent, got, conditions);
  });
  return {
    event,
    data,
    dropped: Number(measures.dropped.reduce((a, b) => a + b)),
    blockedSources: measures.waits.filter((flags) => (flags & 0x10001n) === 0x10001n).length,
  };
}

/** Every source was held back, and still nothing went wrong. */
export function expectSound({ event, data, dropped, blockedSources }: Awaited<ReturnType<typeof runTraffic>>) {
  expect([event.faults, data.faults, dropped, blockedSources]).toEqual([[], [], 0, NODES]);
  expect(Math.min(event.tops, data.tops)).toBeGreaterThan(4);
}

import { cacheModule, type CachePorts } from "tactus/cpu";
import { type LiveIo, simulate, type Simulation } from "tactus/sim";
import { expect, test } from "vitest";
import { busRequest } from "../../../generators/cpu/ports.js";

const design = cacheModule("cache", {
  ...{ bytes: 512, ways: 2, lineBytes: 8, victimLines: 1, misses: 16, busWords: 2 },
  ...{ contexts: 4, priorityBits: 2, portWords: 1, writable: true },
});

/** Works the port, and a bus whose words start as their own addresses. */
class Bench {
  readonly transfers: string[] = [];
  readonly memory = new Map<bigint, bigint>();
  readonly unanswered: bigint[] = [];
  answers = true;

  constructor(
    readonly sim: Simulation,
    readonly io: LiveIo<CachePorts>,
  ) {}

  async cycles(count = 1) {
    const { bus } = this.io;
    for (let left = count; left > 0; left--) {
      await this.transfer();
      await this.sim.tick();
      const data = this.answers ? this.unanswered.shift() : undefined;
      bus.response.set({ valid: data !== undefined, data: data ?? 0 });
    }
  }

  private async transfer() {
    const { request, ready } = this.io.bus;
    const { valid, write, address, data } = busRequest(2).decode(
      BigInt(`0b${(await request.digits()).replaceAll("x", "0")}`),
    );
    if (!valid || !(await ready.read())) return;
    this.transfers.push(`${write ? "write" : "read"} ${address.toString(16)}`);
    if (write) this.memory.set(address, data);
    else this.unanswered.push(this.memory.get(address) ?? ((address + 4n) << 32n) | address);
  }

  /** Asks once. It gives the data of a load, true for a store, and undefined for a retry. */
  async ask(address: number, { context = 0, data = undefined as number | undefined, burst = 3, mask = 15 } = {}) {
    const attributes = { cached: true, lockable: false, burst };
    const request = { valid: true, context, address, attributes, write: data !== undefined, data: data ?? 0, mask };
    this.io.request.set(request);
    await this.cycles();
    this.io.request.set({ ...request, valid: false });
    return (await this.io.retry.read()) ? undefined : data !== undefined || Number(await this.io.data.read());
  }

  async access(...request: Parameters<Bench["ask"]>) {
    for (let tries = 0; tries < 200; tries++) {
      const answer = await this.ask(...request);
      if (answer !== undefined) return answer;
    }
    throw new Error("The access is never taken.");
  }

  async snoop(address: number, data: bigint) {
    this.memory.set(BigInt(address), data);
    this.io.snoop.valid.set(true);
    this.io.snoop.address.set(address);
    expect(await this.io.snoop.ready.read()).toBe(true);
    await this.cycles();
    this.io.snoop.valid.set(false);
  }
}

const withBench = (body: (bench: Bench, io: LiveIo<CachePorts>) => Promise<void>) => () =>
  simulate(design, async (sim, io) => {
    const bench = new Bench(sim, io);
    io.bus.ready.set(true);
    io.priorities.set([0, 3, 1, 1]);
    await io.invalidating.until(false);
    await body(bench, io);
  });

test(
  "sends waiting misses in order of age, or of priority and then age",
  withBench(async (bench, io) => {
    for (const [byPriority, base, order] of [
      [false, 0x100, [0, 3, 2, 1]],
      [true, 0x200, [1, 3, 2, 0]],
    ] as const) {
      io.orderByPriority.set(byPriority);
      io.bus.ready.set(false);
      for (const context of [0, 3, 2, 1]) await bench.ask(base + 8 * context, { context });
      await bench.cycles(2);
      expect(await io.busy.read()).toBe(15n);
      io.bus.ready.set(true);
      await bench.cycles(10);
      expect(bench.transfers.splice(0)).toEqual(order.map((context) => `read ${(base + 8 * context).toString(16)}`));
      expect(await io.busy.read()).toBe(0n);
    }
  }),
);

test(
  "hits under 16 outstanding misses, merges stores into a missing line, and keeps a quarter of the entries for loads",
  withBench(async (bench) => {
    await bench.access(0xf8);
    bench.answers = false;
    for (let line = 0; line < 13; line++)
      expect(await bench.ask(8 * line, { data: line })).toBe(line < 12 || undefined);
    for (let context = 0; context < 4; context++) await bench.ask(0x80 + 8 * context, { context });
    expect(await bench.ask(4, { data: 77 })).toBe(true);
    await bench.cycles(8);
    expect(bench.unanswered).toHaveLength(16);
    expect(await bench.ask(0xfc)).toBe(0xfc);
    bench.answers = true;
    expect([await bench.access(4), await bench.access(88), await bench.access(92)]).toEqual([77, 11, 92]);
  }),
);

test(
  "reads the rest of an aligned burst ahead, and a device exactly once",
  withBench(async (bench) => {
    await bench.ask(0x110, { burst: 1 });
    await bench.cycles(15);
    expect(bench.transfers.splice(0)).toEqual(["read 110", "read 118", "read 100", "read 108"]);
    expect(await bench.ask(0x104)).toBe(0x104);
    for (let reads = 1; reads <= 2; reads++) {
      expect(await bench.access(0xc0000000)).toBe(0xc0000000);
      expect(bench.transfers).toHaveLength(reads);
    }
  }),
);

test(
  "starts a fill for a prefetch without making its context wait, and prefetches no device",
  withBench(async (bench, io) => {
    bench.answers = false;
    for (const address of [0x40, 0x44, 0xc0000000]) expect(await bench.ask(address, { mask: 0 })).toBeUndefined();
    await bench.cycles(5);
    expect([await io.busy.read(), bench.transfers]).toEqual([0n, ["read 40"]]);
    bench.answers = true;
    await bench.cycles(5);
    expect([await bench.ask(0x44, { mask: 0 }), await bench.ask(0x40)]).toEqual([0x44, 0x40]);
  }),
);

test(
  "flushes only the named owners' lines, from the victim buffer too, and discards the rest on invalidation",
  withBench(async (bench, io) => {
    for (const [address, context] of [
      [0, 1],
      [0x100, 2],
      [0x200, 1],
    ] as const)
      await bench.access(address, { context, data: 5 });
    io.flush.set(2);
    await bench.cycles();
    io.flush.set(0);
    while (await io.flushing.read()) await bench.cycles();
    expect(bench.transfers.splice(0).slice(3).sort()).toEqual(["write 0", "write 200"]);
    expect(await bench.ask(0)).toBe(5);
    io.invalidate.set(true);
    await bench.cycles();
    io.invalidate.set(false);
    expect([await bench.access(0x100), await bench.access(0)]).toEqual([0x100, 5]);
    expect(bench.transfers).toEqual(["read 100", "read 0"]);
  }),
);

test(
  "drops a snooped line from a set, from the victim buffer and on its way in",
  withBench(async (bench) => {
    for (const address of [0, 0x100, 0x200]) await bench.access(address);
    await bench.snoop(0, 1n);
    await bench.snoop(0x200, 2n);
    expect([await bench.access(0), await bench.access(0x200)]).toEqual([1, 2]);
    bench.answers = false;
    await bench.access(0x44, { data: 9 });
    await bench.cycles(4);
    await bench.snoop(0x40, 3n);
    bench.answers = true;
    expect([await bench.access(0x40), await bench.access(0x44)]).toEqual([3, 9]);
  }),
);

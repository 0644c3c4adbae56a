import { Bool, input, instance, module, output, UInt } from "tactus";
import { simulate } from "tactus/sim";
import { wishboneMaster } from "tactus/soc";
import { expect, test } from "vitest";
import { attachMemory } from "../../../examples/soc/vendor-memory.js";
import { busRequest } from "../../../generators/cpu/ports.js";
import { interconnect } from "../../../generators/soc/bus/interconnect.js";
import { windowsOf } from "../../../generators/soc/peripheral.js";
import { Random } from "../../support/random.js";

const WIDTHS = [4, 1, 2, 1];
const PRIORITIES = [1, 2, 2, 3];
const [RAM_WORDS, FAR] = [448, 0x80000000];

const far = wishboneMaster({ windows: { far: { base: FAR, bytes: 1024 } } });
const masters = WIDTHS.map((words) => ({
  ...{ request: input(busRequest(words)), ready: output(Bool), answered: output(Bool), data: output(UInt(32 * words)) },
}));
const shared = module("shared", { masters }, (io) => {
  const port = instance(far.module);
  attachMemory(port.pins);
  const { services } = interconnect(
    io.masters.map(({ request }, at) => ({
      ...{ request, priority: PRIORITIES[at]!, isOutside: request.address.bit(31), writes: true, speculates: false },
    })),
    [{ windows: windowsOf(far), port: port.bus }],
    Uint32Array.from({ length: RAM_WORDS }, (_, at) => at),
  );
  services.forEach(({ ready, answered, data }, at) => {
    io.masters[at]!.ready.set(ready);
    io.masters[at]!.answered.set(answered);
    io.masters[at]!.data.set(data);
  });
});

test("masters of any width get their answers in order, from banks of RAM and from a slow window", () =>
  simulate(shared, async (sim, io) => {
    const random = new Random(7);
    const words = new Map<number, bigint>();
    const wordAt = (address: number) => words.get(address) ?? BigInt(address < FAR ? address / 4 : 0);
    const owed = WIDTHS.map(() => [] as (bigint | undefined)[]);
    const compared = WIDTHS.map(() => 0);
    for (let cycle = 0; cycle < 1200; cycle++) {
      const requests = WIDTHS.map((width, at) => {
        const [isFar, write] = [random.chance(0.15), random.chance(0.4)];
        // A wide transfer to the slow window is not atomic, so there each master has its own addresses.
        const row = isFar ? FAR + 32 * at : random.pick([0, 1008, 1024, 1520, 1536, 1776]);
        const address = row + 4 * width * random.integer(0, 4 / width - 1);
        const mask = write ? random.bits(4 * width) : 2n ** BigInt(4 * width) - 1n;
        return { valid: cycle < 1100 && random.chance(0.4), write, address, mask, data: random.bits(32 * width) };
      });
      requests.forEach((request, at) => io.masters[at]!.request.set(request));
      for (const [at, { valid, write, address, mask, data }] of requests.entries()) {
        const master = io.masters[at]!;
        if (await master.answered.read()) {
          expect(owed[at]).toHaveLength(1);
          const wanted = owed[at]!.shift();
          if (wanted !== undefined) expect(await master.data.read()).toBe(wanted);
          compared[at]! += Number(wanted !== undefined);
        }
        if (!valid || !(await master.ready.read())) continue;
        let row = 0n;
        for (let byte = 0; byte < 4 * WIDTHS[at]!; byte++) {
          const [place, bits] = [address + (byte & ~3), 255n << BigInt(8 * (byte & 3))];
          const written = (data >> BigInt(8 * (byte & ~3))) & bits;
          if (write && (mask >> BigInt(byte)) & 1n) words.set(place, (wordAt(place) & ~bits) | written);
          row |= (wordAt(place) & bits) << BigInt(8 * (byte & ~3));
        }
        owed[at]!.push(write ? undefined : row);
      }
      await sim.tick();
    }
    expect(owed.flat()).toEqual([]);
    expect(Math.min(...compared)).toBeGreaterThan(10);
  }));

test.each([0, FAR])("at %i the largest priority wins, and equals take turns", (address) =>
  simulate(shared, async (sim, io) => {
    const winners = async (asking: number[]) => {
      io.masters.forEach(({ request }, at) =>
        request.set({ valid: asking.includes(at), write: false, address, data: 0, mask: 15 }),
      );
      const counts = WIDTHS.map(() => 0);
      for (let cycle = -30; cycle < 120; cycle++, await sim.tick())
        for (const [at, { answered }] of io.masters.entries()) if (cycle >= 0 && (await answered.read())) counts[at]!++;
      return counts;
    };
    const top = await winners([0, 1, 2, 3]);
    expect([top.slice(0, 3), top[3]! > 10]).toEqual([[0, 0, 0], true]);
    const [, one, other] = await winners([0, 1, 2]);
    expect([Math.abs(one! - other!) <= 1, one! > 5]).toEqual([true, true]);
  }),
);

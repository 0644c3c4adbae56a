import { simulate, type Simulation } from "tactus/sim";
import { clockGenerator, interruptController, parallelIo, pulseCounters, pwmInputs, pwmOutputs } from "tactus/soc";
import { expect, test } from "vitest";
import { Random } from "../../support/random.js";
import { busDriver } from "./bus-driver.js";

/** What a probe gives in each of some cycles, as text. */
async function record(sim: Simulation, cycles: number, probe: () => Promise<bigint | boolean>) {
  let text = "";
  for (; text.length < cycles; await sim.tick()) text += Number(await probe());
  return text;
}

test("parallel I/O drives, reads and interrupts on chosen edges", () =>
  simulate(parallelIo({ width: 4 }).module, async (sim, { bus, pins, interrupts }) => {
    const { read, write } = busDriver(sim, bus);
    await write(0, 0b1101);
    expect(await pins[0]!.digits()).toBe("z");
    await write(4, 0b0011);
    expect(await Promise.all(pins.map((pin) => pin.digits()))).toEqual(["1", "0", "z", "z"]);
    const drive = async (low: number, high: number) => {
      pins[2]!.drive(low);
      pins[3]!.drive(high);
      await sim.tick(4);
      return [await read(0), await read(0xc), await interrupts[0]!.read()];
    };
    await drive(0, 0);
    await write(0x10, 0b0100);
    await write(0x14, 0b1000);
    expect([await drive(1, 1), await drive(0, 0)]).toEqual([
      [0b1101, 0, false],
      [0b0001, 0, false],
    ]);
    await write(8, 0b1100);
    expect(await drive(1, 1)).toEqual([0b1101, 0b0100, true]);
    await write(0xc, 0b0100);
    expect(await drive(0, 1)).toEqual([0b1001, 0, false]);
    expect(await drive(0, 0)).toEqual([0b0001, 0b1000, true]);
  }));

test("PWM outputs have their shapes, and no update shortens the dead time", () =>
  simulate(pwmOutputs({ count: 2 }).module, async (sim, { bus, pins, clocking }) => {
    const { write } = busDriver(sim, bus);
    const shape = async (control: number, top: number, compare: number, dead: number) => {
      await write(0, control | 2);
      for (const [at, value] of [top, compare, dead].entries()) await write(4 + 4 * at, value);
      await write(0, control | 1);
      await sim.tick();
      return record(sim, 24, () => pins.read());
    };
    expect(await pins.read()).toBe(3n);
    await write(0x20, 0x24);
    // 1 is the pulse, 2 its complement, and 0 the dead time.
    expect(await shape(0x04, 11, 4, 2)).toBe("111100222200".repeat(2));
    expect(await shape(0x44, 6, 2, 2)).toBe("110022222001".repeat(2));
    expect(await shape(0x44, 6, 0, 0)).toBe("2".repeat(24));
    expect(await shape(0x04, 3, 4, 0)).toBe("1".repeat(24));
    expect(await shape(0x00, 5, 2, 0)).toBe("003333".repeat(4));
    expect(await shape(0x1c, 5, 2, 0)).toBe("113333".repeat(4));
    await shape(0x04, 11, 4, 2);
    clocking[0]!.paused.set(true);
    await sim.tick();
    expect(await record(sim, 20, () => pins.read())).toMatch(/^(.)\1+$/);
    clocking[0]!.paused.set(false);

    const random = new Random(3);
    for (const mode of [0x04, 0x44]) {
      await shape(mode, 7, 3, 2);
      const update = async () => {
        for (let count = 0; count < 150; count++) {
          if (random.chance(0.3)) await write(0, mode | random.pick([0, 1, 1, 1, 3]));
          await write(8, random.pick([0, 0, 1, 2, 4, 7, 9]));
          await sim.tick(random.integer(1, 8));
        }
      };
      const [wave] = await Promise.all([record(sim, 800, () => pins.read()), update()]);
      expect(wave).toMatch(/1002.*2001/);
      expect(wave).not.toMatch(/3|10?2|20?1/);
    }
  }));

test("PWM inputs sum whole periods, saturate and interrupt", () =>
  simulate(pwmInputs({ count: 2, width: 6 }).module, async (sim, { bus, pins, interrupts }) => {
    const { read, write } = busDriver(sim, bus, 0x20);
    const play = async (...lengths: number[]) => {
      for (const [at, length] of lengths.entries()) {
        pins.set(at % 2 === 0 ? 2 : 0);
        await sim.tick(length);
      }
    };
    const state = async () => [await read(4), await read(8), await interrupts[1]!.read()];
    await write(0, (3 << 2) | 1);
    await sim.tick(9);
    await play(3, 5, 1, 1, 7, 4);
    expect([await read(0), ...(await state())]).toEqual([(3 << 6) | 13, 0, 0, false]);
    await play(70);
    expect(await state()).toEqual([11, 13, true]);
    await write(0, 3);
    expect(await interrupts[1]!.read()).toBe(false);
    pins.set(0);
    await sim.tick(2);
    await play(4);
    expect([...(await state()), await interrupts[0]!.read()]).toEqual([63, 2, true, false]);
  }));

test("pulse counters follow an encoder, its index and their timer", () =>
  simulate(pulseCounters({ count: 2 }).module, async (sim, { bus, pins, interrupts }) => {
    const { read, write } = busDriver(sim, bus, 0x20);
    const [{ a, b, z }, interrupt, random] = [pins[1]!, interrupts[1]!, new Random(4)];
    let angle = 0;
    const turn = async (...steps: number[]) => {
      for (const step of steps) {
        angle += step;
        a.set([false, true, true, false][angle & 3]!);
        b.set([false, false, true, true][angle & 3]!);
        await sim.tick(random.integer(1, 3));
      }
      await sim.tick(4);
      return (await read(8)) | 0;
    };
    expect(await turn(1, 1, 1, 1)).toBe(0);
    await write(4, -3);
    await write(0, 0b1001);
    expect([await turn(1, -1, -1, -1), await interrupt.read()]).toEqual([-2, false]);
    expect([await turn(-1, -1), await interrupt.read()]).toEqual([-4, true]);
    const walk = random.list(200, 200, () => random.pick([1, 1, -1]));
    const total = walk.reduce((sum, step) => sum + step, -4);
    expect([await turn(...walk), await turn(2)]).toEqual([total, total]);

    await write(0, 0x80000039);
    expect(await interrupt.read()).toBe(false);
    z.set(true);
    expect([await turn(), await interrupt.read(), await turn(1, 1)]).toEqual([0, true, 2]);

    await write(0, 0x8000004f);
    await write(0xc, 60);
    const start = sim.now.ps;
    expect(await turn(1, 1, 1)).toBe(0);
    for (const period of [1, 2]) {
      await interrupt.rise();
      expect(Math.round((sim.now.ps - start) / 10_000 + 0.4)).toBe(60 * period);
      await sim.tick();
      await write(0, 0x8000004d);
    }
    expect([await turn(1), await interrupts[0]!.read()]).toEqual([3, false]);
  }));

test("the interrupt controller latches the highest request by its trigger", () =>
  simulate(interruptController({ levelPins: true }).module, async (sim, { bus, pins, lines }) => {
    const { read, write } = busDriver(sim, bus);
    const level = async (requests: number) => {
      lines.interruptRequests.set(requests);
      await sim.tick(5);
      return Number(await lines.interruptLevel.read());
    };
    const end = async (channel: number) => {
      await write(0xc, 1 << channel);
      await write(0x14, 0x20);
    };
    pins.level!.set(21);
    expect(await level(0)).toBe(21);
    pins.level!.set(0);
    await level(0);
    await write(0x18, 1);
    await write(0, 3 << 2);
    await write(4, (2 << 4) | 1);
    expect([await level((1 << 3) | (1 << 18) | (1 << 9)), await read(8)]).toEqual([0, 0b1000001010]);
    await write(0x10, 2);
    expect(await level(1 << 3)).toBe(9);
    await end(9);
    expect(await level(1 << 3)).toBe(18);
    await end(18);
    expect(await level(1 << 3)).toBe(3);
    await end(3);
    expect(await level(1 << 3)).toBe(0);
    await write(0x1c, 2);
    await end(1);
    expect(await level(2)).toBe(1);
    await end(1);
    pins.level!.set(2);
    expect(await level(2)).toBe(28);
    await write(0x10, 1);
    expect([await level(2), await read(0x14)]).toEqual([0, 28]);
  }));

test("the clock generator divides, aligns, stops and resets", () =>
  simulate(clockGenerator().module, async (sim, { bus, pins, lines }) => {
    const { read, write } = busDriver(sim, bus);
    const ticks = (bit: number) =>
      record(sim, 12, async () => ((await lines.pausedModules.read()) >> BigInt(bit)) % 2n === 0n);
    expect(await ticks(17)).toBe("1".repeat(12));
    await write(0x10, 3);
    await write(0x14, 6);
    await write(0x18, 5);
    await write(0x28, 1);
    await write(0x20, 0b1011100);
    await sim.tick();
    expect(await Promise.all([ticks(16), ticks(17), ticks(20), record(sim, 12, () => pins.outer.read())])).toEqual([
      "001001001001",
      "000001000001",
      "111111111111",
      "110001100011",
    ]);
    await write(0, (1 << 18) | (1 << 16));
    await sim.tick(6);
    expect([await ticks(16), await record(sim, 12, () => pins.outer.read())]).toEqual(["0".repeat(12), "0".repeat(12)]);
    await write(4, ~0b101);
    expect(await record(sim, 3, () => lines.resetModules.read())).toBe("544");
    expect(await read(4)).toBe(0xfffffffb);
  }));

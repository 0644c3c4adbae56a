import { readFileSync } from "node:fs";
import { join } from "node:path";
import {
  assert,
  Bits,
  Bool,
  Enum,
  inout,
  input,
  module,
  ns,
  output,
  print,
  reg,
  SInt,
  Struct,
  UInt,
  withClock,
} from "tactus";
import { streamOut } from "tactus/lib";
import { simulate, simulators } from "tactus/sim";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { scratch } from "../support/scratch.js";
import { counter, slice, squarer, upTo } from "./designs.js";

const Mode = Enum("Mode", ["idle", "busy"]);
const Packet = Struct({ mode: Mode, level: SInt(8) });

const mixed = module(
  "mixed",
  {
    packet: input(Packet),
    echo: output(Packet),
    wide: input(UInt(5000)),
    next: output(UInt(5000)),
    slow: input(Bool),
    slowCount: output(UInt(4)),
    pad: inout(4),
    drive: input(Bool),
    bad: input(Bool),
    unset: output(UInt(4)),
    fickle: streamOut(UInt(4)),
    offer: input(Bool),
  },
  (io) => {
    io.echo.set(io.packet);
    io.next.set(io.wide.add(1));
    withClock({ clock: io.slow, reset: "none" }, () => {
      const beats = reg(UInt(4), 0);
      beats.set(beats.add(1));
      io.slowCount.set(beats);
    });
    io.pad.drive(Bits(4).of(9), io.drive);
    assert(io.bad.not(), "bad is high");
    print("offer ", io.offer);
    const never = reg(UInt(4));
    never.set(never);
    io.unset.set(never);
    io.fickle.valid.set(io.offer);
    io.fickle.data.set(3);
  },
);

describe.each(simulators)("on %s", (simulator) => {
  const options = { simulator };

  test("sets, ticks, reads and resets", () =>
    simulate(
      counter,
      async (sim, io) => {
        expect(await io.count.read()).toBe(0n);
        io.enable.set(true);
        const start = sim.now.ps;
        await sim.tick(3);
        expect([await io.count.read(), sim.now.ps - start]).toEqual([3n, 30_000]);
        await sim.beforeEdge();
        expect([await io.count.read(), sim.now.ps % 10_000]).toEqual([3n, 9999]);
        expect(await io.count.change()).toBe(4n);
        expect(sim.now.ps % 10_000).toBe(0);
        await io.count.until(9);
        await io.count.fall();
        expect(await io.count.read()).toBe(10n);
        await sim.delay(ns(25));
        expect(await io.count.read()).toBe(12n);
        await sim.reset();
        expect(await io.count.read()).toBe(0n);
      },
      options,
    ));

  test("a delay ends on time while another task follows a signal", () =>
    simulate(
      counter,
      async (sim, io) => {
        io.enable.set(true);
        const follow = async () => {
          while ((await io.count.change()) < 200n);
        };
        const wait = async () => {
          for (let length = 11; length < 60; length += 3) {
            const start = sim.now.ps;
            await sim.delay(ns(length));
            expect(sim.now.ps - start).toBe(1000 * length);
          }
        };
        await Promise.all([follow(), wait()]);
      },
      options,
    ));

  test("moves packets on a stream at full rate, and with stalls", async () => {
    const cycles = (stalls: boolean) =>
      simulate(
        slice,
        async (sim, io) => {
          const start = sim.now.ps;
          const [, packets] = await Promise.all([io.in.put(...upTo(50)), io.out.take(50)]);
          expect(packets).toEqual(upTo(50).map((x) => BigInt(x + 1)));
          return (sim.now.ps - start) / 10_000;
        },
        { simulator, stalls },
      );
    expect(await cycles(false)).toBe(51);
    expect(await cycles(true)).toBeGreaterThan(60);
  });

  test("moves packets on a channel, in the order of the calls", () =>
    simulate(
      squarer(),
      async (_, io) => {
        for (const packet of upTo(20)) void io.in.put(packet);
        expect(await io.out.take()).toBe(0n);
        expect(await io.out.take(19)).toEqual(upTo(19).map((x) => BigInt((x + 1) ** 2)));
      },
      { simulator, stalls: true, seed: 7 },
    ));

  test("carries structs, wide values, pads, prints and a second clock", () =>
    simulate(
      mixed,
      async (sim, io) => {
        const start = sim.now;
        io.packet.set({ mode: "busy", level: -5 });
        io.wide.set(2n ** 4999n - 1n);
        expect(await io.echo.read()).toEqual({ mode: "busy", level: -5n });
        expect(await io.next.read()).toBe(2n ** 4999n);
        io.pad.drive(6);
        expect(await io.pad.read()).toBe(6n);
        io.pad.release();
        io.drive.set(true);
        expect(await io.pad.read()).toBe(9n);
        expect(sim.now).toEqual(start);
        const before = await io.slowCount.read();
        await sim.clock("slow").tick(2);
        expect(await io.slowCount.read()).toBe((before + 2n) % 16n);
        expect(sim.now.ps % 70_000).toBe(28_000);
        expect(sim.output).toMatch(/^(offer 0\n)+$/);
        expect(() => io.slow.set(true)).toThrow("slow is a running clock");
      },
      { simulator, clockPeriods: { slow: ns(70) } },
    ));

  test("fails on an assertion, even if the test swallows the error", async () => {
    const run = simulate(mixed, (sim, io) => (io.bad.set(true), sim.tick(2).catch(() => undefined)), options);
    await expect(run).rejects.toThrow(/^assertion at simulate.*: bad is high/);
  });

  test("fails on a broken protocol", async () => {
    const run = simulate(
      mixed,
      async (sim, io) => {
        io.offer.set(true);
        await sim.tick();
        io.offer.set(false);
        await sim.tick();
      },
      options,
    );
    await expect(run).rejects.toThrow("protocol on fickle: valid fell before the transfer");
  });

  test("names what it waited for in vain", async () => {
    const run = simulate(slice, (_, io) => io.out.take(), { simulator, watchdog: ns(500) });
    await expect(run).rejects.toThrow("watchdog: waited 500000 ps for a packet from out");
  });
});

test("an unknown bit cannot be read", async () => {
  await expect(simulate(mixed, (_, io) => io.unset.read())).rejects.toThrow(/unset is unknown at \d+ ps: xxxx/);
});

test("a clock can be set by hand, and one task sees what another sets", () =>
  simulate(
    mixed,
    async (_, io) => {
      const changed = io.slowCount.change();
      await io.slow.read();
      io.slow.set(true);
      expect(await changed).toBe(1n);
    },
    { manual: ["slow"] },
  ));

test("reads a probe, and names the nearest to a wrong one", async () => {
  const read = (path: string) =>
    simulate(slice, (sim, io) => io.in.put(4).then(() => sim.probe(path).read()), { probes: [path] });
  expect(await read("held")).toBe(5n);
  await expect(read("hold")).rejects.toThrow(/no signal "hold".*held/);
});

test("a failed test leaves its waveform", async () => {
  const waves = join(scratch(), "wäves 1");
  const run = simulate(counter, (sim) => sim.tick(5).then(() => Promise.reject(new Error("mine"))), { waves });
  await expect(run).rejects.toThrow("mine");
  expect(readFileSync(join(waves, "seed-1.vcd"), "utf8")).toMatch(/\$var reg 8 .* total[^]*#130000/);
});

test("refuses a value that does not fit, and use after the end", async () => {
  const io = await simulate(slice, async (_, io) => {
    await expect(io.in.put(256)).rejects.toThrow("256");
    return io;
  });
  expect(() => io.in.valid.set(true)).toThrow("The simulation has ended");
});

test("a variable OPT of the user's does not reach Verilator's compiler", async () => {
  vi.stubEnv("OPT", "/opt/tools");
  onTestFinished(() => void vi.unstubAllEnvs());
  const seven = module("built_beside_opt", { value: output(UInt(3)) }, (io) => io.value.set(7));
  expect(await simulate(seven, (_, io) => io.value.read(), { simulator: "verilator" })).toBe(7n);
});

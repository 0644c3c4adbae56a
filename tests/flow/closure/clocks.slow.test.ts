import { Bool, input, memory, module, output, regNext, rom, UInt } from "tactus";
import { expect, test } from "vitest";
import {
  accumulator,
  behindPadPll,
  fromOtherClock,
  skewedShift,
  threeClocks,
  unknownClock,
} from "./clocked-designs.js";
import { close, fileOf, lostRaces } from "./closing.js";

test("block RAM and carry chains work as routed, and nextpnr finds the same frequency", async () => {
  const closed = await close(accumulator);
  const { met, routes, periodPs, clocks, cells, simulation } = closed.timing;
  expect({ met, routes, periodPs }).toEqual({ met: true, routes: 1, periodPs: 83_333 });
  expect(simulation).toMatchObject({ status: "passed", checks: 120 });
  expect(cells["blockRams"]).toBe(1);
  expect(cells["carries"]).toBeGreaterThan(10);

  // nextpnr does not know which LUT inputs its router chose, so its figure differs a little.
  const theirs = /Max frequency for clock .*: ([\d.]+) MHz/.exec(closed.final.routing.files.log)![1];
  expect(Math.abs(clocks[0]!.highestMHz! / Number(theirs) - 1)).toBeLessThan(0.03);
});

test("each clock is checked at its own frequency, and that behind a PLL follows from the settings", async () => {
  const { timing } = await close(threeClocks(16));
  const periods = Object.fromEntries(timing.clocks.map(({ name, periodPs }) => [name, periodPs]));
  expect(periods).toEqual({ clk: 83_333, other: 20_000, pll_PLLOUTGLOBAL: 9950 });
  expect(timing).toMatchObject({ met: true, periodPs: 9950, simulation: { status: "skipped" } });
});

test("logic that would pass at the board's 12 MHz fails behind the PLL", async () => {
  const closed = await close(threeClocks(96), { maxRoutes: 1 });
  expect(lostRaces(closed)).toEqual(["pll_PLLOUTGLOBAL.setup"]);
  expect(closed.timing.races.find(({ failure }) => failure)?.failure).toMatch(
    /too slow for 100\.50 MHz; the clock can run at up to \d\d\.\d\d MHz/,
  );
  expect(fileOf(closed, ".bin")).toBeUndefined();
});

test("a PLL on the oscillator's own pin is checked too", async () => {
  const { timing } = await close(behindPadPll, {}, "icebreaker");
  expect(timing).toMatchObject({ part: "up5k", periodPs: 9950 });
});

test("a clock with no frequency is refused, unless one is given for the pins", async () => {
  await expect(close(unknownClock)).rejects.toThrow(/The clock other has no known frequency/);
  const { timing } = await close(unknownClock, { pinPeriodPs: 10_000, simulate: "off" });
  expect(timing.clocks.map(({ periodPs }) => periodPs)).toEqual([10_000, 10_000]);
});

test("data that outruns a skewed clock fails both checks, and then gets buffers", async () => {
  const raced = await close(skewedShift, { maxRoutes: 1 });
  expect(lostRaces(raced)).toEqual(["clk.hold"]);
  expect(raced.timing.simulation.status).toBe("failed");
  const { timing } = await close(skewedShift);
  expect(timing).toMatchObject({ met: true, simulation: { status: "passed" } });
  expect(timing.cells["holdBuffers"]).toBeGreaterThan(0);
});

test("a source on a second clock leaves its first packet the time that the routed logic needs", async () => {
  expect((await close(fromOtherClock(13_000))).timing.simulation).toMatchObject({ status: "passed", checks: 3 });
});

test("the unused write clock of a ROM in block RAM is not taken for a clock", async () => {
  const table = module("squares", { at: input(UInt(8)), word: output(UInt(16)) }, (io) => {
    const words = Array.from({ length: 256 }, (_, index) => (index * index * 251) % 65_536);
    io.word.set(rom(UInt(16), words).readSync(regNext(io.at)));
  });
  const { timing } = await close(table, { simulate: "off" });
  expect(timing).toMatchObject({ met: true, clocks: [{ name: "clk" }], cells: { blockRams: 1 } });
});

test("a design that is too large is told what it needs", async () => {
  const large = module("too_large", { write: input(Bool), at: input(UInt(14)), word: output(UInt(12)) }, (io) => {
    const words = memory(UInt(12), 2 ** 14);
    words.write(io.at, io.at.low(12), { enable: io.write });
    io.word.set(words.readSync(io.at, { duringWrite: "undefined" }));
  });
  await expect(close(large)).rejects.toThrow("The design does not fit the hx8k: it needs 48 block RAMs of 32.");
});

import { readFileSync } from "node:fs";
import { ns, periodOfMHz } from "tactus";
import { fiveStage } from "tactus/cpu";
import { boardClock, dma, type Peripheral, rmtSoc, soc, spi, uart, wishboneMaster } from "tactus/soc";
import { expect, test } from "vitest";
import { registerReference } from "../../../generators/soc/registers/reference.js";

const clock = periodOfMHz(12);
const make =
  (peripherals: Peripheral[], more = {}) =>
  () =>
    soc({ core: fiveStage(), peripherals, ...more });

test("overlapping addresses are refused, with both names", async () => {
  expect(make([uart({ clock }), spi({ base: 0xffff6000 })])).toThrow(/uart \(0xffff6000.*spi \(0xffff6000.*overlap/);
  expect(make([spi({ base: 0xfffd0800 })])).toThrow(/status .* spi .* overlap/);
  await expect(rmtSoc({ wishbone: { master: true, memoryBase: 0x4000, memoryBytes: 16 } })).rejects.toThrow(
    /the RAM .* wishbone.memory .* overlap/,
  );
});

test("a system that cannot work is refused", async () => {
  expect(make([spi(), spi({ base: 0xffffb800 })])).toThrow("Two peripherals are called spi");
  expect(make([spi({ base: 0x10000 })])).toThrow("from 0xc0000000 up");
  expect(make([wishboneMaster({ windows: { far: { base: 0xe0000000, bytes: 4 } } })])).toThrow("promptBus: false");
  expect(make([dma()], { core: fiveStage({ dataCache: { bytes: 1024 } }) })).toThrow("snoop: true");
  expect(make([], { core: spi().module })).toThrow("not a processor");
  expect(make([], { ramBytes: 5000 })).toThrow("multiple of 1024");
  expect(make([], { clock, bootLoader: true })).toThrow("a UART called uart");
  expect(make([uart({ clock, baud: 1e6 })], { clock, bootLoader: true })).toThrow(
    "needs 16 cycles in a bit, and has 12",
  );
  const core = fiveStage({ instructions: ["lui", "ori", "sw"] });
  expect(make([uart({ clock })], { core, clock, bootLoader: true })).toThrow(/the core lacks: .*iolw/);
  expect(() => make([], { ramBytes: 2048 })().build({ image: new Uint32Array(513) })).toThrow("4 to 2048 bytes");
  expect(() => make([], { clock: ns(25) })().buildForBoard("basys3", { image: Uint32Array.of(0) })).toThrow(
    "boardClock",
  );
  await expect(rmtSoc({ dma: 1, dmaRequests: ["uartRecieve"] })).rejects.toThrow("uartReceive");
  await expect(rmtSoc({ core: "barrel", barrel: { preset: "wave" } })).rejects.toThrow("wave-pipelined");
  expect(make([], { core: fiveStage({ interlocks: [] }) })).toThrow("lacks bypasses or interlocks");
  await expect(rmtSoc({ core: "barrel", rmt: { threads: 4 } })).rejects.toThrow('"rmt.threads" of rmt-soc needs core=');
  await expect(rmtSoc({ link: { routes: 4 } })).rejects.toThrow("needs link.ports");
  await expect(rmtSoc({ baud: 5_000_000 })).rejects.toThrow("within 2%");
});

test("a board's oscillator is divided to at most the frequency asked for", () => {
  const megahertz = (board: string, most?: number) => Math.round(1e6 / boardClock(board, most).ps);
  const clocks = [megahertz("ice40-hx8k"), megahertz("ice40-hx8k", 12), megahertz("zybo-z7"), megahertz("basys3", 60)];
  expect(clocks).toEqual([12, 12, 25, 50]);
});

test("the manual is that of the descriptions; npm run registers writes it", () => {
  expect(readFileSync(new URL("../../../docs/soc-registers.md", import.meta.url), "utf8")).toBe(registerReference());
});

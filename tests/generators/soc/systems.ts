import { fileURLToPath } from "node:url";
import { cat, instance, module, type Module, ns } from "tactus";
import { runTestbench, simulate, type Simulator, withTestbench } from "tactus/sim";
import * as blocks from "tactus/soc";
import type { SerialLine, SocProgram } from "tactus/soc";
import { attachMemory } from "../../../examples/soc/vendor-memory.js";
import { serialLine } from "./serial-line.js";

/** Runs peripherals.c on a core, with the pins wired as it says. */
export async function runEveryPeripheral(core: Module, simulator: Simulator) {
  const rate = { clock: ns(10), baud: 12_500_000 };
  const page = (base: number) => ({ base, bytes: 2 ** 24 });
  const loop = { ram: page(0xe0000000), far: page(0xd0000000), farther: page(0xd1000000) };
  const system = blocks.soc({
    core,
    ramBytes: 14 * 1024,
    peripherals: [
      blocks.uart16550(rate),
      blocks.uart({ ...rate, name: "uart1", base: 0xffff6080, interrupt: 12 }),
      blocks.parallelIo({ width: 8 }),
      blocks.interruptController(),
      blocks.spi(),
      blocks.pwmOutputs({ count: 1 }),
      blocks.pwmInputs({ count: 2 }),
      blocks.pulseCounters({ count: 1 }),
      blocks.clockGenerator(),
      blocks.dma({ channels: 2, requests: ["spiReceive", "spiTransmit"] }),
      blocks.memoryDma(),
      blocks.wishboneMaster({ windows: { ddr: { base: 0x80000000, bytes: 1024 } } }),
      blocks.wishboneMaster({ name: "loop", windows: loop, timeout: 64 }),
      blocks.wishboneSlave(),
    ],
  });
  const inner = system.build(await system.compile([fileURLToPath(new URL("peripherals.c", import.meta.url))]));
  const { uart, status, gpio } = inner.ports;
  const wired = module("wired", { uart, status, gpio }, (io) => {
    const pins = instance(inner, io);
    pins.uart1.rx.set(pins.uart1.tx);
    pins.spi.miso.set(pins.spi.mosi.not());
    pins.pwmIn.set(cat(pins.clockGen.outer, pins.pwm));
    for (const [at, phase] of Object.values(pins.pulse[0]!).entries()) phase.set(io.gpio[at]!.value.bit(0));
    attachMemory(pins.wishbone);
    const [from, to] = [pins.loop, pins.wishboneIn];
    to.cyc.set(from.cyc);
    // The upper half of each window answers nothing.
    to.stb.set(from.stb.and(from.adr.bit(23).not()));
    to.we.set(from.we);
    to.adr.set(from.adr.and(0xffffff));
    to.sel.set(from.sel);
    to.dat_i.set(from.dat_o);
    from.dat_i.set(to.dat_o);
    from.ack.set(to.ack);
    from.err.set(to.err);
  });
  const tested = withTestbench(wired, (tb, io) => {
    io.gpio.forEach((pad, at) => tb.pad(pad, { pull: (0xa0 >> at) & 1 ? "up" : "down" }));
    system.watch(tb, io, { maxCycles: simulator === "icarus" ? 100_000 : 2_000_000 });
  });
  const { failure, runs } = await runTestbench(tested, { simulator });
  return { failure, text: runs[0]!.output.replace(/^PASS.*\n?/m, "") };
}

/** A slow clock keeps the break short. The rate is the highest that the boot loader allows. */
export function loadable(core: Module, kind: typeof blocks.uart = blocks.uart, ramBytes = 3072) {
  const clock = ns(10_000);
  return blocks.soc({ core, clock, ramBytes, bootLoader: true, peripherals: [kind({ clock, baud: 6250 })] });
}

/** Runs a system, and gives the test the host's end of its console. */
export function withConsole(
  system: ReturnType<typeof loadable>,
  program: SocProgram,
  simulator: Simulator,
  body: (line: SerialLine, text: (length: number) => Promise<string>) => Promise<void>,
) {
  return simulate(
    system.build(program),
    async (sim, io) => {
      const wire = serialLine(sim, io.uart, 16);
      // The answer may begin before the last stop bit has ended.
      let sending = Promise.resolve();
      const take = async (count: number, cycles: number) => (await Promise.all([wire.take(count, cycles), sending]))[0];
      const line: SerialLine = {
        sendBreak: () => wire.sendBits([...Array<number>(100).fill(0), 1]),
        async write(bytes) {
          await wire.send(bytes.subarray(0, -1));
          sending = wire.send(bytes.subarray(-1));
        },
        read: async (count, timeoutMs) => Uint8Array.from(await take(count, 100 * timeoutMs)),
      };
      await body(line, async (length) => Buffer.from(await take(length, 20_000)).toString("latin1"));
    },
    { simulator, watchdog: "off" },
  );
}

import { ns } from "tactus";
import { simulate } from "tactus/sim";
import { spi, uart, uart16550 } from "tactus/soc";
import { expect, test } from "vitest";
import { Random } from "../../support/random.js";
import { busDriver } from "./bus-driver.js";
import { bitsOf, frameOf, serialLine } from "./serial-line.js";

const rate = { clock: ns(10), baud: 12_500_000 };
const BIT = 8;
const [DATA, IER, IIR, LCR, MCR, LSR, MSR, FRACTION] = [0, 4, 8, 0xc, 0x10, 0x14, 0x18, 0x1c];

test("the basic UART sends without losing a byte, receives, and reports faults", () =>
  simulate(uart(rate).module, async (sim, io) => {
    const [{ read, write }, line] = [busDriver(sim, io.bus), serialLine(sim, io.pins, BIT)];
    expect(await read(LSR)).toBe(0x60);
    const unpolled = async () => {
      for (const byte of [0x55, 0, 0xff]) await write(DATA, byte);
      expect(await read(LSR)).toBe(0);
    };
    expect((await Promise.all([line.take(4), unpolled()]))[0]).toEqual([0x55, 0, 0xff]);
    await write(IER, 1);
    expect(await io.interrupts[0]!.read()).toBe(false);
    await line.send([0xa3, 0x17]);
    expect([await io.interrupts[0]!.read(), await io.lines["uartReceive"]!.read()]).toEqual([true, true]);
    expect([await read(LSR), await read(DATA), await read(LSR), await read(DATA)]).toEqual([0x63, 0xa3, 0x60, 0]);
    await line.sendBits([...frameOf(1).slice(0, 9), 0, 1]);
    expect([await read(LSR), await io.interrupts[0]!.read()]).toEqual([0x68, false]);
  }));

test("the 16550 sends and receives every format", () =>
  simulate(uart16550(rate).module, async (sim, io) => {
    const [{ read, write }, line] = [busDriver(sim, io.bus), serialLine(sim, io.pins, BIT)];
    const random = new Random(1);
    const parities = { 0: undefined, 0x08: "odd", 0x18: "even", 0x28: 1, 0x38: 0 };
    for (const [code, parity] of Object.entries(parities)) {
      for (const length of [5, 6, 7, 8]) {
        const [byte, stops] = [random.integer(0, 255), random.integer(1, 2)];
        const data = bitsOf(byte, length);
        const ones = data.filter(Boolean).length;
        const check =
          parity === undefined
            ? []
            : [parity === "odd" ? 1 - (ones % 2) : parity === "even" ? ones % 2 : Number(parity)];
        const frame = [0, ...data, ...check, ...Array<number>(stops).fill(1)];
        await write(LCR, Number(code) | (4 * (stops - 1)) | (length - 5));
        await write(DATA, byte);
        await write(DATA, byte);
        const [sent] = await Promise.all([line.takeBits(2 * frame.length), line.sendBits(frame)]);
        expect(sent).toEqual([...frame, ...frame]);
        await sim.tick(BIT);
        expect([await read(LSR), await read(DATA)]).toEqual([0x61, byte % 2 ** length]);
      }
    }
    await write(LCR, 0x83);
    await write(0, 1);
    await write(FRACTION, 5);
    expect([await read(0), await read(4)]).toEqual([1, 0]);
    await write(LCR, 3);
    await write(DATA, 0x55);
    await io.pins.tx.fall();
    const start = sim.now.ps;
    await io.pins.tx.rise();
    expect(sim.now.ps - start).toBe(21 * 10_000);
  }));

test("the 16550 keeps each fault with its byte, and ranks its interrupts", () =>
  simulate(uart16550(rate).module, async (sim, io) => {
    const [{ read, write }, line] = [busDriver(sim, io.bus), serialLine(sim, io.pins, BIT)];
    const reads = async (...offsets: number[]) => {
      const values = [];
      for (const offset of offsets) values.push(await read(offset));
      return values;
    };
    await write(LCR, 0x1b);
    await write(IIR, 0x40);
    await write(IER, 7);
    expect(await reads(IIR, IIR)).toEqual([0xc2, 0xc1]);
    const framed = (byte: number, parity: number, stop: number) => [0, ...bitsOf(byte, 8), parity, stop, 1];
    await line.sendBits([...framed(3, 0, 1), ...framed(3, 1, 1), ...framed(1, 1, 0)]);
    expect([await read(IIR), await io.interrupts[0]!.read()]).toEqual([0xc1, false]);
    await line.sendBits([...Array<number>(30).fill(0), 1]);
    expect([await read(IIR), await io.interrupts[0]!.read()]).toEqual([0xc4, true]);
    expect(await reads(LSR, DATA, IIR, LSR, LSR, IIR, DATA)).toEqual([0xe1, 3, 0xc6, 0xe5, 0xe1, 0xc1, 3]);
    expect(await reads(LSR, DATA, LSR, LSR)).toEqual([0xe9, 1, 0xf9, 0x61]);
    await sim.tick(42 * BIT);
    expect(await read(IIR)).toBe(0xc1);
    await sim.tick(3 * BIT);
    expect(await reads(IIR, DATA, IIR, LSR)).toEqual([0xcc, 0, 0xc1, 0x60]);

    await write(LCR, 3);
    io.pins.rx.set(false);
    await sim.tick(2);
    await line.sendBits([1, 1]);
    const bytes = Array.from({ length: 17 }, (_, at) => 100 + at);
    await line.send(bytes);
    expect(await reads(IIR, LSR, IIR)).toEqual([0xc6, 0x63, 0xc4]);
    expect(await reads(...Array<number>(15).fill(DATA))).toEqual(bytes.slice(0, 15));
    await write(IIR, 2);
    expect(await read(LSR)).toBe(0x60);
    await write(LCR, 0x43);
    await sim.tick(2);
    expect(await io.pins.tx.read()).toBe(false);
  }));

test("the 16550's modem pins and loopback", () =>
  simulate(uart16550({ ...rate, modem: true }).module, async (sim, io) => {
    const [{ read, write }, line, modem] = [busDriver(sim, io.bus), serialLine(sim, io.pins, BIT), io.pins.modem!];
    for (const pin of [modem.cts_n, modem.dsr_n, modem.ri_n, modem.dcd_n]) pin.set(true);
    await write(IER, 8);
    await write(MCR, 1);
    await sim.tick(4);
    await read(MSR);
    modem.cts_n.set(false);
    modem.ri_n.set(false);
    await sim.tick(4);
    expect([await modem.dtr_n.read(), await modem.rts_n.read()]).toEqual([false, true]);
    expect([await read(IIR), await read(MSR), await read(IIR)]).toEqual([0xc0, 0x51, 0xc1]);
    modem.ri_n.set(true);
    await sim.tick(4);
    expect(await read(MSR)).toBe(0x14);
    await write(MCR, 0x19);
    await write(DATA, 0x42);
    expect(await line.take(1, 12 * BIT)).toEqual([]);
    expect([await read(DATA), await read(MSR), await modem.dtr_n.read()]).toEqual([0x42, 0xab, true]);
  }));

test("SPI speaks to a slave in each mode, size and order, and polls by itself", () =>
  simulate(spi().module, async (sim, { bus, pins, interrupts, lines }) => {
    const { read, write } = busDriver(sim, bus);
    const random = new Random(2);
    /** Follows one word by the usual rules of polarity and phase. */
    async function slave(polarity: number, phase: number, reply: number[]) {
      while ((await pins.select_n.read()) === 15n) await sim.tick();
      const select = await pins.select_n.read();
      const [heard, edges] = [[] as number[], [] as number[]];
      let [clock, data] = [await pins.sclk.read(), await pins.mosi.read()];
      expect(Number(clock)).toBe(polarity);
      pins.miso.set(reply[0] === (phase === 0 ? 1 : 0));
      for (let cycle = 0; (await pins.select_n.read()) === select; cycle++, await sim.tick()) {
        if ((await pins.sclk.read()) !== clock) {
          clock = !clock;
          const samples = edges.push(cycle) % 2 !== phase;
          if (samples) heard.push(Number(data));
          if (samples) expect(await pins.mosi.read()).toBe(data);
          // Only a master that samples at the edge itself gets the right bit.
          pins.miso.set(samples ? reply[heard.length - 1] === 0 : reply[heard.length] === 1);
        }
        data = await pins.mosi.read();
      }
      return { select: Number(select), heard, halves: new Set(edges.slice(1).map((each, at) => each - edges[at]!)) };
    }
    for (const [round, size] of [1, 32, 8, 13, 32, 5, 8, 2].entries()) {
      const [mode, lowFirst, chosen, ratio] = [round % 4, round >> 2, random.integer(0, 3), random.integer(1, 3)];
      const [sent, reply] = [Number(random.bits(32)), Number(random.bits(size))];
      const inOrder = (word: number) => (lowFirst ? bitsOf(word, size) : bitsOf(word, size).reverse());
      await write(0x20 + 4 * chosen, (lowFirst << 29) | ((size - 1) << 24) | ([0, 1, 3, 2][mode]! << 22) | ratio);
      await write(0, (15 ^ (1 << chosen)) << 1);
      await write(0xc, sent);
      const seen = await slave(mode >> 1, mode & 1, inOrder(reply));
      expect(seen).toEqual({ select: 15 ^ (1 << chosen), heard: inOrder(sent), halves: new Set([ratio]) });
      expect([await read(0xc), await read(8)]).toEqual([reply, 0b001001]);
    }

    for (const chosen of [1, 3]) await write(0x20 + 4 * chosen, 0x83000001);
    await write(0x14, 50);
    await write(4, 0x11);
    await write(0, (0b0101 << 1) | 1);
    const polls = [];
    for (const reply of [9, 10, 11, 12]) {
      expect([await interrupts[0]!.read(), await lines["spiReceive"]!.read()]).toEqual([false, false]);
      polls.push({ ...(await slave(0, 0, bitsOf(reply, 4).reverse())), at: sim.now.ps / 10_000 });
    }
    await write(0, 0x1e);
    expect(polls.map(({ select }) => select)).toEqual([13, 7, 13, 7]);
    expect(polls[2]!.at - polls[1]!.at - (polls[1]!.at - polls[0]!.at)).toBe(51);
    expect([await interrupts[0]!.read(), await lines["spiReceive"]!.read(), await read(0x10)]).toEqual([true, true, 1]);
    expect([await read(0xc), await read(0xc)]).toEqual([9, 10]);
    await write(0x10, 1);
    for (let word = 0; word < 9; word++) await write(0xc, word);
    expect([await interrupts[0]!.read(), await read(8)]).toEqual([false, 0b1110000]);
    await write(4, 0x300);
    expect([await read(8), await read(0xc)]).toEqual([0b001001, 0]);
  }));

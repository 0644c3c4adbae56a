import { ns } from "tactus";
import { type LiveIo, simulate, type Simulation } from "tactus/sim";
import { type BusMasterPorts, dma, memoryDma, wishboneMaster, wishboneSlave } from "tactus/soc";
import { expect, test } from "vitest";
import { Random } from "../../support/random.js";
import { busDriver } from "./bus-driver.js";

const [PORT, NOWHERE] = [0x400, 0x800];

/** Bytes from address 0 and a port with a queue, behind a bus that stalls and answers late at random. */
function memoryBehind(sim: Simulation, { request, ready, answer }: LiveIo<BusMasterPorts>) {
  const random = new Random(5);
  const bytes = Buffer.from(random.list(256, 256, () => random.integer(0, 255)));
  const [incoming, outgoing, writes]: number[][] = [[], [], []];
  async function step() {
    const asked = await request.read();
    const takes = asked.valid && random.chance(0.7);
    ready.set(takes);
    await sim.tick();
    ready.set(false);
    if (!takes) return;
    const [address, word] = [Number(asked.address), Buffer.alloc(4, 0xee)];
    if (asked.write) word.writeUInt32BE(Number(asked.data));
    if (asked.write) writes!.push(address);
    for (const lane of [0, 1, 2, 3].filter((each) => Number(asked.mask) & (8 >> each) && address < NOWHERE)) {
      if (address === PORT && asked.write) outgoing!.push(lane, word[lane]!);
      else if (address === PORT) word[lane] = incoming!.shift()!;
      else if (asked.write) bytes[address + lane] = word[lane]!;
      else word[lane] = bytes[address + lane]!;
    }
    if (random.chance(0.3)) await sim.tick();
    answer.set({ valid: true, failed: address >= NOWHERE, data: word.readUInt32BE() });
    await sim.tick();
    answer.set({ valid: false, failed: false, data: 0 });
  }
  /** Serves the master until it has been quiet for a while. */
  async function serve(most = Infinity) {
    const until = writes!.length + most;
    for (let quiet = 0; quiet < 8 && writes!.length < until; await step())
      quiet = (await request.read()).valid ? 0 : quiet + 1;
  }
  return { bytes, incoming: incoming!, outgoing: outgoing!, writes: writes!, serve };
}

const [ST, IED, IER, S8, S16, P8, P16, P32, MR, MTM, RL, BM, SAU, DAS] = [
  0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 11, 12, 13, 14,
].map((bit) => 1 << bit) as [
  number,
  number,
  number,
  number,
  number,
  number,
  number,
  number,
  number,
  number,
  number,
  number,
  number,
  number,
];

test("the DMA controller moves items of every size and swap, and nothing else", () =>
  simulate(dma({ channels: 2 }).module, async (sim, io) => {
    const [{ read, write }, random] = [busDriver(sim, io.bus, 0x40), new Random(6)];
    const { bytes, incoming, outgoing, serve } = memoryBehind(sim, io.masters[0]!);
    const run = async (port: number, memory: number, length: number, mode: number) => {
      for (const [offset, value] of [
        [4, port],
        [8, memory],
        [0x18, length],
        [0x14, 0],
        [0x10, mode | ST],
      ])
        await write(offset!, value!);
      await serve();
      return [(await read(0x14)) & 3, (await read(0x10)) & ST];
    };
    for (const [size, width] of [
      [1, P8],
      [2, P16],
      [4, P32],
      [4, MTM],
    ] as const) {
      for (const swap of size === 4 ? [0, 1, 2, 3] : [0, 0, 0, 3]) {
        for (const toPort of width === MTM ? [0] : [0, MR]) {
          const unit = swap === 0 ? size : 4;
          const [at, length, lane] = [
            unit * random.integer(0, 7),
            unit * random.integer(1, 6),
            size * random.integer(0, 4 / size - 1),
          ];
          const stream =
            width === MTM
              ? [...bytes.subarray(128, 128 + length)]
              : random.list(length, length, () => random.integer(0, 255));
          const wanted = Buffer.from(bytes);
          if (!toPort) stream.forEach((byte, index) => (wanted[(at + index) ^ swap] = byte));
          if (!toPort && width !== MTM) incoming.push(...stream);
          expect(await run(width === MTM ? 128 : PORT + lane, at, length, width | toPort | (swap * S8))).toEqual([
            1, 0,
          ]);
          const sent = toPort ? stream.flatMap((_, index) => [lane + (index % size), wanted[(at + index) ^ swap]]) : [];
          expect([bytes, outgoing.splice(0), incoming]).toEqual([wanted, sent, []]);
        }
      }
    }
    const before = Buffer.from(bytes);
    expect(await run(0, 64, 0, MTM)).toEqual([1, 0]);
    const wrong = [
      [2, 64, 4, MTM],
      [0, 64, 6, MTM],
      [PORT, 1, 2, P16],
      [PORT, 0, 4, 0],
      [PORT, 0, 4, P8 | P16],
      [PORT, 0, 4, P8 | S16],
    ];
    for (const [port, memory, length, mode] of [...wrong, [NOWHERE, 0, 8, MTM], [0, NOWHERE, 8, MTM]])
      expect(await run(port!, memory!, length!, mode!)).toEqual([2, 0]);
    expect([bytes, await io.interrupts[0]!.read()]).toEqual([before, false]);
    for (const [port, mode] of [
      [0, MTM | IED],
      [NOWHERE, MTM | IER],
    ]) {
      await run(port!, 0, 4, mode!);
      expect(await io.interrupts[0]!.read()).toBe(true);
      await write(0x804 - 0x40, 0);
      expect(await io.interrupts[0]!.read()).toBe(false);
    }
  }));

test("DMA channels take turns, burst, wait for requests, continue, repeat and stop", () =>
  simulate(dma({ channels: 2, requests: ["", "due"] }).module, async (sim, io) => {
    const { read, write } = busDriver(sim, io.bus);
    const { bytes, writes, outgoing, serve } = memoryBehind(sim, io.masters[0]!);
    const [due, { paused }] = [io.lines["due"]!, io.clocking[0]!];
    const order = async (words: number, mode: number) => {
      paused.set(true);
      for (const at of [0, 1])
        for (const [offset, value] of [
          [8, 64 * at],
          [4, 128],
          [0x18, 4 * words],
          [0x10, mode | MTM | ST],
        ])
          await write(0x40 * at + offset!, value!);
      await sim.tick(3);
      paused.set(false);
      await serve();
      return writes
        .splice(0)
        .map((address) => address >> 6)
        .join("");
    };
    expect(await order(3, 0)).toBe("010101");
    expect(await order(10, BM)).toMatch(/^(0{8}1{8}0011|1{8}0{8}1100)$/);
    await write(0x800, 1);
    expect(await order(3, 0)).toBe("000111");

    await write(0x50, MTM | ST | DAS);
    await serve();
    expect([writes.splice(0), bytes.subarray(76, 88)]).toEqual([[76, 80, 84], bytes.subarray(128, 140)]);
    await write(0x48, 0);
    await write(0x50, MTM | ST | DAS | SAU | RL);
    await serve();
    expect(writes).toEqual([]);
    for (const round of [0, 1]) {
      due.set(true);
      await sim.tick();
      due.set(false);
      await serve();
      expect(writes.splice(0)).toEqual([0, 4, 8].map((offset) => 12 * round + offset));
    }
    expect([bytes.subarray(0, 24), (await read(0x50)) & ST]).toEqual([bytes.subarray(140, 164), ST]);

    for (const [offset, value] of [
      [0x50, 0],
      [0x44, PORT],
      [0x54, 0],
      [0x50, P8 | MR | ST],
    ])
      await write(offset!, value!);
    await serve();
    expect(outgoing).toEqual([]);
    due.set(true);
    await serve(2);
    due.set(false);
    await serve();
    expect([outgoing.splice(0), await read(0x54)]).toEqual([[0, bytes[0], 0, bytes[1]], 0x30000000]);
    await write(0x50, 0);
    due.set(true);
    await serve();
    expect(outgoing).toEqual([]);
  }));

test("the memory DMA controller copies between memories and ports", () =>
  simulate(memoryDma().module, async (sim, io) => {
    const { read, write } = busDriver(sim, io.bus);
    const { bytes, incoming, outgoing, serve } = memoryBehind(sim, io.masters[0]!);
    const run = async (mode: number, ...values: number[]) => {
      for (const [at, value] of values.entries()) await write(4 * at, value);
      await write(0xc, mode | 1);
      expect((await read(0xc)) & 1).toBe(1);
      await serve();
      return (await read(0xc)) & 0x81;
    };
    const wanted = Buffer.from(bytes);
    wanted.copy(wanted, 128, 0, 64);
    expect([await run(0b11010, 0, 128, 32), await run(0b1111010), bytes]).toEqual([0, 0, wanted]);
    incoming.push(1, 2, 3, 4, 5, 6, 7, 8);
    wanted.set(incoming, 8);
    expect([await run(0b01000, PORT, 8, 8), await run(0b00010, 8, PORT, 8)]).toEqual([0, 0]);
    expect(outgoing.filter((_, at) => at % 2 === 1)).toEqual([1, 2, 3, 4, 5, 6, 7, 8]);
    expect([await run(0b01010, 2, 64, 8), await run(0b01010, NOWHERE, 64, 8), bytes]).toEqual([0x80, 0x80, wanted]);
  }));

test("the Wishbone master holds a cycle until ack, err or its timeout", () => {
  const windows = { memory: { base: 0x80000000, bytes: 256 }, devices: { base: 0xe0000000, bytes: 16 } };
  return simulate(wishboneMaster({ windows, timeout: 9 }).module, async (sim, { bus, pins, interrupts }) => {
    const { transfer } = busDriver(sim, bus);
    const slave = async (waits: number, end?: typeof pins.ack) => {
      const wires = () =>
        Promise.all(
          [pins.cyc, pins.stb, pins.we, pins.adr, pins.sel, pins.dat_o].map(async (pin) => Number(await pin.read())),
        );
      while (!(await pins.cyc.read())) await sim.tick();
      const first = await wires();
      for (let cycle = 0; cycle < waits; cycle++) {
        await sim.tick();
        expect(await wires()).toEqual(first);
      }
      end?.set(true);
      pins.dat_i.set(0xcafe);
      await sim.tick();
      end?.set(false);
      pins.dat_i.set(0xbad);
      expect([await pins.cyc.read(), await interrupts[0]!.read()]).toEqual([false, end === undefined]);
      return first;
    };
    expect(await Promise.all([transfer(true, 0x80000010, 77, 3), slave(0, pins.ack)])).toEqual([
      { data: 0, failed: false },
      [1, 1, 1, 0x80000010, 3, 77],
    ]);
    const reads = async (waits: number, end?: typeof pins.ack) =>
      (await Promise.all([transfer(false, 0xe0000004, 0, 15), slave(waits, end)]))[0];
    expect(await reads(8, pins.ack)).toEqual({ data: 0xcafe, failed: false });
    expect(await reads(2, pins.err)).toEqual({ data: 0, failed: true });
    expect(await reads(8)).toEqual({ data: 0, failed: true });
  });
});

test("the Wishbone slave makes one transfer for each cycle", () =>
  simulate(wishboneSlave().module, async (sim, { pins, masters }) => {
    const { bytes, writes, serve } = memoryBehind(sim, masters[0]!);
    const cycle = async (write: boolean, address: number) => {
      for (const pin of [pins.cyc, pins.stb]) pin.set(true);
      pins.we.set(write);
      pins.adr.set(address);
      pins.sel.set(write ? 0b0110 : 15);
      pins.dat_i.set(0x11223344);
      const ended = async () => {
        do await sim.beforeEdge();
        while (!(await pins.ack.read()) && !(await pins.err.read()));
        const result = [await pins.err.read(), Number(await pins.dat_o.read())] as const;
        await sim.delay(ns(1));
        pins.stb.set(false);
        return result;
      };
      return (await Promise.all([ended(), serve()]))[0];
    };
    const wanted = ((bytes.readUInt32BE(8) & 0xff0000ff) | 0x00223300) >>> 0;
    await cycle(true, 8);
    expect([await cycle(false, 8), writes, (await cycle(false, NOWHERE))[0]]).toEqual([[false, wanted], [8], true]);
  }));

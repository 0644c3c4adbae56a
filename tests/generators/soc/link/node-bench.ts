import { afterAll } from "vitest";
import { ps, type Time } from "tactus";
import { type LiveIo, simulate, type Simulation } from "tactus/sim";
import { type LinkCable, responsiveLink } from "tactus/soc";
import { Random } from "../../../support/random.js";
import { busDriver } from "../bus-driver.js";
import { at, framesOf, header, type Kind, packetsIn, SETUP, stuffed, words } from "./coding.js";

export const CYCLE_PS = 10_000;
export const sizes = { ports: 4, buffers: 5, spill: 3, routes: 8 };
const node = responsiveLink(sizes).module;

/** The far end of one line of a cable. It sends patterns when it has nothing else. */
class FarEnd {
  /** The length of the bits that it sends, and of those that it expects. */
  bitPs = 4 * CYCLE_PS;
  heardBitPs = 4 * CYCLE_PS;
  isPlugged = true;
  isDone = false;
  /** The bits heard, and the time of the first. */
  bits = "";
  private since = 0;
  private readonly queue: string[] = [];

  constructor(
    private readonly sim: Simulation,
    private readonly wires: LiveIo<LinkCable["event"]>,
    private readonly pause: (time: Time) => Promise<void>,
  ) {}

  async drive() {
    for (let level = await this.wires.in.read(); !this.isDone; this.queue.shift()) {
      if (this.queue.length === 0) this.queue.push(SETUP);
      for (const run of this.queue[0].match(/01*|1+/g)!) {
        if (run[0] === "0" && this.isPlugged) this.wires.in.set((level = !level));
        await this.sim.delay(ps(run.length * this.bitPs));
      }
    }
  }

  async listen() {
    await this.wires.out.change();
    for (let last = (this.since = this.sim.now.ps); !this.isDone; last = this.sim.now.ps) {
      await this.wires.out.change();
      this.bits += "0".padEnd(Math.round((this.sim.now.ps - last) / this.heardBitPs), "1");
    }
  }

  sendBits(bits: string) {
    this.queue.push(bits);
  }

  send(...packets: number[][]) {
    for (const packet of packets) this.sendBits(stuffed(framesOf(packet)) + SETUP);
  }

  async drained() {
    while (this.queue.some((bits) => bits !== SETUP)) await this.sim.delay(ps(12 * this.bitPs));
  }

  get heard() {
    return packetsIn(this.bits).map((each) => ({
      ...each,
      startPs: this.since + this.bits.indexOf(each.bits) * this.heardBitPs,
    }));
  }

  get packets() {
    return this.heard.map(({ packet }) => packet);
  }

  /** Waits until it has heard that many packets, and gives all. */
  async hears(count: number) {
    while (this.heard.length < count) await this.pause(ps(48 * this.heardBitPs));
    return this.packets;
  }
}

function benchOf(sim: Simulation, io: LiveIo<(typeof node)["ports"]>, deadlinePs: number) {
  const bus = busDriver(sim, io.bus);
  const random = new Random(1);
  const ends: FarEnd[] = [];
  const tasks: Promise<void>[] = [];
  const pause = async (time: Time) => {
    if (sim.now.ps > deadlinePs) throw new Error("What the test waits for does not happen.");
    await sim.delay(time);
  };
  const taken = { event: 0, data: 0 };
  let entries = 0;
  const until = async (address: number, holds: (value: number) => unknown) => {
    while (!holds(await bus.read(address))) await pause(ps(96 * CYCLE_PS));
  };
  const readWords = async (address: number, count: number) => {
    const found = [];
    for (let word = 0; word < count; word++) found.push(await bus.read(address + 4 * word));
    return found;
  };
  const writeWords = async (address: number, all: number[]) => {
    for (const [index, word] of all.entries()) await bus.write(address + 4 * index, word);
  };
  return {
    ...{ sim, io, bus, random, until, readWords, writeWords },
    async stop() {
      for (const end of ends) end.isDone = true;
      await Promise.all(tasks);
    },
    /** Plugs a cable in, and waits until the port is online. */
    async plug(kind: Kind, port: number, { listens = true, cyclesPerBit = 4 } = {}) {
      const end = new FarEnd(sim, io.pins[port - 1][kind], pause);
      end.bitPs = end.heardBitPs = cyclesPerBit * CYCLE_PS;
      ends.push(end);
      tasks.push(end.drive(), ...(listens ? [end.listen()] : []));
      await until(at.offline, (offline) => ((offline >> (port + (kind === "data" ? 16 : 0))) & 1) === 0);
      return end;
    },
    async addRoute(key: number, result: number) {
      await bus.write(at.keys + 4 * entries, key);
      await bus.write(at.routes + 4 * entries++, result);
    },
    /** From node 1, with a random payload. */
    packet: (kind: Kind, destination: number, priority = 0, last = 0x400000c0) => [
      header(1, destination, priority),
      ...Array.from({ length: words[kind] - 2 }, () => Number(random.bits(32))),
      last,
    ],
    async send(kind: Kind, ...packets: number[][]) {
      await bus.write(at[kind].outControl, words[kind] - 1);
      for (const packet of packets) {
        await writeWords(at[kind].out, packet);
        await until(at[kind].outStatus, (status) => (status & 0x300) === 0);
      }
    },
    async receive(kind: Kind) {
      await until(at[kind].inStatus, (status) => status >> 8);
      const packet = await readWords(at[kind].in + 4 * words[kind] * taken[kind]++, words[kind]);
      await bus.write(at[kind].inRelease, 1);
      return packet;
    },
  };
}

export type NodeBench = ReturnType<typeof benchOf>;

type Session = { sim: Simulation; io: Parameters<typeof benchOf>[1]; close: () => Promise<void> };
let session: Promise<Session> | undefined;
afterAll(async () => (await session)?.close());

function open() {
  return new Promise<Session>((resolve, reject) => {
    const ended: Promise<void> = simulate(
      node,
      (sim, io) => new Promise<void>((end) => resolve({ sim, io, close: () => (end(), ended) })),
      { simulator: "verilator" },
    );
    ended.catch(reject);
  });
}

/** Runs a test on a node that has just been reset, and whose cables end in a model. A file's tests share one simulator. */
export async function onNode(test: (bench: NodeBench) => Promise<unknown>, cycles = 40_000) {
  const { sim, io } = await (session ??= open());
  await sim.reset();
  const bench = benchOf(sim, io, sim.now.ps + cycles * CYCLE_PS);
  try {
    await test(bench);
  } finally {
    await bench.stop();
  }
}

import type { LiveIo, Simulation } from "tactus/sim";
import type { BusTargetPorts } from "tactus/soc";

/** Reads and writes a peripheral's module as the system bus does. */
export function busDriver(sim: Simulation, bus: LiveIo<BusTargetPorts>, base = 0) {
  async function transfer(write: boolean, offset: number, data: number, mask: number) {
    bus.request.set({ valid: true, write, address: base + offset, data: data >>> 0, mask });
    while (!(await bus.ready.read())) await sim.tick();
    await sim.tick();
    bus.request.set({ valid: false, write: false, address: 0, data: 0, mask: 0 });
    for (;;) {
      const answer = await bus.answer.read();
      if (answer.valid) return { data: Number(answer.data), failed: answer.failed };
      await sim.tick();
    }
  }
  return {
    transfer,
    read: async (offset: number) => (await transfer(false, offset, 0, 15)).data,
    write: async (offset: number, data: number, mask = 15) => void (await transfer(true, offset, data, mask)),
  };
}

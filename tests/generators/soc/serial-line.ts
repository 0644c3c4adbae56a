import type { LiveIo, Simulation } from "tactus/sim";
import type { SerialPins } from "tactus/soc";

export const bitsOf = (value: number, count: number) => Array.from({ length: count }, (_, at) => (value >>> at) & 1);
export const frameOf = (byte: number) => [0, ...bitsOf(byte, 8), 1];

/** The far end of a UART's wires. */
export function serialLine(sim: Simulation, pins: LiveIo<SerialPins>, cyclesPerBit: number) {
  pins.rx.set(true);
  async function sendBits(bits: readonly number[]) {
    for (const bit of bits) {
      pins.rx.set(bit === 1);
      await sim.tick(cyclesPerBit);
    }
    pins.rx.set(true);
  }
  /** Samples a frame in mid-bit, or gives nothing if none begins in time. */
  async function takeBits(count: number, patience = 40 * cyclesPerBit) {
    const step = Math.ceil(cyclesPerBit / 8);
    for (let waited = 0; await pins.tx.read(); waited += step) {
      if (waited > patience) return [];
      await sim.tick(step);
    }
    const bits = [];
    for (let at = 0; at < count; at++) {
      await sim.tick(at === 0 ? (cyclesPerBit >> 1) - 1 : cyclesPerBit);
      bits.push(Number(await pins.tx.read()));
    }
    return bits;
  }
  async function take(count: number, patience?: number) {
    const bytes = [];
    while (bytes.length < count) {
      const bits = await takeBits(10, patience);
      if (bits.length === 0) break;
      if (bits[0] !== 0 || bits[9] !== 1) throw new Error(`a frame of ${bits.join("")}`);
      bytes.push(bits.slice(1, 9).reduceRight((high, low) => 2 * high + low));
    }
    return bytes;
  }
  return { sendBits, takeBits, take, send: (bytes: Iterable<number>) => sendBits([...bytes].flatMap(frameOf)) };
}

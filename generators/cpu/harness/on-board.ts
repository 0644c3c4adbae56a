import { indexWidth, instance, memory, module, type Module, mux, output, reg, regNext, UInt, Vec, when } from "tactus";
import { withTestbench } from "tactus/sim";
import { nth, times } from "../../lib/lists.js";
import type { CorePorts, CoreShape } from "../ports.js";

const RAM_WORDS = 1024;
const TOGGLES_WATCHED = 8;
export const BOARD_LEDS = 4;

/** What a core does on a board. */
interface BoardProgram {
  /** It toggles LEDs by storing their bits to a device, with pauses that grow. */
  readonly program: Uint32Array;
  readonly blinking: number;
  /** Fetch has a read port of its own, for a second copy of the RAM. Otherwise it gives way to data. */
  readonly twoPorts: boolean;
  /** By default 1024. */
  readonly ramWords?: number;
}

/** A core has more ports than a board has pins, so this closes its buses with a RAM and LEDs that a store toggles. */
export function onBoard(processor: Module<CorePorts>, shape: CoreShape, use: BoardProgram): Module {
  const { program, blinking, twoPorts, ramWords = RAM_WORDS } = use;
  const words = Math.max(shape.instructionBusWords, shape.dataBusWords);
  const rows = times(Math.ceil(program.length / words), (row) =>
    times(words, (word) => BigInt(program[row * words + word] ?? 0)).reduceRight((high, low) => (high << 32n) | low),
  );
  const system = module(`${processor.name}_on_board`, { led: output(UInt(BOARD_LEDS)) }, (io) => {
    const { instructionBus, dataBus, snoop } = instance(processor, { interruptLevel: 0 }, { name: "core" });
    snoop?.valid.set(false);
    snoop?.address.set(0);
    const { request } = dataBus;
    const ram = memory(UInt(32 * words), ramWords / words, { initial: rows });
    const portAt = (address: UInt<32>): { row: UInt; found: UInt; partOf(busWords: number): UInt } => {
      const row = address.shr(Math.log2(4 * words)).low(ram.addressWidth);
      const partOf = (busWords: number): UInt =>
        address
          .shr(Math.log2(4 * busWords))
          .and(words / busWords - 1)
          .low(indexWidth(words));
      return { row, found: ram.readSync(row, { duringWrite: "undefined" }), partOf };
    };
    const fetchAddress = instructionBus.request.address;
    const dataPort = portAt(twoPorts ? request.address : mux(request.valid, request.address, fetchAddress));
    const fetchPort = twoPorts ? portAt(fetchAddress) : dataPort;
    const [writes, isDevice] = [request.valid.and(request.write), request.address.high(2).all()];
    const lanes = dataPort.partOf(shape.dataBusWords).extend(8).shl(Math.log2(request.mask.width));
    const mask = request.mask.extend(4 * words).shl(lanes);
    const data = request.data.repeat(words / shape.dataBusWords);
    ram.write(dataPort.row, data, { enable: writes.and(isDevice.not()), mask });

    dataBus.ready.set(true);
    instructionBus.ready.set(request.valid.not().or(twoPorts));
    for (const [{ request: asked, ready, response }, port] of [
      [instructionBus, fetchPort],
      [dataBus, dataPort],
    ] as const) {
      const { width } = asked.data;
      const part = regNext(port.partOf(width / 32));
      response.valid.set(regNext(asked.valid.and(ready).and(asked.write.not()), false));
      response.data.set(
        Vec(UInt(width), (32 * words) / width)
          .fromBits(port.found)
          .at(width === 32 * words ? 0 : part),
      );
    }
    const lit = reg(UInt(BOARD_LEDS), 0);
    when(writes.and(isDevice), () => lit.set(lit.xor(request.data.low(BOARD_LEDS))));
    io.led.set(lit);
  });
  return withTestbench(system, (tb, io) => {
    for (let led = 0; led < blinking; led++) {
      tb.process(`led${led}`, () => {
        const toggles = times(TOGGLES_WATCHED, (toggle) => {
          tb.tickUntil(io.led.bit(led).eq(toggle % 2 === 0));
          return tb.hold(tb.now);
        });
        const pauseAfter = (toggle: number): UInt<64> => nth(toggles, toggle + 1).sub(nth(toggles, toggle));
        tb.assert(pauseAfter(TOGGLES_WATCHED - 2).gt(pauseAfter(1)), "the pauses do not grow");
      });
    }
  });
}

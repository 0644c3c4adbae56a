import { indexWidth, instance, memory, module, type Module, mux, output, reg, regNext, UInt, Vec, when } from "tactus";
import { withTestbench } from "tactus/sim";
import { Assembler, Label } from "../isa/assembler.js";
import { type CorePorts, DEVICE_BASE } from "../ports.js";
import type { RmtConfig } from "./config.js";
import { nth, times } from "./parts/masks.js";

const RAM_WORDS = 1024;
const LEDS = 4;
const TOGGLES_WATCHED = 8;
const [zero, id, entry, device, light, pause, left] = [0, 1, 2, 3, 4, 5, 6];

/** Each thread toggles an LED of its own. The pause doubles until it has 20 bits, so a simulation sees it start. */
function blinker(threads: number): Uint32Array {
  const code = new Assembler();
  const start = new Label();
  code.constant(entry, start);
  for (let thread = 1; thread < threads; thread++) {
    code.emit("ori", id, zero, thread);
    code.emit("mkth", zero, id, entry);
    code.emit("runth", zero, id);
  }
  code.place(start);
  code.emit("getotid", id);
  code.emit("ori", light, zero, 1);
  code.emit("sllv", light, light, id);
  code.constant(device, DEVICE_BASE);
  const blink = code.place();
  code.emit("sw", light, 0, device);
  code.emit("sll", pause, pause, 13);
  code.emit("srl", pause, pause, 12);
  code.emit("ori", pause, pause, 1);
  code.emit("srlv", left, pause, id);
  code.emit("bgtz", left, code.place());
  code.emit("addiu", left, left, -1);
  code.emit("j", blink);
  code.emit("sll", zero, zero, 0);
  return code.words();
}

/** A core has more ports than a board has pins, so this closes its buses with a RAM and LEDs that a store toggles. */
export function onBoard(processor: Module<CorePorts>, config: RmtConfig): Module {
  const threads = Math.min(config.threads, LEDS);
  const words = Math.max(config.instructionBusWords, config.dataBusWords);
  const program = blinker(threads);
  const rows = times(Math.ceil(program.length / words), (row) =>
    times(words, (word) => BigInt(program[row * words + word] ?? 0)).reduceRight((high, low) => (high << 32n) | low),
  );
  const system = module("rmt_on_board", { led: output(UInt(LEDS)) }, (io) => {
    const { instructionBus, dataBus, snoop } = instance(processor, { interruptLevel: 0 }, { name: "core" });
    snoop?.valid.set(false);
    snoop?.address.set(0);
    const { request } = dataBus;
    const address = mux(request.valid, request.address, instructionBus.request.address);
    const partOf = (busWords: number): UInt =>
      address
        .shr(Math.log2(4 * busWords))
        .and(words / busWords - 1)
        .low(indexWidth(words));
    const ram = memory(UInt(32 * words), RAM_WORDS / words, { initial: rows });
    const row = address.shr(Math.log2(4 * words)).low(ram.addressWidth);
    const found = ram.readSync(row, { duringWrite: "undefined" });
    const [writes, isDevice] = [request.valid.and(request.write), request.address.high(2).all()];
    const lanes = partOf(config.dataBusWords).extend(8).shl(Math.log2(request.mask.width));
    const mask = request.mask.extend(4 * words).shl(lanes);
    ram.write(row, request.data.repeat(words / config.dataBusWords), { enable: writes.and(isDevice.not()), mask });

    dataBus.ready.set(true);
    instructionBus.ready.set(request.valid.not());
    for (const { request: asked, ready, response } of [instructionBus, dataBus]) {
      const { width } = asked.data;
      const part = regNext(partOf(width / 32));
      response.valid.set(regNext(asked.valid.and(ready).and(asked.write.not()), false));
      response.data.set(
        Vec(UInt(width), (32 * words) / width)
          .fromBits(found)
          .at(width === 32 * words ? 0 : part),
      );
    }
    const lit = reg(UInt(LEDS), 0);
    when(writes.and(isDevice), () => lit.set(lit.xor(request.data.low(LEDS))));
    io.led.set(lit);
  });
  return withTestbench(system, (tb, io) => {
    for (let thread = 0; thread < threads; thread++) {
      tb.process(`thread${thread}`, () => {
        const toggles = times(TOGGLES_WATCHED, (toggle) => {
          tb.tickUntil(io.led.bit(thread).eq(toggle % 2 === 0));
          return tb.hold(tb.now);
        });
        const pauseAfter = (toggle: number): UInt<64> => nth(toggles, toggle + 1).sub(nth(toggles, toggle));
        tb.assert(pauseAfter(TOGGLES_WATCHED - 2).gt(pauseAfter(1)), "the pauses do not grow");
      });
    }
  });
}

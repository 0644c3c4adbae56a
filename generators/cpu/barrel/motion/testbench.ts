import { Bool, cat, type InstanceIo, mux, UInt, when } from "tactus";
import type { Testbench } from "tactus/sim";
import { Word } from "../../ports.js";
import { Dice } from "../../random/dice.js";
import type { MotionPorts, MotionShape } from "./pipeline.js";
import { type Frame, type SearchArea, searchMemory, searchMotion } from "./search.js";

const TILE_BITS = 6;
const TILE = 2 ** TILE_BITS;

/** Two frames, each of which repeats every 64 pixels. */
export type FramePair = Readonly<Record<"current" | "reference", Frame>>;

/** A blurred random picture, and the same after it has moved so that its vectors are `x` and `y`. */
export function movedTexture(seed: number, x: number, y: number): FramePair {
  const dice = new Dice(seed);
  const noise = Array.from({ length: TILE * TILE }, () => dice.below(256));
  const wrapped = (values: readonly number[], across: number, down: number): number =>
    values[(down & (TILE - 1)) * TILE + (across & (TILE - 1))] ?? 0;
  const blurred = noise.map((_, index) => {
    const near = Array.from({ length: 64 }, (_, each) =>
      wrapped(noise, index + (each & 7), (index >> TILE_BITS) + (each >> 3)),
    );
    return Math.min(Math.max(128 + Math.round((near.reduce((sum, value) => sum + value) - 64 * 128) / 16), 0), 255);
  });
  return {
    reference: (across, down) => wrapped(blurred, across, down),
    current: (across, down) => wrapped(blurred, across + x, down + y),
  };
}

/** Plays the SRAM, and compares each result that the program stores with the search in software. */
export function searchTestbench(
  tb: Testbench<MotionPorts>,
  { memory, commit }: InstanceIo<MotionPorts>,
  { threads, program }: MotionShape,
  area: SearchArea,
  frames: FramePair,
): void {
  const layout = searchMemory(area);
  const vectors = searchMotion(area, frames.current, frames.reference);
  const expected = tb.table(
    Word,
    vectors.flatMap(({ x, y, difference }) => [x >>> 0, y >>> 0, difference, 0]),
  );
  const tileOf = (frame: Frame): number[] =>
    Array.from({ length: TILE * TILE }, (_, at) => frame(at % TILE, at >> TILE_BITS));
  const pixels = tb.table(UInt(8), [...tileOf(frames.current), ...tileOf(frames.reference)]);
  const seen = tb.array(Bool, expected.length);
  const [left, cycles, instructions, answer] = [
    tb.variable(Word, 3 * vectors.length),
    tb.variable(Word),
    tb.variable(Word),
    tb.variable(Word),
  ];

  const { address } = memory;
  const within = (place: UInt, border: number, size: number): UInt =>
    mux(place.lt(border), 0, mux(place.ge(border + size), size - 1, place.sub(border))).low(TILE_BITS);
  const x = within(address.low(layout.rowBits), layout.borderX, area.width);
  const y = within(address.slice(layout.addressBits - 3, layout.rowBits), layout.borderY, area.height);
  const found = mux(
    address.eq(layout.threadCount),
    threads,
    pixels.at(cat(address.ge(layout.reference), y, x)).extend(32),
  );
  const result = address.sub(layout.results);

  tb.watchdog("off");
  tb.process("memory", () => {
    tb.repeat(seen.length, (index) => seen.set(index, false));
    tb.while(left.ne(0), () => {
      tb.beforeEdge();
      when(memory.read, () => answer.set(found));
      when(memory.write, () => {
        tb.assert(
          result.lt(expected.length).and(result.low(2).ne(3)).and(seen.at(result).not()),
          "a store to word ",
          address,
        );
        tb.expect(memory.writeData, expected.at(result), "word ", result.low(2), " of macroblock ", result.shr(2));
        seen.set(result, true);
        left.set(left.sub(1));
      });
      if (commit) when(commit.valid.and(commit.pc.ne(program.length - 1)), () => instructions.set(instructions.add(1)));
      cycles.set(cycles.add(1));
      when(cycles.gt(cycleLimit(area, threads, vectors.length)), () => tb.fail("the search does not end"));
      tb.tick();
      memory.readData.set(answer);
    });
    tb.result("cycles", cycles);
    if (commit) tb.result("instructions", instructions);
  });
}

/** Several times what the search takes on the deepest pipeline. */
function cycleLimit({ rangeX, rangeY }: SearchArea, threads: number, blocks: number): number {
  const perBlock = 4000 * ((rangeX * rangeY) / 64 + 8);
  return Math.min(perBlock * Math.ceil(blocks / threads) * (threads + 8), 2 ** 32 - 2);
}

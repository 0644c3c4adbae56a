import { indexWidth } from "tactus";

export const MACROBLOCK = 16;
/** A group has this many candidates along each axis. */
export const GROUP = 4;

/** The frames, and how far the first level looks, in pixels. */
export interface SearchArea {
  readonly width: number;
  readonly height: number;
  readonly rangeX: number;
  readonly rangeY: number;
}

/** Each level takes every `scale`-th pixel, of a block of `size` by `size` samples that is centred on the macroblock. */
export const levels = [
  { scale: 4, size: 8 },
  { scale: 2, size: 16 },
  { scale: 1, size: 16 },
] as const;

/** How far a level's block reaches beyond the macroblock. */
export const overhangOf = ({ scale, size }: (typeof levels)[number]): number => (scale * size - MACROBLOCK) / 2;

/** Where the program finds things, in words. A frame has a pixel in each word, and a border that repeats its edges. */
export interface SearchMemory {
  readonly addressBits: number;
  /** Holds the number of threads. */
  readonly threadCount: number;
  /** For each macroblock, four words, of which the first three get x and y of the vector and its sum of differences. */
  readonly results: number;
  /** The top left of each frame's border. */
  readonly current: number;
  readonly reference: number;
  readonly rowBits: number;
  readonly borderX: number;
  readonly borderY: number;
}

/** The second level's block overhangs by 8, and it looks 4 pixels further than the first. */
const BEYOND_RANGE = 12;

export function searchMemory({ width, height, rangeX, rangeY }: SearchArea): SearchMemory {
  const [borderX, borderY] = [rangeX + BEYOND_RANGE, rangeY + BEYOND_RANGE];
  const rowBits = indexWidth(width + 2 * borderX);
  const frameBits = rowBits + indexWidth(height + 2 * borderY);
  const frames = { current: 2 ** frameBits, reference: 2 * 2 ** frameBits };
  return { addressBits: frameBits + 2, threadCount: 0, results: 4, ...frames, rowBits, borderX, borderY };
}

/** The luminance of a pixel within a frame. */
export type Frame = (x: number, y: number) => number;

export interface MotionVector {
  readonly x: number;
  readonly y: number;
  readonly difference: number;
}

/** The search in software: the vector of each macroblock. Of equal candidates the first in raster order wins. */
export function searchMotion(
  { width, height, rangeX, rangeY }: SearchArea,
  current: Frame,
  reference: Frame,
): MotionVector[] {
  const at = (frame: Frame, x: number, y: number): number =>
    frame(Math.min(Math.max(x, 0), width - 1), Math.min(Math.max(y, 0), height - 1));
  const search = (left: number, top: number): MotionVector =>
    levels.reduce<MotionVector>(
      (centre, level, index) => {
        const { scale, size } = level;
        const [reachX, reachY] = index === 0 ? [rangeX, rangeY] : [2 * scale, 2 * scale];
        let best = { ...centre, difference: Infinity };
        for (let y = centre.y - reachY; y < centre.y + reachY; y += scale) {
          for (let x = centre.x - reachX; x < centre.x + reachX; x += scale) {
            let difference = 0;
            for (let sample = 0; sample < size * size; sample++) {
              const across = left - overhangOf(level) + scale * (sample % size);
              const down = top - overhangOf(level) + scale * Math.floor(sample / size);
              difference += Math.abs(at(current, across, down) - at(reference, across + x, down + y));
            }
            if (difference < best.difference) best = { x, y, difference };
          }
        }
        return best;
      },
      { x: 0, y: 0, difference: 0 },
    );
  const across = width / MACROBLOCK;
  return Array.from({ length: (across * height) / MACROBLOCK }, (_, block) =>
    search(MACROBLOCK * (block % across), MACROBLOCK * Math.floor(block / across)),
  );
}

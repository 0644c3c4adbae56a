import type { CounterArchitecture } from "tactus/search";

export const range = (from: number, to: number) => Array.from({ length: to - from + 1 }, (_, at) => from + at);
export const weightOf = (vector: number) => [...vector.toString(2)].filter((digit) => digit === "1").length;

export const exactOnly: CounterArchitecture[] = ["naive", "right-shift", "left-shift", "k-processor"];
export const forRanges: CounterArchitecture[] = ["range", "sweep", "direct"];

export interface Case {
  n: number;
  weight: { min: number; max: number };
  architecture: CounterArchitecture;
  complement?: boolean;
}

/** Every architecture with every weight or range that it can count. */
export function casesOf(n: number): Case[] {
  return range(0, n).flatMap((min) =>
    range(min, n).flatMap((max) =>
      [...(min === max ? exactOnly : []), ...forRanges].map((architecture) => ({
        n,
        weight: { min, max },
        architecture,
      })),
    ),
  );
}

/** The vectors in the documented order, by filtering all 2^n. */
export function vectorsOf({ n, weight: { min, max }, architecture, complement }: Case) {
  const vectors = range(0, 2 ** n - 1).filter((vector) => weightOf(vector) >= min && weightOf(vector) <= max);
  if (architecture === "sweep") vectors.sort((a, b) => weightOf(a) - weightOf(b) || a - b);
  return complement ? vectors.reverse() : vectors;
}

/** The generalised Petersen graph GP(m, 2). */
export function petersen(m: number) {
  return range(0, m - 1).flatMap((a) => [
    [a, (a + 1) % m],
    [a, m + a],
    [m + a, m + ((a + 2) % m)],
  ]);
}

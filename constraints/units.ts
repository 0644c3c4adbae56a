/** The number of nanoseconds, to the picosecond. */
export function nanoseconds(picoseconds: number): string {
  return (picoseconds / 1000).toFixed(3);
}

export function inNs(picoseconds: number): string {
  return `${nanoseconds(picoseconds)} ns`;
}

export function inMHz(periodPs: number): string {
  return `${(1e6 / periodPs).toFixed(2)} MHz`;
}

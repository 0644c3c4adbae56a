// The lap-by-lap simulator against one that follows every handshake, in CPU time.
import { simulateRing } from "tactus/constraints";
import { handshakeLevelPs, linksOf } from "../tests/constraints/ring/handshake-level.js";

const LAPS = 200_000;

function leastCpuMs(run: () => unknown): number {
  const times = [1, 2, 3].map(() => {
    const start = process.cpuUsage();
    run();
    const { user, system } = process.cpuUsage(start);
    return (user + system) / 1000;
  });
  return Math.min(...times);
}

for (const stages of [63, 43, 9]) {
  const links = linksOf(Array.from({ length: stages }, (_, stage) => [10_000 + 500 * (stage % 7), 1500] as const));
  const packets = stages >> 1;
  const inputs = new Array<number>(packets).fill(0);
  const byLap = leastCpuMs(() => simulateRing(links, { inputs, lap: (packet) => [packet], maxLaps: LAPS }));
  const byHandshake = leastCpuMs(() => handshakeLevelPs(links, packets, LAPS));
  console.log(
    `${stages} stages, ${LAPS} laps: ${byLap.toFixed(0)} ms by lap, ${byHandshake.toFixed(0)} ms by handshake, ` +
      `${(byHandshake / byLap).toFixed(1)} times faster`,
  );
}

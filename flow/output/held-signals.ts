import { setImmediate as nextTurn } from "node:timers/promises";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Signal handlers run in the poll phase, which lies between two turns. */
export async function deliverSignals(): Promise<void> {
  await nextTurn();
  await nextTurn();
}

/** Runs work that must not be cut in two. A signal that comes meanwhile ends the process afterwards. */
export async function withSignalsHeld<T>(work: (isInterrupted: () => boolean) => T | Promise<T>): Promise<T> {
  let signal: NodeJS.Signals | undefined;
  const hold = (received: NodeJS.Signals): void => void (signal = received);
  for (const name of SIGNALS) process.on(name, hold);
  try {
    return await work(() => signal !== undefined);
  } finally {
    await deliverSignals();
    for (const name of SIGNALS) process.off(name, hold);
    if (signal !== undefined && process.listenerCount(signal) === 0) process.kill(process.pid, signal);
  }
}

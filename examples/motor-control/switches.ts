import { Bool, input, Struct } from "tactus";
import { field, peripheral, register } from "tactus/soc";

/** What the programs do. They read it once, as they start. */
export const Settings = Struct({
  compute: Bool,
  data: Bool,
  events: Bool,
  preempts: Bool,
  equalThreads: Bool,
  equalPackets: Bool,
});

const read = { access: "read" } as const;

/** A row of switches. C knows them as `SWITCHES_STATE_COMPUTE` and so on. */
export const switches = peripheral(
  {
    ...{ name: "switches", description: "The experiment to run", base: 0xffffe000, bytes: 4 },
    registers: {
      state: register(0, "The switches that are on", {
        compute: field(0, "A lower thread computes", read),
        data: field(1, "A lower thread floods the data link", read),
        events: field(2, "A lower thread floods the event link", read),
        preempts: field(3, "The loop's events take the line from others", read),
        equalThreads: field(4, "The loop's thread has the priority of the others", read),
        equalPackets: field(5, "The loop's events have the priority of the others", read),
      }),
    },
    pins: input(Settings),
  },
  ({ registers: { state }, pins }) => {
    for (const name of ["compute", "data", "events", "preempts", "equalThreads", "equalPackets"] as const) {
      state[name].set(pins[name]);
    }
  },
);

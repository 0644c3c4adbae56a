import { fileURLToPath } from "node:url";
import { Bool, generator, input, instance, module, option, output, required, UInt, withClock } from "tactus";
import { rmt } from "tactus/cpu";
import { withTestbench } from "tactus/sim";
import { pulseCounters, pwmOutputs, responsiveLink, soc } from "tactus/soc";
import { experiments, measureLoop } from "./measure.js";
import { motor } from "./motor.js";
import { Settings, switches } from "./switches.js";

const source = (name: string): string => fileURLToPath(new URL(name, import.meta.url));

const ports = {
  drive: { clock: input(Bool), reset: input(Bool) },
  controller: { clock: input(Bool), reset: input(Bool) },
  settings: input(Settings),
  brake: input(Bool),
  steps: output(UInt(32)),
  /** A program has ended, which it does only at a fault. */
  stopped: output(Bool),
};

export type RigPorts = typeof ports;

/** Two RMT systems on unrelated clocks hold a motor's speed across Responsive Link. */
export default generator(
  "motor-control",
  {
    /** The load, and the priorities. */
    experiment: option
      .choice(["idle", "loaded", "no-preemption", "data-only", "equal-threads", "equal"])
      .default("loaded"),
    /** How many times the loop runs. */
    periods: option.integer({ min: 40, max: 100_000 }).default(60),
  },
  async ({ experiment, periods }) => {
    const core = rmt({ preset: "small", tlbEntries: 8 });
    const link = responsiveLink({ ports: 1, spill: 0, routes: 4 });
    const motorParts = [pulseCounters({ count: 1 }), pwmOutputs({ count: 1, width: 9 })] as const;
    const driveSystem = soc({ name: "drive", core, peripherals: [link, switches, ...motorParts] });
    const controllerSystem = soc({ name: "controller", core, peripherals: [link, switches] });
    const driveNode = driveSystem.build(await driveSystem.compile([source("drive.c"), source("node.c")]));
    const controllerNode = controllerSystem.build(
      await controllerSystem.compile([source("controller.c"), source("node.c")]),
    );

    const rig = module("motor_control", ports, (io) => {
      const drive = withClock(io.drive, () => instance(driveNode, { switches: io.settings }, { name: "drive" }));
      const controller = withClock(io.controller, () =>
        instance(controllerNode, { switches: io.settings }, { name: "controller" }),
      );
      const [near, far] = [required(drive.link[0], "port"), required(controller.link[0], "port")];
      for (const kind of ["event", "data"] as const) {
        near[kind].in.set(far[kind].out);
        far[kind].in.set(near[kind].out);
      }
      const shaft = withClock(io.drive, () =>
        instance(motor, { pwm: drive.pwm.bit(0), brake: io.brake, steps: io.steps }),
      );
      const encoder = required(drive.pulse[0], "encoder");
      encoder.a.set(shaft.a);
      encoder.b.set(shaft.b);
      encoder.z.set(false);
      io.stopped.set(drive.status.exited.or(controller.status.exited));
    });
    return withTestbench(rig, (tb, io) => measureLoop(tb, io, experiments[experiment], periods));
  },
);

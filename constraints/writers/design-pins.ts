import { bitKey, driverOf, type FlatDesign, type FlatSignal } from "../../dsl/ir/flat.js";
import type { Net } from "../../dsl/ir/nodes.js";
import { assignPins, type Board, type PinAssignment, type PinFile, type TopPort } from "../boards/index.js";
import type { TimingPlan } from "../timing/index.js";
import { nanoseconds } from "../units.js";
import { declaredClocks } from "./clocks.js";
import { domainsOf } from "./signals.js";
import { waveWindows } from "./wave-windows.js";

const PULL_UP = { xilinx: { PULLUP: "TRUE" }, intel: { WEAK_PULL_UP_RESISTOR: "ON" } };
const PULL_SETTING = /^(PULL|KEEPER|WEAK_PULL|ENABLE_BUS_HOLD)/;

/** The port that takes the board's oscillator: the implicit clock, else the only port that clocks anything. */
function mainClock(flat: FlatDesign): Net | undefined {
  const { implicitPorts, ports } = flat.top.module;
  const drivers: FlatSignal[] = [
    ...domainsOf(flat).map(({ driver }) => driver),
    ...[...declaredClocks(flat).values()].map(({ signal }) => signal),
  ];
  const clocks = ports.filter(
    (port) => port.width === 1 && drivers.some(({ scope, node }) => scope === flat.top && node === port),
  );
  return implicitPorts.get("clock") ?? (clocks.length === 1 ? clocks[0] : undefined);
}

/** Gives the top module's ports their pins. With neither a board nor a pin file there are none. */
export function assignDesignPins(
  { flat, target }: { readonly flat: FlatDesign; readonly target: string },
  plan: Pick<TimingPlan, "races">,
  board?: Board,
  pinFile?: PinFile,
): PinAssignment | undefined {
  if (board === undefined && pinFile === undefined) return undefined;
  const { implicitPorts, ports, portGroups } = flat.top.module;
  const clock = mainClock(flat);
  const reset = implicitPorts.get("reset") ?? implicitPorts.get("master-reset");
  const channelOf = new Map(
    portGroups
      .filter(({ protocol }) => protocol === "channel")
      .flatMap(({ name, members }) =>
        [...members].flatMap(([member, nets]) =>
          nets.map((net) => [net, { name, isData: member === "data" }] as const),
        ),
      ),
  );
  const topPorts = ports.map((port): TopPort => {
    const { kind } = port.role;
    const direction = kind === "input" || kind === "inout" ? kind : "output";
    const role = port === clock ? "clock" : port === reset ? "reset" : undefined;
    const addedFor =
      port === implicitPorts.get("latch-open") ? "which holds the timing latches open from a free pin" : undefined;
    return { name: port.name, width: port.width, direction, role, addedFor, channel: channelOf.get(port) };
  });

  // A wave stage fails on a slower clock as well as on a faster one.
  const notes: string[] = [];
  const oscillatorPs = board?.resources.get("clock")?.period?.ps;
  const clockSignal = clock && driverOf(flat.top, clock);
  const window = waveWindows(plan).find(
    (each) => clockSignal && bitKey(each.clock) === bitKey(clockSignal) && each.waves > 1,
  );
  let offered = board;
  if (board && oscillatorPs !== undefined && window && Math.abs(window.periodPs - oscillatorPs) > 1) {
    offered = { ...board, resources: new Map([...board.resources].filter(([name]) => name !== "clock")) };
    notes.push(
      `The wave stage of ${window.name} needs a period of ${nanoseconds(window.periodPs)} ns, so it is not given the ` +
        `board's oscillator of ${nanoseconds(oscillatorPs)} ns.`,
    );
  }
  const assignment = assignPins(topPorts, offered, pinFile);

  const latchOpen = implicitPorts.get("latch-open")?.name;
  const pullUp = target === "xilinx" || target === "intel" ? PULL_UP[target] : {};
  const bindings = assignment.bindings.map((binding) => {
    // A pin file may still put the port on the oscillator's pin.
    const oscillator = board?.resources.get("clock");
    if (offered !== board && oscillator?.pins.includes(binding.pin)) return { ...binding, period: oscillator.period };
    if (binding.port !== latchOpen || Object.keys(binding.attributes).some((name) => PULL_SETTING.test(name))) {
      return binding;
    }
    notes.push(
      `${binding.name} holds the timing latches open. It is pulled up on pin ${binding.pin}; leave that pin free.`,
    );
    return { ...binding, attributes: { ...binding.attributes, ...pullUp } };
  });
  return { bindings, notes: [...notes, ...assignment.notes] };
}

import { isRecord } from "../../dsl/files/json-file.js";
import type { LutInputs } from "./lut-inputs.js";
import { recordsIn } from "./netlist-json.js";
import { type Cell, type NetId, type Netlist } from "./netlist.js";

// These edit nextpnr's files in place, so that they keep its layout and any other tool can read them.

/** nextpnr forgets the ports of a netlist that it reloads. Their nets keep their names, though not their numbers. */
function portsOf(routed: Netlist, given: Netlist): object {
  const nets = new Map([...routed.netNames].map(([net, name]) => [name, net]));
  let unused = [...nets.values()].reduce((last, net) => Math.max(last, net), 1) + 1;
  const renumbered = (net: NetId): NetId => nets.get(given.netNames.get(net) ?? "") ?? unused++;
  return Object.fromEntries(
    given.ports.map(({ name, direction, nets: bits }) => [name, { direction, bits: bits.map(renumbered) }]),
  );
}

/** The routed JSON, with the ports of the netlist that was given, and each LUT input under the name of the physical one. */
export function finalJson(json: string, routed: Netlist, given: Netlist, inputs: LutInputs): string {
  const file: unknown = JSON.parse(json);
  const top = recordsIn(isRecord(file) ? file["modules"] : undefined)[0]?.[1];
  if (top !== undefined) top["ports"] = portsOf(routed, given);
  const entries = new Map(recordsIn(top?.["cells"]));
  const directionsByType = new Map(
    given.cells.flatMap(({ type, directions }) => (directions ? [[type, directions]] : [])),
  );
  for (const cell of routed.cells) {
    const entry = entries.get(cell.name);
    if (entry === undefined) continue;
    const { inputs: wired, outputs, pads, parameters } = inputs.rename(cell);
    const nets = new Map([...wired, ...outputs, ...pads]);
    // It also forgets the pins that are not connected.
    const directions = { ...directionsByType.get(cell.type), ...cell.directions };
    for (const port of wired.keys()) directions[port] = "input";
    entry["parameters"] = parameters;
    entry["port_directions"] = directions;
    entry["connections"] = Object.fromEntries(
      Object.keys(directions).map((port) => [port, nets.has(port) ? [nets.get(port)] : []]),
    );
  }
  for (const [, { attributes }] of recordsIn(top?.["netnames"])) {
    if (isRecord(attributes) && typeof attributes["ROUTING"] === "string") {
      attributes["ROUTING"] = inputs.straighten(attributes["ROUTING"]);
    }
  }
  return `${JSON.stringify(file, undefined, 2).replace(/\[\n\s+(\d+)\n\s+\]/g, "[ $1 ]")}\n`;
}

const ENTRY = new RegExp(
  [
    String.raw`\(INSTANCE (?<instance>(?:[^\s)\\]|\\.)*)\)`,
    String.raw`(?<wire>\(INTERCONNECT \S+ (?<reader>\S+)\/)(?<pin>I\d)(?= )`,
    String.raw`\(IOPATH (?<input>I\d) (?<output>\w+)(?<delays>(?: \([-\d:]+\))+)`,
    String.raw`(?<check>\(SETUPHOLD \(\w+ )(?<data>I\d)(?<clock>\) \(\w+ CLK\))(?<setup> \([-\d:]+\))`,
  ].join("|"),
  "g",
);

/** The SDF to go with that JSON: each LUT input has the name and the delay of the physical one. */
export function finalSdf(sdf: string, routed: Netlist, inputs: LutInputs): string {
  const cells = new Map(routed.cells.map((cell) => [cell.name, cell]));
  const cellNamed = (escaped: string): Cell | undefined => cells.get(escaped.replace(/\\(.)/g, "$1"));
  const shifted = (values: string, ps: number): string =>
    values.replace(/-?\d+/g, (value) => String(Number(value) + ps));
  let current: Cell | undefined;
  const rewritten = (groups: Readonly<Record<string, string | undefined>>): string | undefined => {
    const { instance, wire, reader = "", pin, input, output, delays = "", check, data, clock, setup = "" } = groups;
    if (instance !== undefined) current = cellNamed(instance);
    const cell = pin === undefined ? current : cellNamed(reader);
    const port = pin ?? input ?? data;
    if (cell === undefined || port === undefined) return undefined;
    const [physical, ps] = [inputs.portOf(cell, port), inputs.correctionPs(cell, port, output)];
    if (pin !== undefined) return `${wire}${physical}`;
    if (input !== undefined) return `(IOPATH ${physical} ${output}${shifted(delays, ps)}`;
    return `${check}${physical}${clock}${shifted(setup, ps)}`;
  };
  let [result, copied] = ["", 0];
  for (const { 0: whole, index, groups = {} } of sdf.matchAll(ENTRY)) {
    result += sdf.slice(copied, index) + (rewritten(groups) ?? whole);
    copied = index + whole.length;
  }
  return result + sdf.slice(copied);
}

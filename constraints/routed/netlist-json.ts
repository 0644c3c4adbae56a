import { errorMessage, ToolError } from "../../dsl/errors.js";
import { isRecord } from "../../dsl/files/json-file.js";
import { type Cell, type NetId, type Netlist, type Site, siteName } from "./netlist.js";

type Json = Record<string, unknown>;

/** The members of a JSON object that are objects themselves. */
export function recordsIn(value: unknown): [string, Json][] {
  return isRecord(value) ? Object.entries(value).filter((entry): entry is [string, Json] => isRecord(entry[1])) : [];
}

export function stringsIn(value: unknown): Record<string, string> {
  const entries = isRecord(value) ? Object.entries(value) : [];
  return Object.fromEntries(entries.filter((entry): entry is [string, string] => typeof entry[1] === "string"));
}

/** The bits of a connection: net numbers, or the constants "0", "1", "x" and "z". */
export function bitsIn(value: unknown): (NetId | string)[] {
  return Array.isArray(value) ? value.filter((bit) => typeof bit === "number" || typeof bit === "string") : [];
}

const netsIn = (value: unknown): NetId[] => bitsIn(value).filter((bit) => typeof bit === "number");

/** The modules of a netlist that Yosys or nextpnr wrote. */
export function modulesIn(text: string, tool: string): [string, Json][] {
  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch (error) {
    throw new ToolError(`${tool} wrote a netlist that is not JSON: ${errorMessage(error)}`);
  }
  return recordsIn(isRecord(parsed) ? parsed["modules"] : undefined);
}

/** Reads what `nextpnr --write` wrote. */
export function parseNetlist(text: string): Netlist {
  const top = modulesIn(text, "nextpnr")[0]?.[1];
  if (top === undefined) throw new ToolError("nextpnr wrote a netlist that has no module.");
  const netNames = new Map<NetId, string>();
  const routes = new Map<NetId, string>();
  for (const [name, { bits, attributes }] of recordsIn(top["netnames"])) {
    const [net] = netsIn(bits);
    if (net === undefined) continue;
    netNames.set(net, name);
    const route = stringsIn(attributes)["ROUTING"]?.trim();
    if (route) routes.set(net, route);
  }
  const ports = recordsIn(top["ports"]).map(([name, { direction, bits }]) => ({
    name,
    direction: String(direction),
    nets: netsIn(bits),
  }));
  const cells = recordsIn(top["cells"]).map(([name, cell]) => parseCell(name, cell));
  return { cells, ports, netNames, routes, settings: stringsIn(top["settings"]) };
}

function parseCell(name: string, cell: Json): Cell {
  const directions = stringsIn(cell["port_directions"]);
  const inputs = new Map<string, NetId>();
  const outputs = new Map<string, NetId>();
  const pads = new Map<string, NetId>();
  for (const [port, bits] of Object.entries(isRecord(cell["connections"]) ? cell["connections"] : {})) {
    const [net] = netsIn(bits);
    const direction = directions[port];
    if (net !== undefined) (direction === "input" ? inputs : direction === "output" ? outputs : pads).set(port, net);
  }
  const { NEXTPNR_BEL: site, ...attributes } = stringsIn(cell["attributes"]);
  const parameters = stringsIn(cell["parameters"]);
  return {
    name,
    type: String(cell["type"]),
    parameters,
    attributes,
    inputs,
    outputs,
    pads,
    directions,
    site: parseSite(site),
  };
}

function parseSite(name: string | undefined): Site | undefined {
  const [, x, y, slot] = /^X(\d+)\/Y(\d+)\/(.+)$/.exec(name ?? "") ?? [];
  return slot === undefined ? undefined : { x: Number(x), y: Number(y), slot };
}

/** Prints a netlist so that nextpnr takes up its placement and its routes. */
export function printNetlist(netlist: Netlist): string {
  const used = new Set(netlist.ports.flatMap((port) => port.nets));
  const cells = netlist.cells.map((cell): [string, Json] => {
    const directions: Record<string, string> = {};
    const connections: Record<string, NetId[]> = {};
    for (const [direction, pins] of Object.entries({ input: cell.inputs, output: cell.outputs, inout: cell.pads })) {
      for (const [port, net] of pins) {
        directions[port] = direction;
        connections[port] = [net];
        used.add(net);
      }
    }
    const attributes = { ...cell.attributes, ...(cell.site && { NEXTPNR_BEL: siteName(cell.site) }) };
    const { type, parameters } = cell;
    return [cell.name, { type, parameters, attributes, port_directions: directions, connections }];
  });
  const netnames = [...used].map((net): [string, Json] => {
    const route = netlist.routes.get(net);
    const attributes = route === undefined ? {} : { ROUTING: route };
    return [netlist.netNames.get(net) ?? `$net${net}`, { bits: [net], attributes }];
  });
  const top = {
    settings: netlist.settings,
    attributes: { top: 1 },
    ports: Object.fromEntries(netlist.ports.map(({ name, direction, nets }) => [name, { direction, bits: nets }])),
    cells: Object.fromEntries(cells),
    netnames: Object.fromEntries(netnames),
  };
  return JSON.stringify({ modules: { top } });
}

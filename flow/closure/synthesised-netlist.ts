import { isRecord } from "../../dsl/files/json-file.js";
import type { SynthesisNames } from "../../constraints/routed/design-graph.js";
import { bitsIn, modulesIn, recordsIn, stringsIn } from "../../constraints/routed/netlist-json.js";
import { ToolError } from "../../dsl/errors.js";

export type Bit = number | string;

export interface SynthesisedCell {
  readonly name: string;
  readonly type: string;
  readonly parameters: unknown;
  readonly attributes: Record<string, string>;
  readonly inputs: Map<string, Bit[]>;
  readonly outputs: Map<string, Bit[]>;
  readonly pads: Map<string, Bit[]>;
}

/** The netlist that Yosys wrote, open to edits. Names and attributes that hold the tools' own paths are dropped. */
export class SynthesisedNetlist {
  readonly cells: SynthesisedCell[];
  readonly names: SynthesisNames;
  private readonly ports: unknown;
  private readonly namedBits: ReadonlyMap<string, Bit[]>;
  private lastBit = 1;

  constructor(json: string, top: string) {
    const module = modulesIn(json, "yosys").find(([name]) => name === top)?.[1];
    if (module === undefined) throw new ToolError(`yosys wrote a netlist that has no module ${top}.`);
    this.ports = module["ports"];
    const nets = recordsIn(module["netnames"]).map(([name, { bits }]) => [name, bitsIn(bits)] as const);
    for (const [, bits] of nets) for (const bit of bits) if (Number(bit) > this.lastBit) this.lastBit = Number(bit);
    const ports = new Set(recordsIn(this.ports).map(([name]) => name));
    const ofDesign = nets.filter(([name]) => ports.has(name) || !/^\$|_cell\./.test(name));
    this.namedBits = new Map(ofDesign);
    const wired = (bit: Bit): number | undefined => (typeof bit === "number" ? bit : undefined);
    this.names = new Map(ofDesign.map(([name, bits]) => [name, bits.map(wired)]));
    this.cells = recordsIn(module["cells"])
      .filter(([, { type }]) => type !== "$scopeinfo")
      .map(([name, cell], index) => readCell(name.includes("$") ? `$cell${index}` : name, cell));
  }

  /** Adds a cell with one input and one output, and returns the new bit that it drives. */
  addBuffer(name: string, type: string, [input, output]: readonly [string, string], source: Bit): number {
    const bit = ++this.lastBit;
    const [inputs, outputs] = [new Map([[input, [source]]]), new Map([[output, [bit]]])];
    this.cells.push({ name, type, parameters: {}, attributes: {}, inputs, outputs, pads: new Map() });
    return bit;
  }

  /** The cells that read each bit, with the port. */
  readers(): Map<Bit, { cell: SynthesisedCell; port: string }[]> {
    const readers = new Map<Bit, { cell: SynthesisedCell; port: string }[]>();
    for (const cell of this.cells) {
      for (const [port, bits] of cell.inputs) {
        for (const bit of bits) {
          if (!readers.has(bit)) readers.set(bit, []);
          readers.get(bit)?.push({ cell, port });
        }
      }
    }
    return readers;
  }

  print(): string {
    const cells = this.cells.map(({ name, type, parameters, attributes, inputs, outputs, pads }): [string, object] => {
      const directions = Object.entries({ input: inputs, output: outputs, inout: pads }).flatMap(([direction, pins]) =>
        [...pins.keys()].map((port): [string, string] => [port, direction]),
      );
      const connections = Object.fromEntries([...inputs, ...outputs, ...pads]);
      return [name, { type, parameters, attributes, port_directions: Object.fromEntries(directions), connections }];
    });
    const netnames = Object.fromEntries([...this.namedBits].map(([name, bits]) => [name, { bits }]));
    const top = { attributes: { top: 1 }, ports: this.ports, cells: Object.fromEntries(cells), netnames };
    return JSON.stringify({ modules: { top } });
  }
}

function readCell(name: string, cell: Record<string, unknown>): SynthesisedCell {
  const directions = stringsIn(cell["port_directions"]);
  const connections = Object.entries(isRecord(cell["connections"]) ? cell["connections"] : {});
  const pins = (direction: string): Map<string, Bit[]> =>
    new Map(connections.flatMap(([port, bits]) => (directions[port] === direction ? [[port, bitsIn(bits)]] : [])));
  const attributes = Object.entries(stringsIn(cell["attributes"])).filter(([key]) => !/^(src|hdlname)$/.test(key));
  return {
    name,
    type: String(cell["type"]),
    parameters: cell["parameters"],
    attributes: Object.fromEntries(attributes),
    inputs: pins("input"),
    outputs: pins("output"),
    pads: pins("inout"),
  };
}

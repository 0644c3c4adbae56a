import type { Node, Operation } from "../../dsl/ir/nodes.js";
import { armsOf } from "../../dsl/ir/statements.js";
import type { DelayRange } from "../../dsl/time.js";

export type Target = "generic" | "ice40" | "xilinx" | "intel";

/** The delays assumed before a design is routed. Each includes the wire that leads to it. */
export interface DelayModel {
  /** The figures, as a sentence for reports. */
  readonly description: string;
  readonly gate: DelayRange;
  /** One cell of a delay buffer. */
  readonly cell: DelayRange;
  readonly clockToOutputPs: number;
  readonly setupPs: number;
  readonly holdPs: number;
  /** The most that an operator, a conditional wire or a memory read takes. The least is taken to be nothing. */
  readonly logicPs: (node: Node) => number;
}

/** The figures from which a model is made. */
export interface DelayFigures extends Omit<DelayModel, "description" | "logicPs"> {
  readonly lutInputs: number;
  /** One level of logic. */
  readonly levelPs: number;
  /** One bit of a carry chain. */
  readonly carryPs: number;
}

// prettier-ignore
const FIGURES: Record<Target, DelayFigures> = {
  generic: { gate: { minPs: 800, maxPs: 1200 }, cell: { minPs: 800, maxPs: 1200 }, clockToOutputPs: 500, setupPs: 200, holdPs: 100, lutInputs: 4, levelPs: 1000, carryPs: 100 },
  ice40: { gate: { minPs: 900, maxPs: 1300 }, cell: { minPs: 900, maxPs: 1100 }, clockToOutputPs: 540, setupPs: 470, holdPs: 100, lutInputs: 4, levelPs: 1200, carryPs: 150 },
  xilinx: { gate: { minPs: 900, maxPs: 1300 }, cell: { minPs: 300, maxPs: 600 }, clockToOutputPs: 500, setupPs: 200, holdPs: 200, lutInputs: 6, levelPs: 800, carryPs: 30 },
  intel: { gate: { minPs: 700, maxPs: 1000 }, cell: { minPs: 350, maxPs: 500 }, clockToOutputPs: 300, setupPs: 200, holdPs: 200, lutInputs: 4, levelPs: 800, carryPs: 70 },
};

function treeDepth(leaves: number, branching: number): number {
  let depth = 1;
  for (let reach = branching; reach < leaves; reach *= branching) depth++;
  return depth;
}

function operationPs({ operator, operands, width }: Operation, { lutInputs, levelPs, carryPs }: DelayFigures): number {
  const inputWidth = operands[0]?.width ?? width;
  const adder = (bits: number): number => levelPs + bits * carryPs;
  const multiplexer = (options: number): number => levelPs * treeDepth(options, lutInputs - 2);
  // prettier-ignore
  switch (operator) {
    case "alias": case "repeat": case "not": return 0;
    // Two such operators usually share a LUT.
    case "and": case "or": case "xor": return levelPs / 2;
    case "all": case "any": case "parity": return levelPs * treeDepth(inputWidth, lutInputs);
    case "eq": case "ne": return levelPs * treeDepth(2 * inputWidth, lutInputs);
    case "mux": return levelPs;
    case "select": return multiplexer(operands.length - 1);
    case "shl": case "shr": case "signed-shr": return multiplexer(width);
    // Partial products, a tree of three-to-two adders, and one carry chain.
    case "mul": case "signed-mul": return levelPs * (1 + treeDepth(width / 4, 1.5)) + adder(width);
    case "div": case "rem": return inputWidth * (adder(inputWidth) + levelPs);
    default: return adder(inputWidth);
  }
}

/** The delay model of a target, with any figures replaced. */
export function delayModel(target: Target, changes: Partial<DelayFigures> = {}): DelayModel {
  const figures = { ...FIGURES[target], ...changes };
  const { gate, cell, clockToOutputPs, setupPs, holdPs, lutInputs, levelPs, carryPs } = figures;
  const logicPs = (node: Node): number => {
    if (node.kind === "operation") return Math.round(operationPs(node, figures));
    const { role, assignments } = node;
    if (role.kind === "read-port") return levelPs * (role.clocking ? 1 : treeDepth(role.memory.depth, lutInputs));
    if (role.kind === "gate" || role.kind === "register") return 0;
    const choices = assignments.filter((assignment) => armsOf(assignment).length > 0).length;
    return choices === 0 ? 0 : levelPs * treeDepth(choices, lutInputs - 2);
  };
  const description =
    `gate ${gate.minPs} to ${gate.maxPs} ps, delay cell ${cell.minPs} to ${cell.maxPs} ps, logic level ${levelPs} ps, ` +
    `carry ${carryPs} ps a bit, clock to output ${clockToOutputPs} ps, setup ${setupPs} ps, hold ${holdPs} ps`;
  return { description, gate, cell, clockToOutputPs, setupPs, holdPs, logicPs };
}

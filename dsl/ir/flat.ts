import { required } from "../errors.js";
import { forEachInput } from "./dependencies.js";
import type { Instance, ModuleIr } from "./module.js";
import type { Expr, Node } from "./nodes.js";
import { armsOf } from "./statements.js";
import { bitSource, forEachSource } from "./wiring.js";

/** One occurrence of a module in the design. */
export interface Scope {
  readonly module: ModuleIr;
  /** Instance names from the top down; empty for the top. */
  readonly path: readonly string[];
  readonly parent: { readonly scope: Scope; readonly instance: Instance } | undefined;
  readonly children: Map<Instance, Scope>;
  /** Added to a node's id to give its index in the flat design. */
  readonly base: number;
}

/** One occurrence of a node. */
export interface FlatSignal {
  readonly scope: Scope;
  readonly node: Node;
  /** One bit of it; otherwise the whole. */
  readonly bit?: number | undefined;
}

/** A signal's place in the arrays of its `FlatDesign`. */
export function indexOf({ scope, node }: FlatSignal): number {
  return scope.base + node.id;
}

/** The dotted name, such as `stage0.controller.p1`. */
export function nameOf({ scope, node, bit }: FlatSignal): string {
  const name = [...scope.path, node.name ?? "(expression)"].join(".");
  return bit === undefined || node.width === 1 ? name : `${name}[${bit}]`;
}

/** The design as one graph, in which each node points at the nodes that it is computed from. */
export class FlatDesign {
  /** Parents before their children. */
  readonly scopes: readonly Scope[];
  readonly top: Scope;
  readonly size: number;
  private readonly scopeOfIndex: Uint32Array;
  private readonly firstInput: Uint32Array;
  private readonly inputs: Uint32Array;

  constructor(top: ModuleIr) {
    this.top = { module: top, path: [], parent: undefined, children: new Map(), base: 0 };
    const scopes = [this.top];
    let size = top.nodes.length;
    for (const scope of scopes) {
      for (const instance of scope.module.instances) {
        const path = [...scope.path, instance.name];
        const child: Scope = {
          module: instance.definition,
          path,
          parent: { scope, instance },
          children: new Map(),
          base: size,
        };
        scope.children.set(instance, child);
        scopes.push(child);
        size += instance.definition.nodes.length;
      }
    }
    this.scopes = scopes;
    this.size = size;
    this.scopeOfIndex = new Uint32Array(size);
    this.firstInput = new Uint32Array(size + 1);
    const inputs: number[] = [];
    scopes.forEach((scope, scopeIndex) => {
      this.scopeOfIndex.fill(scopeIndex, scope.base, scope.base + scope.module.nodes.length);
      const addNode = (source: Node): void => void inputs.push(scope.base + source.id);
      const addValue = (input: Expr): void => forEachSource(input, addNode);
      for (const node of scope.module.nodes) {
        this.firstInput[scope.base + node.id] = inputs.length;
        forEachInput(node, addValue);
        if (node.kind !== "net") continue;
        const across = acrossPort(scope, node);
        if (across !== undefined) inputs.push(indexOf(across));
        scope.module.blackBox?.combinational.get(node)?.forEach(addNode);
      }
    });
    this.firstInput[size] = inputs.length;
    this.inputs = Uint32Array.from(inputs);
  }

  scopeAt(index: number): Scope {
    return required(this.scopes[this.scopeOfIndex[index] ?? -1], "scope");
  }

  nodeAt(index: number): Node {
    const scope = this.scopeAt(index);
    return required(scope.module.nodes[index - scope.base], "node");
  }

  signalAt(index: number): FlatSignal {
    return { scope: this.scopeAt(index), node: this.nodeAt(index) };
  }

  inputCount(index: number): number {
    return (this.firstInput[index + 1] ?? 0) - (this.firstInput[index] ?? 0);
  }

  inputAt(index: number, position: number): number {
    return this.inputs[(this.firstInput[index] ?? 0) + position] ?? 0;
  }

  /** For storage these are its data inputs, not its clock. */
  inputsOf(index: number): Uint32Array {
    return this.inputs.subarray(this.firstInput[index], this.firstInput[index + 1]);
  }

  /** Every occurrence of the nodes that pass a test. */
  signalsWhere(test: (node: Node) => boolean): FlatSignal[] {
    return this.scopes.flatMap((scope) => scope.module.nodes.filter(test).map((node) => ({ scope, node })));
  }
}

/** What drives a port or pin from the other side of a module's boundary. */
export function acrossPort(scope: Scope, node: Node): FlatSignal | undefined {
  if (node.kind !== "net") return undefined;
  const { role } = node;
  if (role.kind === "input" && scope.parent !== undefined) {
    return { scope: scope.parent.scope, node: required(scope.parent.instance.pins.get(node), "pin") };
  }
  if (role.kind === "pin" && role.port.role.kind === "output") {
    return { scope: required(scope.children.get(role.instance), "child"), node: role.port };
  }
  return undefined;
}

/** The bit that this one is merely wired to: `constant` if tied off, nothing if it has a driver of its own. */
export function wiredTo({ scope, node, bit = 0 }: FlatSignal): FlatSignal | "constant" | undefined {
  const across = acrossPort(scope, node);
  if (across !== undefined) return { ...across, bit };
  let value: Expr | undefined;
  let low = 0;
  if (node.kind === "operation") {
    if (node.operator === "alias") value = node.operands[0];
  } else if (node.role.kind === "wire" || node.role.kind === "output" || node.role.kind === "pin") {
    const last = node.assignments.findLast((each) => each.low <= bit && bit < each.low + each.value.width);
    if (last !== undefined && armsOf(last).length === 0) ({ value, low } = last);
  }
  if (value === undefined) return undefined;
  const source = bitSource(value, bit - low);
  return source === undefined ? "constant" : { scope, ...source };
}

/** Follows wires and ports back to what really drives a bit. A constant has no driver. */
export function driverOf(scope: Scope, value: Expr, bit = 0): FlatSignal | undefined {
  const source = bitSource(value, bit);
  if (source === undefined) return undefined;
  let signal: FlatSignal = { scope, ...source };
  const seen = new Set<string>();
  for (let next = wiredTo(signal); next !== undefined; next = wiredTo(signal)) {
    if (next === "constant" || seen.has(bitKey(next))) return undefined;
    seen.add(bitKey(next));
    signal = next;
  }
  return signal;
}

/** Equal for the same bit of the same occurrence. */
export function bitKey(signal: FlatSignal): string {
  return `${indexOf(signal)}.${signal.bit ?? 0}`;
}

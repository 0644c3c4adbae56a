import { isAssigned, isCell } from "../ir/dependencies.js";
import type { Instance, ModuleIr } from "../ir/module.js";
import type { Expr, Net, Node, Operation } from "../ir/nodes.js";
import { printEffects } from "./effects.js";
import { Expressions } from "./expressions.js";
import { directPins, printDelay, printGate, printInstance } from "./instances.js";
import { memoryDeclaration, printMemory } from "./memories.js";
import { type CellKind, Page, type View } from "./page.js";
import { groupRegisters, isRegister, printRegisters } from "./registers.js";
import { commaList, literal, range, remark } from "./text.js";
import { isProcedural, printContinuous, printProcedural } from "./wires.js";

/** A line that declares a signal. */
export interface Declaration {
  readonly text: string;
  readonly node?: Node;
}

/** A module's text, short of what depends on the rest of the design: its name, its parameters and its loops. */
export interface PrintedModule {
  readonly ports: readonly Declaration[];
  readonly declarations: readonly Declaration[];
  readonly body: string;
  readonly holes: readonly (Instance | Node)[];
  readonly cells: ReadonlySet<CellKind>;
  readonly hasName: (name: string) => boolean;
}

const SYNCHRONISER_ATTRIBUTES = {
  generic: "keep",
  ice40: "keep",
  xilinx: 'ASYNC_REG = "TRUE"',
  intel: "preserve",
} as const;

const untimed = new WeakMap<ModuleIr, PrintedModule>();

/** A module with no delays reads the same in both views, so it is printed once. It belongs to one design only. */
export function printModule(module: ModuleIr, view: View): PrintedModule {
  if (isTimed(module, view)) return new ModulePrinter(module, view).print();
  const printed = untimed.get(module) ?? new ModulePrinter(module, view).print();
  untimed.set(module, printed);
  return printed;
}

function isTimed({ nodes }: ModuleIr, { simulated }: View): boolean {
  if (simulated === undefined) return false;
  const hasDelay = (node: Node): boolean =>
    simulated.logicPs(node) > 0 || (node.kind === "net" && (node.timing !== undefined || isCell(node)));
  return simulated.clockToOutputPs > 0 || nodes.some(hasDelay);
}

class ModulePrinter {
  private readonly values: Expressions;
  private readonly nets: readonly Net[];
  private readonly procedural: ReadonlySet<Net>;
  private readonly registerGroups: ReturnType<typeof groupRegisters>;
  private readonly direct: Map<Node, Expr>;
  private readonly wake: string;

  constructor(
    private readonly module: ModuleIr,
    private readonly view: View,
  ) {
    this.values = new Expressions(module);
    this.nets = module.nodes.filter((node) => node.kind === "net");
    this.procedural = new Set(this.nets.filter((net) => isWire(net) && isProcedural(net, view)));
    this.registerGroups = groupRegisters(this.nets.filter(isRegister));
    this.direct = directPins(module);
    this.wake = this.procedural.size === 0 ? "" : this.values.freshName("power_up");
  }

  print(): PrintedModule {
    const { module, view, values, direct } = this;
    this.printStatements(new Page(module, view, values, false));
    const page = new Page(module, view, values, true);
    const wired = values.settle((operation) => page.logicPs(operation) > 0);
    for (const [pin, value] of direct)
      if (value.kind !== "net" || value.role.kind !== "inout") if (values.isUsed(pin)) direct.delete(pin);

    const isDelayed = (operation: Operation): boolean => page.logicPs(operation) > 0;
    for (const each of wired.filter(isDelayed))
      page.assign(each, values.text(each), each.width, values.definition(each));
    this.printStatements(page);
    const inner = this.nets.filter((net) => !isPort(net) && !direct.has(net) && net.role.kind !== "write-port");
    const declarations: Declaration[] = [
      ...module.memories.map((memory) => ({ text: `  ${memoryDeclaration(memory)}` })),
      ...inner.map((net) => ({ text: `  ${this.declaration(net)};${waiverRemark(net)}`, node: net })),
      ...wired.map((node) => {
        const value = isDelayed(node) ? "" : ` = ${values.definition(node)}`;
        return { text: `  wire ${range(node.width)}${values.text(node)}${value};`, node };
      }),
    ];
    this.printUnused(page, [...module.ports.filter((port) => port.role.kind === "input"), ...inner, ...wired]);
    return {
      ports: module.ports.map((port) => ({ text: `  ${port.role.kind} ${this.declaration(port)}`, node: port })),
      declarations: values
        .localParameters()
        .map((text): Declaration => ({ text }))
        .concat(declarations),
      body: page.text(),
      holes: page.holes,
      cells: page.cells,
      hasName: values.nameTest(),
    };
  }

  private declaration(net: Net): string {
    const { role, name, width } = net;
    if (role.kind !== "register") {
      const isReg = this.procedural.has(net) || (role.kind === "read-port" && role.clocking !== undefined);
      return `${isReg ? "reg" : "wire"} ${range(width)}${name}`;
    }
    const attribute = role.synchroniser === undefined ? "" : `(* ${SYNCHRONISER_ATTRIBUTES[this.view.target]} *) `;
    const powerUp =
      role.initial !== undefined && role.clocking.reset === undefined ? ` = ${this.values.text(role.initial)}` : "";
    return `${attribute}reg ${range(width)}${name}${powerUp}`;
  }

  private printStatements(page: Page): void {
    const { module, values, wake } = this;
    if (wake !== "") {
      page.lines.push("  // Each always @* reads this, so that it runs at time zero even if its inputs never change.");
      page.lines.push(`  reg ${wake};`, `  initial ${wake} = 1'b1;`, "");
    }
    for (const net of this.nets) {
      const { role } = net;
      values.user = net.name;
      if (role.kind === "gate") printGate(page, net, role);
      else if (role.kind === "delay") printDelay(page, net, role);
      else if (role.kind === "inout" && role.driver !== undefined) {
        const { enable, value } = role.driver;
        page.lines.push(
          `  assign ${net.name} = ${values.operand(enable)} ? ${values.operand(value)} : ${net.width}'bz;`,
        );
      } else if (this.procedural.has(net)) printProcedural(page, net, wake);
      else if (isWire(net) && !this.direct.has(net)) printContinuous(page, net);
    }
    for (const group of this.registerGroups) printRegisters(page, group);
    for (const memory of module.memories) printMemory(page, memory);
    for (const instance of module.instances) printInstance(page, instance, this.direct);
    printEffects(page);
  }

  /** Lint tools accept bits that nothing reads when they end in a wire called `unused`. */
  private printUnused(page: Page, readable: readonly Node[]): void {
    const unreadMemories = this.module.memories
      .filter((memory) => memory.reads.length === 0)
      .map(({ name }) => `${name}[0]`);
    const parts = [...readable.flatMap((node) => this.values.unusedParts(node)), ...unreadMemories];
    if (parts.length === 0) return;
    page.paragraph();
    page.lines.push(`  wire ${page.freshName("unused")} = &{${commaList([literal(1, 0n), ...parts])}};`);
  }
}

function isPort({ role }: Net): boolean {
  return role.kind === "input" || role.kind === "output" || role.kind === "inout";
}

function isWire(net: Net): boolean {
  return isAssigned(net) && net.role.kind !== "register" && net.role.kind !== "gate";
}

function waiverRemark({ waivers }: Net): string {
  const reason = waivers?.get("clock-crossing");
  return reason === undefined ? "" : ` ${remark("Intended clock crossing", reason)}`;
}

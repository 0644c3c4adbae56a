import { isPlainlyDriven } from "../ir/coverage.js";
import { truthTable } from "../ir/evaluate.js";
import type { BlackBox, Instance, ModuleIr } from "../ir/module.js";
import type { DelayRole, Expr, GateRole, Net, Node } from "../ir/nodes.js";
import { concatOf, HIGH, LOW } from "../ir/wiring.js";
import { cellName } from "../naming/settle-names.js";
import type { DelayRange } from "../time.js";
import { HOLE, type Page } from "./page.js";
import { literal, quoted } from "./text.js";

/** The input pins that need no wire, as they have one value, with that value. */
export function directPins(module: ModuleIr): Map<Node, Expr> {
  const direct = new Map<Node, Expr>();
  for (const { pins } of module.instances) {
    for (const pin of pins.values()) {
      const value =
        pin.role.kind === "pin" && pin.role.pad !== undefined
          ? pin.role.pad
          : isPlainlyDriven(pin)
            ? pin.assignments[0]?.value
            : undefined;
      if (value !== undefined) direct.set(pin, value);
    }
  }
  return direct;
}

export function printInstance(page: Page, instance: Instance, direct: ReadonlyMap<Node, Expr>): void {
  const { lines, values } = page;
  const { blackBox, name } = instance.definition;
  const connections = [...instance.pins].map(([port, pin]) => {
    values.user = pin.name;
    const value = direct.get(pin);
    return `\n    .${port.name}(${value === undefined ? pin.name : values.text(value)})`;
  });
  if (blackBox === undefined) page.holes.push(instance);
  page.paragraph();
  lines.push(
    `  ${blackBox === undefined ? HOLE : name + parametersOf(blackBox)} ${instance.name} (${connections.join(",")}\n  );`,
    "",
  );
}

function parametersOf({ parameters }: BlackBox): string {
  const list = Object.entries(parameters).map(([name, value]) => `.${name}(${parameterValue(value)})`);
  return list.length === 0 ? "" : ` #(${list.join(", ")})`;
}

/** A whole number past 32 bits needs a size, or tools cut it. */
function parameterValue(value: number | bigint | string): string {
  if (typeof value === "string") return quoted(value);
  if (typeof value === "number" && !Number.isInteger(value)) return String(value);
  const whole = BigInt(value);
  if (BigInt.asIntN(32, whole) === whole) return String(whole);
  const digits = (whole < 0n ? -whole : whole).toString(16);
  return whole < 0n ? `-${digits.length * 4 + 1}'sh${digits}` : `${digits.length * 4}'h${digits}`;
}

function delayParameters({ timing }: Net, usual: DelayRange): string {
  const { minPs, maxPs } = timing ?? usual;
  return `.MIN_PS(${minPs}), .MAX_PS(${maxPs})${timing === undefined ? "" : ", .OWN_RANGE(1)"}`;
}

export function printGate(page: Page, net: Net, { formula, inputs, latchOpen }: GateRole): void {
  const { lines, values, view } = page;
  const name = cellName(net.name);
  page.cells.add("gate");
  if (view.simulated !== undefined || view.target === "generic") {
    const parameters = view.simulated === undefined ? "" : ` #(${delayParameters(net, view.simulated.gate)})`;
    return void lines.push(
      `  tactus_gate${parameters} ${name} (.i(${values.formula(formula, inputs)}), .o(${net.name}));`,
    );
  }
  const wired = inputs.length === 0 ? [LOW] : inputs;
  const table = literal(2 ** wired.length, truthTable(formula, wired.length));
  const parameters = `.INPUTS(${wired.length}), .TABLE(${table}), .LATCHED(${latchOpen === undefined ? 0 : 1})`;
  lines.push(
    `  // ${net.name} = ${page.isFinal ? values.formula(formula, inputs).replace(/\s*\n\s*/g, " ") : ""}`,
    `  tactus_gate #(${parameters}) ${name} (.i(${values.text(concatOf(wired))}), .open(${values.text(latchOpen ?? HIGH)}), .o(${net.name}));`,
  );
}

export function printDelay(page: Page, net: Net, { input }: DelayRole): void {
  const { simulated } = page.view;
  const parameters = `.CELLS(${HOLE})${simulated === undefined ? "" : `, ${delayParameters(net, simulated.cell)}`}`;
  page.cells.add("delay");
  page.holes.push(net);
  page.lines.push(
    `  tactus_delay #(${parameters}) ${cellName(net.name)} (.i(${page.values.text(input)}), .o(${net.name}));`,
  );
}

import { hex, registerNames } from "./disassembler.js";
import { type Field, fields, type Form, FPR_COUNT } from "./forms.js";
import { type Spelling, spellingsOf } from "./rows.js";
import { instructions } from "./table.js";

/**
 * GNU assembler macros for the instructions that MIPS II lacks or writes differently. Each is named `rmt.` and its
 * mnemonic, since the assembler has its own idea of `div`, `rem` and `mfc0`.
 */
export function assemblerMacros(): string {
  const names = registerNames.slice(0, 32).flatMap((name, number) => [
    [name, number],
    [number, number],
  ]);
  return [
    ...names.map(([name, number]) => `.Lrmt$${name} = ${number}`),
    ...Array.from({ length: FPR_COUNT }, (_, number) => `.Lrmtf$f${number} = ${number}`),
    ...instructions
      .filter((row) => row.native)
      .flatMap((row) => spellingsOf(row).flatMap((each) => macro(each, row.form))),
    "",
  ].join("\n");
}

function macro({ name, match }: Spelling, form: Form): string[] {
  const checks: string[] = [];
  const parts = form.operands.map((operand) => {
    const { kind, low, width }: Field = fields[operand];
    if (kind === "register") return `(.Lrmt\\${operand} << ${low})`;
    const refuse = (test: string, range: string): unknown =>
      checks.push(test, `.error "rmt.${name}: ${operand} must be ${range}"`, ".endif");
    if (kind === "floatRegister") {
      refuse(`.ifndef .Lrmtf\\${operand}`, "one of the eight floating-point registers");
      return `(.Lrmtf\\${operand} << ${low})`;
    }
    const [least, ones] = [kind === "signed" ? -(2 ** (width - 1)) : 0, 2 ** width - 1];
    refuse(`.if ((\\${operand}) + ${-least}) >> ${width}`, `${least} to ${least + ones}`);
    return `(((\\${operand}) & ${ones}) << ${low})`;
  });
  const parameters = form.operands.map((operand) => `${operand}:req`).join(", ");
  return [`.macro rmt.${name} ${parameters}`, ...checks, `.word ${[hex(match), ...parts].join(" | ")}`, ".endm"];
}

/** A name as C writes constants: `faultPc` becomes `FAULT_PC`. */
export function constantName(name: string): string {
  return name.replace(/[A-Z]/g, "_$&").toUpperCase();
}

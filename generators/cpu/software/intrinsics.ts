import { type FieldName, fields } from "../isa/forms.js";
import { type Instruction, spellingsOf } from "../isa/rows.js";

const isFloat = (field: FieldName): boolean => fields[field].kind === "floatRegister";

/** Whether the compiler may move the instruction, or drop it if its result is unused. */
function isPure({ unit, operation }: Instruction): boolean {
  return ["integer", "multiply", "wide"].includes(unit) && !/Checked|quotient|remainder/.test(operation);
}

function constraint(field: FieldName): string {
  if (isFloat(field)) return `RMT_FPR_IN(${field}_)`;
  return fields[field].kind === "register" ? `"r"((uint32_t)(${field}_))` : `"n"(${field}_)`;
}

function intrinsic(row: Instruction, mnemonic: string): string {
  const { operands } = row.form;
  const result = operands.find((field) => field === row.form.result);
  const inputs = operands.filter((field) => field !== result);
  const numberOf = (field: FieldName): number => (result === undefined ? inputs : [result, ...inputs]).indexOf(field);
  const written = operands.map((field) => (isFloat(field) ? `" RMT_FPR(${numberOf(field)}) "` : `%${numberOf(field)}`));
  const text = [
    ...inputs.filter(isFloat).map((field) => `RMT_FPR_LOAD(${numberOf(field)})`),
    `"rmt.${mnemonic} ${written.join(", ")}"`,
    ...(result !== undefined && isFloat(result) ? ["RMT_FPR_STORE"] : []),
  ].join(" ");
  const [qualifier, clobbers] = isPure(row) ? ["", ""] : [" volatile", ' : "memory"'];
  const statement = (output: string): string =>
    `__asm__${qualifier}(${text} : ${output} : ${inputs.map(constraint).join(", ")}${clobbers});`;
  const body =
    result === undefined
      ? statement("")
      : isFloat(result)
        ? `double rmt_out; ${statement("RMT_FPR_OUT(rmt_out)")} rmt_bits_of_double(rmt_out);`
        : `uint32_t rmt_out; ${statement('"=r"(rmt_out)')} rmt_out;`;
  const parameters = inputs.map((field) => `${field}_`).join(", ");
  return `#define rmt_${mnemonic.replaceAll(".", "_")}(${parameters}) __extension__({ ${body} })\n`;
}

/**
 * A C macro for each spelling of these rows, such as `rmt_sadd_16(a, b)`. It takes the operands in assembly order and
 * gives the result. The text relies on the helpers in `rmt.h`.
 */
export function intrinsicsOf(rows: readonly Instruction[]): string {
  return rows.flatMap((row) => spellingsOf(row).map(({ name }) => intrinsic(row, name))).join("");
}

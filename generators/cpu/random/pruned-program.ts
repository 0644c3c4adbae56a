import { RequestError } from "tactus";
import type { CoreDescription } from "../harness/core.js";
import { HOST, hostRegisters } from "../harness/host.js";
import { Assembler, Label } from "../isa/assembler.js";
import type { FieldName } from "../isa/forms.js";
import { hasDelaySlot, type Instruction, instructionsWith } from "../isa/table.js";
import type { Dice } from "./dice.js";

const REGISTERS = 8;
const DATA_WORDS = 16;
/** Loads and stores reach the data from register 0, which bounds the code before them. */
const MOST_BLOCKS = 400;

/**
 * Random code for a core that may lack any instruction, bypass or interlock. It has no exception. Without all hazard
 * logic, two idle instructions follow each result. It ends at `end`, and exits after that if the core has `lui` and `sw`.
 */
export function prunedProgram(core: CoreDescription, dice: Dice, blocks: number): { image: Uint32Array; end: number } {
  const rows = instructionsWith(core).filter(
    ({ operation, ordered, needs, name }) =>
      !ordered && needs !== "prefetch" && !/Checked|trap|raise|jumpRegister/.test(operation) && !name.startsWith("rem"),
  );
  const [simple, branches] = [rows.filter((row) => !hasDelaySlot(row)), rows.filter(hasDelaySlot)];
  const filler = simple.find(
    ({ unit, form }) => unit === "integer" && form.operands.some((field) => field === form.result),
  );
  if (filler === undefined)
    throw new RequestError("A core needs an instruction of arithmetic or logic to be tested. List sll.");
  const code = new Assembler();
  const data = Array.from({ length: DATA_WORDS }, () => new Label());
  const operand = (row: Instruction, field: FieldName, after: Label): number | Label => {
    if (field === "label" || field === "target") return after;
    if (field === "offset") return dice.pick(data);
    // A divide traps only if it names a result.
    if (field === "base" || (field === "rd" && row.high !== undefined)) return 0;
    return dice.below(field === "shift" ? 32 : field === "signed" || field === "unsigned" ? 0x8000 : REGISTERS);
  };
  const idle = (): void => {
    for (let count = 0; count < 2; count++) code.emit(filler.name, ...filler.form.operands.map(() => 0));
  };
  const emit = (row: Instruction, after: Label): void => {
    code.emit(row.name, ...row.form.operands.map((field) => operand(row, field, after)));
    if (core.pruned === "hazards") idle();
  };

  const nextSimple = dice.deck(simple);
  for (let block = 0; block < Math.min(blocks, MOST_BLOCKS); block++) {
    const after = new Label();
    for (let count = 0; count < 3; count++) emit(nextSimple(), after);
    if (branches.length > 0) emit(dice.pick(branches), after);
    emit(nextSimple(), after);
    code.place(after);
  }
  const end = code.address;
  if (["lui", "sw"].every((name) => simple.some((row) => row.name === name))) {
    code.emit("lui", 1, HOST >>> 16);
    idle();
    code.emit("sw", 0, hostRegisters.exit, 1);
    for (let count = 0; count < 8; count++) idle();
  }
  for (const label of data) {
    code.place(label);
    code.word(dice.word());
  }
  return { image: code.words(), end };
}

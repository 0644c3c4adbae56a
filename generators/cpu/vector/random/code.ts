import { required } from "tactus";
import { splitWords } from "../../float/registers.js";
import { Label } from "../../isa/assembler.js";
import { FPR_COUNT } from "../../isa/forms.js";
import { instructionNamed } from "../../isa/table.js";
import { DATA_WINDOW } from "../../random/kernel.js";
import { type PlainCode, reserved } from "../../random/plain-code.js";
import type { Architecture } from "../../reference/state.js";
import { BLOCK, reservationModes } from "../meanings.js";
import { operandTable, type Place, type VectorStep, VectorSteps } from "./steps.js";

const { address, ownData } = reserved;

/** Where a thread stands among those of a random program. */
interface Standing {
  readonly id: number;
  readonly threads: number;
  /** Results may depend on what other threads do, and when. */
  readonly isTimed: boolean;
}

/** Whether a core has either vector unit. */
export function hasVectorUnit({ integerVector, floatVector }: Architecture): boolean {
  return integerVector === true || floatVector === true;
}

/** Writes the random vector code of one thread. */
export class VectorCode {
  private readonly units: VectorSteps[];
  private readonly table = new Label();

  constructor(
    private readonly plain: PlainCode,
    core: Architecture,
    { id, threads, isTimed }: Standing,
  ) {
    const blocks = (core.vector?.pool ?? 0) / BLOCK.elements;
    const fitting = reservationModes.filter((mode) => 2 ** ((mode >> 2) - 1) <= blocks);
    // A block each can never be refused.
    const modest = id < blocks || isTimed ? fitting.slice(0, 2) : [];
    const modes = threads === 1 ? fitting : isTimed ? [...modest, ...modest, ...reservationModes] : modest;
    const usesWindow = isTimed && id === 0 && core.tlbEntries > 3;
    this.units = [core.integerVector, core.floatVector].flatMap((isPresent, kind) =>
      isPresent === true ? [new VectorSteps(plain.dice, kind === 1, modes, usesWindow)] : [],
    );
  }

  /** Scalar code and branches come between the vector instructions, so that some of those run on a wrong path. */
  block(): void {
    const { plain } = this;
    for (const step of plain.dice.pick(this.units).burst()) {
      if (plain.dice.oneIn(16)) plain.block();
      this.write(step);
    }
  }

  /** Places the table of operands. Nothing may fall into it. */
  finish(): void {
    const { code, dice } = this.plain;
    code.padTo(Math.ceil(code.address / 8) * 8);
    code.place(this.table);
    for (const word of operandTable(dice)) code.word(word);
  }

  private write({ name, fields, operand = 0n }: VectorStep): void {
    const { code, dice } = this.plain;
    const { form } = required(instructionNamed(name), name).row;
    const float = dice.below(FPR_COUNT);
    if (typeof operand !== "bigint") this.point(operand);
    else if (form.a === "rs") code.constant(address, splitWords(operand)[1]);
    else if (form.a === "frs") {
      splitWords(operand).forEach((word, index) => {
        code.constant(address, word);
        code.emit("sw", address, 4 * index, ownData);
      });
      code.emit("ldc1", float, 0, ownData);
    }
    const after = new Label();
    if (dice.oneIn(12)) {
      // A control register must not be skipped, since the stride keeps accesses in bounds.
      const branch = dice.pick(name.includes("mtc") ? ["beq", "bne"] : ["beq", "bne", "bnel"]);
      code.emit(branch, this.plain.source(), this.plain.source(), after);
    }
    const byField = { ...fields, rs: address, frs: float, frd: float, rd: this.plain.destination() };
    code.emit(name, ...form.operands.map((field) => byField[field] ?? 0));
    code.place(after);
  }

  private point({ area, offset }: Place): void {
    const { code } = this.plain;
    if (area === "window") return code.constant(address, DATA_WINDOW + offset);
    if (area === "table") code.constant(address, this.table);
    code.emit("addiu", address, area === "table" ? address : ownData, offset);
  }
}

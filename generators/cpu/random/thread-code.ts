import { Label } from "../isa/assembler.js";
import { HAND_OVER_REGISTER } from "../isa/control-registers.js";
import { type Instruction, instructionGroups } from "../isa/table.js";
import type { Architecture } from "../reference/state.js";
import { type PlainCode, reserved, SHARED_DATA_BYTES } from "./plain-code.js";

const { scratch, other, sharedData, loop } = reserved;

/** Threads that do nothing of use, which any thread may make, move and delete. */
export const EXTRA_IDS = [40, 41, 42, 43];
/** Offsets from the shared data, past those that random stores reach. */
export const COUNTER = SHARED_DATA_BYTES;
export const FINISHED = SHARED_DATA_BYTES + 0x20;
const [LOCK, PLAIN, BARRIER, MAILBOXES] = [1, 2, 3, 8];

/** How the threads of a random program deal with each other. */
export interface Company {
  /** Threads with the IDs from 0 up to this run random code. */
  readonly threads: number;
  /**
   * Either the threads meet at barriers and pass values round, or they stop and swap one another. The first thread then
   * never waits and is never a target, so that it can revive the others at the end.
   */
  readonly style: "meetings" | "transfers";
  /** Where extra threads run. */
  readonly idle: Label;
}

/** Writes the random code of one thread that involves others. */
export class ThreadCode {
  /** How often one round of this code adds 1 to the shared counter. */
  increments = 0;
  private readonly nextRow: () => Instruction;

  constructor(
    private readonly plain: PlainCode,
    private readonly core: Architecture,
    private readonly company: Company,
    private readonly id: number,
  ) {
    this.nextRow = plain.dice.deck(instructionGroups["Threads"] ?? []);
  }

  blocks(): (() => void)[] {
    const mayWait = this.core.sharedRegisters && (this.id !== 0 || this.company.style === "meetings");
    if (this.core.omitted?.includes("mkth")) return [];
    const controls = [() => this.control(), () => this.control()];
    return [() => this.increment(), ...controls, ...(mayWait ? [() => this.locked()] : [])];
  }

  private increment(): void {
    const { code, dice } = this.plain;
    const again = code.place();
    code.emit("ll", scratch, COUNTER, sharedData);
    code.emit("addiu", scratch, scratch, 1);
    code.emit("sc", scratch, COUNTER, sharedData);
    code.emit("beq", scratch, 0, again);
    code.emit("sll", 0, 0, 0);
    // With no reservation, this one must fail.
    if (dice.oneIn(3)) code.emit("sc", scratch, COUNTER, sharedData);
    this.increments++;
  }

  /** A move to or from a shared register, or its twin for the floating-point registers. */
  private share(name: string, ...operands: readonly number[]): void {
    const { plain } = this;
    const file = plain.float && plain.dice.oneIn(2) ? plain.float : plain;
    const register = /^r|co$/.test(name) ? file.destination() : file.source();
    plain.code.emit(file === plain ? name : name.replace("gp", "fp"), register, ...operands);
  }

  private locked(): void {
    const { plain } = this;
    const { code, dice } = plain;
    if (dice.oneIn(3)) this.share("wgpex", LOCK);
    this.share("wgpsh", dice.oneIn(3) && this.company.style === "transfers" ? HAND_OVER_REGISTER : PLAIN);
    this.share("rgpsh", dice.pick([LOCK, PLAIN]));
    this.share("rgpex", LOCK);
    plain.straight(4);
    if (dice.oneIn(2) && this.company.style === "transfers") code.emit("bkupslf", plain.destination());
    this.share("wgpex", LOCK);
  }

  /** Every thread must run this equally often. */
  meet(): void {
    const { plain, id, company } = this;
    if (!this.core.sharedRegisters || company.style !== "meetings") return;
    const [next, previous] = [(id + 1) % company.threads, (id + company.threads - 1) % company.threads];
    plain.code.emit("pbar", BARRIER);
    this.share("gppr", MAILBOXES + id, next);
    this.share("gpco", MAILBOXES + previous, previous);
    plain.code.emit("ori", scratch, 0, company.threads);
    plain.code.emit("bar", scratch, BARRIER);
  }

  private control(): void {
    for (let left = 3; left > 0; left--) this.threadInstruction(this.nextRow());
  }

  private threadInstruction({ name, form }: Instruction): void {
    const { plain, company, id } = this;
    const { code, dice } = plain;
    const workers = Array.from({ length: company.threads }, (_, each) => each);
    const movable = [...EXTRA_IDS, ...(company.style === "transfers" ? workers.slice(1) : [])];
    if (name.endsWith("slf") && !movable.includes(id)) return;
    const isHarmless = /^get|chgpr|runth|cpth/.test(name);
    const target = dice.pick(/mkth|delth/.test(name) ? EXTRA_IDS : isHarmless ? [...workers, ...EXTRA_IDS] : movable);
    // A copy of another thread would go on with that thread's work.
    const source = name.startsWith("cpth") && workers.includes(target) ? id : target;
    const second = /swap/.test(name)
      ? dice.pick(movable)
      : /cpth/.test(name)
        ? dice.pick(EXTRA_IDS)
        : dice.below(0x1000);
    code.emit("ori", scratch, 0, /getm?tid/.test(name) ? dice.below(9) : source);
    code.constant(other, name === "mkth" ? company.idle : second);
    const registers = { rd: plain.destination(), rs: scratch, rt: other };
    code.emit(
      name,
      ...form.operands.map((field) => (field === "rd" || field === "rs" ? registers[field] : registers.rt)),
    );
    if (!name.startsWith("cpth")) return;
    code.emit("getotid", scratch);
    code.emit("addiu", scratch, scratch, -id);
    code.emit("bne", scratch, 0, company.idle);
    code.emit("sll", 0, 0, 0);
  }

  /** The code of the extra threads: a short count, then a stop, for ever. */
  writeIdle(): void {
    const { code } = this.plain;
    code.place(this.company.idle);
    code.emit("ori", loop, 0, 12);
    const again = code.place(new Label());
    code.emit("addu", 1, 1, loop);
    code.emit("bgtz", loop, again);
    code.emit("addiu", loop, loop, -1);
    code.emit("stopslf", 2);
    code.emit("j", this.company.idle);
    code.emit("xor", 3, 1, 2);
  }
}

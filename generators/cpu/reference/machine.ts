import { floatWrites, joinWords, readFloat, splitWords } from "../float/registers.js";
import { BOOT_VECTOR, causeBits, NORMAL_VECTOR, statusBits, threadStates } from "../isa/control-registers.js";
import {
  CONDITION_FPR,
  fields,
  fieldValue,
  FPR_BASE,
  HI,
  LINK_REGISTER,
  LO,
  usesFloatRegisters,
} from "../isa/forms.js";
import { exceptionCodes } from "../isa/operations.js";
import { decodeInstruction, hasDelaySlot, type Instruction, instructionsWith } from "../isa/table.js";
import { PREFETCH_PREFIX } from "../traps/rows.js";
import { branches, immediateResults, multiplyOrDivide, registerResults, trapTests } from "./arithmetic.js";
import { floatRegisterWrites } from "./float-instructions.js";
import { checkAlignment, loads, offsetOf, type ReferenceMemory, stores } from "./memory-access.js";
import { sharedInstruction } from "./shared-registers.js";
import { type Architecture, CoreState, type Outcome } from "./state.js";
import { readSystemRegister, tickTimer, timedBits, writeSystemRegister } from "./system-registers.js";
import { threadInstruction } from "./thread-instructions.js";
import { Fault, modeOf, setMode, type Thread } from "./thread.js";

export type RegisterWrite = readonly [register: number, value: number];

/** What one instruction did. */
export interface Step {
  readonly pc: number;
  /** Absent if the fetch itself failed. */
  readonly word: number | undefined;
  readonly instruction: Instruction | undefined;
  /** Writes to register 0 are left out. */
  readonly writes: readonly RegisterWrite[];
  /** The code of the exception that it raised, or 0. */
  readonly exception: number;
  /** It found a shared register busy and has not run. */
  readonly waits: boolean;
}

interface Effect extends Omit<Outcome, "result"> {
  readonly writes?: readonly RegisterWrite[];
  /** Where to go after the delay slot. */
  readonly afterSlot?: number;
  /** Where to go at once. */
  readonly next?: number;
}

const IN_EXCEPTION = 1 << statusBits.inException;
const LINE_BITS = 5;

/** The reference simulator: the instruction set, one instruction at a time, with no notion of a pipeline. */
export class ReferenceMachine extends CoreState {
  private readonly accepted: ReadonlySet<Instruction>;

  constructor(
    architecture: Architecture,
    private readonly memory: ReferenceMemory,
  ) {
    super(architecture);
    this.accepted = new Set(instructionsWith(architecture));
  }

  isRunning(context: number): boolean {
    return this.contexts[context]?.state === threadStates.run;
  }

  /**
   * Runs the next instruction of a context.
   *
   * @param observed The result that a core gave. It settles only what the architecture leaves open: the bits of a
   *   system register that depend on time, the TLB entry to replace, and which recent value a load of shared data saw.
   */
  step(context: number, observed?: number): Step {
    const thread = this.threadIn(context);
    const { pc } = thread;
    let word: number | undefined;
    let instruction: Instruction | undefined;
    try {
      if (this.traps[context]?.isDue) throw new Fault(exceptionCodes.userTrap);
      checkAlignment(pc, 4, false);
      word = this.memory.fetch(this.instructionMmu.translate(context, modeOf(thread), pc, false));
      instruction = decodeInstruction(word);
      if (instruction === undefined || !this.accepts(instruction, thread))
        throw new Fault(exceptionCodes.reservedInstruction);
      const match = this.traps[context]?.observe(thread, instruction, word);
      const effect = this.execute(context, thread, instruction, word, observed);
      const writes = (effect.writes ?? []).flatMap(([register, value]) =>
        register === 0 ? [] : [[register, value >>> 0] as const],
      );
      if (!effect.waits) {
        for (const [register, value] of writes) thread.registers[register] = value;
        thread.pc = (effect.next ?? thread.afterSlot ?? pc + 4) >>> 0;
        thread.afterSlot = effect.afterSlot;
        thread.control.instructions = (thread.control.instructions + 1) >>> 0;
        match?.(writes.at(-1)?.[1], effect.afterSlot);
      }
      effect.afterwards?.();
      return { pc, word, instruction, writes: effect.waits ? [] : writes, exception: 0, waits: effect.waits ?? false };
    } catch (fault) {
      if (!(fault instanceof Fault)) throw fault;
      thread.control.badAddress = fault.address ?? thread.control.badAddress;
      this.enterException(context, fault.code);
      return { pc, word, instruction, writes: [], exception: fault.code, waits: false };
    }
  }

  /** One clock of a machine that runs an instruction of every running thread in each, with timers and interrupts. */
  tick(): void {
    this.cycles++;
    this.contexts.forEach((thread, context) => {
      if (thread === undefined) return;
      tickTimer(thread);
      if (!this.isRunning(context)) return;
      const interrupt = this.interruptFor(context, 0);
      if (interrupt === undefined || this.traps[context]?.isDue) this.step(context);
      else this.enterException(context, interrupt);
    });
  }

  /** The interrupt that a context must take, given some more pending bits of Cause. */
  interruptFor(context: number, alsoPending: number): number | undefined {
    const { status, cause } = this.threadIn(context).control;
    const live = (status & 3) === 1 << statusBits.interruptsOn ? (cause | alsoPending) & ~status : 0;
    if ((live >> causeBits.timer) & 1) return exceptionCodes.timerInterrupt;
    if ((live >> causeBits.hardware) & 1) return exceptionCodes.hardwareInterrupt;
    if ((live >> causeBits.software1) & 1) return exceptionCodes.softwareInterrupt1;
    return (live >> causeBits.software0) & 1 ? exceptionCodes.softwareInterrupt0 : undefined;
  }

  enterException(context: number, code: number): void {
    const thread = this.threadIn(context);
    const { control } = thread;
    this.traps[context]?.enterException();
    if ((control.status & IN_EXCEPTION) === 0) {
      const inSlot = thread.afterSlot !== undefined;
      control.exceptionPc = (inSlot ? thread.pc - 4 : thread.pc) >>> 0;
      control.cause = (control.cause & 0x7fffffff) | (Number(inSlot) << causeBits.inDelaySlot);
      if (!this.architecture.modeStack) thread.modeBeforeException = modeOf(thread);
    }
    if (this.architecture.modeStack)
      thread.modeBeforeException = ((thread.modeBeforeException & 3) << 2) | modeOf(thread);
    control.cause = ((control.cause & ~(31 << causeBits.code)) | (code << causeBits.code)) >>> 0;
    control.status |= IN_EXCEPTION;
    setMode(thread, 0);
    const fixed = (control.status >> statusBits.bootVector) & 1 ? BOOT_VECTOR : NORMAL_VECTOR;
    thread.pc = (control.status >> statusBits.useBase) & 1 ? (this.exceptionBase + code * 16) >>> 0 : fixed;
    thread.afterSlot = undefined;
  }

  /** A store has reached memory: it ends other contexts' reservations of its line. */
  noteStore(context: number, address: number): void {
    this.reservations.forEach((line, other) => {
      if (other !== context && line === address >>> LINE_BITS) this.reservations[other] = undefined;
    });
  }

  /** How a load picks its value; a checker replaces it to allow for loads that ran before they committed. */
  protected loadValue(
    context: number,
    address: number,
    extract: (word: number) => number,
    isHighHalf?: boolean,
  ): number;
  protected loadValue(context: number, address: number, extract: (word: number) => number): number {
    return extract(this.memory.load(context, address));
  }

  /** How a store reaches memory; a checker replaces it to allow for a store buffer. */
  protected storeValue(context: number, address: number, data: number, mask: number): void {
    this.memory.store(context, address, data, mask);
    this.noteStore(context, address);
  }

  protected reserve(context: number, address: number): void {
    this.reservations[context] = address >>> LINE_BITS;
  }

  protected isReserved(context: number, address: number): boolean {
    return this.reservations[context] === address >>> LINE_BITS;
  }

  protected takeReservation(context: number, address: number): boolean {
    const isHeld = this.isReserved(context, address);
    this.reservations[context] = undefined;
    return isHeld;
  }

  private threadIn(context: number): Thread {
    const thread = this.contexts[context];
    if (thread === undefined) throw new Error(`Context ${context} holds no thread.`);
    return thread;
  }

  private accepts(row: Instruction, thread: Thread): boolean {
    if (thread.afterSlot !== undefined && (hasDelaySlot(row) || row.name === "eret")) return false;
    return this.accepted.has(row);
  }

  private execute(
    context: number,
    thread: Thread,
    row: Instruction,
    word: number,
    observed: number | undefined,
  ): Effect {
    const { name } = row;
    const { pc, registers } = thread;
    if (row.unit === "float" || row.unit === "wide") return { writes: floatRegisterWrites(thread, row, word) };
    if (row.needs === "integerVector" || row.needs === "floatVector")
      return this.useVectors(context, thread, row, word);
    const [rs, rt, rd] = [fieldValue(word, fields.rs), fieldValue(word, fields.rt), fieldValue(word, fields.rd)];
    const [s, t] = [registers[rs] ?? 0, registers[rt] ?? 0];
    const toRd = registerResults[name];
    if (toRd) return { writes: [[rd, toRd(s, t, word)]] };
    const toRt = immediateResults[name];
    if (toRt) return { writes: [[rt, toRt(s, t, word)]] };
    if (row.unit === "memory") return this.accessMemory(context, thread, row, word);
    const link: RegisterWrite[] = [[LINK_REGISTER, pc + 8]];
    const branch = branches.get(name);
    if (branch) {
      const writes = branch.links ? link : [];
      if (branch.taken(name.startsWith("bc1") ? (registers[FPR_BASE + CONDITION_FPR] ?? 0) : s, t, word))
        return { writes, afterSlot: pc + 4 + 4 * fieldValue(word, fields.label) };
      return branch.likely ? { writes, next: pc + 8 } : { writes, afterSlot: pc + 8 };
    }
    if (row.unit === "multiply") {
      const divides = /^(div|rem)/.test(name);
      const [low, high] = multiplyOrDivide(divides, !/uh?$/.test(name), s, t);
      const wantsHigh = /^rem|h$/.test(name);
      if (rd === 0 && !wantsHigh && this.architecture.mips2Compat) {
        return { writes: [[LO, low] as const, [HI, high] as const] };
      }
      if (divides && t === 0) throw new Fault(exceptionCodes.divideByZero);
      return { writes: [[rd, wantsHigh ? high : low]] };
    }
    if (row.unit === "system") {
      const { result, high, ...rest } = this.system(context, thread, row, word, observed);
      if (row.form.result === "ft") return { ...rest, writes: floatWrites(rt, joinWords(high ?? 0, result ?? 0)) };
      const register = row.form.result === undefined ? 0 : row.form.result === "rd" ? rd : rt;
      return { ...rest, writes: [[register, result ?? 0]] };
    }
    switch (name) {
      case "j":
      case "jal":
        return { writes: name === "jal" ? link : [], afterSlot: ((pc + 4) & 0xf0000000) | ((word << 6) >>> 4) };
      case "jr":
        return { afterSlot: s };
      case "jalr":
        if (rd === rs) throw new Fault(exceptionCodes.reservedInstruction);
        return { writes: [[rd, pc + 8]], afterSlot: s };
      case "mfhi":
      case "mflo":
        return { writes: [[rd, registers[name === "mfhi" ? HI : LO] ?? 0]] };
      case "mthi":
      case "mtlo":
        return { writes: [[name === "mthi" ? HI : LO, s]] };
      case "syscall":
        throw new Fault(exceptionCodes.systemCall);
      case "break":
        throw new Fault(exceptionCodes.breakpoint);
      case "sync":
        return {};
    }
    const traps = trapTests[name];
    if (traps === undefined) throw new Error(`Internal error: the reference lacks ${name}.`);
    if (traps(s, t, word)) throw new Fault(exceptionCodes.trap);
    return {};
  }

  private useVectors(context: number, thread: Thread, row: Instruction, word: number): Effect {
    const [rs, rd] = [fieldValue(word, fields.rs), fieldValue(word, fields.rd)];
    const operand = row.form.a === "frs" ? readFloat(thread, rs) : BigInt(thread.registers[rs] ?? 0);
    const value = this.vectors.run(thread.control.id, row, word, operand, {
      translate: (address, isStore) => this.dataMmu.translate(context, modeOf(thread), address, isStore),
      load: (address) => this.loadValue(context, address, (data) => data),
      store: (address, data) => this.storeValue(context, address, data, 0xffffffff),
    });
    if (row.form.result === undefined) return {};
    return { writes: row.form.result === "frd" ? floatWrites(rd, value) : [[rd, Number(value)]] };
  }

  private accessMemory(context: number, thread: Thread, row: Instruction, word: number): Effect {
    const name = row.needs === "prefetch" ? row.name.slice(PREFETCH_PREFIX.length) : row.name;
    const rt = fieldValue(word, fields.rt);
    const t = thread.registers[rt] ?? 0;
    const offset = offsetOf(row, word);
    const virtual = ((thread.registers[fieldValue(word, fields.base)] ?? 0) + offset) >>> 0;
    if (usesFloatRegisters(row.form)) return this.accessFloat(context, thread, name, rt, virtual);
    const [load, store] = [loads[name], stores[name]];
    checkAlignment(virtual, (load ?? store)?.bytes ?? 1, store !== undefined);
    const address = (this.dataMmu.translate(context, modeOf(thread), virtual, store !== undefined) & ~3) >>> 0;
    const skipped = (virtual & 3) * 8;
    if (store) {
      const proceeds = name !== "sc" || this.takeReservation(context, address);
      if (proceeds) this.storeValue(context, address, store.place(t, skipped) >>> 0, store.place(-1, skipped) >>> 0);
      return name === "sc" ? { writes: [[rt, Number(proceeds)]] } : {};
    }
    if (name === "ll") this.reserve(context, address);
    return {
      writes: [[rt, this.loadValue(context, address, (data) => (load?.extract(data, skipped, t) ?? 0) >>> 0)]],
    };
  }

  private accessFloat(context: number, thread: Thread, name: string, ft: number, virtual: number): Effect {
    const [isStore, isDouble] = [name.startsWith("s"), name.endsWith("dc1")];
    checkAlignment(virtual, isDouble ? 8 : 4, isStore);
    const address = this.dataMmu.translate(context, modeOf(thread), virtual, isStore) >>> 0;
    if (isStore) {
      const words = splitWords(readFloat(thread, ft)).slice(isDouble ? 0 : 1);
      words.forEach((data, index) => this.storeValue(context, address + 4 * index, data, 0xffffffff));
      return {};
    }
    const high = isDouble ? this.loadValue(context, address, (data) => data >>> 0, true) : 0;
    const low = this.loadValue(context, isDouble ? address + 4 : address, (data) => data >>> 0);
    return { writes: floatWrites(ft, joinWords(high, low)) };
  }

  private system(context: number, thread: Thread, row: Instruction, word: number, observed?: number): Outcome & Effect {
    const { name } = row;
    const [s = 0, t = 0, d = 0] = [fields.rs, fields.rt, fields.rd].map(
      (field) => thread.registers[fieldValue(word, field)],
    );
    if (row.needs === "sharedRegisters") {
      const value = row.form.b === "ft" ? readFloat(thread, fieldValue(word, fields.ft)) : BigInt(t);
      return sharedInstruction(this, thread, name.replace("fp", "gp"), word, value);
    }
    const outcome = threadInstruction(this, thread, name, s, t, fieldValue(word, fields.rd));
    if (outcome) return outcome;
    if (name === "eret") {
      if (modeOf(thread) === 0) {
        const before = thread.modeBeforeException;
        setMode(thread, before & 3);
        if (this.architecture.modeStack) thread.modeBeforeException = (before & 12) | (before >> 2);
      }
      thread.control.status &= ~IN_EXCEPTION;
      const leavesTrap = ((thread.control.cause >> causeBits.code) & 31) === exceptionCodes.userTrap;
      if (!leavesTrap) this.reservations[context] = undefined;
      return { next: thread.control.exceptionPc };
    }
    if (modeOf(thread) !== 0) throw new Fault(exceptionCodes.privilege);
    if (name === "mfc0") {
      const open = observed === undefined ? 0 : timedBits(this, thread, d);
      return { result: (readSystemRegister(this, thread, d) & ~open) | ((observed ?? 0) & open) };
    }
    if (name === "mtc0") return { afterwards: () => writeSystemRegister(this, thread, d, t) };
    const mmu = name.endsWith("imm") ? this.instructionMmu : this.dataMmu;
    if (name.startsWith("mf")) return { result: mmu.read(context, d) };
    mmu.write(context, d, t, observed);
    return {};
  }
}

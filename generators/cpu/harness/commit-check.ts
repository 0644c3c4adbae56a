import { DesignError } from "tactus";
import { causeBits, threadStates } from "../isa/control-registers.js";
import { disassemble, hex, registerNames } from "../isa/disassembler.js";
import { describeException, exceptionCodes } from "../isa/operations.js";
import { ReferenceMachine, type RegisterWrite, type Step } from "../reference/machine.js";
import type { Architecture } from "../reference/state.js";
import type { Thread } from "../reference/thread.js";
import { bitMask, type CommitEvent, type CoreEvent, type MemoryEvent } from "./events.js";
import { COUNTER_ADDRESS, counterWord } from "./host.js";
import { Mismatch, OrderedMemory } from "./ordered-memory.js";

/** More instructions than any core has in flight for one thread. */
const WINDOW = 512;
/** An interrupt that is due must be taken within so many instructions. */
const INTERRUPT_PATIENCE = 64;
/** A core may act on an interrupt level for so many cycles after it has gone, or longer if its threads share a mask. */
const LEVEL_LAG_CYCLES = 16;
const RECORDS_SHOWN = 6;

interface Progress {
  partial: RegisterWrite | undefined;
  commits: number;
  checkpoint: number;
  overdue: number;
  readonly recent: CommitEvent[];
}

const describeWrites = (writes: readonly RegisterWrite[]): string =>
  writes.map(([register, value]) => `$${registerNames[register] ?? register} = ${hex(value)}`).join(", ") ||
  "no result";
const count = <K>(counts: Map<K, number>, key: K): unknown => counts.set(key, (counts.get(key) ?? 0) + 1);

/** Follows a core's events with the reference simulator, and throws a `DesignError` at the first that it cannot explain. */
export class CommitChecker extends ReferenceMachine {
  /** How often each instruction has run, by mnemonic. */
  readonly executed = new Map<string, number>();
  /** How often each exception has been taken, by code. */
  readonly exceptions = new Map<number, number>();
  private readonly ordered: OrderedMemory;
  private readonly progress: Progress[];
  private running: number[] = [];
  /** The result that the core gave, if the instruction has one. */
  private observed: number | undefined;
  private readonly heldWhenStored: boolean[] = [];
  private deviceReads = 0;
  private level = 0;
  /** The cycle until which each level of the external interrupt may still have effects. */
  private readonly levelUntil: number[] = [];

  constructor(architecture: Architecture, image: Uint32Array) {
    const memory = new OrderedMemory(image, architecture.threads, () => this.running);
    super(architecture, memory);
    this.ordered = memory;
    this.progress = this.contexts.map(() => ({
      partial: undefined,
      commits: 0,
      checkpoint: 0,
      overdue: 0,
      recent: [],
    }));
  }

  /** Checks the next event. */
  take(event: CoreEvent): void {
    this.cycles = event.cycle;
    try {
      if (event.kind === "commit") this.commit(event);
      else if ("address" in event) this.access(event);
      else if (event.kind === "woken") this.wake(event.value);
      else this.changeLevel(event.value);
    } catch (error) {
      if (!(error instanceof Mismatch)) throw error;
      throw new DesignError(this.explain(event, error.message));
    }
  }

  private explain(event: CoreEvent, problem: string): string {
    const head = `The core differs from the reference in cycle ${event.cycle}`;
    if (!("context" in event)) return `${head}: ${problem}.`;
    const records = (this.progress[event.context]?.recent ?? []).map(({ cycle, pc, register, value, exception }) => {
      const outcome =
        exception === 0 ? describeWrites(register === 0 ? [] : [[register, value]]) : describeException(exception);
      return `\n  cycle ${cycle}  ${hex(pc)}  ${disassemble(this.ordered.fetch(pc), pc)}  ${outcome}`;
    });
    return `${head}, context ${event.context}: ${problem}. Its last commits:${records.join("")}`;
  }

  private commit(event: CommitEvent): void {
    const { context, pc, exception } = event;
    const [thread, progress] = [this.contexts[context], this.progress[context]];
    if (progress !== undefined && progress.recent.push(event) > RECORDS_SHOWN) progress.recent.shift();
    if (!thread || !progress || !this.isRunning(context)) throw new Mismatch("it commits, but has no running thread");
    if (pc !== thread.pc) throw new Mismatch(`it commits ${hex(pc)}, but the next instruction is at ${hex(thread.pc)}`);
    this.traps[context]?.follow(exception === exceptionCodes.userTrap);
    if (exception >= exceptionCodes.timerInterrupt) return this.interrupt(context, thread, progress, event);
    if (event.partial) return void (progress.partial = [event.register, event.value]);

    const due = this.interruptFor(
      context,
      (this.levelsHeardBy(thread) >>> this.level) & 1 ? 1 << causeBits.hardware : 0,
    );
    progress.overdue = due === undefined ? 0 : progress.overdue + 1;
    if (due !== undefined && progress.overdue > INTERRUPT_PATIENCE)
      throw new Mismatch(`it never takes the ${describeException(due)}`);

    const view = this.ordered.view(context);
    const wasBuffering = view.buffered.length > 0;
    this.observed = event.register === 0 ? undefined : event.value;
    const step = this.step(context, event.value);
    this.compare(event, progress, step);
    if (view.early.length > 0 && (step.instruction?.unit === "memory" || step.instruction?.operation === "store"))
      throw new Mismatch("it has stored before its time");
    if (step.exception !== 0) count(this.exceptions, step.exception);
    if (step.instruction !== undefined && !step.waits && step.exception !== exceptionCodes.reservedInstruction) {
      count(this.executed, step.instruction.name);
    }
    if (step.instruction?.ordered === true && step.exception === 0) {
      if (wasBuffering) throw new Mismatch("an ordered instruction has overtaken a store");
      view.from = this.ordered.time;
    }
    if (++progress.commits % WINDOW === 0) {
      view.from = Math.max(view.from, progress.checkpoint);
      progress.checkpoint = this.ordered.time;
    }
    if (step.instruction?.unit === "system") this.noteRunning();
  }

  private compare(event: CommitEvent, progress: Progress, step: Step): void {
    const outcome = (exception: number, waits: boolean, writes: readonly RegisterWrite[]): string =>
      exception !== 0 ? `the exception "${describeException(exception)}"` : waits ? "a wait" : describeWrites(writes);
    const writes: RegisterWrite[] = progress.partial === undefined ? [] : [progress.partial];
    progress.partial = undefined;
    if (event.register !== 0 && event.exception === 0 && !event.waits) writes.push([event.register, event.value]);
    const isSame = ([register, value]: RegisterWrite, at: number): boolean =>
      writes[at]?.[0] === register && writes[at][1] === value;
    const sameWrites = writes.length === step.writes.length && step.writes.every(isSame);
    if (sameWrites && event.exception === step.exception && (event.waits === step.waits || step.exception !== 0))
      return;
    const [actual, expected] = [
      outcome(event.exception, event.waits, writes),
      outcome(step.exception, step.waits, step.writes),
    ];
    throw new Mismatch(
      `${step.word === undefined ? "the fetch" : disassemble(step.word, step.pc)} gives ${actual}, not ${expected}`,
    );
  }

  private interrupt(
    context: number,
    thread: Thread,
    progress: Progress,
    { exception: code, value }: CommitEvent,
  ): void {
    if (progress.partial !== undefined) throw new Mismatch("an interrupt parts the two results of an instruction");
    if (this.traps[context]?.isDue) throw new Mismatch("an interrupt goes before a user trap that is due");
    const { status, cause } = thread.control;
    const byTimer = code === exceptionCodes.timerInterrupt && thread.timerMayFire ? 1 << causeBits.timer : 0;
    const byLevel = code === exceptionCodes.hardwareInterrupt && this.mayHear(thread) ? 1 << causeBits.hardware : 0;
    if (this.interruptFor(context, byTimer | byLevel) !== code) {
      throw new Mismatch(`it takes the ${describeException(code)} with Status ${hex(status)} and Cause ${hex(cause)}`);
    }
    progress.overdue = 0;
    if (byLevel !== 0 && this.architecture.oneInterruptMask) this.maskLevel(thread, value);
    count(this.exceptions, code);
    this.enterException(context, code);
  }

  private mayHear(thread: Thread, levels: number = this.levelsHeardBy(thread)): boolean {
    const heard = (level: number): boolean => ((levels >>> level) & 1) === 1;
    return heard(this.level) || this.levelUntil.some((until, level) => until >= this.cycles && heard(level));
  }

  private maskLevel(thread: Thread, level: number): void {
    const bit = level < 32 ? this.interruptMask & (1 << level) : 0;
    if (!this.mayHear(thread, bit)) throw new Mismatch(`it takes the interrupt of level ${level}, which is not due`);
    this.interruptMask = (this.interruptMask ^ bit) >>> 0;
  }

  private changeLevel(level: number): void {
    this.levelUntil[this.level] = this.cycles + LEVEL_LAG_CYCLES * (this.architecture.oneInterruptMask ? 4 : 1);
    this.level = level;
  }

  private wake(contexts: number): void {
    this.contexts.forEach((thread, context) => {
      if (((contexts >> context) & 1) === 0) return;
      if (!thread || this.isRunning(context) || !this.mayHear(thread))
        throw new Mismatch(`context ${context} wakes with no cause`);
      thread.state = threadStates.run;
    });
    this.noteRunning();
  }

  /** A thread that starts running cannot have loaded anything yet. */
  private noteRunning(): void {
    const running = this.contexts.flatMap((_, context) => (this.isRunning(context) ? [context] : []));
    for (const context of running) {
      if (!this.running.includes(context)) this.ordered.view(context).from = this.ordered.time;
    }
    this.running = this.contexts.filter((thread) => thread !== undefined).length > 1 ? running : [];
  }

  private access({ kind, context, address, data, mask }: MemoryEvent): void {
    const view = this.ordered.view(context);
    if (kind === "loaded") {
      view.from = this.ordered.time;
      return super.reserve(context, address);
    }
    this.heldWhenStored[context] = this.isReserved(context, address);
    this.ordered.performed(context, { address: (address & ~3) >>> 0, data, mask: bitMask(mask) });
    this.noteStore(context, address);
  }

  /** The core's `loaded` event has made the reservation already. */
  protected override reserve(): void {}

  protected override takeReservation(context: number, address: number): boolean {
    const hasStored = this.ordered.view(context).early.length > 0;
    const isHeld = super.takeReservation(context, address);
    if (hasStored && !this.heldWhenStored[context]) throw new Mismatch("sc has stored with no reservation");
    return hasStored || isHeld;
  }

  protected override storeValue(context: number, address: number, data: number, mask: number): void {
    this.ordered.committed(context, { address, data, mask });
  }

  protected override loadValue(
    context: number,
    address: number,
    extract: (word: number) => number,
    isHighHalf = false,
  ): number {
    if (address === COUNTER_ADDRESS) return extract(counterWord(this.deviceReads++));
    const observed = isHighHalf ? this.progress[context]?.partial?.[1] : this.observed;
    return extract(this.ordered.read(context, address, (word) => observed === undefined || extract(word) === observed));
  }
}

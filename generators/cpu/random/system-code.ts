import type { CoreDescription } from "../harness/core.js";
import { HOST, hostRegisters } from "../harness/host.js";
import { encode, Label } from "../isa/assembler.js";
import {
  cacheRegisters,
  causeBits,
  contextRegisterBases,
  coreRegisters,
  mmuRegisters,
  ownRegister,
  statusBits,
  threadRegisters,
} from "../isa/control-registers.js";
import { decodeInstruction } from "../isa/table.js";
import { rewriteTable } from "../traps/random.js";
import { CODE_WINDOW, DATA_WINDOW, QUIET_STATUS, RETURN_STUB } from "./kernel.js";
import { type PlainCode, reserved } from "./plain-code.js";

const { address, scratch, other, recovery } = reserved;
const LOUD_STATUS = QUIET_STATUS | (1 << statusBits.interruptsOn);
const EVERY_CONTEXT = 0xffff;
/** Contexts whose system registers have numbers. Past them lie other registers. */
const NUMBERED_CONTEXTS = 8;
const INTERRUPT_LEVELS = [3, 17];

/** Writes the random code of one thread that reaches exceptions, interrupts, system registers, MMUs and caches. */
export class SystemCode {
  constructor(
    private readonly plain: PlainCode,
    private readonly core: CoreDescription,
    /** Only the first thread changes TLB entries or reads the counting device, since another's timing would show. */
    private readonly isFirst: boolean,
  ) {}

  write(number: number, value: number, instruction: string = "mtc0"): void {
    const { code } = this.plain;
    code.constant(other, value);
    code.emit("ori", scratch, 0, number);
    code.emit(instruction, other, scratch);
  }

  private read(number: number, instruction: string = "mfc0"): void {
    this.plain.code.emit("ori", scratch, 0, number);
    this.plain.code.emit(instruction, this.plain.destination(), scratch);
  }

  /** The first thread maps memory and the host's page, and turns the MMUs and caches on for every context. */
  start(): void {
    const { core, plain } = this;
    this.write(ownRegister("status"), QUIET_STATUS);
    if (!this.isFirst) return;
    for (const side of core.tlbEntries > 0 ? ["mtimm", "mtdmm"] : []) {
      const [lockedAndOpen, megabyte, lockable, uncached] = [0xf00, 0x800, 8, 4];
      this.write(mmuRegisters.lockLimit, 2, side);
      [0, (HOST & 0xfff00000) >>> 0].forEach((page, index) => {
        const burst = plain.dice.pick([0, 1, 2, 3, 3, 3]);
        this.write(mmuRegisters.entry1, page + lockedAndOpen, side);
        this.write(mmuRegisters.entry2, page + megabyte + (index === 0 ? lockable : uncached) + burst, side);
        this.write(mmuRegisters.writeIndexed, index, side);
      });
      this.write(mmuRegisters.start, EVERY_CONTEXT, side);
    }
    for (const cache of ["instructionCache", "dataCache"] as const) {
      if (core[cache] !== undefined) this.write(coreRegisters[cache] + cacheRegisters.on, EVERY_CONTEXT);
    }
  }

  /** Blocks whose results do not depend on timing. */
  exactBlocks(): (() => void)[] {
    const { traps } = this.core;
    return [
      ...[() => this.badInstruction(), () => this.badJump(), () => this.userMode(), () => this.deviceLoad()],
      ...(traps ? [1, 2].map(() => () => rewriteTable(this.plain, traps, false)) : []),
    ];
  }

  timedBlocks(): (() => void)[] {
    const { core } = this;
    const { traps } = core;
    const hasCache = core.instructionCache !== undefined || core.dataCache !== undefined;
    const mapping = [() => this.dataWindow(), () => this.codeWindow(), () => this.mmuRegister()];
    return [
      ...[() => this.softwareInterrupt(), () => this.externalInterrupt(), () => this.systemRegister()],
      ...(core.timers ? [() => this.timer()] : []),
      ...(traps ? [() => rewriteTable(this.plain, traps, true)] : []),
      ...(hasCache ? [() => this.cacheControl()] : []),
      ...(this.isFirst && core.tlbEntries > 2 ? [...mapping, ...mapping] : []),
    ];
  }

  private badInstruction(): void {
    const { code, dice } = this.plain;
    const after = new Label();
    if (dice.oneIn(3)) {
      code.emit("bne", this.plain.source(), this.plain.source(), after);
      if (dice.oneIn(2)) code.emit("eret");
      else code.emit("j", after);
    } else {
      const nearMiss = (): number =>
        (encode("addu", [1, 2, 3]) ^ (1 << dice.below(32)) ^ (dice.word() & dice.word())) >>> 0;
      let word = nearMiss();
      while (decodeInstruction(word) !== undefined) word = nearMiss();
      code.word(dice.oneIn(6) ? encode("jalr", [3, 3]) : word);
    }
    code.place(after);
  }

  /** Any exception within `body` resumes after it, in kernel mode with interrupts off. */
  private recovering(body: () => void): void {
    const { code } = this.plain;
    const after = new Label();
    code.constant(recovery, after);
    body();
    code.emit("break");
    code.place(after);
  }

  private badJump(): void {
    const { code, dice } = this.plain;
    this.recovering(() => {
      code.emit("addiu", address, recovery, 1 + dice.below(3));
      code.emit("jr", address);
      code.emit("sll", 0, 0, 0);
    });
  }

  private leaveKernel(): void {
    this.write(ownRegister("status"), QUIET_STATUS | (this.plain.dice.below(4) << statusBits.mode));
  }

  private userMode(): void {
    this.recovering(() => {
      this.leaveKernel();
      this.plain.straight(3);
      this.read(ownRegister("status"));
    });
  }

  private deviceLoad(): void {
    const { code, dice } = this.plain;
    const name = dice.pick(["iolb", "iolh", "iolw"]);
    // Never in the register that loads use, or one on a wrong path could read the device.
    if (this.isFirst && dice.oneIn(2)) code.constant(scratch, HOST + hostRegisters.readCount);
    else code.emit("addiu", scratch, reserved.ownData, dice.oneIn(4) ? dice.below(8) : 4);
    code.emit(name, 1 + dice.below(8), scratch);
  }

  private softwareInterrupt(): void {
    const { dice } = this.plain;
    this.write(ownRegister("status"), LOUD_STATUS | (dice.oneIn(3) ? dice.below(16) << statusBits.masks : 0));
    const target = dice.oneIn(3)
      ? (contextRegisterBases.cause ?? 0) + dice.below(Math.min(this.core.threads, NUMBERED_CONTEXTS))
      : ownRegister("cause");
    this.write(target, (1 + dice.below(3)) << causeBits.software0);
  }

  private externalInterrupt(): void {
    const { code, dice } = this.plain;
    const level = dice.pick(INTERRUPT_LEVELS);
    this.write(ownRegister("interruptWait"), dice.oneIn(4) ? 0 : 1 << level);
    this.write(ownRegister("status"), LOUD_STATUS);
    code.constant(other, HOST);
    code.constant(scratch, level | (dice.below(200) << 8));
    code.emit("sw", scratch, hostRegisters.interrupt, other);
  }

  private timer(): void {
    const { dice } = this.plain;
    this.write(ownRegister("count"), 0);
    this.write(ownRegister("compare"), 1 + dice.below(200));
    this.write(ownRegister("status"), LOUD_STATUS | (1 << statusBits.timerOn) | (dice.below(2) << statusBits.periodic));
  }

  private systemRegister(): void {
    const { dice } = this.plain;
    const kind = dice.below(6);
    if (kind === 0) this.write(ownRegister("floatControl"), dice.word());
    // The third policy may leave a thread with no slot at all, so its slots are offered to the others.
    if (kind === 1) this.write(coreRegisters.issueMode, (dice.word() & ~15) | dice.pick([0, 1, 1, 2, 4, 8]));
    this.read(kind < 4 ? ownRegister(dice.pick(threadRegisters)) : dice.below(0x70));
  }

  private cacheControl(): void {
    const { dice } = this.plain;
    const { instructionCache, dataCache } = coreRegisters;
    const base = dice.pick([instructionCache, dataCache, dataCache]);
    const name = dice.pick(["on", "replacement", "busOrder", "lock", "flush", "reset"] as const);
    if (name === "reset")
      this.write(dice.pick([instructionCache + cacheRegisters.reset, dataCache + cacheRegisters.flushAll]), 1);
    else if (name === "flush") this.write(dataCache + cacheRegisters.flush, dice.word());
    else this.write(base + cacheRegisters[name], name === "on" ? dice.word() | dice.word() | dice.word() : dice.word());
    this.read(base + dice.below(6));
  }

  private dataWindow(): void {
    const { plain } = this;
    this.recovering(() => {
      if (plain.dice.oneIn(2)) this.leaveKernel();
      for (let left = 3; left > 0; left--) {
        plain.code.constant(address, DATA_WINDOW + 0x1000 * plain.dice.below(16));
        plain.access(plain.anyAccess(), address, 16);
      }
    });
    this.read(plain.dice.pick([mmuRegisters.faultAddress, mmuRegisters.faultLog]), "mfdmm");
  }

  private codeWindow(): void {
    const { code, dice } = this.plain;
    this.recovering(() => {
      if (dice.oneIn(2)) this.leaveKernel();
      code.constant(address, CODE_WINDOW + 0x1000 * dice.below(16) + RETURN_STUB);
      code.emit("jalr", 31, address);
      code.emit("sll", 0, 0, 0);
    });
    this.read(dice.pick([mmuRegisters.faultAddress, mmuRegisters.faultLog]), "mfimm");
  }

  private mmuRegister(): void {
    const { dice } = this.plain;
    const side = dice.pick(["imm", "dmm"]);
    const writes = [
      [mmuRegisters.flushEntry, 2 + dice.below(6)],
      [mmuRegisters.flushGroup, 1],
      [mmuRegisters.group, (1 << 16) | (2 + dice.below(2))],
      [mmuRegisters.resetOrder, 0],
      [dice.pick([mmuRegisters.faultAddress, mmuRegisters.faultLog]), 0],
      [mmuRegisters.readIndex, dice.below(16)],
    ] as const;
    const [number, value] = dice.pick(writes);
    this.write(number, value, `mt${side}`);
    this.read(dice.oneIn(2) ? mmuRegisters.readData : 4 * dice.below(16), `mf${side}`);
  }
}

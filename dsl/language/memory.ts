import { assign } from "../builder/assign.js";
import { builder, checkSize, fault, stop } from "../builder/builder.js";
import { bitwise, choose, compare, compute, operate, repeat } from "../builder/operations.js";
import type { Memory as MemoryIr } from "../ir/module.js";
import type { Arm, Clocking, Expr, ReadPortRole, WritePortRole } from "../ir/nodes.js";
import { concatOf, constantOf, HIGH, indexWidth, LOW, sliceOf, wiringKey } from "../ir/wiring.js";
import { limits } from "../limits.js";
import { originOf, type Origin } from "../source/origin.js";
import type { Site } from "../source/site.js";
import { Bool, UInt } from "../types/index.js";
import { exprOf, type Signal, type Source } from "../types/signal.js";
import type { Type } from "../types/type.js";
import { currentClocking } from "./clocks.js";

/** Options of `rom`. */
export interface RomOptions {
  /**
   * What an address past the last word does. By default it reads as zero and writes nothing. `"undefined"` saves that
   * logic, for a design that never gives such an address or ignores what it reads.
   */
  readonly pastEnd?: "zero" | "undefined" | undefined;
  /** `"block"` asks Yosys and Vivado for block RAM, even for a few words. Every read must then be clocked. */
  readonly storage?: "block" | undefined;
}

/** Options of `memory`. */
export interface MemoryOptions<T extends Signal> extends RomOptions {
  /** The first words; the rest start at zero. Without this, all start unknown. */
  readonly initial?: readonly Source<T>[] | undefined;
}

/** Options of a memory's `readSync`. */
export interface ReadOptions {
  /** While this is false the port keeps its last word. */
  readonly enable?: Bool | undefined;
  /**
   * What is read from a word that is written at the same clock edge; by default `"old"`. `"undefined"` reads as
   * unknown bits in simulation, and costs no logic on any target.
   */
  readonly duringWrite?: "old" | "new" | "undefined" | undefined;
}

/** Options of a memory's `write`. */
export interface WriteOptions {
  readonly enable?: Bool | undefined;
  /** One bit for each equal lane of the word, such as each byte. Only lanes whose bit is set are written. */
  readonly mask?: Signal | undefined;
}

/** Words that can only be read. An address past the last word reads as zero. */
export class Rom<T extends Signal> {
  /** The width of an address. */
  readonly addressWidth: number;
  protected readonly ir: MemoryIr;
  protected readonly owner = builder();
  protected readonly scope: Arm | undefined = this.owner.scope;

  /** @internal */
  constructor(
    readonly type: Type<T>,
    readonly depth: number,
    words: readonly Source<T>[] | undefined,
    private readonly options: RomOptions,
    { name = "memory", site }: Origin,
  ) {
    this.addressWidth = indexWidth(checkSize(depth, "The depth of the memory", limits.memoryWords));
    if (words !== undefined && words.length > depth) {
      fault("index-range", `${words.length} initial words do not fit in a memory of ${depth}.`, "Make it deeper.");
    }
    const initial = words?.map((word) => type.encode(word));
    this.ir = {
      name,
      site,
      width: type.width,
      depth,
      initial,
      inBlockRam: options.storage === "block",
      reads: [],
      writes: [],
    };
    this.owner.ir.memories.push(this.ir);
  }

  /** The word at an address, in the same cycle. Block RAM cannot do this. */
  read(address: UInt | number): T {
    const { site } = originOf();
    const at = this.addressBits(address);
    if (this.ir.inBlockRam)
      fault("misuse", `The memory ${this.ir.name} is in block RAM, which is read on a clock.`, "Use readSync.");
    const word = this.readPort(at, undefined, HIGH, false, site);
    return this.type.wrap(this.finish(word, () => choose(this.inRange(at), word, constantOf(word.width, 0n))));
  }

  /** The word at an address, after the next clock edge. This maps to block RAM. */
  readSync(address: UInt | number, { enable, duringWrite = "old" }: ReadOptions = {}): T {
    const { site } = originOf();
    const at = this.addressBits(address);
    const enabled = enable === undefined ? HIGH : this.owner.own(Bool.bitsOf(enable));
    const clocking = currentClocking(false);
    const stored = this.readPort(at, clocking, enabled, duringWrite === "undefined", site);
    const delayed = (suffix: string, value: Expr): Expr => {
      if (value.kind === "constant") return value;
      const role = { kind: "register", clocking, initial: undefined, synchroniser: undefined } as const;
      const register = this.owner.net(`${this.ir.name}_${suffix}`, value.width, role, site, this.owner.scope);
      assign(register, choose(enabled, value, register), site);
      return register;
    };
    const bits = this.finish(stored, () => {
      const word = duringWrite === "new" ? this.forwarded(stored, at, clocking, delayed, site) : stored;
      return choose(delayed("in_range", this.inRange(at)), word, constantOf(word.width, 0n));
    });
    return this.type.wrap(bits);
  }

  /** The port takes the variable's name unless logic follows it. */
  private finish(port: Expr, build: () => Expr): Expr {
    const bits = compute(build);
    const { name, isHeld } = originOf();
    if (bits === port && port.kind === "net" && isHeld && name !== undefined) port.name = name;
    return bits;
  }

  /** Replaces the lanes that were written at the edge of the read. Later calls may add ports, so it waits for them. */
  private forwarded(
    stored: Expr,
    at: Expr,
    clocking: Clocking,
    delayed: (suffix: string, value: Expr) => Expr,
    site: Site,
  ): Expr {
    const { owner, ir } = this;
    const word = owner.net(`${ir.name}_forwarded`, stored.width, { kind: "wire" }, site, undefined);
    const forward = (older: Expr, { role }: { role: WritePortRole }): Expr => {
      if (wiringKey(role.clocking.clock) !== wiringKey(clocking.clock) || role.clocking.edge !== clocking.edge) {
        const message = `A read of ${ir.name} cannot give the new word of a write on another clock.`;
        owner.elaboration.faults.push({ name: "misuse", message, fix: 'Use duringWrite: "undefined".', site });
      }
      const lanes = role.enables.width;
      const hits = delayed("hit", bitwise("and", role.enables, repeat(operate("eq", 1, [role.address, at]), lanes)));
      const data = delayed("written", role.data);
      const size = stored.width / lanes;
      const lane = (index: number): Expr =>
        choose(sliceOf(hits, index, 1), sliceOf(data, index * size, size), sliceOf(older, index * size, size));
      return concatOf(Array.from({ length: lanes }, (_, index) => lane(index)));
    };
    owner.deferred.push(() =>
      assign(
        word,
        compute(() => ir.writes.reduce(forward, stored)),
        site,
      ),
    );
    return word;
  }

  private readPort(
    address: Expr,
    clocking: Clocking | undefined,
    enable: Expr,
    collisionUndefined: boolean,
    site: Site,
  ): Expr {
    const role: ReadPortRole = {
      kind: "read-port",
      memory: this.ir,
      address: this.harmless(address),
      clocking,
      enable,
      collisionUndefined,
    };
    const port = this.owner.net(`${this.ir.name}_read`, this.ir.width, role, site, undefined);
    this.ir.reads.push(port);
    return port;
  }

  protected addressBits(address: UInt | number): Expr {
    if (builder() !== this.owner) {
      stop(
        "outside-module",
        `The memory ${this.ir.name} belongs to the module ${this.owner.ir.name}.`,
        "Reach it through ports.",
      );
    }
    if (typeof address === "number" && address >= this.depth) {
      fault("index-range", `The memory has no word ${address}.`, `Stay between 0 and ${this.depth - 1}.`);
      return constantOf(this.addressWidth, 0n);
    }
    return this.owner.own(UInt(this.addressWidth).bitsOf(address));
  }

  /** Tools object to a constant address past the last word, even where `inRange` makes it harmless. */
  protected harmless(address: Expr): Expr {
    return address.kind === "constant" && address.value >= this.depth ? constantOf(address.width, 0n) : address;
  }

  protected inRange(address: Expr): Expr {
    if (this.options.pastEnd === "undefined" && address.kind !== "constant") return HIGH;
    return compare("le", address, constantOf(address.width, BigInt(this.depth - 1)), false);
  }
}

/** Words that can be read and written, through any number of ports. */
export class Memory<T extends Signal> extends Rom<T> {
  /**
   * Writes at the clock edge, under the conditions around the call. Where two ports write one word, the later call
   * wins. An address past the last word writes nothing.
   */
  write(address: UInt | number, value: Source<T>, { enable, mask }: WriteOptions = {}): void {
    const { site } = originOf();
    const { owner, ir } = this;
    const at = this.addressBits(address);
    let lanes = mask === undefined ? HIGH : exprOf(mask);
    if (ir.width % lanes.width !== 0) {
      fault(
        "width-mismatch",
        `A mask of ${lanes.width} bits does not divide a word of ${ir.width}.`,
        "Give one bit for each equal lane.",
      );
      lanes = HIGH;
    }
    const enables = compute(() => {
      const allowed = bitwise("and", enable === undefined ? HIGH : Bool.bitsOf(enable), this.inRange(at));
      const active = bitwise("and", this.isReached(site), allowed);
      return owner.own(bitwise("and", lanes, repeat(active, lanes.width)));
    });
    const data = owner.own(this.type.bitsOf(value));
    const role: WritePortRole = {
      kind: "write-port",
      memory: ir,
      address: this.harmless(at),
      clocking: currentClocking(false),
      data,
      enables,
    };
    ir.writes.push(owner.net(`${ir.name}_port`, ir.width, role, site, undefined));
  }

  /** Whether the conditions around the call hold. */
  private isReached(site: Site): Expr {
    const { owner, scope } = this;
    if (owner.scope === scope) return HIGH;
    const reached = owner.net(`${this.ir.name}_write`, 1, { kind: "wire" }, site, scope);
    reached.assignments.push({
      target: reached,
      low: 0,
      value: LOW,
      scope,
      site,
      sequence: owner.sequence++,
      isDefault: true,
    });
    assign(reached, HIGH, site);
    return reached;
  }
}

/** A memory of `depth` words. */
export function memory<T extends Signal>(
  type: Type<T>,
  depth: number,
  options: MemoryOptions<NoInfer<T>> = {},
): Memory<T> {
  return new Memory(type, depth, options.initial, options, originOf(memory));
}

/** A memory that holds these words and cannot be written. */
export function rom<T extends Signal>(
  type: Type<T>,
  words: readonly Source<NoInfer<T>>[],
  options: RomOptions = {},
): Rom<T> {
  return new Rom(type, words.length, words, options, originOf(rom));
}

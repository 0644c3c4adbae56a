// Experiments in assembly on eviction and on the context cache. Every run is checked against the reference.
import type { Module } from "tactus";
import { Assembler, type CommitEvent, Label, simulateCore } from "tactus/cpu";
import { HOST, hostRegisters } from "../../generators/cpu/harness/host.js";
import { coreRegisters, ownRegister } from "../../generators/cpu/isa/control-registers.js";
import { FPR_COUNT } from "../../generators/cpu/isa/forms.js";
import type { RmtConfig } from "../../generators/cpu/rmt/config.js";
import { times } from "../../generators/lib/lists.js";

const [result, first, second, host, cursor] = [1, 2, 3, 4, 5];

/** An assembler with the steps that these experiments share. */
export class Program extends Assembler {
  /** An instruction whose two inputs are constants. */
  call(name: string, a: number, b: number | Label = 0): void {
    this.constant(first, a);
    this.constant(second, b);
    if (name === "mtc0") this.emit(name, second, first);
    else if (["runth", "bkupth"].includes(name)) this.emit(name, result, first);
    else this.emit(name, result, first, second);
  }

  tellHost(register: keyof typeof hostRegisters, value: number): void {
    this.constant(host, HOST);
    this.constant(second, value);
    this.emit("sw", second, hostRegisters[register], host);
  }

  jump(label: Label): void {
    this.emit("j", label);
    this.emit("sll", 0, 0, 0);
  }

  /** Turns the caches on for the calling context, behind a TLB entry that maps RAM and one that maps the host. */
  useCaches(contexts: number): void {
    const on = 2 ** (2 * contexts) - 1;
    const entry = (page: number, flags: number, index: number): number[][] => [
      [0x1c, page | 0xf00],
      [0x20, page | flags],
      [0x24, index],
    ];
    for (const [number = 0, value = 0] of [...entry(0, 0xc03, 0), ...entry(HOST & 0xff000000, 0xc07, 1), [0, on]]) {
      this.constant(first, number);
      this.constant(second, value);
      for (const name of ["mtimm", "mtdmm"]) this.emit(name, second, first);
    }
    for (const cache of [coreRegisters.instructionCache, coreRegisters.dataCache]) this.call("mtc0", cache, on);
  }
}

async function commitsOf(core: Module, code: Assembler): Promise<{ commits: CommitEvent[]; wokenAt: number }> {
  const commits: CommitEvent[] = [];
  let wokenAt = NaN;
  const { ending } = await simulateCore(core, code.words(), {
    ...{ latency: 1, maxCycles: 2_000_000 },
    onEvent: (event) => {
      if (event.kind === "commit") commits.push(event);
      else if (event.kind === "woken") wokenAt = event.cycle;
    },
  });
  if (ending !== "exit") throw new Error(`The experiment ended with "${ending}".`);
  return { commits, wokenAt };
}

/** A low thread fills the reorder buffer behind a slow load, and then a high thread is woken. */
export async function wakeBehindLoad(
  core: Module,
  loadCycles: number,
  evicts: boolean,
): Promise<{ delay: number; lowResults: number[] }> {
  const code = new Program();
  const low = new Label();
  if (!evicts) code.call("mtc0", coreRegisters.evictionThreshold, 0);
  code.call("chgpr", 0, 9);
  code.call("mkth", 1, low);
  code.call("mtc0", ownRegister("interruptWait"), 1 << 3);
  code.tellHost("dataLatency", loadCycles);
  code.tellHost("interrupt", (400 << 8) | 3);
  code.call("runth", 1);
  code.emit("stopslf", result);
  code.call("mtc0", ownRegister("interruptWait"), 0);
  code.emit("stopslf", result);
  code.place(low);
  code.emit("lw", 10, 0, 0);
  for (let step = 0; step < 100; step++) code.emit("addiu", 11, 11, step);
  code.emit("addu", 11, 11, 10);
  code.tellHost("exit", 0);
  const end = code.place();
  code.jump(end);
  const { commits, wokenAt } = await commitsOf(core, code);
  const resumed = commits.find(({ context, cycle }) => context === 0 && cycle >= wokenAt);
  const lowResults = commits
    .filter(({ context, register }) => context === 1 && register === 11)
    .map(({ value }) => value);
  return { delay: (resumed?.cycle ?? NaN) - wokenAt, lowResults };
}

export interface Rotation {
  /** What the save gave that found the cache full. */
  readonly extraSave: number | undefined;
  readonly exchanges: number;
  /** Rounds in which a thread read back all its registers, each compared with the reference. */
  readonly rounds: number;
  /** The most cycles between two commits of the thread that is never moved. */
  readonly longestPause: number;
}

/** Fills every context and every slot with a thread of distinct registers, and exchanges them at random. */
export async function rotateThreads(
  core: Module,
  { threads, contextCache, int64 }: RmtConfig,
  exchanges: number,
): Promise<Rotation> {
  const code = new Program();
  const [worker, bystander, table, extraSave] = [new Label(), new Label(), new Label(), new Label()];
  code.call("mkth", 1, bystander);
  code.call("runth", 1);
  const cached = times(contextCache, (slot) => 100 + slot);
  const active = times(threads - 2, (context) => 200 + context);
  for (const id of [...cached, ...active]) {
    code.call("mkth", id, worker);
    code.emit("runth", result, first);
    if (cached.includes(id)) code.emit("bkupth", result, first);
  }
  code.place(extraSave);
  code.emit("bkupth", result, first);
  code.constant(cursor, table);
  const again = code.place();
  code.emit("lw", second, 4, cursor);
  code.emit("lw", first, 0, cursor);
  const exchange = code.place();
  code.emit("swapth", result, first, second);
  code.emit("lw", first, 8, cursor);
  code.emit("bne", first, 0, again);
  code.emit("addiu", cursor, cursor, 8);
  code.tellHost("exit", 0);
  code.place(bystander);
  for (let step = 0; step < 6; step++) code.emit("addiu", 9, 9, 1);
  code.jump(bystander);

  code.place(worker);
  code.emit("getotid", 1);
  if (int64) {
    code.emit("mtc1", 1, 0);
    code.emit("mtc1h", 1, 1);
  }
  const round = code.place();
  if (int64) times(FPR_COUNT, (register) => code.emit("daddu", register, register, (register + 1) % FPR_COUNT));
  for (let register = 2; register < 32; register++) code.emit("addu", register, register, register - 1);
  code.emit("mflo", 30);
  code.emit("mfhi", 31);
  code.emit("multu", 0, 28, 29);
  code.jump(round);

  code.place(table);
  let seed = 1;
  const draw = (count: number): number => (seed = (seed * 48271) % 0x7fffffff) % count;
  for (let done = 0; done < exchanges; done++) {
    const [context, slot] = [draw(active.length), draw(cached.length)];
    const [leaver = 0, newcomer = 0] = [active[context], cached[slot]];
    [active[context], cached[slot]] = [newcomer, leaver];
    code.word(leaver);
    code.word(newcomer);
  }
  code.word(0);

  const { commits } = await commitsOf(core, code);
  const at = ({ address }: Label): CommitEvent[] => commits.filter(({ pc }) => pc === address);
  const start = at(exchange)[0]?.cycle ?? NaN;
  const steady = commits.filter(({ context, cycle }) => context === 1 && cycle > start).map(({ cycle }) => cycle);
  return {
    extraSave: at(extraSave)[0]?.value,
    exchanges: at(exchange).filter(({ value }) => value === 1).length,
    rounds: at(round).length,
    longestPause: steady.reduce((most, cycle, index) => Math.max(most, cycle - (steady[index - 1] ?? cycle)), 0),
  };
}

/** Cycles from one thread's last commit to the next thread's first: by `swapslf`, and by storing and loading registers. */
export async function switchTimes(core: Module): Promise<{ hardware: number; software: number }> {
  const code = new Program();
  const [other, before, after, leaves] = [new Label(), new Label(), new Label(), new Label()];
  code.useCaches(1);
  code.emit("ori", 26, 0, 2);
  const twice = code.place();
  code.emit("sync");
  code.place(before);
  code.emit("ori", 27, 0, 0x4000);
  const kept = times(31, (index) => index + 1).filter((register) => register !== 26 && register !== 27);
  for (const register of kept) code.emit("sw", register, 4 * register, 27);
  ["mflo", "mfhi"].forEach((name, index) => (code.emit(name, 1), code.emit("sw", 1, 128 + 4 * index, 27)));
  ["mtlo", "mthi"].forEach((name, index) => (code.emit("lw", 1, 384 + 4 * index, 27), code.emit(name, 1)));
  for (const register of kept) code.emit("lw", register, 256 + 4 * register, 27);
  code.place(after);
  code.emit("addiu", 26, 26, -1);
  code.emit("bgtz", 26, twice);
  code.emit("sll", 0, 0, 0);
  code.call("mkth", 7, other);
  code.emit("bkupth", result, first);
  code.place(leaves);
  code.emit("sll", 0, 0, 0);
  code.emit("swapslf", result, first);
  code.place(other);
  code.tellHost("exit", 0);
  code.jump(other);
  const { commits } = await commitsOf(core, code);
  const last = ({ address }: Label): number => commits.findLast(({ pc }) => pc === address)?.cycle ?? NaN;
  const arrives = commits.find(({ pc }) => pc === other.address)?.cycle ?? NaN;
  return { hardware: arrives - last(leaves), software: last(after) - last(before) };
}

import type { CoreDescription } from "../harness/core.js";
import { HOST, hostRegisters } from "../harness/host.js";
import { Assembler, Label } from "../isa/assembler.js";
import { ownRegister } from "../isa/control-registers.js";
import { hasFloatRegisters, instructions } from "../isa/table.js";
import { hasVectorUnit, VectorCode } from "../vector/random/code.js";
import { Dice } from "./dice.js";
import { FloatCode } from "./float-code.js";
import { QUIET_STATUS, writeKernel } from "./kernel.js";
import { OWN_DATA_BYTES, PlainCode, reserved } from "./plain-code.js";
import { prunedProgram } from "./pruned-program.js";
import { SystemCode } from "./system-code.js";
import { type Company, COUNTER, EXTRA_IDS, FINISHED, ThreadCode } from "./thread-code.js";

/** The shape of a random program. */
export interface RandomProgramOptions {
  /** By default a random number that fits the core. */
  readonly threads?: number | undefined;
  /** Blocks of about eight instructions in each thread; by default 60. */
  readonly blocks?: number | undefined;
  /** How often each thread runs its blocks; by default 3. */
  readonly rounds?: number | undefined;
  /**
   * `"plain"` has only arithmetic, loads, stores, branches and their exceptions. `"exact"` adds what else is independent
   * of timing. In both, each thread's commits are the same on any core, up to its end.
   * `"all"`, the default, adds shared data, interrupts, MMU and cache control, and thread instructions.
   */
  readonly features?: "plain" | "exact" | "all" | undefined;
}

/** A memory image. It exits with 0 if no atomic increment was lost. */
export interface RandomProgram {
  readonly image: Uint32Array;
  readonly threads: number;
  /** The address at which the random code of each thread ends. */
  readonly ends: readonly number[];
}

const { scratch, other, round, ownData, sharedData } = reserved;

/** Writes a program that depends only on the seed and the core, and always ends. */
export function randomProgram(core: CoreDescription, seed: number, options: RandomProgramOptions = {}): RandomProgram {
  const dice = new Dice(seed);
  const { threads = Math.max(1 + dice.below(core.threads), 1 + dice.below(core.threads)) } = options;
  const { blocks = 60, rounds = 3, features = "all" } = options;
  if (core.pruned !== undefined) {
    const { image, end } = prunedProgram(core, dice, blocks);
    return { image, threads: 1, ends: [end] };
  }
  const isTimed = features === "all";
  const code = new Assembler();
  const company: Company = { threads, style: dice.pick(["meetings", "transfers"]), idle: new Label() };
  const places = Array.from({ length: threads }, () => ({ start: new Label(), data: new Label(), end: new Label() }));
  const shared = new Label();
  const rows = instructions.filter(({ needs }) => needs !== "prefetch" || core.prefetch !== undefined);
  let increments = 0;

  code.emit("j", places[0]?.start ?? 0);
  writeKernel(code, core);
  // The first thread is written last, when the others' increments are known.
  for (const [id, { start, data, end }] of [...places.entries()].reverse()) {
    const plain = new PlainCode(code, dice, { rows, standard: false, shares: isTimed });
    const system = new SystemCode(plain, core, id === 0);
    const social = new ThreadCode(plain, core, company, id);
    const float = hasFloatRegisters(core) ? new FloatCode(plain, system) : undefined;
    plain.float = float;
    const vectors = hasVectorUnit(core) ? new VectorCode(plain, core, { id, threads, isTimed }) : undefined;
    code.place(start);
    system.start();
    code.constant(ownData, data);
    code.constant(sharedData, shared);
    if (id === 0)
      startOthers(
        code,
        dice,
        places.slice(1).map((place) => place.start),
      );
    plain.initialise();
    float?.initialise();
    code.emit("ori", round, 0, rounds);

    const special = isTimed
      ? [...system.exactBlocks(), ...system.timedBlocks(), ...social.blocks()]
      : system.exactBlocks();
    const nextSpecial = dice.deck(special);
    const again = code.place();
    for (let block = 0; block < blocks; block++) {
      if (features !== "plain" && dice.oneIn(isTimed ? 3 : 5)) nextSpecial()();
      else if (vectors && dice.oneIn(6)) vectors.block();
      else plain.block();
    }
    if (isTimed) social.meet();
    code.emit("addiu", round, round, -1);
    code.emit("bgtz", round, again);
    code.emit("sll", 0, 0, 0);
    increments += rounds * social.increments;

    system.write(ownRegister("status"), QUIET_STATUS);
    system.write(ownRegister("interruptWait"), 0);
    code.emit("sw", sharedData, FINISHED + 4 * id, sharedData);
    code.place(end);
    code.emit("ori", scratch, 0, id);
    if (id === 0) collect(code, threads, increments);
    else code.emit("delth", 0, scratch);
    code.emit("j", code.place());
    code.emit("sll", 0, 0, 0);
    plain.finish();
    float?.finish();
    vectors?.finish();
    if (id === 0) social.writeIdle();
  }

  code.padTo(Math.ceil(code.address / 64) * 64);
  code.place(shared);
  code.padTo(code.address + 0x100);
  for (const { data } of places) {
    code.place(data);
    for (let word = 0; word < OWN_DATA_BYTES / 4; word++) code.word(word < 32 ? dice.word() : 0);
  }
  return { image: code.words(), threads, ends: places.map(({ end }) => end.address ?? 0) };
}

/** All are made before any runs, so that each gets the context of its own number. */
function startOthers(code: Assembler, dice: Dice, starts: readonly Label[]): void {
  starts.forEach((start, index) => {
    code.emit("ori", scratch, 0, index + 1);
    code.constant(other, start);
    code.emit("mkth", 1, scratch, other);
    code.emit("ori", other, 0, dice.pick([0, 0, 1, dice.below(256)]));
    code.emit("chgpr", 1, scratch, other);
  });
  starts.forEach((_, index) => {
    code.emit("ori", scratch, 0, index + 1);
    code.emit("runth", 1, scratch);
  });
}

/** Revives each thread until it has finished, then exits with the number of increments that were lost. */
function collect(code: Assembler, threads: number, increments: number): void {
  const onThread = (name: string, id: number): void => {
    code.emit("ori", scratch, 0, id);
    code.emit(name, 1, scratch);
  };
  const again = code.place();
  if (threads > 1) code.emit("chgpr", 1, 0, 0);
  for (const id of threads > 1 ? EXTRA_IDS : []) onThread("delth", id);
  for (let id = 1; id < threads; id++) for (const name of ["rstrth", "runth"]) onThread(name, id);
  code.emit("ori", reserved.loop, 0, 20);
  const pause = code.place();
  code.emit("bgtz", reserved.loop, pause);
  code.emit("addiu", reserved.loop, reserved.loop, -1);
  for (let id = 1; id < threads; id++) {
    code.emit("lw", 1, FINISHED + 4 * id, sharedData);
    code.emit("beq", 1, 0, again);
    code.emit("sll", 0, 0, 0);
  }
  code.emit("lw", 1, COUNTER, sharedData);
  code.emit("ori", 2, 0, increments);
  code.emit("subu", 1, 2, 1);
  code.constant(other, HOST);
  code.emit("sw", 1, hostRegisters.exit, other);
}

import { Bool, currentReset, memory, mux, type UInt, withClock } from "tactus";
import { packFlags } from "tactus/lib";
import { Word } from "../ports.js";
import { type Bypass, bypassNames, type Interlock, interlockNames, type OperandName } from "./hazards.js";
import type { Pipeline } from "./stages.js";

interface Operands {
  readonly a: UInt<32>;
  readonly b: UInt<32>;
  /** One of them is still to be loaded. */
  readonly waits: Bool;
  /** The bypasses and interlocks that they need and the core lacks. */
  readonly starved: UInt;
}

/** The register file with its bypasses and interlocks, for the registers that the decode stage names. */
export function readOperands(pipeline: Pipeline, numbers: Readonly<Record<OperandName, UInt<6>>>): Operands {
  const { config, execute, access } = pipeline;
  const [ahead, further] = [execute.held.flight, access.held.flight];
  const file = memory(Word, config.mips2Compat ? 64 : 32, { initial: [0] });
  const writesBack = access.valid.and(further.hasResult);
  // At the first edge of a reset the stages may still hold anything.
  const enable = writesBack.and(pipeline.advances).and(pipeline.flush.or(currentReset()).not());
  file.write(further.result.low(file.addressWidth), pipeline.finished, { enable });

  const present: readonly string[] = [...config.bypasses, ...config.interlocks];
  const missed = new Map<Bypass | Interlock, Bool>();
  const ifPresent = (name: Bypass | Interlock, needed: Bool): Bool => {
    if (present.includes(name)) return needed;
    missed.set(name, needed);
    return Bool.of(false);
  };
  const read = (name: OperandName): { value: UInt<32>; waits: Bool } => {
    const number = numbers[name];
    // Written in the first half of a cycle and read in the second, the file needs no bypass of its own.
    const stored = withClock({ edge: "fall" }, () => file.readSync(number.low(file.addressWidth)));
    const inExecute = execute.valid.and(ahead.hasResult).and(ahead.result.eq(number));
    const inMemory = writesBack.and(further.result.eq(number));
    const onlyInMemory = inMemory.and(inExecute.not());
    const loaded = ifPresent(`load-to-${name}`, onlyInMemory.and(further.isLate));
    const computed = ifPresent(`memory-to-${name}`, onlyInMemory.and(further.isLate.not()));
    const older = present.includes(`load-to-${name}`)
      ? mux(present.includes(`memory-to-${name}`) ? inMemory : loaded, pipeline.finished, stored)
      : mux(computed, access.held.value, stored);
    ifPresent(`execute-to-${name}`, inExecute.and(ahead.isLate.not()));
    return {
      value: present.includes(`execute-to-${name}`) ? mux(inExecute, pipeline.executed, older) : older,
      waits: ifPresent(`load-use-${name}`, inExecute.and(ahead.isLate)),
    };
  };
  const [a, b] = [read("a"), read("b")];
  const starved = packFlags([...bypassNames, ...interlockNames].map((name) => missed.get(name) ?? Bool.of(false)));
  return { a: a.value, b: b.value, waits: a.waits.or(b.waits), starved };
}

import { type Bool, instance, type InstanceIo, type Signal, type Type, type UInt, type Vec } from "tactus";
import { nth } from "../../../lib/lists.js";
import type { RmtConfig } from "../config.js";
import { type Dispatched, formatsOf, type Result } from "../formats.js";
import { goesTo, type Route, type StationName } from "../issue/route.js";
import type { Precedence } from "../parts/precedence.js";
import {
  type Broadcast,
  narrowed,
  reservationStation,
  type StationPorts,
  type StationShape,
} from "../parts/station.js";

/** The entries of each station. The system unit takes one instruction at a time. */
export function stationSizes(config: RmtConfig): Record<StationName, number> {
  const { integerEntries: integer, memoryEntries: memory, multiplyEntries: multiply } = config;
  const { floatEntries: float, wideEntries: wide, vectorEntries: vector } = config;
  const branch = config.branchUnits > 0 ? config.branchEntries : 0;
  return { integer, branch, memory, multiply, system: 1, float, wide, vector };
}

/** A unit's result, and the signal that tells it that a bus has taken it. */
export interface Producer {
  readonly result: Result;
  readonly grant?: (granted: Bool) => void;
}

/** What every station listens to. */
export interface StationInputs {
  readonly above: Precedence;
  readonly flush: UInt;
  readonly buses: Vec<Broadcast>;
  readonly dispatched: Vec<Dispatched>;
}

type Traits = Pick<StationShape, "units" | "inOrder" | "replay" | "lateB"> & Partial<Pick<StationShape, "operandBits">>;

/** Builds the stations of a back end, and remembers the entries that each thread holds in them. */
export class Stations {
  readonly held = new Map<StationName, Vec<UInt>>();

  constructor(
    private readonly config: RmtConfig,
    readonly inputs: StationInputs,
  ) {}

  /** Whether an instruction is on its way to this station. */
  isFor(name: StationName, { valid, route }: { valid: Bool; route: Route }): Bool {
    return valid.and(goesTo(route, name, this.config.branchUnits > 0));
  }

  /** Adds a station. Its operands have 32 bits unless the traits say otherwise. */
  add<T extends Signal>(
    name: StationName,
    traits: Traits,
    Job: Type<T>,
    entryOf: (instruction: Dispatched) => { payload: T; secondKind?: Bool; lateB?: Bool },
  ): InstanceIo<StationPorts<T>> {
    const { config } = this;
    const { above, flush, buses, dispatched } = this.inputs;
    const { operandBits = { a: 32, b: 32 } } = traits;
    const shape = {
      ...config,
      ...traits,
      operandBits,
      entries: stationSizes(config)[name],
      inserts: config.issueWidth,
    };
    const made = instance(
      reservationStation(`rmt_${name}_station`, shape, Job),
      { above, flush, buses },
      { name: `${name}_station` },
    );
    dispatched.forEach((instruction, slot) => {
      const { payload, secondKind = false, lateB = false } = entryOf(instruction);
      const insert = nth(made.insert, slot);
      insert.valid.set(this.isFor(name, instruction));
      insert.thread.set(instruction.thread);
      insert.a.set(narrowed(instruction.a, operandBits.a));
      insert.b.set(narrowed(instruction.b, operandBits.b));
      insert.payload.set(payload);
      insert.secondKind.set(secondKind);
      insert.lateB.set(lateB);
    });
    made.accepts.setDefault([formatsOf(config).Threads.ones(), 0]);
    made.retry.setDefault(false);
    this.held.set(name, made.held);
    return made;
  }
}

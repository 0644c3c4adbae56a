import { option } from "tactus";

/** The options of the vector units. */
export const vectorOptions = {
  /** Elements that each pipeline of the integer unit takes in a cycle; 0 leaves the unit out. */
  integerLanes: option.choice([0, 1, 2, 4, 8]),
  /** The same for the floating-point unit, which needs the core's floating-point registers. */
  floatLanes: option.choice([0, 1, 2, 4, 8]),
  /** Pipelines of each unit. */
  pipelines: option.integer({ min: 1, max: 2 }),
  /** Instructions that the units take in a cycle, each from another thread. */
  issueWidth: option.integer({ min: 1, max: 4 }),
  /** Elements of each unit, which threads reserve in blocks of 128. */
  pool: option.choice([128, 256, 512]),
  /** Instructions that wait for each reservation. With fewer than a thread has in flight, it can block the shared station. */
  queueEntries: option.choice([4, 8, 16]),
  /** The cache goes to the highest priority after every beat of a vector load or store, and not only at its end. */
  memoryPreempt: option.boolean(),
  /** A higher thread may start an operation between two entries of a compound instruction. */
  compoundPreempt: option.boolean(),
};

/** A value for every option of the vector units. */
export interface VectorSettings {
  readonly integerLanes: 0 | 1 | 2 | 4 | 8;
  readonly floatLanes: 0 | 1 | 2 | 4 | 8;
  readonly pipelines: number;
  readonly issueWidth: number;
  readonly pool: 128 | 256 | 512;
  readonly queueEntries: 4 | 8 | 16;
  readonly memoryPreempt: boolean;
  readonly compoundPreempt: boolean;
}

const full: VectorSettings = {
  ...{ integerLanes: 8, floatLanes: 4, pipelines: 2, issueWidth: 4, pool: 512, queueEntries: 16 },
  ...{ memoryPreempt: true, compoundPreempt: false },
};
const off: VectorSettings = { ...full, integerLanes: 0, floatLanes: 0, issueWidth: 1, queueEntries: 8 };

/** The settings of the chip, and those of a core with no vector unit. */
export const vectorPresets = { off, full };

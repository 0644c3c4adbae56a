import { option } from "tactus";
import { cacheOptions } from "../rmt/options.js";

const perUnit = (min: number, max: number): ReturnType<typeof option.integer> => option.integer({ min, max });
const [count, cycles, entries] = [perUnit(1, 4), perUnit(1, 16), perUnit(1, 16)];

/** The options of the thread-slot core. One that is not given has the preset's value. */
export const threadSlotOptions = {
  /**
   * The starting point. `small` is for integers and plain RAM. `a` and `b` are Hirata's two configurations, with one and
   * two load-store units, and `delayed-fetch` is Hosoe's machine.
   */
  preset: option.choice(["small", "a", "b", "delayed-fetch"]).default("small"),
  /** Slots, each with a decoder and the registers of one thread. */
  threads: option.integer({ min: 1, max: 8 }),
  /** A slot waits for its operands and its unit, or else leaves its instruction in the unit's reservation station. */
  backEnd: option.choice(["interlock", "tomasulo"]),
  /** With `tomasulo`, an instruction that finds the operand buses taken enters its station, and its operands follow. */
  delayedOperandFetch: option.boolean(),
  /** Cycles after which the priorities of the slots rotate. With 0 the lowest slot always wins. */
  rotateEvery: option.integer({ min: 0, max: 1024 }),
  /** Instructions that a slot may have in flight. */
  window: option.integer({ min: 4, max: 32, powerOfTwo: true }),
  /** Floating point, in single and double precision. */
  float: option.boolean(),
  /** How many there are of each unit. `tomasulo` has one of each. */
  units: {
    /** Integer units, for all but shifts. */
    integer: count,
    /** Shifters. */
    shift: count,
    /** Integer multipliers, which also divide. */
    multiply: count,
    /** Load-store units. */
    memory: perUnit(1, 2),
    /** Floating-point adders, which also compare and move. */
    floatAdd: count,
    /** Floating-point multipliers, each with a divider. */
    floatMultiply: count,
    /** Converters. */
    convert: count,
  },
  /** The stages of each unit. A result can be used that many cycles later, or with `interlock` one more. */
  latency: {
    /** Of an integer unit. */
    integer: cycles,
    /** Of a shifter. */
    shift: cycles,
    /** Of an integer multiply or divide. */
    multiply: cycles,
    /** Of a load that hits. */
    memory: perUnit(3, 16),
    /** Of a floating-point sum or comparison. */
    floatAdd: cycles,
    /** Of a floating-point product. */
    floatMultiply: cycles,
    /** Of a conversion. */
    convert: cycles,
  },
  /** With `tomasulo`, the entries of each reservation station. */
  stations: {
    /** Before the integer unit. */
    integer: entries,
    /** Before the shifter. */
    shift: entries,
    /** Before the integer multiplier. */
    multiply: entries,
    /** Before the load-store unit. */
    memory: entries,
    /** Before the floating-point adder. */
    floatAdd: entries,
    /** Before the floating-point multiplier. */
    floatMultiply: entries,
    /** Before the converter. */
    convert: entries,
  },
  /**
   * Banks of the data cache, chosen by the address bits above a line. An access takes its unit and its bank for two
   * cycles, and a miss blocks its bank. With 0 an access takes one cycle, and a miss blocks only its thread.
   */
  dataBanks: option.choice([0, 1, 2, 4, 8]),
  /** The counts of cycles, of instructions and of delayed issues. */
  counters: option.boolean(),
  /** Promises that a bus with no cache before it answers every read in the next cycle. */
  promptBus: option.boolean(),
  instructionCache: cacheOptions,
  dataCache: cacheOptions,
};

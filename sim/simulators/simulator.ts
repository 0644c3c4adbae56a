/** The simulators that Tactus drives. */
export const simulators = ["icarus", "verilator"] as const;
/** The name of a simulator. */
export type Simulator = (typeof simulators)[number];

/** A file of Verilog or C++, with a bare name. */
export interface SourceFile {
  readonly name: string;
  readonly text: string;
}

export interface Sources {
  readonly files: readonly SourceFile[];
  readonly top: string;
  /** Macros to define. */
  readonly defines: readonly string[];
  /** Whether a run may be asked for a waveform. */
  readonly waves: boolean;
  /** Spend longer on a Verilator build, for a faster run. */
  readonly optimise: boolean;
}

/** A compiled simulation. Plusargs follow `args`. */
export interface Executable {
  readonly command: string;
  args(seed: number): string[];
}

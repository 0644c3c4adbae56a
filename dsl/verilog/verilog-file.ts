/** A file of Verilog, in memory. */
export interface VerilogFile {
  /** With no folder. */
  readonly name: string;
  readonly text: string;
}

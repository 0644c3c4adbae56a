/** Every target, for checks and loops. */
export const targets = ["generic", "ice40", "xilinx", "intel"] as const;

/** The FPGA family that Verilog is written for. `generic` uses no vendor's cells. */
export type Target = (typeof targets)[number];

/** The most inputs that one gate can have. Intel's figure is that of the Cyclone IV and MAX 10. */
export const lutInputs: Readonly<Record<Target, number>> = { generic: 6, ice40: 4, xilinx: 6, intel: 4 };

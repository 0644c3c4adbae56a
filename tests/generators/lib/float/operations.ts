import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { cat, module, SInt, structOf, UInt } from "tactus";
import * as lib from "tactus/lib";
import { buildVerilated, runTool } from "tactus/sim";
import { edgeValues, operandPair, patternedBits } from "../../../../generators/cpu/float/operands.js";
import { Dice } from "../../../../generators/cpu/random/dice.js";
import { ieee } from "../../../../generators/cpu/reference/ieee.js";
import { scratch } from "../../../support/scratch.js";
import { verilogOf } from "../../../support/verilog.js";

export type Processor = "host" | "qemu";
const near = (path: string) => fileURLToPath(new URL(path, import.meta.url));
const timeoutMs = 1_800_000;
/** Two singles, two doubles, a 64-bit integer and a rounding mode. */
const RECORD_BYTES = 36;
const RESULT_BYTES = 12;

/** Each operation of fixtures/processor.c, in its order, as hardware and as the reference simulator has it. */
function operationsOn(processor: Processor) {
  const nans = processor === "qemu" ? "mips" : "standard";
  const [single, double] = [lib.floatFormats.single, lib.floatFormats.double].map((format) => ({ ...format, nans }));
  return [single, double].flatMap((format) => {
    const to = format === single ? double : single;
    const compared = (order: lib.FloatOrder, value: UInt) => ({
      value,
      flags: lib.FloatFlags.zero().with({ invalid: order.invalid }),
    });
    const fromInteger = (bits: number, signed: boolean) => ({
      hardware: (_a, _b, options, n) => lib.floatFromInteger(signed ? n.low(bits).asSInt() : n.low(bits), options),
      model: (_a, _b, mode, n) =>
        ieee.fromInteger(format, signed ? BigInt.asIntN(bits, n) : BigInt.asUintN(bits, n), mode),
    });
    const toInteger = (bits: number, signed: boolean) => ({
      hardware: (a, _, options) => lib.floatToInteger(a, signed ? SInt(bits) : UInt(bits), options),
      model(a, _, mode) {
        const least = signed ? -(2n ** BigInt(bits - 1)) : 0n;
        const result = ieee.toInteger(format, a, mode, least, least + 2n ** BigInt(bits) - 1n);
        return { ...result, bits: BigInt.asUintN(bits, result.bits) };
      },
    });
    const binary = (hardware, model) => ({ hardware, model: (a, b, mode) => model(format, a, b, mode) });
    const operations = {
      add: binary(lib.floatAdd, ieee.add),
      subtract: binary((a, b, options) => lib.floatAdd(a, b, { ...options, subtract: true }), ieee.subtract),
      multiply: binary(lib.floatMultiply, ieee.multiply),
      divide: binary(lib.floatDivide, ieee.divide),
      compare: binary((a, b, options) => {
        const order = lib.floatCompare(a, b, options);
        return compared(order, cat(order.unordered, order.greater, order.equal, order.less));
      }, ieee.compare),
      "signalling less": {
        hardware(a, b, options) {
          const order = lib.floatCompare(a, b, { ...options, signalling: true });
          return compared(order, order.less.asUInt());
        },
        model(a, b) {
          const { bits } = ieee.compare(format, a, b);
          return { bits: bits & 1n, flags: bits === 8n ? 16 : 0 };
        },
      },
      convert: {
        hardware: (a, _, options) => lib.floatConvert(a, { ...options, to }),
        model: (a, _, mode) => ieee.convert(format, to, a, mode),
      },
      "from int32": fromInteger(32, true),
      "to int32": toInteger(32, true),
      ...(processor === "host" && {
        ...{ "from int64": fromInteger(64, true), "from uint32": fromInteger(32, false) },
        ...{ "to int64": toInteger(64, true), "to uint32": toInteger(32, false) },
      }),
    };
    const width = lib.floatWidth(format);
    return Object.entries(operations).map(([name, both]) => ({
      name: `${name} of ${width} bits`,
      format,
      width,
      ...both,
    }));
  });
}

/** The records of one run. An edge run has every pair of edge values, or every `stride`-th, in every mode. */
export function records(processor: Processor, shape: { seed: number; count: number } | { stride: number }) {
  const { single, double } = lib.floatFormats;
  const modes = processor === "host" ? 5 : 4;
  const dice = new Dice("seed" in shape ? shape.seed : 0);
  const edges = [single, double].map(edgeValues);
  const count = "seed" in shape ? shape.count : Math.ceil((edges[1].length ** 2 * modes) / shape.stride);
  const bytes = Buffer.alloc(count * RECORD_BYTES);
  for (let index = 0; index < count; index++) {
    const place = "seed" in shape ? index : index * shape.stride;
    const pair = Math.floor(place / modes);
    const [singles, doubles] =
      "seed" in shape
        ? [operandPair(dice, single), operandPair(dice, double)]
        : edges.map((all) => [all[pair % all.length], all[Math.floor(pair / all.length) % all.length]]);
    let at = index * RECORD_BYTES;
    for (const bits of singles) at = bytes.writeUInt32LE(Number(bits), at);
    for (const bits of [...doubles, patternedBits(dice, 64)]) at = bytes.writeBigUInt64LE(bits, at);
    bytes.writeUInt32LE(place % modes, at);
  }
  return bytes;
}

/** Compares the library's Verilog, or the reference simulator's arithmetic, with a processor's. */
export class Comparison {
  readonly operations;
  private readonly cwd = scratch();
  private program: Promise<unknown> | undefined;

  constructor(private readonly processor: Processor) {
    this.operations = operationsOn(processor);
  }

  private async filter(input: Buffer, command: string, ...args: string[]) {
    writeFileSync(join(this.cwd, "in.bin"), input);
    await runTool(command, args, { cwd: this.cwd, timeoutMs });
    return readFileSync(join(this.cwd, "out.bin"));
  }

  /** The processor's results. */
  async expected(input: Buffer) {
    const common = [
      "-x",
      "c",
      "-O1",
      "-frounding-math",
      "-fsignaling-nans",
      near("fixtures/processor.c"),
      "-o",
      "processor",
    ];
    const bare = "-march=mips2 -mfp32 -mno-abicalls -fno-pic -G0 -ffreestanding -nostdlib -static".split(" ");
    const [compiler, flags] =
      this.processor === "host" ? ["g++", ["-fno-builtin", "-lm"]] : ["mips-linux-gnu-gcc", bare];
    await (this.program ??= runTool(compiler, [...common, ...flags], { cwd: this.cwd, timeoutMs }));
    const path = join(this.cwd, "processor");
    return this.processor === "host" ? this.filter(input, path) : this.filter(input, "qemu-mips", path);
  }

  /** Builds every operation in one pipeline, or only the iterative dividers, and gives a way to run records through. */
  async hardware(kind: "pipelined" | "iterative") {
    const chosen = this.operations.filter(({ name }) => kind === "pipelined" || name.startsWith("divide"));
    const packed = ({ value, flags }) => cat(flags.asBits().asUInt().extend(32), value.asUInt().extend(64));
    const operandsOf = (data: UInt, width: number) =>
      [0, 1].map((index) => data.shr((width === 32 ? 0 : 64) + index * width).low(width));
    const modeOf = (data: UInt) => lib.Rounding.fromBits(data.slice(258, 256));
    const ports = {
      in: lib.streamIn(UInt(8 * RECORD_BYTES)),
      out: lib.streamOut(UInt(8 * RESULT_BYTES * chosen.length)),
    };
    const design = module("operations", ports, (io) => {
      if (kind === "pipelined") {
        const all = lib.pipelineStream(io.in, 3, (data, pipeline) => {
          const results = chosen.map(({ format, width, hardware }) =>
            hardware(...operandsOf(data, width), { format, rounding: modeOf(data), ...pipeline }, data.slice(255, 192)),
          );
          return cat(...results.map(packed).reverse());
        });
        return lib.connect(all, io.out);
      }
      const quotients = lib.fork(io.in, 2).map((source, index) => {
        const { format, width } = chosen[index];
        const requests = lib.mapStream(source, (data) => {
          const [dividend, divisor] = operandsOf(data, width);
          return structOf({ dividend, divisor, rounding: modeOf(data) });
        });
        return lib.iterativeFloatDivider(requests, { format, bitsPerCycle: 2 });
      });
      lib.connect(
        lib.join(quotients, (low, high) => cat(packed(high), packed(low))),
        io.out,
      );
    });
    const main = readFileSync(near("fixtures/driver.cpp"), "utf8");
    const model = await buildVerilated({ files: verilogOf(design), top: design.name, main, flags: ["--no-timing"] });
    return async (input: Buffer) => ({ chosen, results: await this.filter(input, model) });
  }

  /** The results of the reference simulator's arithmetic. */
  modelled(input: Buffer) {
    const results = Buffer.alloc((input.length / RECORD_BYTES) * RESULT_BYTES * this.operations.length);
    for (let [from, to] = [0, 0]; from < input.length; from += RECORD_BYTES) {
      for (const { width, model } of this.operations) {
        const { a, b, mode, integer } = recordAt(input, from, width);
        const { bits, flags } = model(a, b, mode, integer);
        to = results.writeUInt32LE(flags, results.writeBigUInt64LE(bits, to));
      }
    }
    return { chosen: this.operations, results };
  }

  /** The first difference of each operation. */
  differences(input: Buffer, expected: Buffer, { chosen, results }) {
    const count = input.length / RECORD_BYTES;
    if (results.length !== count * chosen.length * RESULT_BYTES) return ["results are missing"];
    if (chosen.length === this.operations.length && results.equals(expected)) return [];
    return chosen.flatMap((operation, column) => {
      const wantedColumn = this.operations.indexOf(operation);
      for (let index = 0; index < count; index++) {
        const got = RESULT_BYTES * (index * chosen.length + column);
        const wanted = RESULT_BYTES * (index * this.operations.length + wantedColumn);
        if (results.compare(expected, wanted, wanted + RESULT_BYTES, got, got + RESULT_BYTES) === 0) continue;
        const show = (bytes: Buffer, at: number) =>
          `${bytes.readBigUInt64LE(at).toString(16)} with flags ${bytes[at + 8]}`;
        const operands = Object.entries(recordAt(input, index * RECORD_BYTES, operation.width));
        const given = operands.map(([name, value]) => `${name} ${value.toString(16)}`).join(", ");
        return [`${operation.name}: ${given} gives ${show(results, got)}, not ${show(expected, wanted)}`];
      }
      return [];
    });
  }

  /** For each operation, the flags that the processor raised at all. */
  flagsSeen(expected: Buffer) {
    const seen = this.operations.map(() => 0);
    for (let at = 8; at < expected.length; at += RESULT_BYTES)
      seen[((at - 8) / RESULT_BYTES) % seen.length] |= expected[at];
    return Object.fromEntries(this.operations.map(({ name }, index) => [name, seen[index]]));
  }
}

function recordAt(input: Buffer, at: number, width: number) {
  const operand = (index: number) =>
    width === 32 ? BigInt(input.readUInt32LE(at + 4 * index)) : input.readBigUInt64LE(at + 8 + 8 * index);
  return { a: operand(0), b: operand(1), integer: input.readBigUInt64LE(at + 24), mode: input[at + 32] };
}

/** The same records, with one rounding mode in the place of another. */
export function withModeChanged(input: Buffer, from: number, to: number) {
  return Buffer.from(input.map((byte, at) => (at % RECORD_BYTES === 32 && byte === from ? to : byte)));
}

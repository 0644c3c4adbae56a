import { fileURLToPath } from "node:url";
import { createHash } from "node:crypto";
import { Assembler, Label, type Program } from "tactus/cpu";
import { HOST, hostRegisters } from "../../../../generators/cpu/harness/host.js";

export const benchmarkPath = (name: string) =>
  fileURLToPath(new URL(`../../../../bench/programs/configure/${name}.c`, import.meta.url));

function sortedValues() {
  let state = 1;
  const values = Array.from({ length: 100 }, () => {
    state ^= state << 13;
    state ^= state >>> 17;
    return (state ^= state << 5) >>> 0;
  });
  return values.sort((a, b) => a - b).map((value) => `${value.toString(16).padStart(8, "0")}\n`);
}

/** What each of the three programs must print. */
export const benchmarkOutputs = {
  matrix: "130 140 150 160\n306 332 358 384\n482 524 566 608\n658 716 774 832\n",
  quicksort: sortedValues().join(""),
  sha1: `${createHash("sha1").update("abc").digest("hex").match(/.{8}/g)!.join(" ")}\n`,
};

export function linked(image: Uint32Array, end = image.byteLength): Program {
  return { image, code: [{ start: 0, end }], symbols: [], warnings: [] };
}

export const nops = (code: Assembler, count: number) => code.padTo(code.address + 4 * count);

/** Ends the run, with no hazard. */
export function exit(code: Assembler) {
  nops(code, 2);
  code.emit("lui", 30, HOST >>> 16);
  nops(code, 2);
  code.emit("sw", 0, hostRegisters.exit, 30);
  code.emit("j", code.place());
  nops(code, 1);
}

const [value, other, link] = [8, 9, 10];
const DATA = 0x200;
type Emit = (code: Assembler, after: Label) => void;

/** Each gives `value` the address that follows the consumer, which suits every consumer. */
const producers = {
  alu: (code, after) => code.emit("addiu", value, 0, after),
  load: (code) => code.emit("lw", value, DATA, 0),
} satisfies Record<string, Emit>;

const consumers = {
  rs: ["a", (code) => code.emit("addu", other, value, 0)],
  rt: ["b", (code) => code.emit("addu", other, 0, value)],
  "branch rs": ["a", (code, after) => code.emit("bne", value, 0, after)],
  "branch rt": ["b", (code, after) => code.emit("bne", 0, value, after)],
  "sign branch": ["a", (code, after) => code.emit("bgtz", value, after)],
  "store data": ["b", (code) => code.emit("sw", value, DATA + 4, 0)],
  "store base": ["a", (code) => code.emit("sw", other, DATA, value)],
  "shifted value": ["b", (code) => code.emit("sll", other, value, 1)],
  "shift count": ["a", (code) => code.emit("sllv", other, other, value)],
  jr: ["a", (code) => code.emit("jr", value)],
  jalr: ["a", (code) => code.emit("jalr", link, value)],
} satisfies Record<string, ["a" | "b", Emit]>;

/** How control goes from the producer to what follows it, and the cycles that this adds. */
const layouts = {
  straight: [0, (_code, produce) => produce()],
  "across a branch that is not taken": [
    0,
    (code, produce, end) => {
      code.emit("bne", 0, 0, end);
      produce();
    },
  ],
  "across a taken branch": [
    1,
    (code, produce) => {
      const target = new Label();
      code.emit("beq", 0, 0, target);
      produce();
      nops(code, 2);
      code.place(target);
    },
  ],
  "across a return": [
    1,
    (code, produce) => {
      const [callee, call] = [new Label(), new Label()];
      code.emit("j", call);
      nops(code, 1);
      code.place(callee);
      nops(code, 1);
      code.emit("jr", 31);
      produce();
      code.place(call);
      code.emit("jal", callee);
      nops(code, 1);
    },
  ],
} satisfies Record<string, [number, (code: Assembler, produce: () => void, end: Label) => void]>;

/** Every producer before every consumer, at each distance and in each layout, with what the pipeline needs for it. */
export function directedCases() {
  const cases: { name: string; program: Program; needs: string[] }[] = [];
  for (const [source, produce] of Object.entries(producers)) {
    for (const [use, [operand, consume]] of Object.entries(consumers)) {
      for (const [layout, [added, arrange]] of Object.entries(layouts)) {
        for (const distance of [1, 2, 3]) {
          const [code, after] = [new Assembler(), new Label()];
          arrange(code, () => produce(code, after), after);
          nops(code, distance - 1);
          consume(code, after);
          nops(code, 3);
          code.place(after);
          exit(code);
          const end = code.address;
          code.padTo(DATA);
          code.word(after.address!);
          const nearest = source === "alu" ? ["execute-to", "memory-to"] : ["load-use", "load-to"];
          const needs = nearest.slice(distance + added - 1).map((name) => `${name}-${operand}`);
          cases.push({
            name: `${source} to ${use} at ${distance}, ${layout}`,
            program: linked(code.words(), end),
            needs,
          });
        }
      }
    }
  }
  return cases;
}

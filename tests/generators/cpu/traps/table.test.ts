import { type TrapRule, trapTable } from "tactus/cpu";
import { expect, test } from "vitest";

const core = { traps: { entries: 4, addressCompare: true } };

test("a rule is followed by its masks, which name it, and then by empty entries", () => {
  const loops: TrapRule = {
    class: "transfer",
    direction: "backward",
    unless: [
      { class: "transfer", opcode: "jal" },
      { class: "transfer", kind: ["indirect", "return"] },
    ],
  };
  expect(trapTable([loops], core).map(({ entry }) => entry)).toEqual([0x100008, 0x100300, 0x100060, 0]);
  const watch: TrapRule = {
    ...{ class: "access", kind: "store", address: [">=", 0x80000000] },
    unless: [{ class: "access", address: [">", 0x800000ff] }],
  };
  expect(trapTable([{ class: "integer", pc: 0x40 }, watch], core)).toEqual([
    { entry: 0x108080, address: 0x40 },
    { entry: 0x11401a, address: 0x80000000 },
    { entry: 0x114008, address: 0x800000ff },
    { entry: 0, address: 0 },
  ]);
});

test("a table that the hardware cannot hold is refused, by the compiler too where it can tell", () => {
  const any = { class: "access" } as const;
  const refusal = (rule: TrapRule, on: Parameters<typeof trapTable>[1] = core) => expect(() => trapTable([rule], on));
  refusal({ ...any, unless: [any, any, any, any] }).toThrow("need 5 entries, and the core has 4");
  // @ts-expect-error The PC and an address share one field.
  refusal({ class: "access", pc: 4, address: ["==", 8] }).toThrow('Rule 1 tests both the PC and "address"');
  // @ts-expect-error Masks do not chain.
  refusal({ ...any, unless: [{ ...any, unless: [any] }] }).toThrow("Mask 1 of rule 1 has masks of its own");
  // @ts-expect-error Only a branch is taken.
  refusal({ class: "integer", taken: true }).toThrow('tests "taken", which the class integer does not have');
  refusal({ ...any, unless: [{ class: "other" }] }).toThrow("would never apply");
  refusal({ class: "transfer", opcode: "jr" }).toThrow("major opcode is 0");
  refusal({ class: "transfer", opcode: "lw" }).toThrow("whose class is access");
  refusal({ class: "other", pc: 2 }).toThrow("not a multiple of 4");
  refusal({ ...any, address: ["<", 2 ** 32] }).toThrow("not from 0 to 0xffffffff");
  refusal({ ...any, address: ["<", 8] }, { traps: { entries: 2, addressCompare: false } }).toThrow("addressCompare");
  refusal(any, {}).toThrow("The core has no traps");
});

import { Bool, mux, select, type SignalOf, Struct, UInt } from "tactus";
import { anyOf } from "tactus/lib";
import { Word } from "../../ports.js";
import { addressed, calculations, jumps, LINK, type Mnemonic, motionFields } from "./isa.js";

export const Register = UInt(6);
const Use = Struct({ used: Bool, number: Register });
export const Flags = Struct({ zero: Bool, carry: Bool });
export type Flags = SignalOf<typeof Flags>;

/** What the interlock needs to know of an instruction. */
export const Uses = Struct({
  ...{ a: Use, b: Use, result: Use },
  ...{ loads: Bool, stores: Bool, branches: Bool, setsFlags: Bool, readsFlags: Bool },
});
export type Uses = SignalOf<typeof Uses>;

function field(word: UInt<32>, name: keyof typeof motionFields): UInt {
  const [low, width] = motionFields[name];
  return word.slice(low + width - 1, low);
}

const calculationOf = (word: UInt<32>): UInt => word.slice(29, 29).extend(4).shl(3).or(word.low(3).extend(4));

function recogniser(word: UInt<32>): (...names: Mnemonic[]) => Bool {
  const one = (name: Mnemonic): Bool => {
    const among = (names: readonly Mnemonic[]): number => names.indexOf(name);
    if (among(jumps) >= 0) return word.high(5).eq(24 + among(jumps));
    if (among(addressed) >= 0) return word.high(3).eq(2 + among(addressed));
    return word
      .high(2)
      .eq(0)
      .and(calculationOf(word).eq(among(calculations)));
  };
  return (...names) => anyOf(names.map(one));
}

export function usesOf(word: UInt<32>): Uses {
  const is = recogniser(word);
  const [calculates, isJump] = [word.high(2).eq(0), word.high(2).eq(3)];
  const [rd, readsRd, setsFlags] = [field(word, "rd"), is("sw", "beq", "bne"), is("cmp", "cmpi")];
  return Uses.of({
    a: { used: mux(isJump, is("jr"), is("ldi").not()), number: mux(isJump, LINK, field(word, "rs1")) },
    b: {
      used: readsRd.or(is("and", "or", "xor", "add", "sub", "cmp", "diff")),
      number: mux(readsRd, rd, field(word, "rs2")),
    },
    result: { used: calculates.and(setsFlags.not()).or(is("lw", "jal")), number: mux(isJump, LINK, rd) },
    ...{ loads: is("lw"), stores: is("sw"), branches: word.bit(31), setsFlags },
    readsFlags: isJump.and(is("j", "jal", "jr").not()),
  });
}

/** `value` is the result, or the address of a load or store. `next` follows a branch, taken or not. */
export function calculate(
  word: UInt<32>,
  pc: UInt,
  { a, b, flags }: { readonly a: UInt<32>; readonly b: UInt<32>; readonly flags: Flags },
): { value: UInt<32>; flags: Flags; next: UInt } {
  const is = recogniser(word);
  const constant = mux(is("lw", "sw"), field(word, "address").extend(32), field(word, "short").extend(32));
  const y = Word.of(mux(is("lw", "sw", "andi", "ori", "addi", "subi", "cmpi"), constant, b));
  const [sum, difference, carry] = [a.add(y), a.sub(y), a.ge(y)];
  const count = field(word, "count");
  const results: Record<(typeof calculations)[number], UInt<32>> = {
    ...{ and: a.and(y), or: a.or(y), xor: a.xor(y), mov: a, andi: a.and(y), ori: a.or(y) },
    ...{ sl: a.shl(count), sr: a.shr(count), add: sum, addi: sum, sub: difference, subi: difference },
    ...{
      cmp: difference,
      cmpi: difference,
      diff: mux(carry, difference, y.sub(a)),
      ldi: field(word, "long").extend(32),
    },
  };
  const following = pc.add(1);
  const calculated = select(
    calculationOf(word),
    calculations.map((name) => results[name]),
  );
  const above = flags.carry.and(flags.zero.not());
  const always = Bool.of(true);
  const tests = {
    j: always,
    jal: always,
    jr: always,
    je: flags.zero,
    ja: above,
    jae: flags.carry,
    jb: flags.carry.not(),
    jbe: above.not(),
  };
  const taken = mux(
    word.bit(30),
    select(
      word.slice(29, 27),
      jumps.map((name) => tests[name]),
    ),
    a.eq(b).xor(word.bit(29)),
  );
  return {
    value: mux(word.bit(31), following.extend(32), mux(word.bit(30), sum, calculated)),
    flags: Flags.of({ zero: a.eq(y), carry }),
    next: mux(taken, mux(is("jr"), a, word).low(pc.width), following),
  };
}

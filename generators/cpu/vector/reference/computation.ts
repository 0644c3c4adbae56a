import { exceptionCodes } from "../../isa/operations.js";
import { Fault } from "../../reference/thread.js";
import { conversion, floatFunction, integerFunction, type PartFunction } from "./arithmetic.js";
import type { Reservation } from "./reservation.js";

interface Source {
  readonly number: number;
  readonly isScalar: boolean;
}

/** An arithmetic instruction, or an entry of a compound one. */
export interface Computation {
  readonly apply: PartFunction;
  readonly partBits: number;
  readonly parts: number;
  readonly s: Source;
  readonly t: Source;
  readonly d: number;
  readonly broadcast: boolean;
  readonly divides: boolean;
  readonly target: "vector" | "sum" | "bits";
}

const bitsAt = (word: number, low: number, width: number): number => (word >>> low) & (2 ** width - 1);
const isSet = (word: number, bit: number): boolean => bitsAt(word, bit, 1) === 1;

/** The computation that an instruction stands for. It is read from the mnemonic, apart from the hardware's decoder. */
export function computationOf(name: string, word: number, share: Reservation): Computation {
  const [first = "", ...endings] = name.split(".");
  const compares = first.includes("cmp");
  const stem = compares ? first.replace("vs", "v").replace("ts", "") : first;
  const has = (ending: string): boolean => endings.includes(ending);
  const isWhole = stem === "vcvt" || has("d");
  const partBits = share.isFloat ? (isWhole ? 64 : 32) : has("qb") ? 8 : has("ph") ? 16 : 32;
  const [condition, mode] = [bitsAt(word, 8, 3), share.control[1]];
  const functionOf = (): PartFunction => {
    if (stem === "vcvt") return conversion(endings[0] ?? "", endings[1] ?? "", mode);
    return share.isFloat ? floatFunction(stem, partBits, condition, mode) : integerFunction(stem, partBits, condition);
  };
  const shifts = /^v(s[lr][la]|rt[lr])v$/.test(stem);
  return {
    ...{ apply: functionOf(), partBits, parts: share.isFloat ? 1 + Number(has("ps")) : 32 / partBits },
    s: { number: bitsAt(word, 21, 5), isScalar: shifts ? isSet(word, 7) : !compares && isSet(word, 8) },
    t: { number: bitsAt(word, 16, 5), isScalar: !shifts && isSet(word, 7) },
    ...{ d: bitsAt(word, 11, 5), broadcast: compares ? first.startsWith("vs") : isSet(word, 9) },
    divides: !share.isFloat && /^v(div|rem)/.test(stem),
    target: first.endsWith("ts") ? "bits" : stem === "vacc" || stem === "vmac" ? "sum" : "vector",
  };
}

function stemOfEntry(entry: number): string | undefined {
  const [unsigned, rotates, other] = [isSet(entry, 4) ? "u" : "", isSet(entry, 5), isSet(entry, 6)];
  const shift = isSet(entry, 4) ? (rotates ? "vrtrv" : other ? "vsrav" : "vsrlv") : rotates ? "vrtlv" : "vsllv";
  const stems: Record<number, string> = {
    ...{ 1: "vand", 2: other ? "vnor" : "vor", 3: "vxor", 4: other ? "vsub" : "vadd" },
    ...{ 5: `vmult${unsigned}${other ? "h" : ""}`, 6: shift, 7: `vcmp${unsigned}`, 8: "vacc" },
    ...{ 9: other ? "vmsub" : "vmadd", 15: `${other ? "vrem" : "vdiv"}${unsigned}` },
  };
  return stems[entry & 15];
}

/** What the entries from the one that `word` names come to. It throws if the chain is malformed. */
export function chainOf(word: number, share: Reservation): Computation[] {
  const chain: Computation[] = [];
  for (let index = bitsAt(word, 6, 5), goesOn = true; goesOn; index++) {
    const entry = share.entries[index];
    if (entry === undefined) throw new Fault(exceptionCodes.integerVector);
    goesOn = isSet(entry, 31);
    if ((entry & 15) === 0) continue;
    const [stem, division, sums] = [stemOfEntry(entry), bitsAt(entry, 29, 2), bitsAt(entry, 9, 2)];
    const divides = (entry & 15) === 15;
    const hasTarget = isSet(entry, 28) ? sums === 0 : sums === 2 && (entry & 15) !== 9;
    if (stem === undefined || !hasTarget || division > (divides ? 0 : 2)) throw new Fault(exceptionCodes.integerVector);
    const register = (low: number, baseLow: number): Source => ({
      number: bitsAt(entry, low, 5) + bitsAt(word, baseLow, 5),
      isScalar: !isSet(entry, low + 5),
    });
    chain.push({
      ...{ apply: integerFunction(stem, 32 >> division, bitsAt(entry, 5, 3)), divides, broadcast: isSet(entry, 8) },
      ...{ partBits: 32 >> division, parts: 1 << division, target: sums === 2 ? "sum" : "vector" },
      ...{ s: register(11, 21), t: register(17, 16), d: register(23, 11).number },
    });
  }
  return chain;
}

/** Runs a computation on the active elements. */
export function compute(job: Computation, share: Reservation): void {
  const { partBits, parts } = job;
  const cut = (value: bigint): bigint => BigInt.asUintN(partBits, value);
  const split = (element: bigint = 0n): bigint[] =>
    Array.from({ length: parts }, (_, part) => cut(element >> BigInt(part * partBits)));
  const join = (values: readonly bigint[]): bigint =>
    values.reduce((all, value, part) => all | (cut(value) << BigInt(part * partBits)), 0n);
  const read = ({ number, isScalar }: Source, index: number): bigint[] =>
    split(isScalar ? share.scalar(number) : share.vector(number)[index]);
  const destination = share.vector(job.d);
  const results = share.active().map((index) => {
    const [s, t, d] = [read(job.s, index), read(job.t, index), split(destination[index])];
    if (job.divides && t[0] === 0n) throw new Fault(exceptionCodes.integerVector);
    return { index, values: s.map((own, part) => job.apply(own, t[job.broadcast ? 0 : part] ?? 0n, d[part] ?? 0n)) };
  });
  if (job.target === "vector") for (const { index, values } of results) destination[index] = join(values);
  else if (job.target === "sum") {
    const total = (part: number): bigint => results.reduce((sum, { values }) => sum + (values[part] ?? 0n), 0n);
    share.setScalar(job.d, join(split().map((_, part) => total(part))));
  } else {
    const passed = results.filter(({ values }) => values.every((value) => value === 1n));
    const bits = passed.reduce((all, { index }) => all | (1n << BigInt(index)), 0n);
    share.setScalar(job.d, bits);
    if (!share.isFloat && share.length > 32) share.setScalar(job.d + 1, bits >> 32n);
  }
}

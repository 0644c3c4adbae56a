import { type Bool, memory, mux, regNext, UInt } from "tactus";
import { times } from "../../lib/lists.js";

/** One access to a row of the RAM. The word at the lowest address is the least significant. */
export interface RamAccess {
  readonly writes: Bool;
  readonly address: UInt<32>;
  readonly data: UInt;
  readonly mask: UInt;
}

/**
 * A RAM with one port and rows of `words` words, which gives the row a cycle later. A size that is no power of two is
 * made of banks that are, so that synthesis needs the fewest multiplexers behind its block RAMs.
 */
export function systemRam(access: RamAccess, content: Uint32Array, words: number): UInt {
  const rows = times(content.length / words, (row) =>
    content.subarray(row * words, (row + 1) * words).reduceRight((high, low) => (high << 32n) | BigInt(low), 0n),
  );
  return banks({ ...access, address: access.address.shr(Math.log2(4 * words)) }, rows);
}

function banks(access: RamAccess, rows: readonly bigint[]): UInt {
  const { writes, address, data, mask } = access;
  const bits = Math.floor(Math.log2(rows.length));
  const [own, rest] = [rows.slice(0, 2 ** bits), rows.slice(2 ** bits)];
  const initial = own.slice(0, own.findLastIndex((row) => row !== 0n) + 1);
  const bank = memory(UInt(data.width), own.length, { initial });
  const [at, isBeyond] = [address.low(bits), address.bit(bits)];
  bank.write(at, data, { enable: rest.length === 0 ? writes : writes.and(isBeyond.not()), mask });
  const row = bank.readSync(at, { enable: writes.not(), duringWrite: "undefined" });
  if (rest.length === 0) return row;
  return mux(regNext(isBeyond), banks({ ...access, writes: writes.and(isBeyond) }, rest), row);
}

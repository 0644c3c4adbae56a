import { Bool, cat, input, module, output, reg, regNext, select, UInt, Vec, when } from "tactus";
import { anyOf, lowestIndex, lowestOne } from "tactus/lib";
import { nth, times } from "../../../lib/lists.js";
import { Word } from "../../ports.js";
import { maskOf, onlyIf, overlaps, single, union, without } from "../../rmt/parts/masks.js";
import { BLOCK, reservationModes } from "../meanings.js";
import { PoolRequest } from "../ports.js";
import { Address, perUnit, Slot, unitFormats } from "./formats.js";

/** Which thread holds which blocks. Blocks are wiped after a reset and a release, so that no thread sees another's data. */
export const reservationsOf = perUnit((shape) => {
  const { name, seats, laneBits, Seats } = unitFormats(shape);
  const ports = {
    ...{ request: input(PoolRequest), succeeds: output(Bool) },
    ...{ ids: input(Vec(Word, shape.issueWidth)), seatsOfIds: output(Vec(Seats, shape.issueWidth)) },
    ...{ modes: output(Vec(UInt(4), seats)), blocks: output(Vec(Seats, seats)), opened: output(Seats) },
    dirty: output(Seats),
    /** A row of elements and a scalar register to set to zero. */
    wipe: { valid: output(Bool), address: output(Address), slot: output(Slot), taken: input(Bool) },
  };
  return module(`${name}_reservations`, ports, ({ request, ...io }) => {
    const held = reg(Seats, 0);
    const rows = times(seats, () => {
      const owner = reg(Word, 0);
      const mode = reg(UInt(4), 0);
      return { owner, mode };
    });
    const seatOf = (id: UInt): UInt => held.and(maskOf(seats, (seat) => nth(rows, seat).owner.eq(id)));
    /** The blocks of a reservation that starts at this one; none if it would not be aligned or not fit. */
    const blocksFrom = (first: number, mode: UInt): UInt =>
      select(
        mode.slice(3, 2),
        [0, 1, 2, 4].map((size) =>
          Seats.of(first % size === 0 && first + size <= seats ? (2 ** size - 1) << first : 0),
        ),
      );
    const blocks = rows.map(({ mode }, seat) => onlyIf(held.bit(seat), blocksFrom(seat, mode)));
    const used = union(blocks);
    const places = maskOf(seats, (seat) => {
      const wanted = blocksFrom(seat, request.mode);
      return wanted.any().and(overlaps(wanted, used).not());
    });
    const own = seatOf(request.id);
    const reserves = request.action.eq("reserve");
    const isMode = anyOf(reservationModes.map((mode) => request.mode.eq(mode)));
    const granted = onlyIf(reserves.and(isMode).and(own.eq(0)), lowestOne(places));
    const [opening, closing] = [onlyIf(request.valid, granted), onlyIf(request.valid.and(reserves.not()), own)];
    io.succeeds.set(granted.or(onlyIf(reserves.not(), own)).any());
    held.set(without(held, closing).or(opening));
    rows.forEach(({ owner, mode }, seat) =>
      when(opening.bit(seat), () => {
        owner.set(request.id);
        mode.set(request.mode.low(4));
      }),
    );

    const dirty = reg(Seats, Seats.ones());
    const block = reg(UInt(2), 0);
    const row = reg(UInt(Math.log2(BLOCK.elements) - laneBits), 0);
    const isWiping = dirty.bit(block);
    const advances = isWiping.and(io.wipe.taken);
    when(advances, () => row.set(row.add(1)));
    when(isWiping.not(), () => block.set(lowestIndex(dirty).index.extend(2)));
    // A dirty block has not been written since its release, so a wipe that is under way need not start again.
    const released = union(blocks.map((set, seat) => onlyIf(closing.bit(seat), set)));
    dirty.set(without(dirty, single(seats, block, advances.and(row.all()))).or(released));
    io.dirty.set(dirty);
    io.wipe.valid.set(isWiping);
    io.wipe.address.set(cat(block, row.extend(7).shl(laneBits)));
    io.wipe.slot.set(cat(block, row.low(3)));

    io.seatsOfIds.set(io.ids.map(seatOf));
    io.modes.set(rows.map(({ mode }) => mode));
    io.blocks.set(blocks);
    io.opened.set(regNext(opening, 0));
  });
});

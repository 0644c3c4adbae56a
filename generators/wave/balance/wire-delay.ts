import type { DelayRange } from "tactus";
import { roundOutwards, type Cell, type DelayLibrary, type WireModel } from "../library/library.js";
import { trunkColumn, type Site } from "./placement.js";

/** A gate switches when its input has covered this part of the swing. */
const THRESHOLD = 0.65;

/** A lump of capacitance in a net's tree. */
interface Lump {
  readonly ff: number;
  /** The resistance along the trunk from the driver's row, below zero on one side. */
  readonly trunkKOhm: number;
  /** The resistance of its own stub; above zero only at a sink. */
  readonly stubKOhm: number;
}

/**
 * The delay of a placed cell of any size: its own, plus the bounds of Rubinstein, Penfield and Horowitz on the RC tree
 * that it drives, for the nearest and the farthest sink.
 */
export function placedDelay(library: DelayLibrary, wires: WireModel, site: Site): (cell: Cell) => DelayRange {
  const trunk = trunkColumn(site);
  const leadUm = (trunk - site.column) * wires.columnPitchUm;
  const stubsUm = site.sinks.map(({ column }) => Math.abs(column - trunk) * wires.columnPitchUm);
  const offsetsUm = site.sinks.map(({ row }) => (row - site.row) * wires.rowPitchUm);
  const lump = (lengthUm: number, offsetUm: number): Lump => ({
    ff: lengthUm * wires.ffPerUm,
    trunkKOhm: offsetUm * wires.kOhmPerUm,
    stubKOhm: 0,
  });
  const pins = offsetsUm.map((offsetUm, index) => {
    const stubUm = stubsUm[index] ?? 0;
    const { ff, trunkKOhm } = lump(stubUm, offsetUm);
    return { ff: ff + library.pinFf, trunkKOhm, stubKOhm: stubUm * wires.kOhmPerUm };
  });
  const arms = [Math.min(0, ...offsetsUm), Math.max(0, ...offsetsUm)].map((endUm) => lump(Math.abs(endUm), endUm / 2));
  const lumps = [lump(leadUm, 0), ...arms, ...pins];
  const shared = (a: Lump, b: Lump): number =>
    (a.trunkKOhm * b.trunkKOhm > 0 ? Math.min(Math.abs(a.trunkKOhm), Math.abs(b.trunkKOhm)) : 0) +
    (a === b ? a.stubKOhm : 0);

  const bounds = (driveKOhm: number, outputFf: number, pin: Lump): DelayRange => {
    const common = driveKOhm + leadUm * wires.kOhmPerUm;
    let [whole, elmore, squares] = [driveKOhm * outputFf, driveKOhm * outputFf, driveKOhm ** 2 * outputFf];
    for (const other of lumps) {
      const resistance = common + shared(pin, other);
      whole += (common + shared(other, other)) * other.ff;
      elmore += resistance * other.ff;
      squares += resistance ** 2 * other.ff;
    }
    return treeBounds(whole, elmore, squares / (common + shared(pin, pin)));
  };
  return (cell) => {
    const soonest = Math.min(...pins.map((pin) => bounds(cell.driveKOhm[0], cell.outputFf, pin).minPs));
    const latest = Math.max(...pins.map((pin) => bounds(cell.driveKOhm[1], cell.outputFf, pin).maxPs));
    return roundOutwards(library, cell.delay.minPs + soonest, cell.delay.maxPs + latest);
  };
}

/** From the three time constants that the paper calls TP, TD and TR. */
export function treeBounds(whole: number, elmore: number, rise: number): DelayRange {
  if (!(rise > 0)) return { minPs: 0, maxPs: elmore };
  const left = whole * (1 - THRESHOLD);
  return {
    minPs: rise <= left ? Math.max(0, elmore - left) : elmore - rise + rise * Math.log(rise / left),
    maxPs: elmore <= left ? elmore / (1 - THRESHOLD) - rise : whole - rise + whole * Math.log(elmore / left),
  };
}

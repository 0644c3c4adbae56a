import { type Bypass, type Interlock, isLate, operandNames, sourceOf } from "../five-stage/hazards.js";
import { hasDelaySlot } from "../isa/table.js";
import { type Fan, mayFallThrough, type ProgramCode, registerOf, resultsOf, type Site, targetOf } from "./code.js";

/** Two instructions, of which the second reads a result of the first before it is in the register file. */
export interface Dependence {
  readonly producer: Site;
  readonly consumer: Site;
}

/** An instruction, and the branch before it if it runs as a delay slot. */
interface Place {
  readonly site: Site;
  readonly branch?: Site | undefined;
}

/** Where control may go next, and the fewest cycles until that instruction is decoded. */
interface Edge {
  readonly to: Place | Fan;
  readonly cycles: number;
}

/** From this many cycles on, a result is read from the register file. */
const SAFE_DISTANCE = 3;

function edgesFrom(code: ProgramCode, { site, branch }: Place): Edge[] {
  const edge = (address: number, cycles: number, slotOf?: Site): Edge[] => {
    const next = code.at(address);
    return next === undefined ? [] : [{ to: { site: next, branch: slotOf }, cycles }];
  };
  const after = site.address + 4;
  if (branch === undefined) {
    if (!hasDelaySlot(site.row)) return site.row.name === "eret" || site.row.raises ? [] : edge(after, 1);
    return [...edge(after, 1, site), ...(site.row.likely && mayFallThrough(site) ? edge(after + 4, 2) : [])];
  }
  // A taken branch loses a cycle, unless its slot stays in the decode stage meanwhile.
  const cycles = site.row.unit === "multiply" ? 1 : 2;
  const target = targetOf(branch);
  return [
    ...(typeof target === "number" ? edge(target, cycles) : [{ to: target, cycles }]),
    ...(mayFallThrough(branch) && !branch.row.likely ? edge(after, 1) : []),
  ];
}

/** The ways in which an instruction may run: a slot also runs alone if something may jump to it. */
function placesOf(code: ProgramCode): Place[] {
  const direct = new Set(code.sites.filter(({ row }) => hasDelaySlot(row)).map(targetOf));
  const indirect = new Set(direct.has("targets") ? code.fans.targets : []);
  return code.sites.flatMap((site) => {
    const branch = code.branchBefore(site);
    const isEntered = branch !== undefined && (direct.has(site.address) || indirect.has(site));
    return isEntered ? [{ site, branch }, { site }] : [{ site, branch }];
  });
}

/**
 * The bypasses and interlocks that a program can need, each with the first pair that does. Any fetch may be late, so a
 * pair also needs what it would at every greater distance.
 */
export function findDependences(code: ProgramCode): Map<Bypass | Interlock, Dependence> {
  const found = new Map<Bypass | Interlock, Dependence>();
  const fansSeen = new Set<string>();

  const reach = (producer: Site, register: number, place: Place, distance: number): void => {
    const consumer = place.site;
    for (const operand of operandNames) {
      if (registerOf(consumer, sourceOf(consumer.row, operand)) !== register) continue;
      const byDistance = isLate(producer.row)
        ? ([`load-use-${operand}`, `load-to-${operand}`] as const)
        : ([`execute-to-${operand}`, `memory-to-${operand}`] as const);
      for (const name of byDistance.slice(distance - 1)) if (!found.has(name)) found.set(name, { producer, consumer });
    }
    if (!resultsOf(consumer).includes(register)) follow(producer, register, place, distance);
  };
  const follow = (producer: Site, register: number, from: Place, elapsed: number): void => {
    for (const { to, cycles } of edgesFrom(code, from)) {
      const distance = elapsed + cycles;
      if (distance >= SAFE_DISTANCE) continue;
      if (typeof to !== "string") {
        reach(producer, register, to, distance);
        continue;
      }
      const key = [to, register, distance, isLate(producer.row)].join();
      if (fansSeen.has(key)) continue;
      fansSeen.add(key);
      for (const site of code.fans[to]) reach(producer, register, { site }, distance);
    }
  };

  for (const place of placesOf(code)) {
    const results = resultsOf(place.site);
    results.forEach((register, index) => follow(place.site, register, place, results.length - 1 - index));
  }
  return found;
}

import { fields, fieldValue } from "../isa/forms.js";
import { hasDelaySlot } from "../isa/table.js";
import { symbolAt } from "../software/elf.js";
import { isCall, mayFallThrough, type ProgramCode, registerOf, resultsOf, type Site, targetOf } from "./code.js";

/** An `mfc0` or `mtc0`, and the registers that it can name. They are absent if that cannot be told. */
export interface SystemAccess {
  readonly site: Site;
  readonly numbers: readonly number[] | undefined;
}

/** $s0 to $s7 and $fp, which a call leaves as they were. */
const PRESERVED = [16, 17, 18, 19, 20, 21, 22, 23, 30];
/** The search from one instruction gives up after so many others. */
const MOST_VISITED = 2000;

/** Where control may come from anywhere: each symbol, and in a function with a jump table each address that memory holds. */
function entriesOf(code: ProgramCode): Set<number> {
  const { program } = code;
  const functionOf = (address: number): string | undefined => symbolAt(program, address)?.replace(/\+0x\w+$/, "");
  const switches = code.sites.filter((site) => site.row.name === "jr" && targetOf(site) === "targets");
  const switching = new Set(switches.map(({ address }) => functionOf(address)));
  const cases = program.image.filter((word) => code.at(word) !== undefined && switching.has(functionOf(word)));
  return new Set([...cases, ...program.symbols.map(({ address }) => address)]);
}

/** The system registers that a program reaches. Their numbers are in general registers, so this looks for the constants. */
export function findSystemAccesses(code: ProgramCode): SystemAccess[] {
  const branchesTo = new Map<number, Site[]>();
  const entries = entriesOf(code);
  for (const site of code.sites.filter(({ row }) => hasDelaySlot(row))) {
    const target = targetOf(site);
    if (typeof target !== "number") continue;
    if (isCall(site)) entries.add(target);
    else if (branchesTo.get(target)?.push(site) === undefined) branchesTo.set(target, [site]);
  }

  const before = (site: Site, register: number): Site[] | undefined => {
    if (entries.has(site.address)) return undefined;
    const slots = (branchesTo.get(site.address) ?? []).flatMap(({ address }) => code.at(address + 4) ?? []);
    const previous = code.at(site.address - 4);
    if (previous === undefined) return slots;
    const branch = code.branchBefore(previous);
    if (branch === undefined) return [previous, ...slots];
    if (isCall(branch)) return PRESERVED.includes(register) ? [previous, branch, ...slots] : undefined;
    return mayFallThrough(branch) ? [branch.row.likely ? branch : previous, ...slots] : slots;
  };

  const constantsAt = (start: Site, register: number): number[] | undefined => {
    if (register === 0) return [0];
    const numbers: number[] = [];
    const open = new Set([start]);
    for (const site of open) {
      const earlier = before(site, register);
      if (earlier === undefined || earlier.length === 0 || open.size > MOST_VISITED) return undefined;
      for (const each of earlier) {
        if (!resultsOf(each).includes(register)) open.add(each);
        else if (["addiu", "ori"].includes(each.row.name) && registerOf(each, "rs") === 0)
          numbers.push(fieldValue(each.word, fields.unsigned));
        else return undefined;
      }
    }
    return numbers;
  };

  return code.sites
    .filter(({ row }) => row.name === "mfc0" || row.name === "mtc0")
    .map((site) => ({ site, numbers: constantsAt(site, registerOf(site, "rd")) }));
}

import { type Bool, cat, input, module, mux, output, type UInt } from "tactus";
import { anyOf } from "tactus/lib";
import { LINK_REGISTER } from "../../isa/forms.js";
import { hasDelaySlot, type Instruction, type InstructionFeatures, instructionsWith } from "../../isa/table.js";
import { Word } from "../../ports.js";
import { TableLogic } from "../../units/decoder.js";
import { perConfig, type RmtConfig } from "../config.js";
import { type Flow, Transfer } from "../formats.js";
import { Route } from "../issue/route.js";

function routeOf(row: Instruction): (typeof Route.members)[number] {
  if (hasDelaySlot(row)) return "branch";
  if (row.unit === "integer") return row.ordered ? "orderedInteger" : "integer";
  if (row.unit === "vector") return row.operation === "load" || row.operation === "store" ? "vectorMemory" : "vector";
  return row.unit === "memory" && row.ordered ? "orderedMemory" : row.unit;
}

/** What fetch and issue need to know of a word. One that is no instruction may take any route that the core has. */
function predecode(word: UInt<32>, features: InstructionFeatures): { route: Route; transfer: Transfer } {
  const rows = instructionsWith(features);
  const table = new TableLogic(word, rows);
  const code = table.number(Route.width, (row) => Route.members.indexOf(routeOf(row)));
  const optional = [...new Set(rows.map(routeOf))].filter((name) => Route.members.indexOf(name) >> (Route.width - 1));
  const hasStation = anyOf(optional.map((name) => Route.fromBits(code).eq(name)));
  const route = Route.fromBits(cat(hasStation, code.low(Route.width - 1)));
  const isPair = table.flag((row) => row.high !== undefined).and(word.slice(15, 11).eq(0));
  const ofTransfers = (test: (row: Instruction) => boolean): Bool =>
    table.flag((row) => (hasDelaySlot(row) ? test(row) : undefined));
  const conditional = ofTransfers((row) => row.condition !== undefined);
  const likely = ofTransfers((row) => row.likely === true);
  const throughRegister = ofTransfers((row) => row.operation === "jumpRegister");
  const calls = ofTransfers((row) => row.form.result !== undefined);
  const returns = throughRegister.and(calls.not()).and(word.slice(25, 21).eq(LINK_REGISTER));
  // Assemblers write `b` and `bal` as tests of register 0.
  const expected = conditional.not().or(likely).or(word.bit(15)).or(word.slice(25, 21).eq(0));
  return {
    route: mux(isPair.and(features.mips2Compat), "pair", route),
    transfer: Transfer.of({
      conditional,
      expected,
      likely,
      calls,
      returns,
      indirect: throughRegister.and(returns.not()),
    }),
  };
}

/** The logic of `predecode`, made once for all the words of a block. */
export const predecoder = perConfig((config) =>
  module("rmt_predecoder", { word: input(Word), route: output(Route), transfer: output(Transfer) }, (io) => {
    const { route, transfer } = predecode(io.word, config);
    io.route.set(route);
    io.transfer.set(transfer);
  }),
);

/** Where a branch or a jump to a constant leads. `slot` is the address of its delay slot. */
export function directTarget(word: UInt<32>, slot: UInt<32>, conditional: Bool): UInt<32> {
  const relative = slot.add(word.low(16).asSInt().extend(32).shl(2).asUInt());
  return mux(conditional, relative, cat(slot.high(4), word.low(26).extend(28).shl(2)));
}

/**
 * The flow at the delay slot of a taken branch. Branches that are not taken leave the history alone, so it is the same
 * for every word of a block, wherever the block was entered.
 */
export function afterTaken(config: RmtConfig, flow: Flow, slot: UInt<32>, transfer: Transfer, target: UInt<32>): Flow {
  const { history, stack } = flow;
  const path = slot.shr(2).xor(target.shr(3)).low(history.width);
  const depth = mux(transfer.calls, stack.add(1), mux(transfer.returns, stack.sub(1), stack));
  return flow.with({
    ...{ pc: slot, inSlot: true, jumps: true, target },
    history: config.historyBits > 0 ? history.shl(1).xor(path) : 0,
    stack: config.returnEntries > 0 ? depth : 0,
  });
}

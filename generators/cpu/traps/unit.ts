import {
  Bool,
  cat,
  indexWidth,
  type Input,
  input,
  type Module,
  module,
  mux,
  type Output,
  output,
  reg,
  RequestError,
  select,
  type SignalOf,
  Struct,
  UInt,
  when,
} from "tactus";
import { allOf, anyOf, packFlags } from "tactus/lib";
import { LINK_REGISTER } from "../isa/forms.js";
import { type InstructionFeatures, instructionsWith } from "../isa/table.js";
import { Word } from "../ports.js";
import { TableLogic } from "../units/decoder.js";
import {
  classOf,
  conditionGroups,
  entryFields,
  INDEX_BITS,
  statusFields,
  trapClasses,
  trapRegisters,
} from "./layout.js";
import type { TrapFeatures } from "./options.js";

/** An instruction that completes. Fields that its class does not have may hold anything. */
export const Retired = Struct({
  ...{ valid: Bool, pc: Word, word: Word, inSlot: Bool },
  /** The virtual address of a load or store, or the target of a branch, taken or not. */
  address: Word,
  /** What a store takes from a general register; otherwise the result, or 0. */
  value: Word,
  ...{ taken: Bool, missed: Bool },
});
export type Retired = SignalOf<typeof Retired>;

const Control = Struct({ number: Word, write: Bool, data: Word });

type TrapPorts = {
  retired: Input<Retired>;
  /** The thread's state before that instruction. */
  kernel: Input<Bool>;
  inException: Input<Bool>;
  /** Of any cause, the trap included. */
  entersException: Input<Bool>;
  /** The context loses its thread. */
  clear: Input<Bool>;
  control: Input<SignalOf<typeof Control>>;
  /** In the same cycle, and 0 for registers that are not here. */
  readData: Output<UInt<32>>;
  /** Some entry is valid. */
  loaded: Output<Bool>;
  /** Instructions are being matched. */
  armed: Output<Bool>;
  /** `due` rises in the next cycle. */
  fires: Output<Bool>;
  /** The trap must be taken before any further instruction. */
  due: Output<Bool>;
};

const ports: TrapPorts = {
  ...{ retired: input(Retired), kernel: input(Bool), inException: input(Bool), entersException: input(Bool) },
  ...{ clear: input(Bool), control: input(Control), readData: output(Word) },
  ...{ loaded: output(Bool), armed: output(Bool), fires: output(Bool), due: output(Bool) },
};

/** The trap table of one context, its records of the last two instructions, and the comparison of the two. */
export function trapUnit(config: InstructionFeatures & TrapFeatures): Module<TrapPorts> {
  if (config.traps === undefined) throw new RequestError("A trap unit needs traps.entries.");
  const { entries: count, addressCompare } = config.traps;
  const targetBits = indexWidth(count);
  const Entry = Struct({ conditions: UInt(8), opcode: UInt(6), class: UInt(2), target: UInt(targetBits), valid: Bool });
  const Record = Struct({
    ...{ pc: Word, word: Word, address: Word, value: Word },
    ...{ conditions: UInt(7), inSlot: Bool, class: UInt(2), fired: UInt(count) },
  });

  return module("trap_unit", ports, ({ retired, control, ...io }) => {
    const modes = reg(UInt(2), 0);
    const index = reg(UInt(INDEX_BITS), 0);
    const last = reg(Record, Record.zero());
    const earlier = reg(Record, Record.zero());
    const awaitsSlot = reg(Bool, false);
    const due = reg(Bool, false);
    const table = Array.from({ length: count }, () => ({ entry: reg(Entry, Entry.zero()), address: reg(Word, 0) }));

    const { pc, word, address, value, taken, inSlot } = retired;
    const decoded = new TableLogic(word, instructionsWith(config));
    const code = decoded.number(2, (row) => trapClasses.indexOf(classOf(row)));
    const [transfers, accesses] = [code.eq(trapClasses.indexOf("transfer")), code.eq(trapClasses.indexOf("access"))];
    const stores = decoded.flag((row) => (classOf(row) === "access" ? row.operation.startsWith("store") : undefined));
    const backward = address.le(pc);
    const ofTransfer = packFlags([
      ...[taken.not(), taken, backward.not(), backward],
      decoded.flag((row) => (classOf(row) === "transfer" ? !row.form.operands.includes("label") : undefined)),
      decoded.flag((row) => row.operation === "jumpRegister"),
      decoded.flag((row) => row.name === "jr").and(word.slice(25, 21).eq(LINK_REGISTER)),
    ]);
    const ofAccess = cat(retired.missed, UInt(4).zero(), stores, stores.not());

    const matching = table.map(({ entry, address: own }) => {
      const [below, equal] = [address.lt(own), address.eq(own)];
      const relation = addressCompare ? cat(below, equal, below.or(equal).not()) : UInt(3).zero();
      const passes = (groups: readonly number[], holds: UInt): Bool => {
        const asked = entry.conditions.low(7);
        return allOf(groups.map((group) => asked.and(group).eq(0).or(asked.and(group).and(holds).any())));
      };
      const behaves = mux(
        transfers,
        passes(conditionGroups.transfer, ofTransfer),
        accesses.not().or(passes(conditionGroups.access, ofAccess.or(relation.extend(7).shl(3)))),
      );
      const isOfKind = entry.class.eq(code).and(entry.opcode.eq(0).or(entry.opcode.eq(word.high(6))));
      const matches = entry.valid.and(isOfKind).and(mux(entry.conditions.bit(7), pc.eq(own), behaves));
      return { matches, target: entry.target };
    });
    const fired = packFlags(
      matching.map((_, trigger) =>
        allOf(
          matching.map(({ matches, target }, other) => {
            const aims = matches.and(target.eq(trigger));
            return other === trigger ? aims : aims.not();
          }),
        ),
      ),
    );

    const loaded = anyOf(table.map(({ entry }) => entry.valid));
    const armed = modes.bit(io.kernel.asUInt()).and(io.inException.not()).and(loaded);
    const completes = retired.valid.and(armed);
    const hasSlot = transfers.and(taken.or(decoded.flag((row) => row.likely === true).not()));
    const fires = completes.and(hasSlot.not()).and(fired.any().or(awaitsSlot));
    when(completes, () => {
      earlier.set(last);
      last.set({
        ...{ pc, word, value, inSlot, fired, class: code, address: mux(transfers.or(accesses), address, 0) },
        conditions: mux(transfers, ofTransfer, mux(accesses, ofAccess, 0)),
      });
      awaitsSlot.set(hasSlot.and(fired.any()));
      due.set(fires);
    });
    io.loaded.set(loaded);
    io.armed.set(armed);
    io.fires.set(fires);
    io.due.set(due);

    const { data } = control;
    const chosen = index.low(targetBits);
    const writes = (name: keyof typeof trapRegisters): Bool =>
      control.write.and(control.number.eq(trapRegisters[name]));
    const written = Entry.fromBits(cat(data.bit(entryFields.valid), data.low(entryFields.target + targetBits)));
    when(writes("control"), () => modes.set(data.low(2)));
    when(writes("index"), () => index.set(data.low(INDEX_BITS)));
    table.forEach((row, number) => {
      when(writes("entry").and(chosen.eq(number)), () => row.entry.set(written));
      when(writes("address").and(chosen.eq(number)), () => row.address.set(data));
    });

    const at = (position: number, field: UInt): UInt => field.extend(32).shl(position);
    const record = mux(index.bit(INDEX_BITS - 1), earlier, last);
    const status = at(0, record.conditions)
      .or(at(statusFields.inSlot, record.inSlot.asUInt()))
      .or(at(statusFields.class, record.class))
      .or(at(statusFields.fired, record.fired));
    const entries = table.map(({ entry }) =>
      at(0, cat(entry.target, entry.class, entry.opcode, entry.conditions)).or(
        at(entryFields.valid, entry.valid.asUInt()),
      ),
    );
    const readable = [
      [trapRegisters.control, modes],
      [trapRegisters.index, index],
      [trapRegisters.entry, select(chosen, entries)],
      [
        trapRegisters.address,
        select(
          chosen,
          table.map((row) => Word.of(row.address)),
        ),
      ],
      [trapRegisters.record, select(index.low(3), [record.pc, record.word, record.address, record.value, status])],
    ] as const;
    io.readData.set(
      readable.reduce(
        (found, [number, content]) => found.or(mux(control.number.eq(number), content.extend(32), 0)),
        Word.zero(),
      ),
    );

    when(io.entersException.or(io.clear), () => {
      awaitsSlot.set(false);
      due.set(false);
    });
    // Nothing of one thread's table or records shows to the next.
    when(io.clear, () => {
      for (const word of [modes, index, ...table.map((row) => row.address)]) word.set(0);
      for (const { entry } of table) entry.set(Entry.zero());
      for (const each of [last, earlier]) each.set(Record.zero());
    });
  });
}

import {
  Bool,
  cat,
  indexWidth,
  type Input,
  input,
  type Io,
  memory,
  type Module,
  module,
  mux,
  type Output,
  output,
  reg,
  select,
  type SignalOf,
  Struct,
  UInt,
  when,
  type Writable,
} from "tactus";
import { countOnes, highestIndex, lowestIndex, priorityArbiter } from "tactus/lib";
import { mmuRegisters } from "../isa/control-registers.js";
import { Context, Word } from "../ports.js";
import { FaultLog, TranslateRequest, Translation } from "./ports.js";
import { ageAfterUse } from "./replacement.js";
import { applySelected, selected } from "./select-value.js";

/** The options of `mmu`. */
export interface MmuOptions {
  readonly contexts: number;
  readonly entries: number;
  readonly missCode: number;
  readonly protectionCode: number;
}

const RegisterAccess = Struct({ context: Context, address: Word, write: Bool, data: Word });
const Recorded = Struct({ valid: Bool, context: Context, address: Word, log: FaultLog });

/** The ports of an MMU. Translation and reads of its registers take no clock cycle. */
export type MmuPorts = {
  request: Input<TranslateRequest>;
  response: Output<Translation>;
  control: Input<SignalOf<typeof RegisterAccess>>;
  readData: Output<UInt<32>>;
  /** The entry that replacement by age would take. */
  replaced: Output<UInt<6>>;
  record: Input<SignalOf<typeof Recorded>>;
  vacate: Input<UInt>;
};

/** The two words of a TLB entry. A context's bit of `excluded` is set where the entry is not valid. */
const First = Struct({ excluded: UInt(8), protect: UInt(3), locked: Bool, page: UInt(20) });
const Second = Struct({
  burst: UInt(2),
  uncached: Bool,
  lockable: Bool,
  group: UInt(6),
  size: UInt(2),
  page: UInt(20),
});
const EMPTY_FIRST = { excluded: 0xff, protect: 0, locked: false, page: 0 };
const EMPTY_SECOND = { burst: 3, uncached: false, lockable: false, group: 0, size: 0, page: 0 };

interface Entry {
  readonly first: Writable<SignalOf<typeof First>>;
  readonly second: Writable<SignalOf<typeof Second>>;
  readonly age: Writable<UInt>;
}

/** A fully associative TLB that software refills, with the registers that control it. */
export function mmu(name: string, options: MmuOptions): Module<MmuPorts> {
  const ports: MmuPorts = {
    ...{ request: input(TranslateRequest), response: output(Translation), control: input(RegisterAccess) },
    ...{
      readData: output(Word),
      replaced: output(UInt(6)),
      record: input(Recorded),
      vacate: input(UInt(options.contexts)),
    },
  };
  return module(name, ports, (io) => {
    const entries = Array.from({ length: options.entries }, (_, index): Entry => {
      const [first, second] = [reg(First, EMPTY_FIRST), reg(Second, EMPTY_SECOND)];
      const age = reg(UInt(indexWidth(options.entries)), index);
      return { first, second, age };
    });
    const translating = reg(UInt(options.contexts), 0);
    const used = translate(io, entries, translating, options);
    control(io, entries, translating, used, options);
  });
}

/** The bits of a page number that a page of this size leaves to the offset. */
function offsetBits(size: UInt<2>): UInt<20> {
  return select(
    size,
    [0, 0xf, 0xff, 0xfff].map((bits) => UInt(20).of(bits)),
  );
}

interface Use {
  readonly valid: Bool;
  readonly index: UInt;
}

function translate(io: Io<MmuPorts>, entries: readonly Entry[], translating: UInt, options: MmuOptions): Use {
  const { context, address, mode, write, valid } = io.request;
  const page = address.high(20);
  const hit = highestIndex(
    entries.map(({ first, second }) =>
      first.excluded
        .bit(context)
        .not()
        .and(first.page.xor(page).and(offsetBits(second.size).not()).eq(0)),
    ),
  );
  const protect = select(
    hit.index,
    entries.map(({ first }) => first.protect),
  );
  const second = select(
    hit.index,
    entries.map((entry) => entry.second),
  );
  const offset = offsetBits(second.size);
  const physical = cat(second.page.and(offset.not()).or(page.and(offset)), address.low(12));
  const violates = cat(mode, write).gt(protect);
  const mapped = Translation.of({
    physical,
    fault: mux(hit.found, mux(violates, UInt(5).of(options.protectionCode), 0), options.missCode),
    log: mux(hit.found.and(violates), protect.extend(4).not(), 0),
    attributes: { cached: second.uncached.not(), lockable: second.lockable, burst: second.burst },
  });
  const isOn = translating.bit(context);
  io.response.set(
    mux(isOn, mapped, {
      physical: address,
      fault: 0,
      log: 0,
      attributes: { cached: false, lockable: false, burst: 3 },
    }),
  );
  return { valid: valid.and(isOn).and(hit.found), index: hit.index };
}

function control(
  io: Io<MmuPorts>,
  entries: readonly Entry[],
  translating: Writable<UInt>,
  used: Use,
  options: MmuOptions,
): void {
  const { contexts } = options;
  const { address, data, context } = io.control;
  const writes = (name: keyof typeof mmuRegisters): Bool => io.control.write.and(address.eq(mmuRegisters[name]));
  const [lockLimit, readIndex] = [reg(UInt(6), Math.floor(entries.length / 4)), reg(UInt(7), 0)];
  const stagedFirst = perContext(contexts, context, writes("entry1"), data);
  const stagedSecond = perContext(contexts, context, writes("entry2"), data);
  const fault = faultRecords(io, contexts, writes("faultAddress"), writes("faultLog"));

  translating.set(applySelected(translating, writes("start"), data).and(io.vacate.not()));
  when(writes("lockLimit"), () =>
    lockLimit.set(mux(data.low(6).lt(entries.length - 1), data.low(6), entries.length - 1)),
  );
  when(writes("readIndex"), () => readIndex.set(data.low(7)));

  const unused = lowestIndex(entries.map(({ first }) => first.excluded.all()));
  const oldest = priorityArbiter(
    entries.map(({ first }) => first.locked.not()),
    entries.map(({ age }) => age),
  );
  io.replaced.set(mux(unused.found, unused.index, oldest.index).extend(6));
  const target = mux(writes("writeOldest"), io.replaced, data.low(6));
  const stores = writes("writeOldest").or(writes("writeIndexed").and(target.le(entries.length - 1)));
  const othersLocked = countOnes(entries.map(({ first }, index) => first.locked.and(target.ne(index)))).extend(7);
  const staged = First.fromBits(stagedFirst);
  const fresh = staged.with({
    excluded: staged.excluded.or(0x100 - 2 ** contexts),
    locked: staged.locked.and(othersLocked.lt(lockLimit.extend(7))),
  });

  const [on, off] = [selected(data, contexts, 1).extend(8), selected(data, contexts, 0).extend(8)];
  const leaving = io.vacate.and(translating).extend(8);
  const touched = mux(stores, target.resize(used.index.width), used.index);
  const touchedAge = select(
    touched,
    entries.map(({ age }) => age),
  );
  entries.forEach(({ first, second, age }, index) => {
    when(writes("flushAll").or(writes("resetOrder")), () => age.set(index)).elseWhen(stores.or(used.valid), () =>
      age.set(ageAfterUse(age, touchedAge)),
    );
    const { excluded } = first;
    when(writes("flushAll").or(writes("flushEntry").and(target.eq(index))), () => {
      first.set(EMPTY_FIRST);
      second.set(EMPTY_SECOND);
    }).elseWhen(io.control.write.or(leaving.any()), () =>
      when(stores.and(target.eq(index)), () => {
        first.set(fresh.with({ excluded: fresh.excluded.or(leaving) }));
        second.set(Second.fromBits(stagedSecond));
      })
        .elseWhen(writes("flushGroup").and(second.group.eq(data.low(6))), () => excluded.set(0xff))
        .elseWhen(writes("group").and(second.group.eq(data.slice(21, 16))), () =>
          excluded.set(excluded.or(off).and(on.not()).or(leaving)),
        )
        .otherwise(() => excluded.set(excluded.or(mux(writes("flushContexts"), on, 0)).or(leaving))),
    );
  });

  const words = entries.flatMap(({ first, second }) => [first.asBits().asUInt(), second.asBits().asUInt()]);
  const readable = [
    [mmuRegisters.start, translating],
    [mmuRegisters.lockLimit, lockLimit],
    [mmuRegisters.faultAddress, fault.address],
    [mmuRegisters.faultLog, fault.log],
    [mmuRegisters.readData, select(readIndex, words)],
  ] as const;
  io.readData.set(readable.reduce((other, [at, value]) => mux(address.eq(at), value.extend(32), other), Word.zero()));
}

/** A word for each context, which reads as zero until it is written. */
function perContext(contexts: number, context: UInt<3>, writes: Bool, value: UInt<32>): UInt<32> {
  const [words, written] = [memory(Word, contexts), reg(UInt(contexts), 0)];
  words.write(context.low(words.addressWidth), value, { enable: writes });
  when(writes, () => written.bit(context).set(true));
  return mux(written.bit(context), words.read(context.low(words.addressWidth)), 0);
}

function faultRecords(
  io: Io<MmuPorts>,
  contexts: number,
  clearsAddress: Bool,
  clearsLog: Bool,
): { address: UInt; log: UInt } {
  const { record, control } = io;
  const records = memory(UInt(36), contexts);
  records.write(record.context.low(records.addressWidth), cat(record.log, record.address), { enable: record.valid });
  const own = records.read(control.context.low(records.addressWidth));
  const unlessCleared = (clears: Bool, value: UInt): UInt => {
    const recorded = reg(UInt(contexts), 0);
    when(clears, () => recorded.bit(control.context).set(false));
    when(record.valid, () => recorded.bit(record.context).set(true));
    return mux(recorded.bit(control.context), value, 0);
  };
  return { address: unlessCleared(clearsAddress, own.low(32)), log: unlessCleared(clearsLog, own.high(4)) };
}

import { Bool, cat, type InstanceIo, type Io, mux, reg, regNext, structOf, UInt, when, wire } from "tactus";
import { anyOf, delayBy, oneHotMux, oneHotToIndex } from "tactus/lib";
import { exceptionCodes } from "../isa/operations.js";
import { DataRequest } from "../memory/ports.js";
import { type CorePorts, ExceptionCode, Word } from "../ports.js";
import { doubleRequest, loadedValue } from "../rmt/execute/doubles.js";
import { CACHED, type MemoryPort } from "../threaded/memories.js";
import { extractLoad, isStore, placeStore } from "../units/load-store.js";
import type { AccessPorts } from "./accesses.js";
import { delayOf, type SlotConfig } from "./config.js";
import { type Access, formatsOf, type Result } from "./formats.js";
import type { Precedence } from "./precedence.js";

/** From a load's start to its answer from memory. */
const LEAST_DELAY = 2;

type Slots = readonly InstanceIo<AccessPorts>[];

/** Gives the data port to one slot in a cycle, and returns the results of loads. */
export function dataPort(
  config: SlotConfig,
  memory: MemoryPort,
  precedence: Precedence,
  slots: Slots,
  trace: Io<CorePorts>,
): Result {
  const { Result, Value } = formatsOf(config);
  const { port } = memory;
  const sends = wire(Bool);
  const isOpen = openBanks(config, memory, slots, sends);
  const granted = precedence.winner(
    slots.map(({ wants, access }, slot) => wants.and(port.busy.bit(slot).not()).and(isOpen(access))),
  );
  const access = oneHotMux<Access>(
    granted,
    slots.map((each) => each.access),
  );
  const isVoid = anyOf(slots.map((each, slot) => each.isVoid.and(granted[slot] ?? false)));
  const [slot, context] = [oneHotToIndex(granted), oneHotToIndex(granted).extend(port.request.context.width)];
  const { address, operation, data } = access;
  const placed = placeStore(operation, address.low(2), data.low(32));
  sends.set(anyOf(granted).and(isVoid.not()));
  const request = DataRequest.of({
    valid: sends,
    context,
    address,
    attributes: CACHED,
    write: isStore(operation),
    ...placed,
  });
  port.request.set(config.float ? doubleRequest(request, access.double, data.high(32)) : request);
  port.flushed.set(0);

  const [wasGranted, wasSent] = [regNext(anyOf(granted), false), regNext(sends, false)];
  const last = regNext(structOf({ access, slot, context, data: placed.data, mask: placed.mask }));
  const retry = wasSent.and(port.retry);
  const performed = wasSent.and(port.retry.not());
  const stores = performed.and(isStore(last.access.operation));
  slots.forEach((each, index) => {
    each.granted.set(granted[index] ?? false);
    each.retry.set(retry);
    each.stored.valid.set(stores);
    each.stored.address.set(last.access.address);
  });

  const { double, misaligned, address: at } = last.access;
  const place = { context: last.context, address: at };
  const [high, low] = [Word.of(last.access.data.high(32)), Word.of(last.access.data.low(32))];
  trace.stored.set({ valid: stores, ...place, data: mux(double, high, last.data), mask: last.mask });
  trace.storedNext[0]?.set({ valid: stores.and(double), ...place, address: at.or(4), data: low, mask: 15 });
  trace.loaded.set({ valid: performed.and(last.access.operation.eq("loadLinked")), ...place });

  const isConditional = last.access.operation.eq("storeConditional");
  const found = loadedValue(port.data, at, double);
  const word = extractLoad(last.access.operation, at.low(2), found.low(32), low);
  const single = mux(misaligned, at, mux(isConditional, wasSent.asUInt().extend(32), word));
  const code = cat(UInt(4).of(exceptionCodes.misalignedLoad >> 1), isConditional);
  const result = Result.of({
    valid: wasGranted.and(retry.not()).and(isStore(last.access.operation).not().or(isConditional)),
    ...{ slot: last.slot, tag: last.access.tag, fault: mux(misaligned, code, ExceptionCode.zero()) },
    value: mux(double.and(misaligned.not()), found, single.extend(Value.width)),
  });
  return delayBy<Result>(result, delayOf(config, "memory") - LEAST_DELAY, { initial: Result.zero() });
}

/**
 * Whether an access finds a unit and its bank free. Each is taken for two cycles, so two units use the cache, which takes
 * a request in every cycle, by turns.
 */
function openBanks(
  config: SlotConfig,
  { port, missing }: MemoryPort,
  slots: Slots,
  sends: Bool,
): (access: Access) => Bool {
  const { dataBanks, units, dataCache } = config;
  if (dataBanks === 0) return () => Bool.of(true);
  const lineBits = Math.log2(dataCache?.lineBytes ?? 32);
  const bankOf = (address: UInt<32>): UInt =>
    address
      .shr(lineBits)
      .low(3)
      .and(dataBanks - 1);
  const [wasSent, lastBank] = [regNext(sends, false), regNext(bankOf(port.request.address))];
  const missedBanks = slots.map(({ granted, access }) => {
    const bank = reg(UInt(3), 0);
    when(granted, () => bank.set(bankOf(access.address)));
    return bank;
  });
  return ({ address }) => {
    const isTaken = wasSent.and(lastBank.eq(bankOf(address)).or(units.memory === 1));
    const isBlocked = anyOf(missedBanks.map((bank, slot) => missing.bit(slot).and(bank.eq(bankOf(address)))));
    return isTaken.or(isBlocked).not();
  };
}

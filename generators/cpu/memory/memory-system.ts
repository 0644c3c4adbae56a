import {
  Bool,
  instance,
  type InstanceIo,
  type Io,
  type Module,
  module,
  mux,
  reg,
  regNext,
  UInt,
  Vec,
  when,
} from "tactus";
import { cacheRegisters, coreRegisters } from "../isa/control-registers.js";
import { exceptionCodes } from "../isa/operations.js";
import { type BusPorts, Word } from "../ports.js";
import { type AccessPorts, isDevice } from "./access.js";
import { cacheModule, type CachePorts } from "./cache.js";
import { directPort } from "./direct.js";
import { type CacheGeometry, checkGeometry } from "./geometry.js";
import { mmu } from "./mmu.js";
import {
  busWordsOf,
  DataRequest,
  type MemorySystemOptions,
  type MemorySystemPorts,
  memorySystemPorts,
  TranslateRequest,
  Translation,
} from "./ports.js";
import { applySelected, selected } from "./select-value.js";

type SystemIo = Io<MemorySystemPorts>;

/** The MMUs and caches of a core, or as many of them as the options ask for, and their control registers. */
export function memorySystem(options: MemorySystemOptions): Module<MemorySystemPorts> {
  const { instructionBusWords } = busWordsOf(options);
  const instructionCache = options.instructionCache && { ...options.instructionCache, busWords: instructionBusWords };
  if (instructionCache) checkGeometry(instructionCache, options.fetchWidth, "instruction cache");
  if (options.dataCache) checkGeometry(options.dataCache, options.dataWords ?? 1, "data cache");

  return module("memory_system", memorySystemPorts(options), (io) => {
    const { valid, context, mode, address } = io.fetch.request;
    const instructionMmu = translator(
      io,
      options,
      "instruction",
      TranslateRequest.of({ valid, context, mode, address, write: false }),
    );
    const dataMmu = translator(io, options, "data", io.translate.request);
    io.translate.response.set(dataMmu.response);

    const { physical, fault, log, attributes } = instructionMmu.response;
    const fetched = DataRequest.of({
      ...{ valid: valid.and(fault.eq(0)), context, attributes, write: false, data: 0, mask: 15 },
      address: physical.and(2 ** 32 - 4 * options.fetchWidth),
    });
    const instructions = side(io, options, "instruction", instructionCache, fetched);
    const data = side(io, options, "data", options.dataCache, io.data.request);

    const lastFault = regNext(fault, 0);
    const words = Vec(Word, options.fetchWidth).fromBits(instructions.port.data);
    io.fetch.response.set({
      retry: instructions.port.retry.and(lastFault.eq(0)),
      fault: lastFault,
      log: regNext(log, 0),
      words,
    });
    io.fetch.busy.set(instructions.port.busy);
    io.data.response.set({ retry: data.port.retry, data: data.port.data });
    io.data.busy.set(data.port.busy);

    const foreign = foreignWrites(io, instructions.port.snoop.ready, data.port.snoop.ready);
    data.port.snoop.valid.set(foreign.forData);
    data.port.snoop.address.set(foreign.address);

    // Code that is written to memory leaves the instruction cache.
    const { request } = data.port.bus;
    const hasCache = instructions.cache !== undefined;
    const snooped = request.valid.and(request.write).and(isDevice(request.address).not()).and(hasCache);
    const { snoop } = instructions.port;
    snoop.valid.set(foreign.forInstructions.or(snooped.and(io.dataBus.ready)));
    snoop.address.set(mux(foreign.forInstructions, foreign.address, request.address));
    connectBus(io.instructionBus, instructions.port.bus, Bool.of(true));
    connectBus(io.dataBus, data.port.bus, snoop.ready.and(foreign.forInstructions.not()).or(snooped.not()));

    const { space } = io.control.request;
    const ofMmu = mux(space.eq("dataMmu"), dataMmu.readData, instructionMmu.readData);
    io.control.readData.set(regNext(mux(space.eq("system"), instructions.readData.or(data.readData), ofMmu), 0));
    io.control.replaced.set(mux(space.eq("dataMmu"), dataMmu.replaced, instructionMmu.replaced));
  });
}

interface ForeignWrite {
  readonly address: UInt<32>;
  /** The sides that have yet to hear of it. */
  readonly forInstructions: Bool;
  readonly forData: Bool;
}

/** Holds a snooped write for the two sides, so that the port's `ready` depends on no input. */
function foreignWrites(io: SystemIo, instructionsReady: Bool, dataReady: Bool): ForeignWrite {
  const { snoop } = io;
  if (snoop === undefined) {
    io.snooped.set({ valid: false, address: 0 });
    return { address: Word.zero(), forInstructions: Bool.of(false), forData: Bool.of(false) };
  }
  const address = reg(Word, 0);
  const forInstructions = reg(Bool, false);
  const forData = reg(Bool, false);
  const takes = snoop.valid.and(snoop.ready);
  snoop.ready.set(forInstructions.or(forData).not());
  when(takes, () => address.set(snoop.address));
  forInstructions.set(takes.or(forInstructions.and(instructionsReady.not())));
  forData.set(takes.or(forData.and(dataReady.not())));
  io.snooped.set({ valid: forData.or(regNext(forData, false)), address });
  return { address, forInstructions, forData };
}

function connectBus(outer: Io<BusPorts>, inner: InstanceIo<BusPorts>, allowed: Bool): void {
  outer.request.set(inner.request.with({ valid: inner.request.valid.and(allowed) }));
  inner.ready.set(outer.ready.and(allowed));
  inner.response.set(outer.response);
}

type SideName = "instruction" | "data";

interface Translator {
  readonly response: Translation;
  readonly readData: UInt<32>;
  readonly replaced: UInt<6>;
}

function translator(io: SystemIo, options: MemorySystemOptions, name: SideName, request: TranslateRequest): Translator {
  if (options.tlbEntries === 0) {
    const attributes = { cached: true, lockable: true, burst: 3 };
    return {
      response: Translation.of({ physical: request.address, fault: 0, log: 0, attributes }),
      readData: Word.zero(),
      replaced: UInt(6).zero(),
    };
  }
  const isData = name === "data";
  const definition = mmu(`${name}_mmu`, {
    contexts: options.threads,
    entries: options.tlbEntries,
    missCode: isData ? exceptionCodes.dataTlbMiss : exceptionCodes.fetchTlbMiss,
    protectionCode: isData ? exceptionCodes.dataProtection : exceptionCodes.fetchProtection,
  });
  const { space, context, address, write, data } = io.control.request;
  const fault = io.recordFault;
  const control = { context, address, data, write: write.and(space.eq(`${name}Mmu`)) };
  const record = {
    valid: fault.valid.and(fault.instructionSide.ne(isData)),
    context: fault.context,
    address: fault.address,
    log: fault.log,
  };
  return instance(definition, { request, control, record, vacate: io.vacate }, { name: `${name}_mmu` });
}

interface Side {
  readonly port: InstanceIo<AccessPorts>;
  readonly cache: InstanceIo<CachePorts> | undefined;
  readonly readData: UInt<32>;
}

function side(
  io: SystemIo,
  options: MemorySystemOptions,
  name: SideName,
  geometry: CacheGeometry | undefined,
  request: DataRequest,
): Side {
  const { threads: contexts, priorityBits, promptBus = false } = options;
  const { flushed, priorities, occupied, vacate } = io;
  const writable = name === "data";
  const portWords = writable ? (options.dataWords ?? 1) : options.fetchWidth;
  if (geometry === undefined) {
    const port = instance(
      directPort(`${name}_port`, { contexts, portWords, promptBus, writable }),
      { request, flushed },
      { name: `${name}_port` },
    );
    return { port, cache: undefined, readData: Word.zero() };
  }

  const { space, address, write, data } = io.control.request;
  const names = (register: keyof typeof cacheRegisters): Bool =>
    address.eq(coreRegisters[`${name}Cache`] + cacheRegisters[register]);
  const writes = (register: keyof typeof cacheRegisters): Bool => write.and(space.eq("system")).and(names(register));
  const [on, locking] = [reg(UInt(contexts), 0), reg(UInt(contexts), 0)];
  const [replaceByPriority, orderByPriority] = [reg(Bool, false), reg(Bool, false)];
  on.set(applySelected(on, writes("on"), data).and(vacate.not()));
  locking.set(applySelected(locking, writes("lock"), data).and(vacate.not()));
  when(writes("replacement"), () => replaceByPriority.set(data.bit(0)));
  when(writes("busOrder"), () => orderByPriority.set(data.bit(0)));

  const { cached, lockable, burst } = request.attributes;
  const attributes = {
    cached: cached.and(on.bit(request.context)),
    lockable: lockable.and(locking.bit(request.context)),
    burst,
  };
  const cache = instance(
    cacheModule(`${name}_cache`, { ...geometry, contexts, priorityBits, portWords, writable }),
    {
      ...{
        request: request.with({ attributes }),
        flushed,
        priorities,
        occupied,
        vacate,
        replaceByPriority,
        orderByPriority,
      },
      invalidate: writes("reset").and(data.bit(0)),
      flush: mux(writes("flush"), selected(data, contexts, 1), writes("flushAll").repeat(contexts)),
    },
    { name: `${name}_cache` },
  );
  const readable = [
    ["on", on],
    ["replacement", replaceByPriority.asUInt()],
    ["busOrder", orderByPriority.asUInt()],
    ["lock", locking],
    ["reset", cache.invalidating.asUInt()],
    ["flush", cache.flushing],
  ] as const;
  const readData = readable.reduce(
    (other, [register, value]) => mux(names(register), value.extend(32), other),
    Word.zero(),
  );
  return { port: cache, cache, readData };
}

import { Bool, input, instance, module, mux, output, reg, regNext, Struct, typeOf, UInt, Vec, wire } from "tactus";
import { anyOf, countOnes, priorityMux } from "tactus/lib";
import { nth, times } from "../../../lib/lists.js";
import { DESCENDING_BIT, PREFETCH_OPCODE } from "../../traps/rows.js";
import { asMemory, asMultiply } from "../../units/codes.js";
import { hostFormats } from "../../vector/ports.js";
import { perConfig } from "../config.js";
import { formatsOf, type Surprise } from "../formats.js";
import { Route } from "../issue/route.js";
import { tally, union } from "../parts/masks.js";
import { COUNT_BITS } from "../parts/occupancy.js";
import { floatUnits, wideUnits, wordJob } from "./float.js";
import { branchPipe, integerJob, integerJobOf, integerPipe } from "./integer.js";
import { isQueued, loadStorePipe, memoryJob } from "./load-store.js";
import { isIterative, multiplyJob, multiplyPipe } from "./multiply.js";
import { type Producer, Stations, stationSizes } from "./stations.js";
import { isForFloatVector, vectorLinks, vectorPipe } from "./vector.js";

/** The reservation stations, the functional units, and the common data buses that join them. */
export const backEnd = perConfig((config) => {
  const { threads, issueWidth } = config;
  const { Threads, Tag, Value, Above, Buses, Counts, Dispatched, Result, Surprise } = formatsOf(config);
  const { modes, unreserve, snooped, committing, translate, data, storing, stored, storedNext, loaded } =
    loadStorePipe(config).ports;
  const ports = {
    ...{ above: input(Above), favoured: input(Threads), flush: input(Threads) },
    decoding: input(Vec(Struct({ valid: Bool, route: Route }), issueWidth)),
    dispatched: input(Vec(Dispatched, issueWidth)),
    /** The entries of each station that are neither in use nor promised. */
    free: output(Vec(UInt<number>(COUNT_BITS), config.stations.length)),
    waiting: output(Counts),
    surprise: output(Surprise),
    /** Results enter the reorder buffer in this cycle, and are on the buses in the next. */
    ...{ results: output(Vec(Result, config.buses)), buses: output(Buses) },
    system: { idle: input(Bool), result: input(Result), granted: output(Bool) },
    ...{ modes, unreserve, snooped, committing, translate, data, storing, stored, storedNext, loaded },
    ...{ floatControls: input(Vec(UInt(6), threads)), vector: vectorLinks(config) },
    /** Threads with a trap table. Their stores wait for their data, which the records need. */
    ...{ watched: input(Threads), access: loadStorePipe(config).ports.access },
  };
  return module("rmt_back_end", ports, ({ above, favoured, flush, buses, ...io }) => {
    const stations = new Stations(config, { above, flush, buses, dispatched: io.dispatched });
    const surprises: Surprise[] = [];
    const oneCycleUnits = (name: "integer" | "branch", units: number): Producer[] => {
      if (units === 0) return [];
      const branches = name === "branch" || config.branchUnits === 0;
      const { offer } = stations.add(name, { units }, integerJob(config), (each) => ({
        payload: integerJobOf(config, each, branches),
      }));
      return offer.map(({ valid, thread, a, b, payload, taken }, index) => {
        const unit = (name === "branch" ? branchPipe : integerPipe)(config);
        const { result } = instance(
          unit,
          { valid, thread, a, b: b.value, job: payload },
          { name: `${name}_unit${index}` },
        );
        const { outcome, mispredicted, tag } = result;
        const surprise = Surprise.of({
          ...{ valid: valid.and(taken).and(mispredicted), thread, tag, pc: payload.pc, trail: payload.trail },
          ...{ transfer: outcome.transfer, taken: outcome.taken, target: outcome.value },
        });
        if (branches) surprises.push(surprise);
        return { result, grant: (granted) => taken.set(granted) };
      });
    };

    const multiplies = stations.add("multiply", { units: 1, inOrder: true }, multiplyJob(config), (each) => {
      const { tag, fault, isSecond } = each;
      const operation = asMultiply(each.operation);
      const payload = multiplyJob(config).of({ tag, operation, isPair: each.route.eq("pair"), isSecond, fault });
      return { payload, secondKind: isIterative(config, operation) };
    });
    const product = nth(multiplies.offer, 0);
    const multiplier = instance(multiplyPipe(config), {
      ...{
        valid: product.valid,
        thread: product.thread,
        a: product.a,
        b: product.b.value,
        job: product.payload,
        flush,
      },
    });
    product.taken.set(true);
    multiplies.accepts.set(multiplier.accepts.map((accepts) => accepts.repeat(threads)));

    const ofMemory = { units: 1, inOrder: true, replay: true, lateB: config.storeForwarding };
    const operandBits = { a: 32, b: Value.width };
    const accesses = stations.add("memory", { ...ofMemory, operandBits }, memoryJob(config), (each) => {
      const { tag, offset, double, fault } = each;
      const operation = asMemory(each.operation);
      const lateB = operation.eq("storeWord").and(io.watched.bit(each.thread).not());
      const prefetches = each.word
        .high(6)
        .eq(PREFETCH_OPCODE)
        .and(config.prefetch !== undefined);
      const descending = prefetches.and(each.word.bit(DESCENDING_BIT));
      return {
        payload: memoryJob(config).of({ tag, operation, offset, double, fault, prefetches, descending }),
        secondKind: isQueued(operation),
        lateB,
      };
    });
    const access = nth(accesses.offer, 0);
    const loadStore = instance(loadStorePipe(config), {
      ...{ valid: access.valid, thread: access.thread, a: access.a, b: access.b, job: access.payload },
      ...{ above, favoured, flush, buses, modes: io.modes, unreserve: io.unreserve, committing: io.committing },
      snooped: io.snooped,
      ...{ translate: { response: io.translate.response }, data: { response: io.data.response, busy: io.data.busy } },
    });
    access.taken.set(loadStore.taken);
    accesses.retry.set(loadStore.retry);
    accesses.accepts.set(loadStore.accepts);
    io.translate.request.set(loadStore.translate.request);
    io.data.request.set(loadStore.data.request);
    io.storing.set(loadStore.storing);
    io.stored.set(loadStore.stored);
    io.storedNext.set(loadStore.storedNext);
    io.loaded.set(loadStore.loaded);
    io.access.set(loadStore.access);

    const vectorUnits = (): Producer => {
      const traits = { units: config.vector.issueWidth, inOrder: true, operandBits: { a: Value.width, b: Tag.width } };
      const station = stations.add("vector", traits, wordJob(config), ({ tag, word, fault }) => ({
        payload: wordJob(config).of({ tag, word, fault }),
        secondKind: isForFloatVector(config, word),
      }));
      const offers = station.offer.map(({ valid, thread, a, payload: job }) => ({ valid, thread, a, job }));
      const { slots, tags, oldest, advancing, ids, pool } = io.vector;
      const { links, memory, ...host } = instance(vectorPipe(config), {
        ...{ offers, above, flush, committing: io.committing, draining: loadStore.draining },
        memory: { taken: loadStore.vector.taken, response: loadStore.vector.response, blocked: io.data.busy },
        links: { slots, tags, oldest, advancing, ids, pool: { request: pool.request } },
      });
      station.offer.forEach(({ taken }, index) => taken.set(nth(host.offers, index).taken));
      station.accepts.set(host.accepts);
      loadStore.vector.request.set(memory.request);
      loadStore.vector.holds.set(memory.holds);
      for (const name of ["fenced", "pinned", "busy"] as const) io.vector[name].set(links[name]);
      io.vector.finished.set(links.finished);
      pool.succeeds.set(links.pool.succeeds);
      return { result: host.result, grant: (granted) => host.granted.set(granted) };
    };
    for (const name of ["fenced", "pinned", "busy"] as const) io.vector[name].setDefault(0);
    io.vector.finished.setDefault(typeOf(io.vector.finished).zero());
    io.vector.pool.succeeds.setDefault(false);
    loadStore.vector.request.setDefault(hostFormats(config).Beat.zero());
    loadStore.vector.holds.setDefault(false);
    const vectors = config.stations.includes("vector") ? [vectorUnits()] : [];
    // The 64-bit unit cannot wait for its bus, so it leaves a gap when the vector units have had to.
    const vectorWaits = wire(Bool, false);
    const wides = config.stations.includes("wide") ? [wideUnits(config, stations, regNext(vectorWaits, false))] : [];
    if (wides.length > 0 && vectors.length > 0)
      vectorWaits.set(nth(wides, 0).result.valid.and(nth(vectors, 0).result.valid));
    const optional = [...(config.float ? floatUnits(config, stations, io.floatControls) : []), [...wides, ...vectors]];

    // On each bus the earlier unit wins. A load cannot wait, so it comes first.
    const prompt: Producer[] = [
      { result: loadStore.result },
      { result: io.system.result, grant: (granted) => io.system.granted.set(granted) },
    ];
    const slow: Producer = { result: multiplier.result, grant: (granted) => multiplier.granted.set(granted) };
    const [last, ...others] = oneCycleUnits("integer", config.integerUnits)
      .reverse()
      .map((unit) => [unit]);
    const shared = [
      [[...prompt, slow, ...(last ?? [])]],
      [last ?? [], [...prompt, slow]],
      [last ?? [], [slow], prompt],
    ];
    const branchBuses = oneCycleUnits("branch", config.branchUnits).map((unit) => [unit]);
    const all = [...others, ...branchBuses, ...nth(shared, config.extraBuses), ...optional];
    all
      .filter((producers) => producers.length > 0)
      .forEach((producers, bus) => {
        producers.forEach(({ grant }, place) =>
          grant?.(anyOf(producers.slice(0, place).map(({ result }) => result.valid)).not()),
        );
        const result = producers.map((each) => each.result).reduce((first, later) => mux(first.valid, first, later));
        const valid = reg(Bool, false);
        const carried = reg(Struct({ tag: Tag, value: Value }));
        valid.set(result.valid);
        carried.set({ tag: result.tag, value: result.value });
        io.results.at(bus).set(result);
        buses.at(bus).set({ valid, tag: carried.tag, value: carried.value });
      });

    io.surprise.set(
      priorityMux(
        surprises.map(({ valid }) => valid),
        surprises,
      ),
    );
    io.free.set(
      config.stations.map((name) => {
        const promised = [...io.decoding, ...io.dispatched].map((instruction) => stations.isFor(name, instruction));
        if (name === "system") return io.system.idle.and(anyOf(promised).not()).asUInt().extend(COUNT_BITS);
        const own = stations.held.get(name);
        if (own === undefined) return 0;
        const used = countOnes(union(own.toArray()));
        const Size = UInt(used.width);
        return Size.of(stationSizes(config)[name]).sub(used).sub(tally(promised, used.width)).extend(COUNT_BITS);
      }),
    );
    io.waiting.set(
      times(threads, (thread) =>
        countOnes([...stations.held.values()].flatMap((own) => own.at(thread).bits())).extend(COUNT_BITS),
      ),
    );
  });
});

import { Bool, input, module, mux, output, reg, UInt, Vec, when } from "tactus";
import { countWidth } from "tactus/lib";
import { times } from "../../../lib/lists.js";
import { coreRegisters, ISSUE_MODE_WRITABLE, issueModes } from "../../isa/control-registers.js";
import { Word } from "../../ports.js";
import { perConfig } from "../config.js";
import { formatsOf } from "../formats.js";
import { onlyIf, union } from "../parts/masks.js";
import { COUNT_BITS } from "../parts/occupancy.js";
import { capacityOf, QUOTA_BITS } from "../parts/thread-queues.js";
import { DEFAULT_PERIOD, DEFAULT_TUNING, RateState, RateTuning } from "./rate-controller.js";
import { RegisterAddress } from "./thread-registers.js";

/** The system registers that belong to the core or to a context, and so stay behind when a thread moves. */
export const coreRegisterFile = perConfig((config) => {
  const { threads } = config;
  const { Threads } = formatsOf(config);
  const Quota = UInt<number>(QUOTA_BITS);
  const ports = {
    ...{ address: input(RegisterAddress), writes: input(Bool), data: input(Word), readData: output(Word) },
    ...{ fetched: input(Threads), issued: input(Vec(UInt(countWidth(config.issueWidth)), threads)) },
    /** Of the context that `address` names. */
    rate: input(RateState),
    ...{ issueMode: output(Word), exceptionBase: output(Word), queueFloor: output(UInt<number>(COUNT_BITS)) },
    ...{ ratePeriod: output(UInt(16)), rateTuning: output(RateTuning), evictionThreshold: output(Quota) },
    ...{ reorderQuotas: output(Vec(Quota, threads)), queueQuotas: output(Vec(Quota, threads)) },
  };
  return module("rmt_core_registers", ports, ({ address, ...io }) => {
    const readable: UInt[] = [];
    const show = (number: number, value: UInt): unknown => readable.push(onlyIf(address.eq(number), value.extend(32)));
    /** A register that an option leaves out keeps its first value, and reads as zero. */
    const setting = (number: number, writable: number, initial: number, isPresent = true): UInt<32> => {
      if (!isPresent) return Word.of(initial);
      const stored = reg(Word, initial);
      when(io.writes.and(address.eq(number)), () => stored.set(io.data.and(writable)));
      show(number, stored.and(writable));
      return stored.and(writable);
    };
    const counter = (number: number, step: UInt): void => {
      const count = reg(Word, 0);
      count.set(mux(io.writes.and(address.eq(number)), io.data, count.add(step.extend(32))));
      show(number, count);
    };

    const cycles = reg(UInt(64), 0);
    cycles.set(cycles.add(1));
    show(coreRegisters.cyclesLow, cycles.low(32));
    show(coreRegisters.cyclesHigh, cycles.high(32));
    io.issueMode.set(setting(coreRegisters.issueMode, ISSUE_MODE_WRITABLE, issueModes.highestFirst));
    io.exceptionBase.set(setting(coreRegisters.exceptionBase, 0xfffffffc, 0));

    const floor = (3 * capacityOf(config.queue)) / 4;
    const controls = config.ipcControl !== "off";
    const tuning = Number(RateTuning.encode(DEFAULT_TUNING));
    io.queueFloor.set(
      setting(coreRegisters.queueFloor, 0xff, Math.floor(floor), config.fetchPolicy === "occupancy").low(COUNT_BITS),
    );
    io.ratePeriod.set(setting(coreRegisters.ratePeriod, 0xffff, DEFAULT_PERIOD, controls).low(16));
    io.rateTuning.set(
      RateTuning.fromBits(setting(coreRegisters.rateTuning, 0xfffffff, tuning, controls).low(RateTuning.width)),
    );
    io.evictionThreshold.set(setting(coreRegisters.evictionThreshold, 0x1f, 2, config.eviction).low(QUOTA_BITS));

    const isReserved = config.buffers === "reserved";
    const firstQuota = isReserved ? coreRegisters.partitionMask : coreRegisters.partitionLimit;
    const [writable, initial] = isReserved ? [0xffffffff, 0xffffffff] : [0x001f001f, 0x00100010];
    const quotas = times(threads, (thread) =>
      setting(firstQuota + thread, writable, initial, config.buffers !== "private"),
    );
    io.reorderQuotas.set(quotas.map((quota) => quota.low(QUOTA_BITS)));
    io.queueQuotas.set(quotas.map((quota) => quota.high(QUOTA_BITS)));

    for (let thread = 0; thread < threads; thread++) {
      show(
        coreRegisters.rateState + thread,
        io.rate.phase.asBits().asUInt().extend(32).shl(8).or(io.rate.inflation.extend(32)),
      );
      show(coreRegisters.rateBacklog + thread, io.rate.due.asUInt());
      if (!config.counters) continue;
      counter(coreRegisters.fetchCount + thread, io.fetched.bit(thread).asUInt());
      counter(coreRegisters.issueCount + thread, io.issued.at(thread));
    }
    io.readData.set(union(readable));
  });
});

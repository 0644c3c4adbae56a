import { Bool, type InstanceIo, mux, reg, type UInt, when } from "tactus";
import { anyOf } from "tactus/lib";
import { isDevice } from "../../cpu/memory/access.js";
import { type BusPorts, busRequest, type CorePorts, type SnoopPorts } from "../../cpu/ports.js";
import { isWithin } from "../bus/address-map.js";
import { granted } from "../bus/arbitration.js";
import type { Master } from "../bus/interconnect.js";
import type { Service } from "../bus/narrow.js";
import type { BusMasterPorts } from "../bus/protocol.js";
import { LOADER_BYTES } from "../software/loader.js";
import type { Plan } from "./plan.js";

/** A master, and the way back to it. */
export interface Attached extends Master {
  serve(service: Service): void;
}

const [FETCH_PRIORITY, DATA_PRIORITY] = [1, 2];

/** The boot loader's bytes are not in it, so no program can overwrite them. */
function isInRam(address: UInt<32>, { programBytes }: Plan): Bool {
  const bits = Math.ceil(Math.log2(programBytes));
  const isNear = isWithin(address, { base: 0, bytes: 2 ** bits });
  if (programBytes === 2 ** bits) return isNear;
  return isNear.and(address.slice(bits - 1, Math.log2(LOADER_BYTES)).lt(programBytes / LOADER_BYTES));
}

function serveCore(bus: InstanceIo<BusPorts>, { ready, answered, data }: Service, reset: Bool): void {
  const wasRead = reg(Bool, false);
  when(reset, () => wasRead.set(false)).elseWhen(ready, () => wasRead.set(bus.request.write.not()));
  bus.ready.set(ready);
  bus.response.set({ valid: answered.and(wasRead), data });
}

/** While the system is `booting`, every fetch comes from the boot loader. No fetch reaches a device. */
export function coreMasters(core: InstanceIo<CorePorts>, plan: Plan, booting: Bool, reset: Bool): Attached[] {
  const [fetch, data] = [core.instructionBus.request, core.dataBus.request];
  const inLoader = fetch.address.and(LOADER_BYTES - 1).or(plan.programBytes);
  const isOutside = anyOf(plan.memories.map((each) => isWithin(fetch.address, each)));
  return [
    {
      request: fetch.with({ address: plan.bootLoader ? mux(booting, inLoader, fetch.address) : fetch.address }),
      ...{ priority: FETCH_PRIORITY, writes: false, speculates: true },
      isOutside: plan.memories.length === 0 ? undefined : isOutside,
      serve: (service) => serveCore(core.instructionBus, service, reset),
    },
    {
      ...{ request: data, priority: DATA_PRIORITY, writes: true, speculates: true },
      isOutside: isInRam(data.address, plan).not(),
      serve: (service) => serveCore(core.dataBus, service, reset),
    },
  ];
}

/** The peripherals that move data. The core hears of each word that they write to memory, one in a cycle. */
export function peripheralMasters(
  masters: readonly { readonly port: InstanceIo<BusMasterPorts>; readonly priority: number }[],
  snoop: InstanceIo<SnoopPorts> | undefined,
  plan: Plan,
): Attached[] {
  const all = masters.map((each) => {
    const { valid, write, address } = each.port.request;
    return { ...each, inRam: isInRam(address, plan), stores: valid.and(write).and(isDevice(address).not()) };
  });
  const heard = all.map(({ port, stores }) => [stores.and(port.ready), port.request.address] as const);
  snoop?.valid.set(anyOf(heard.map(([stored]) => stored)));
  snoop?.address.set(heard.length === 0 ? 0 : granted(heard));
  const ramIsWritten = anyOf(all.map(({ inRam, stores }) => inRam.and(stores)));
  return all.map(({ port, priority, inRam, stores }) => {
    const waits = snoop && stores.and(snoop.ready.not().or(inRam.not().and(ramIsWritten)));
    return {
      request: busRequest(1).fromBits(
        port.request.with({ valid: port.request.valid.and(waits?.not() ?? true) }).asBits(),
      ),
      ...{ priority, isOutside: inRam.not(), writes: true, speculates: false },
      serve({ ready, answered, failed, data }) {
        port.ready.set(ready);
        port.answer.set({ valid: answered, failed, data: mux(answered, data, 0) });
      },
    };
  });
}

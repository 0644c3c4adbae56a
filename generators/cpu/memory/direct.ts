import { Bool, type Module, module, mux, reg, regNext, UInt, when } from "tactus";
import { indexToOneHot } from "tactus/lib";
import { contextType } from "../ports.js";
import { type AccessPorts, accessPorts, isDevice, isPrefetch } from "./access.js";

interface DirectOptions {
  readonly contexts: number;
  readonly portWords: number;
  readonly promptBus: boolean;
  readonly writable: boolean;
}

/** Puts requests straight on the bus. A late answer is held for its context, and all others wait until it is taken. */
export function directPort(
  name: string,
  { contexts, portWords, promptBus, writable }: DirectOptions,
): Module<AccessPorts> {
  return module(name, accessPorts(contexts, portWords, portWords, writable), (io) => {
    const { bus, snoop } = io;
    const prefetches = isPrefetch(io.request);
    const request = io.request.with({ valid: io.request.valid.and(prefetches.not()) });
    snoop.ready.set(true);
    const drive = (valid: Bool): void =>
      bus.request.set({
        valid,
        write: request.write,
        address: request.address.and(2 ** 32 - 4),
        data: request.data.repeat(writable ? 1 : portWords),
        mask: request.mask.repeat(writable ? 1 : portWords),
      });
    if (promptBus) {
      drive(request.valid);
      io.retry.set(regNext(bus.ready.not(), false));
      io.data.set(bus.response.data);
      io.busy.set(0);
      return;
    }

    const [outstanding, fresh, wanted, holding] = [
      reg(Bool, false),
      reg(Bool, false),
      reg(Bool, false),
      reg(Bool, false),
    ];
    const [owner, address, held] = [reg(contextType(contexts)), reg(UInt(30)), reg(UInt(32 * portWords))];
    const late = outstanding.and(fresh.and(bus.response.valid).not());
    const fromOwner = request.valid.and(request.context.eq(owner));
    const takesHeld = holding.and(fromOwner).and(request.write.not()).and(request.address.high(30).eq(address));
    const sends = request.valid.and(late.not()).and(holding.not());
    const startsRead = sends.and(bus.ready).and(request.write.not());
    const blockBits = 30 - Math.log2(portWords);
    const isSame = address.high(blockBits).eq(snoop.address.high(blockBits));
    const dropped = io.flushed.bit(owner).or(snoop.valid.and(isSame).and(isDevice(snoop.address).not()));
    drive(sends);

    fresh.set(startsRead);
    outstanding.set(startsRead.or(outstanding.and(bus.response.valid.not())));
    when(startsRead, () => {
      owner.set(request.context);
      address.set(request.address.high(30));
      wanted.set(io.flushed.bit(request.context).not());
    }).elseWhen(wanted.and(dropped), () => wanted.set(false));
    when(bus.response.valid, () => held.set(bus.response.data));
    holding.set(
      mux(holding, fromOwner.not().and(dropped.not()), late.and(bus.response.valid).and(wanted).and(dropped.not())),
    );

    const accepted = regNext(takesHeld.or(sends.and(bus.ready).and(request.write)), false);
    io.retry.set(accepted.or(fresh.and(bus.response.valid)).not());
    io.data.set(mux(fresh, bus.response.data, held));
    const others = indexToOneHot(owner, contexts).not();
    io.busy.set(mux(holding, others, outstanding.and(fresh.not()).repeat(contexts)));
  });
}

import type { InstanceIo, Source, UInt } from "tactus";
import type { Clock, Testbench } from "tactus/sim";
import type { BusTargetPorts } from "./protocol.js";

/** Statements for a process of a testbench. Each takes until its answer has come, and fails the run on a bus error. */
export interface BenchMaster {
  write(address: Source<UInt<32>>, data: Source<UInt<32>>): void;
  read(address: Source<UInt<32>>): UInt<32>;
}

/** Works a peripheral's bus port from a declared testbench. */
export function benchMaster(tb: Testbench, bus: InstanceIo<BusTargetPorts>, clock: Clock = tb.clock()): BenchMaster {
  const transfer = (write: boolean, address: Source<UInt<32>>, data: Source<UInt<32>>): void => {
    bus.request.set({ valid: true, write, address, data, mask: 15 });
    clock.beforeEdge();
    tb.while(bus.ready.not(), () => {
      clock.tick();
      clock.beforeEdge();
    });
    clock.tick();
    bus.request.valid.set(false);
    clock.tickUntil(bus.answer.valid);
    tb.assert(bus.answer.failed.not(), "the bus reports an error");
  };
  return {
    write: (address, data) => transfer(true, address, data),
    read(address) {
      transfer(false, address, 0);
      return tb.hold(bus.answer.data);
    },
  };
}

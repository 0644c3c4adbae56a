import {
  Bits,
  Bool,
  cat,
  delay,
  type DelayRange,
  gate,
  input,
  module,
  mux,
  named,
  output,
  ps,
  withTiming,
} from "tactus";
import type { Input, Module, Output } from "tactus";
import { at } from "../at.js";
import { fullTable, type Table } from "../library/library.js";
import { cutByRegisters } from "../netlist/cut-by-registers.js";
import { isBuffer, sinksOf, TIED_HIGH, type Net, type TimedNetlist } from "../netlist/netlist.js";

/** The ports of a stage's logic. Bit 0 is the first input or output of the netlist. */
export type LogicPorts = { x: Input<Bits>; y: Output<Bits> };

/** A run of buffers is cut at this length, which is well within the longest that a delay buffer may be. */
const LONGEST_RUN = 256;

function logicPorts({ inputCount, outputs }: TimedNetlist): LogicPorts {
  return { x: input(Bits(inputCount)), y: output(Bits(outputs.length)) };
}

/**
 * A netlist as kept gates and delay buffers, each with its modelled delay.
 *
 * @param spare If given, an empty delay buffer with cells of this delay goes wherever rebalancing may want one.
 */
export function balancedLogicModule(name: string, netlist: TimedNetlist, spare?: DelayRange): Module<LogicPorts> {
  return module(name, logicPorts(netlist), ({ x, y }) => y.set(describeNetlist(netlist, x, spare)));
}

function describeNetlist(netlist: TimedNetlist, x: Bits, spare: DelayRange | undefined): Bits {
  const { inputCount, gates, delays } = netlist;
  const sinks = sinksOf(netlist);
  const signals = Array.from({ length: inputCount }, (_, bit) => x.bit(bit));
  const buffer = (name: string, from: Bool, cells: number, cell: DelayRange): Bool =>
    timed(named(name, delay(from, cells)), cell);
  const isBufferAt = (net: Net | undefined): boolean =>
    net !== undefined && net >= inputCount && isBuffer(at(gates, net - inputCount));
  const read = (net: Net, name: string): Bool => {
    if (net < 0) return Bool.of(net === TIED_HIGH);
    const hasOwnBuffer = isBufferAt(net) && at(sinks, net).length === 1;
    return spare === undefined || hasOwnBuffer ? at(signals, net) : buffer(name, at(signals, net), 0, spare);
  };
  // The buffers that lead up to each net and have not been made yet.
  const pending = new Map<Net, number>();
  gates.forEach(({ inputs, table }, index) => {
    const [net, span] = [inputCount + index, at(delays, index)];
    if (!isBufferAt(net)) {
      const cell = named(`g${index}`, gate({ isLogic: true }));
      cell.set(
        expression(
          table,
          inputs.map((source, pin) => read(source, `g${index}_in${pin}`)),
        ),
      );
      return void (signals[net] = timed(cell, span));
    }
    const [source, [only, second]] = [at(inputs, 0), at(sinks, net)];
    const cells = 1 + (pending.get(source) ?? 0);
    const next =
      second === undefined && isBufferAt(only?.reader) ? delays[(only?.reader ?? 0) - inputCount] : undefined;
    const runsOn = next?.minPs === span.minPs && next.maxPs === span.maxPs && cells < LONGEST_RUN;
    if (runsOn) pending.set(net, cells);
    signals[net] = runsOn ? at(signals, source) : buffer(`d${index}`, at(signals, source), cells, span);
  });
  return joinBits(netlist.outputs.map((net, bit) => read(net, `y${bit}_pad`)));
}

/** A netlist as plain logic, which synthesis may rearrange and which is meant for simulation without delays. */
export function plainLogicModule(name: string, netlist: TimedNetlist): Module<LogicPorts> {
  return module(name, logicPorts(netlist), ({ x, y }) => {
    const signals = Array.from({ length: netlist.inputCount }, (_, bit) => x.bit(bit));
    netlist.gates.forEach(({ table, inputs }, index) => {
      signals.push(
        named(
          `g${index}`,
          expression(
            table,
            inputs.map((net) => at(signals, net)),
          ),
        ),
      );
    });
    y.set(joinBits(netlist.outputs.map((net) => signals[net] ?? Bool.of(net === TIED_HIGH))));
  });
}

/** The same gates as an ordinary pipeline of `count` stages, with registers between them. */
export function pipelinedLogicModule(
  name: string,
  netlist: TimedNetlist,
  count: number,
  register: (value: Bool) => Bool,
): Module<LogicPorts> {
  const { stages } = cutByRegisters(netlist, count);
  return module(name, logicPorts(netlist), ({ x, y }) => {
    const copies = Array.from({ length: netlist.inputCount }, (_, bit) => [x.bit(bit)]);
    const inStage = (net: Net, stage: number): Bool => {
      if (net < 0) return Bool.of(net === TIED_HIGH);
      const [held, age] = [at(copies, net), stage - at(stages, net)];
      while (held.length <= age) held.push(named(`r${net}_${held.length}`, register(at(held, held.length - 1))));
      return at(held, age);
    };
    netlist.gates.forEach(({ table, inputs }, index) => {
      const cell = named(`g${index}`, gate({ isLogic: true }));
      cell.set(
        expression(
          table,
          inputs.map((net) => inStage(net, at(stages, netlist.inputCount + index))),
        ),
      );
      copies.push([timed(cell, at(netlist.delays, index))]);
    });
    y.set(joinBits(netlist.outputs.map((net) => inStage(net, count - 1))));
  });
}

function timed(signal: Bool, { minPs, maxPs }: DelayRange): Bool {
  withTiming(signal, { min: ps(minPs), max: ps(maxPs) });
  return signal;
}

function joinBits(bits: readonly Bool[]): Bits {
  return cat(...bits.toReversed()).asBits();
}

/** A truth table as an expression, split on its last input each time. */
function expression(table: Table, pins: readonly Bool[]): Bool {
  if (table === 0 || table === fullTable(pins.length)) return Bool.of(table !== 0);
  const [last, rest] = [at(pins, pins.length - 1), pins.slice(0, -1)];
  const all = fullTable(rest.length);
  const [low, high] = [table & all, table >> (2 ** rest.length)];
  if (low === high) return expression(low, rest);
  if (low === 0) return high === all ? last : expression(high, rest).and(last);
  if (high === 0) return low === all ? last.not() : expression(low, rest).and(last.not());
  if (high === all) return expression(low, rest).or(last);
  if (low === all) return expression(high, rest).or(last.not());
  if (low === (high ^ all)) return expression(low, rest).xor(last);
  return mux(last, expression(high, rest), expression(low, rest));
}

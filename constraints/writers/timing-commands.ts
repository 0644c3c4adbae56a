import { DesignError } from "../../dsl/errors.js";
import { bitKey, type FlatSignal, nameOf } from "../../dsl/ir/flat.js";
import { nanoseconds } from "../units.js";
import { clockName } from "./clocks.js";
import { type ConstraintSet, pastEmptyChains } from "./constraint-set.js";
import type { SynchroniserInput } from "./crossings.js";
import type { NetlistNames } from "./netlist-names.js";
import { domainsOf, kindOf } from "./signals.js";
import { query, tclWord } from "./tcl.js";

/** Commands under one comment. */
export interface Section {
  readonly comment: readonly string[];
  readonly commands: readonly string[];
}

export function sections(...all: readonly (readonly [comment: string, commands: readonly string[]])[]): Section[] {
  return all
    .filter(([, commands]) => commands.length > 0)
    .map(([comment, commands]) => ({ comment: comment.split("\n"), commands }));
}

/** The name of the procedure in Quartus's SDC that finds what drives a register's clock. */
export const CLOCK_SOURCE_PROCEDURE = "tactus_clock_source";

/** The name of the procedure in plain SDC that finds a net, or stops. */
export const KEPT_NET_PROCEDURE = "tactus_kept_net";

/** The object that a clock is created on. Only plain SDC ever has to name a wire, which synthesis may merge away. */
function clockTarget(set: ConstraintSet, names: NetlistNames, declared: FlatSignal): string {
  const signal = pastEmptyChains(set, declared) ?? declared;
  const kind = kindOf(signal);
  if (kind === "port") return query("ports", [names.net(signal)]);
  if (kind === "gate") return query("pins", [names.gateOutput(signal)]);
  if (kind === "delay") return query("pins", [names.chainOutput(signal)]);
  if (kind === "register") return query("pins", [names.registerOutput(signal)]);
  // Quartus keeps no pins of modules.
  if (kind === "black-box" && names.target !== "intel") return query("pins", [names.net(signal)]);
  const clocked = domainsOf(set.flat).find(({ driver }) => bitKey(driver) === bitKey(declared));
  const register = clocked?.storage.find((storage) => kindOf(storage) === "register");
  if (register === undefined || (names.target === "generic" && signal.node.name === undefined)) {
    throw new DesignError(
      `The declared clock ${nameOf(declared)} has no name that survives synthesis for ${names.target}, so its ` +
        "constraint would match nothing. Drive it from a gate(), or declare the clock that it is made from.",
    );
  }
  if (names.target === "generic") return `[${KEPT_NET_PROCEDURE} ${tclWord(names.net(signal))}]`;
  const flipFlops = names.register(register);
  if (names.target === "intel") return `[${CLOCK_SOURCE_PROCEDURE} ${tclWord(flipFlops)}]`;
  const net = `[get_nets -of_objects ${query("pins", [names.join(flipFlops, "C")])}]`;
  return `[get_pins -leaf -filter {DIRECTION == OUT} -of_objects ${net}]`;
}

/** Bounds the wires and logic between two ends, whatever their clocks' edges. */
function boundDelay({ target }: NetlistNames, ps: number, ends: string): string[] {
  if (target === "xilinx") return [`set_max_delay -datapath_only ${nanoseconds(ps)} ${ends}`];
  const option = target === "generic" ? " -ignore_clock_latency" : "";
  return [`set_max_delay${option} ${nanoseconds(ps)} ${ends}`, `set_false_path -hold ${ends}`];
}

function synchroniserCommands(names: NetlistNames, input: SynchroniserInput): string[] {
  const { register, maxDelayPs, clocks, ports, hasOtherSources } = input;
  const to = `-to ${query("cells", [names.register(register)])}`;
  // Naming the sources leaves the register's own reset and enable timed.
  const sources = [
    ...(clocks.length > 0 ? [query("clocks", clocks)] : []),
    ...(ports.length > 0
      ? [
          query(
            "ports",
            ports.map((port) => names.net(port)),
          ),
        ]
      : []),
  ];
  if (maxDelayPs === undefined) {
    const isOpen = hasOtherSources || sources.length === 0;
    return isOpen ? [`set_false_path ${to}`] : sources.map((from) => `set_false_path -from ${from} ${to}`);
  }
  if (hasOtherSources || sources.length === 0) {
    return names.target === "xilinx"
      ? [`set_max_delay ${nanoseconds(maxDelayPs)} ${to}`, `set_false_path -hold ${to}`]
      : boundDelay(names, maxDelayPs, to);
  }
  return sources.flatMap((from) => boundDelay(names, maxDelayPs, `-from ${from} ${to}`));
}

/** The clocks and exceptions of a design, which XDC and SDC spell nearly alike. */
export function timingSections(set: ConstraintSet, names: NetlistNames): Section[] {
  const { nominalPs, latchOpen } = set;
  const create = (signal: FlatSignal, periodPs: number): string =>
    `create_clock -name ${clockName(signal)} -period ${nanoseconds(periodPs)} ${clockTarget(set, names, signal)}`;
  const between = (from: string, to: string): string => `-from ${query("clocks", [from])} -to ${query("clocks", [to])}`;
  const periodOf = (clock: string): number => set.clocks.find(({ name }) => name === clock)?.periodPs ?? nominalPs;
  const end = (registers: readonly FlatSignal[] | undefined, clock: FlatSignal): string =>
    registers === undefined
      ? query("clocks", [clockName(clock)])
      : query(
          "cells",
          registers.map((register) => names.register(register)),
        );
  return sections(
    ["Clocks", set.clocks.map(({ signal, periodPs }) => create(signal, periodPs))],
    [
      "The handshakes that clock self-timed stages. They have no real period.",
      set.handshakeClocks.map((gate) => create(gate, nominalPs)),
    ],
    [
      "The timing latches never close. The races judge the paths through them.",
      latchOpen === undefined
        ? []
        : [
            create(latchOpen, nominalPs),
            ...["-from", "-to"].map((side) => `set_false_path ${side} ${query("clocks", [clockName(latchOpen)])}`),
          ],
    ],
    [
      "Data between stages. This bound only guides the placer: the races decide whether the paths are fast enough.",
      set.handshakePairs.flatMap(({ from, to }) => boundDelay(names, nominalPs, between(from, to))),
    ],
    ...set.memoryPairs.map(
      ({ from, to, memory }) =>
        [
          `${memory} is written on one clock and read on another.`,
          boundDelay(names, periodOf(to), between(from, to)),
        ] as const,
    ),
    ["Synchronisers", set.synchroniserInputs.flatMap((input) => synchroniserCommands(names, input))],
    [
      "Wave stages. A hold multiplier of 0 keeps the hold check one period before the capture, so no wave may arrive early.",
      set.windows.flatMap(({ clock, waves, launch, capture }) => {
        const ends = `-from ${end(launch, clock)} -to ${end(capture, clock)}`;
        return [`set_multicycle_path ${waves} -setup ${ends}`, `set_multicycle_path 0 -hold ${ends}`];
      }),
    ],
  );
}

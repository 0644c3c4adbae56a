import type { Design } from "../../dsl/elaborate.js";
import { RequestError, required } from "../../dsl/errors.js";
import { nameOf } from "../../dsl/ir/flat.js";
import { modelTiming } from "../timing/model-timing.js";
import { type Circuit, circuitOf } from "./circuit.js";
import type { Levels } from "./logic.js";
import { PathTracer } from "./paths.js";
import { type Change, isHeldBack, RaceTracker } from "./running-races.js";
import { StateStore } from "./state-store.js";
import { isEdge, type Reach, Stepper } from "./stepper.js";

/** Options of `exploreStates`. */
export interface ExploreOptions {
  /** Picks, by name, the races that are not assumed to hold. */
  readonly without?: ((race: string) => boolean) | undefined;
  /** A design with more states and no finding among them is refused; by default a million. */
  readonly maxStates?: number | undefined;
}

/** Something that must not happen, and can. */
export interface Finding {
  /**
   * - `hazard`: a gate was about to change, and another change took its cause away.
   * - `protocol`: the design broke the order of a channel's four phases.
   * - `deadlock`: nothing can change any more.
   */
  readonly kind: "hazard" | "protocol" | "deadlock";
  readonly message: string;
  /** A shortest list of changes that leads to it from reset, such as `stage0.p1+`. */
  readonly trace: readonly string[];
}

/** What `exploreStates` found. */
export interface Exploration {
  /** The different levels of gates, buffers, registers and inputs that can be reached. */
  readonly states: number;
  readonly findings: readonly Finding[];
  /** False if it stopped at `maxStates`, which it does only with a finding. */
  readonly isComplete: boolean;
}

/**
 * Tries every order in which a small self-timed design can run. Each gate, delay buffer, register and neighbour may take
 * any time that the design's races allow; wires and plain logic take none. Two things more are assumed: a register
 * follows one clock edge before the next comes, and every gate answers the end of `mr` before anything else happens.
 * Nothing is followed past a finding.
 */
export function exploreStates(
  design: Design,
  { without = () => false, maxStates = 1_000_000 }: ExploreOptions = {},
): Exploration {
  const { plan, lengths } = modelTiming(design);
  const circuit = circuitOf(design.flat, lengths);
  const tracer = new PathTracer(circuit);
  const races = plan.races.filter(({ name }) => !without(name)).flatMap((race) => tracer.trace(race));
  const search = new Search(circuit, new RaceTracker(races));
  for (let state = 0; state < search.store.size; state++) {
    search.leave(state);
    if (search.store.size <= maxStates) continue;
    if (search.findings.size > 0) return search.result(false);
    throw new RequestError(
      `${design.top.name} has more than ${maxStates} states. Explore a smaller part, with fewer data bits.`,
    );
  }
  return search.result(true);
}

class Search {
  readonly store: StateStore;
  readonly findings = new Map<string, Finding>();
  private readonly stepper: Stepper;
  /** Logic may glitch. If a control gate reads it just then, that gate has the hazard. */
  private readonly mayGlitch: readonly boolean[];
  private readonly levels: Levels;
  private readonly isDue: Levels;

  constructor(
    private readonly circuit: Circuit,
    private readonly tracker: RaceTracker,
  ) {
    this.stepper = new Stepper(circuit);
    this.mayGlitch = circuit.elements.map(
      ({ kind, signal: { node } }) =>
        kind === "data" ||
        kind === "handshake" ||
        (node.kind === "net" && node.role.kind === "gate" && node.role.isLogic),
    );
    this.levels = this.stepper.afterReset();
    this.isDue = new Uint8Array(circuit.elements.length);
    this.store = new StateStore(this.levels.length);
    this.store.add(this.levels, [], 0, 0);
  }

  result(isComplete: boolean): Exploration {
    return { states: this.store.distinctLevels, findings: [...this.findings.values()], isComplete };
  }

  /** Tries each change that can come next. */
  leave(state: number): void {
    const { stepper, store, tracker, levels, isDue } = this;
    const before = store.levelsOf(state);
    const running = Array.from(store.racesOf(state), (id) => required(tracker.known[id], "a running race"));
    const wasDue = stepper.dueIn(before);
    let isLive = false;
    stepper.reaches.forEach((reach, element) => {
      if (wasDue[element] === 0 || isHeldBack(running, element, 1 - (before[element] ?? 0))) return;
      stepper.change(before, element, levels);
      if (reach.captures.some((each) => wasDue[each.element] === 1 && isEdge(each, before, levels))) return;
      isLive ||= this.circuit.elements[element]?.kind !== "data";
      isDue.set(wasDue);
      isDue[element] = stepper.isDue(levels, element);
      for (const reader of reach.readers) isDue[reader] = stepper.isDue(levels, reader);
      const change = { element, levels, wasDue, isDue };
      if (this.isSound(state, before, change, reach))
        store.add(levels, tracker.advance(running, change), state, element);
    });
    if (!isLive) this.report("deadlock", "Nothing can change any more.", state, []);
  }

  private isSound(state: number, before: Levels, { element, levels, wasDue, isDue }: Change, reach: Reach): boolean {
    let isSound = true;
    const fail = (kind: Finding["kind"], effect: string): void => {
      const cause = this.nameOfChange(element, levels[element]);
      this.report(kind, `${cause} ${effect}.`, state, [cause]);
      isSound = false;
    };
    for (const reader of reach.readers) {
      if (wasDue[reader] === 1 && isDue[reader] === 0 && this.mayGlitch[reader] !== true)
        fail("hazard", `cancels ${this.nameOfChange(reader, 1 - (levels[reader] ?? 0))}`);
    }
    for (const duty of reach.duties) {
      const level = duty.level.at(levels);
      if (level !== duty.level.at(before) && level !== duty.allowed(before))
        fail("protocol", `changes ${duty.name} out of turn`);
    }
    return isSound;
  }

  private report(kind: Finding["kind"], message: string, state: number, last: readonly string[]): void {
    if (this.findings.has(message)) return;
    const trace = this.store.pathTo(state).map(([element, level]) => this.nameOfChange(element, level));
    this.findings.set(message, { kind, message, trace: [...trace, ...last] });
  }

  private nameOfChange(element: number, level: number | undefined): string {
    const signal = this.circuit.elements[element]?.signal;
    return `${signal === undefined ? "" : nameOf(signal)}${level === 1 ? "+" : "-"}`;
  }
}

import { Bool, read, UInt, when, type Writable } from "tactus";
import { allOf, countOnes } from "tactus/lib";
import type { Testbench } from "tactus/sim";
import type { Enumeration } from "../plan.js";
import { chunks, type SearchMode, type CandidateTest } from "../search.js";
import { binomial, ones, weightsIn } from "../weights.js";

/** A larger search is not simulated to its end. */
const MOST_CANDIDATES = 2n ** 28n;
const SOLUTIONS_SAMPLED = 16;
const CONDITIONS_AT_ONCE = 16;
const MIXER = 0x9e3779b97f4a7c15n;

/** How many vectors have been seen, and a sum of their hashes, which does not depend on their order. */
class Tally {
  readonly count: Writable<UInt<64>>;
  readonly digest: Writable<UInt<64>>;

  constructor(private readonly tb: Testbench) {
    this.count = tb.variable(UInt(64));
    this.digest = tb.variable(UInt(64));
  }

  add(vector: UInt): void {
    let hash = UInt(64).of(MIXER);
    for (let low = 0; low < vector.width; low += 64) {
      const product = this.tb.hold(hash.xor(vector.shr(low).resize(64)).mul(MIXER));
      hash = this.tb.hold(product.high(64).xor(product.low(64)));
    }
    this.count.set(this.count.add(1));
    this.digest.set(this.digest.add(hash));
  }
}

/** Solves the problem in a testbench, by a loop that shares nothing with the counters, and judges the design by it. */
export class Referee {
  /** Whether the search is small enough to simulate whole. */
  readonly isWhole: boolean;
  private readonly isSolved: Writable<Bool>;
  private readonly expected: Tally;
  private readonly received: Tally;

  constructor(
    private readonly tb: Testbench,
    private readonly plan: Enumeration,
    private readonly test: CandidateTest,
    private readonly mode: SearchMode,
  ) {
    this.isWhole = plan.candidates <= MOST_CANDIDATES;
    this.isSolved = tb.variable(Bool);
    this.expected = new Tally(tb);
    this.received = new Tally(tb);
  }

  /** Tries every candidate, in no simulated time. */
  private solve(): void {
    const { tb } = this;
    if (!this.isWhole) return this.giveUp();
    this.isSolved.set(true);
    const { space } = this.plan;
    const vector = tb.variable(UInt(space.n));
    const rest = tb.variable(UInt(space.n));
    const weights = weightsIn(space);
    const firsts = tb.table(UInt(space.n), weights.map(ones));
    const sizes = tb.table(
      UInt(32),
      weights.map((weight) => binomial(space.n, weight)),
    );
    tb.repeat(weights.length, (index) => {
      vector.set(firsts.at(index));
      tb.repeat(sizes.at(index), () => {
        when(this.passes(vector), () => this.expected.add(vector));
        // Gosper's step, with shifts in place of his division.
        const raised = tb.hold(vector.add(vector.and(vector.neg())));
        rest.set(vector.and(raised.not()));
        for (let places = 2 ** Math.floor(Math.log2(space.n)); places >= 1; places /= 2) {
          when(rest.low(places).eq(0), () => rest.set(rest.shr(places)));
        }
        vector.set(raised.or(rest.shr(1)));
      });
    });
  }

  /** Forgets what the design has handed over, for another run. */
  restart(): void {
    this.received.count.set(0);
    this.received.digest.set(0);
  }

  /** Checks one solution of the design. */
  receive(solution: UInt): void {
    const { min, max } = this.plan.space;
    const weight = this.tb.hold(countOnes(solution));
    this.tb.assert(this.passes(solution).and(weight.ge(min)).and(weight.le(max)), solution, " is not a solution");
    this.received.add(solution);
    if (this.isWhole) this.tb.assert(this.received.count.le(this.plan.candidates), "the solutions do not end");
    else when(this.received.count.eq(SOLUTIONS_SAMPLED), () => this.giveUp());
  }

  /** Checks the design's count, and that it handed over what its mode calls for. */
  conclude(count: UInt): void {
    const { tb, mode, expected, received } = this;
    const hasFirst = received.count.any().and(mode === "first");
    // Only now, so that a run that fails or is cut short does not wait for it.
    when(this.isSolved.or(hasFirst).not(), () => this.solve());
    const due = mode === "first" ? hasFirst.or(expected.count.any()).asUInt().extend(64) : read(expected.count);
    tb.expect(count.resize(64), due, "the count");
    tb.expect(received.count, mode === "count" ? 0 : due, "the number of solutions handed over");
    if (mode === "all") tb.assert(received.digest.eq(expected.digest), "a solution came twice, and another not at all");
  }

  /** Ends a run that has no verdict. It must not pass. */
  giveUp(): void {
    const { candidates } = this.plan;
    this.tb.fail(
      `${candidates} candidates are too many to simulate; the limit is ${MOST_CANDIDATES}. Try a smaller weight.`,
    );
  }

  private passes(candidate: UInt): Bool {
    const passes = this.tb.variable(Bool);
    passes.set(true);
    // Most candidates fail early, and the rest of a long test is then skipped.
    for (const group of chunks([this.test(candidate, read)].flat(), CONDITIONS_AT_ONCE)) {
      when(passes, () => passes.set(allOf(group)));
    }
    return passes;
  }
}

import { BLOCK, reservationModes } from "../meanings.js";

/** One thread's share of a unit. Register numbers wrap within it. */
export class Reservation {
  readonly blocks: number;
  /** Elements of each register. */
  readonly capacity: number;
  readonly entries: (number | undefined)[];
  /** Mask, upper mask or rounding mode, length less one, stride. */
  readonly control: [number, number, number, number];
  private readonly vectors: bigint[][];
  private readonly scalars: bigint[];

  constructor(
    readonly isFloat: boolean,
    mode: number,
    readonly firstBlock: number,
  ) {
    this.blocks = blocksOf(mode);
    this.capacity = 8 << (mode & 3);
    const zeros = (length: number): bigint[] => Array.from({ length }, () => 0n);
    this.vectors = zeros((this.blocks * BLOCK.elements) / this.capacity).map(() => zeros(this.capacity));
    this.scalars = zeros(this.blocks * BLOCK.scalars);
    this.entries = Array.from({ length: this.blocks * BLOCK.entries }, () => undefined);
    this.control = [0, 0, this.capacity - 1, 0];
  }

  get length(): number {
    return this.control[2] + 1;
  }

  vector(number: number): bigint[] {
    return this.vectors[number % this.vectors.length] ?? [];
  }

  scalar(number: number): bigint {
    return this.scalars[number % this.scalars.length] ?? 0n;
  }

  setScalar(number: number, value: bigint): void {
    this.scalars[number % this.scalars.length] = BigInt.asUintN(this.isFloat ? 64 : 32, value);
  }

  /** The elements below `count` that the mask lets through. */
  active(count: number = this.length): number[] {
    const [low, high] = [this.control[0], this.isFloat ? 0 : this.control[1]];
    const all = Array.from({ length: count }, (_, index) => index);
    return all.filter((index) => (((index < 32 ? low : high) >>> (index % 32)) & 1) === 0);
  }
}

function blocksOf(mode: number): number {
  return 2 ** ((mode >> 2) - 1);
}

/** The reservations of one unit, by thread ID. */
export class Pool {
  readonly held = new Map<number, Reservation>();

  constructor(
    private readonly isFloat: boolean,
    private readonly elements: number,
  ) {}

  /** Takes the lowest free place that is aligned to its size. */
  reserve(id: number, mode: number): boolean {
    if (this.held.has(id) || !reservationModes.some((each) => each === mode)) return false;
    const blocks = blocksOf(mode);
    for (let first = 0; (first + blocks) * BLOCK.elements <= this.elements; first += blocks) {
      const clashes = (other: Reservation): boolean =>
        other.firstBlock < first + blocks && first < other.firstBlock + other.blocks;
      if ([...this.held.values()].some(clashes)) continue;
      this.held.set(id, new Reservation(this.isFloat, mode, first));
      return true;
    }
    return false;
  }
}

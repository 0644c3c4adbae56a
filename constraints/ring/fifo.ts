/** A queue that allocates nothing while it stays within the size that it has reached. */
export class Fifo<T> {
  private count = 0;
  private items: T[] = [];
  private head = 0;

  static filled<T>(length: number, item: T): Fifo<T> {
    const fifo = new Fifo<T>();
    for (let count = 0; count < length; count++) fifo.push(item);
    return fifo;
  }

  get length(): number {
    return this.count;
  }

  get first(): T | undefined {
    return this.count === 0 ? undefined : this.items[this.head];
  }

  push(item: T): void {
    if (this.count === this.items.length) this.grow(item);
    this.items[(this.head + this.count++) & (this.items.length - 1)] = item;
  }

  shift(): T | undefined {
    if (this.count === 0) return undefined;
    const item = this.items[this.head];
    this.head = (this.head + 1) & (this.items.length - 1);
    this.count--;
    return item;
  }

  /** Removes up to so many of the newest items, and gives the number that it removed. */
  dropLast(most: number): number {
    const dropped = Math.min(most, this.count);
    this.count -= dropped;
    return dropped;
  }

  /** Keeps the size a power of two. */
  private grow(filler: T): void {
    const { items, head } = this;
    this.items = [...items.slice(head), ...items.slice(0, head), ...(items.length > 0 ? items : [filler])];
    this.head = 0;
  }
}

import { required } from "tactus";

/** What `make` gives for 0, 1, ... `count` - 1. */
export function times<T>(count: number, make: (index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => make(index));
}

/** A member of a list that is known to have it. */
export function nth<T>(list: readonly T[], index: number): T {
  return required(list[index], `member ${index}`);
}

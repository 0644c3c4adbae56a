import { option, RequestError } from "tactus";

/** The options that give a core user-definable traps and prefetching loads and stores. */
export const trapOptions = {
  traps: {
    /** Entries in each context's table of trap conditions; 0 leaves the traps out. */
    entries: option.choice([0, 2, 4, 8, 16]).default(0),
    /** Lets an entry compare the data address, as watchpoints need. */
    addressCompare: option.boolean().default(true),
  },
  prefetch: {
    /** How many lines ahead a prefetching load or store reads; 0 leaves these instructions out. */
    distance: option.integer({ min: 0, max: 64 }).default(0),
    /** Prefetches that may wait for the data cache. */
    queue: option.integer({ min: 1, max: 16 }).default(2),
  },
};

export interface TrapOptions {
  readonly entries: number;
  readonly addressCompare: boolean;
}

export interface PrefetchOptions {
  readonly distance: number;
  readonly queue: number;
}

/** The part of a core's description that these options give. What is off is undefined. */
export interface TrapFeatures {
  readonly traps?: TrapOptions | undefined;
  readonly prefetch?: PrefetchOptions | undefined;
}

export function resolveTraps(options: TrapFeatures & { readonly dataCache?: object | undefined }): TrapFeatures {
  const { traps, prefetch } = options;
  if (prefetch?.distance && options.dataCache === undefined)
    throw new RequestError("prefetch.distance needs a data cache. Set dataCache.bytes.");
  return { traps: traps?.entries === 0 ? undefined : traps, prefetch: prefetch?.distance === 0 ? undefined : prefetch };
}

// Settings that keep a long-lived process near the size of what it holds.

/** By default, V8 lets the room for new objects grow to 32 MiB or more. */
export const SMALL_YOUNG_HEAP = '--max-semi-space-size=4';

/** By default, glibc keeps a pool for each thread, and stops giving back blocks of a size that it has seen freed. */
export const THRIFTY_MALLOC = { MALLOC_ARENA_MAX: '1', MALLOC_MMAP_THRESHOLD_: '131072' };

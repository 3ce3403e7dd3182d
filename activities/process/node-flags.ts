/** For Node processes that stay. By default, V8 lets the room for new objects grow to 32 MiB or more in each. */
export const SMALL_YOUNG_HEAP = '--max-semi-space-size=4';

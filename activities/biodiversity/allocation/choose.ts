// Gives the cells of one region to the classes that claim them.
import { bitsOf, rankOfBits } from './float-ranks.js';

const DIGIT_BITS = 11;
const WORST_KEY = 2 ** 32 - 1;

interface Keyed {
  cells: Uint32Array;
  keys: Uint32Array;
}

/** Orders by one digit of the keys, and keeps equal ones as they were. */
function sortByDigit({ cells, keys }: Keyed, shift: number, into: Keyed): void {
  const mask = (1 << DIGIT_BITS) - 1;
  const starts = new Uint32Array(mask + 2);
  for (let at = 0; at < keys.length; at++) starts[((keys[at] >>> shift) & mask) + 1]++;
  for (let digit = 0; digit <= mask; digit++) starts[digit + 1] += starts[digit];
  for (let at = 0; at < keys.length; at++) {
    const place = starts[(keys[at] >>> shift) & mask]++;
    into.keys[place] = keys[at];
    into.cells[place] = cells[at];
  }
}

/** A radix sort, which is stable and suits a region of 10^8 cells. */
function sortByKey(unsorted: Keyed): Uint32Array {
  const count = unsorted.cells.length;
  let [from, to]: Keyed[] = [unsorted, { cells: new Uint32Array(count), keys: new Uint32Array(count) }];
  for (let shift = 0; shift < 32; shift += DIGIT_BITS) {
    sortByDigit(from, shift, to);
    [from, to] = [to, from];
  }
  return from.cells;
}

/** The free cells, most suitable first. Overwrites `suitability`. */
function rankFreeCells(suitability: Float32Array, choices: Uint8Array): Uint32Array {
  const keys = bitsOf(suitability);
  const free = new Uint32Array(choices.length);
  let count = 0;
  for (let cell = 0; cell < choices.length; cell++) {
    if (choices[cell] !== 0) continue;
    keys[count] = Number.isNaN(suitability[cell]) ? WORST_KEY : WORST_KEY - rankOfBits(keys[cell]);
    free[count++] = cell;
  }
  return sortByKey({ cells: free.subarray(0, count), keys: keys.subarray(0, count) });
}

export interface Demand {
  /** What the chosen cells get in `choices`; not 0. */
  choice: number;
  claimKm2: number;
  suitability: Float32Array;
  /** GLOBIO adds the areas in single precision on all but its finest grid. */
  singlePrecision: boolean;
}

/** Takes the most suitable free cells while their area stays within the claim. `exhausted` means that it took all. */
export function chooseCells(
  choices: Uint8Array,
  areas: Float32Array,
  demand: Demand,
): { km2: number; exhausted: boolean } {
  const { choice, singlePrecision } = demand;
  const claim = singlePrecision ? Math.fround(demand.claimKm2) : demand.claimKm2;
  let running = 0;
  let km2 = 0;
  for (const cell of rankFreeCells(demand.suitability, choices)) {
    running = singlePrecision ? Math.fround(running + areas[cell]) : running + areas[cell];
    if (running > claim) return { km2, exhausted: false };
    choices[cell] = choice;
    km2 += areas[cell];
  }
  return { km2, exhausted: true };
}

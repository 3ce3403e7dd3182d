/** How many strata have a given number of rows. */
export interface StratumSize {
  rows: number;
  strata: number;
}

/**
 * The expected rows to take from each stratum, so that the counts are as equal as they can be and add up to
 * `sampleSize`. A stratum with fewer rows gives all it has, and the others make up for it.
 */
export function quotaPerStratum(sizes: StratumSize[], sampleSize: number): number {
  let open = sizes.reduce((sum, { strata }) => sum + strata, 0);
  let wanted = sampleSize;
  let largest = 0;
  for (const { rows, strata } of sizes.toSorted((a, b) => a.rows - b.rows)) {
    if (rows * open > wanted) return wanted / open;
    wanted -= rows * strata;
    open -= strata;
    largest = rows;
  }
  return largest;
}

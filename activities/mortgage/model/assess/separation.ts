// How well a fit tells the rows with an outcome from those without.
import { z } from 'zod';

const GRID_POINTS = 101;

export const Separation = z.object({
  /** goMortgage's figure: the largest gap, in percent, on a grid over the fit's range. */
  ks: z.number(),
  /** The largest gap anywhere, in percent. */
  exactKs: z.number(),
  auc: z.number(),
  /** The cumulative shares of both kinds of row on that grid. */
  curve: z.array(z.object({ fit: z.number(), positives: z.number(), negatives: z.number() })),
});
export type Separation = z.infer<typeof Separation>;

/** For rising `at`: the line through (0, 0), each (i-th smallest fit, i / n), and (1, 1). */
function cumulativeShare(fits: Float64Array): (at: number) => number {
  let passed = 0;
  return (at) => {
    while (passed < fits.length && fits[passed] <= at) passed++;
    if (passed === fits.length) return 1;
    const below = passed === 0 ? 0 : fits[passed - 1];
    return (passed + (at - below) / (fits[passed] - below)) / fits.length;
  };
}

/** Both lists are sorted. Undefined if either is empty. */
export function separationOf(positives: Float64Array, negatives: Float64Array): Separation | undefined {
  if (positives.length === 0 || negatives.length === 0) return undefined;
  const low = Math.min(positives[0], negatives[0]);
  const high = Math.max(positives[positives.length - 1], negatives[negatives.length - 1]);
  const [positiveShare, negativeShare] = [positives, negatives].map(cumulativeShare);
  const curve = Array.from({ length: GRID_POINTS }, (_, step) => {
    const fit = step === GRID_POINTS - 1 ? high : low + ((high - low) * step) / (GRID_POINTS - 1);
    return { fit, positives: positiveShare(fit), negatives: negativeShare(fit) };
  });

  let [largestGap, rankedRight] = [0, 0];
  for (let [positive, negative] = [0, 0]; positive < positives.length || negative < negatives.length;) {
    const fit = Math.min(positives[positive] ?? Infinity, negatives[negative] ?? Infinity);
    const [positivesBelow, negativesBelow] = [positive, negative];
    while (positives[positive] === fit) positive++;
    while (negatives[negative] === fit) negative++;
    // A tied pair counts as half right.
    rankedRight += ((positive - positivesBelow) * (negativesBelow + negative)) / 2;
    largestGap = Math.max(largestGap, Math.abs(positive / positives.length - negative / negatives.length));
  }
  return {
    ks: 100 * Math.max(...curve.map((point) => Math.abs(point.positives - point.negatives))),
    exactKs: 100 * largestGap,
    auc: rankedRight / positives.length / negatives.length,
    curve,
  };
}

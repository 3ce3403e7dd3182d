// How each feature was distributed in a fit's data, and the population stability index (PSI) between two fits.
import { z } from 'zod';

/** The file in a step's products that holds the profile. */
export const PROFILE_NAME = 'profile.json';

/** A value, the share of rows below it, and the share at or below it. */
const Knot = z.tuple([z.number(), z.number(), z.number()]);
type Knot = z.infer<typeof Knot>;

const Distribution = z.union([
  z.object({ name: z.string(), knots: z.array(Knot).min(1) }),
  z.object({ name: z.string(), shares: z.array(z.tuple([z.string(), z.number()])) }),
]);
type Distribution = z.infer<typeof Distribution>;

export const Profile = z.array(Distribution);
export type Profile = z.infer<typeof Profile>;

const KNOTS = 200;
const BINS = 10;
/** Stands in for an empty bin, whose PSI would be infinite. */
const LEAST_SHARE = 1e-4;
/** Of the range between two bin edges. Values have been through float32, so ties differ in their last digits. */
const TIE_SLACK = 1e-5;

/** `sorted` is in rising order. */
export function knotsOf(sorted: Float64Array): Knot[] {
  const knots: Knot[] = [];
  for (let [step, end] = [0, 0]; step <= KNOTS; step++) {
    let start = Math.round(((sorted.length - 1) * step) / KNOTS);
    if (start < end) continue;
    const value = sorted[start];
    for (end = start; sorted[end] === value;) end++;
    while (sorted[start - 1] === value) start--;
    knots.push([value, start / sorted.length, end / sorted.length]);
  }
  return knots;
}

function shareUpTo(knots: Knot[], edge: number): number {
  const above = knots.findIndex(([value]) => value > edge);
  if (above <= 0) return above === 0 ? 0 : 1;
  const [[low, , upToLow], [high, belowHigh]] = [knots[above - 1], knots[above]];
  return upToLow + ((belowHigh - upToLow) * (edge - low)) / (high - low);
}

/** Both sides' shares of the earlier side's tenths. */
function binnedShares(earlier: Knot[], later: Knot[]): number[][] {
  const tenths = Array.from({ length: BINS - 1 }, (_, bin) => earlier.find(([, , upTo]) => upTo >= (bin + 1) / BINS));
  const values = [...new Set(tenths.flatMap((knot) => (knot ? [knot[0]] : [])))];
  const slack = TIE_SLACK * (values[values.length - 1] - values[0] || Math.abs(values[0]) || 1);
  return [earlier, later].map((knots) => {
    const cumulative = [0, ...values.map((value) => shareUpTo(knots, value + slack)), 1];
    return cumulative.slice(1).map((share, bin) => share - cumulative[bin]);
  });
}

function sharesOf(earlier: Distribution, later: Distribution): number[][] | undefined {
  if ('knots' in earlier) return 'knots' in later ? binnedShares(earlier.knots, later.knots) : undefined;
  if ('knots' in later) return undefined;
  const sides = [new Map(earlier.shares), new Map(later.shares)];
  const levels = [...new Set(sides.flatMap((side) => [...side.keys()]))];
  return sides.map((side) => levels.map((level) => side.get(level) ?? 0));
}

export interface Drift {
  feature: string;
  psi: number;
  /** By the usual thresholds of 0.1 and 0.25. */
  shift: 'slight' | 'moderate' | 'large';
}

/** For the features that both have, largest first. */
export function driftBetween(earlier: Profile = [], later: Profile = []): Drift[] {
  const drifts = later.flatMap((now): Drift[] => {
    const then = earlier.find(({ name }) => name === now.name);
    const shares = then && sharesOf(then, now)?.map((side) => side.map((share) => Math.max(share, LEAST_SHARE)));
    if (!shares) return [];
    const [expected, actual] = shares;
    const psi = actual.reduce((sum, share, bin) => sum + (share - expected[bin]) * Math.log(share / expected[bin]), 0);
    return [{ feature: now.name, psi, shift: psi < 0.1 ? 'slight' : psi < 0.25 ? 'moderate' : 'large' }];
  });
  return drifts.sort((a, b) => b.psi - a.psi);
}

// Every feature that the optimiser may use, with the interval in which the presences put its mean.
import type { Values } from '../../algorithm.js';
import { clamp, dot, sum } from '../../statistics.js';
import { type Feature, HINGE, LINEAR, PRODUCT, QUADRATIC, termOf, THRESHOLD, valueOf } from './feature.js';

export interface Candidate extends Feature {
  /** The middle of the interval, and its half-width, which is also the penalty on the weight. */
  target: number;
  slack: number;
  /** The feature's mean under the current density. */
  expected: number;
}

/** Candidates whose means under a density over the background are found together. */
export interface Family {
  candidates: Candidate[];
  measure(density: Float64Array): void;
}

type Curve = [presences: number, multiplier: number][];

/** The regularisation that Phillips and Dudík (2008) tuned, by the richest kind of smooth feature in use. */
const SMOOTH_CURVES: Record<number, Curve> = {
  [LINEAR]: [
    [10, 1],
    [30, 0.2],
    [100, 0.05],
  ],
  [QUADRATIC]: [
    [0, 1.3],
    [10, 0.8],
    [17, 0.5],
    [30, 0.25],
    [100, 0.05],
  ],
  [PRODUCT]: [
    [0, 2.6],
    [10, 1.6],
    [17, 0.9],
    [30, 0.55],
    [100, 0.05],
  ],
};
const THRESHOLD_CURVE: Curve = [
  [0, 2],
  [100, 1],
];
const HINGE_MULTIPLIER = 0.5;
const LEAST_SLACK = 1e-5;
/** Values nearer than this share of a layer's magnitude get no knot between them. */
const KNOT_PRECISION = 1e-6;

function interpolate(curve: Curve, at: number): number {
  const next = curve.findIndex(([presences]) => presences >= at);
  if (next <= 0) return curve.at(next)![1];
  const [[x0, y0], [x1, y1]] = [curve[next - 1], curve[next]];
  return y0 + ((y1 - y0) * (at - x0)) / (x1 - x0);
}

/** Of a feature's values at the presences. */
interface Moments {
  count: number;
  total: number;
  squares: number;
}

function candidateOf(feature: Feature, { count, total, squares }: Moments, multiplier: number): Candidate {
  const { type, layer, other, sign, low, high } = feature;
  const mean = total / count;
  const measured = count > 1 ? Math.sqrt(Math.max(0, squares - total * mean) / (count - 1)) : Infinity;
  const deviation = Math.max(Math.min(0.5, measured), type === HINGE ? 1 / Math.sqrt(count) : 0);
  const [from, to] = [-1, 1].map((side) => clamp(mean + (side * multiplier * deviation) / Math.sqrt(count), 0, 1));
  const slack = Math.max(LEAST_SLACK, (to - from) / 2);
  return { type, layer, other, sign, low, high, weight: 0, target: (from + to) / 2, slack, expected: 0 };
}

function smoothFamily(types: number[], presences: Values[], background: Values[]): Family {
  const multiplier = interpolate(SMOOTH_CURVES[Math.max(...types.filter((type) => type <= PRODUCT))], presences.length);
  const layers = [...background[0].keys()];
  const shapes = [
    ...layers.map((layer) => ({ type: LINEAR, layer, other: -1 })),
    ...layers.map((layer) => ({ type: QUADRATIC, layer, other: layer })),
    ...layers.flatMap((layer) => layers.slice(layer + 1).map((other) => ({ type: PRODUCT, layer, other }))),
  ];
  const candidates = shapes
    .filter(({ type }) => types.includes(type))
    .map((shape) => {
      const feature = { ...shape, sign: 1, low: Infinity, high: -Infinity, weight: 0 };
      for (const point of background) {
        feature.low = Math.min(feature.low, termOf(feature, point));
        feature.high = Math.max(feature.high, termOf(feature, point));
      }
      const seen = Float64Array.from(presences, (point) => valueOf(feature, point));
      return candidateOf(feature, { count: seen.length, total: sum(seen), squares: dot(seen, seen) }, multiplier);
    });
  const columns = candidates.map((candidate) => columnOf(candidate, background));
  return {
    candidates,
    measure: (density) => candidates.forEach((candidate, at) => (candidate.expected = dot(columns[at], density))),
  };
}

export function columnOf(feature: Feature, points: Values[]): Float64Array {
  const column = new Float64Array(points.length);
  for (let at = 0; at < column.length; at++) column[at] = valueOf(feature, points[at]);
  return column;
}

/** From the highest down. */
function knotsBetween(heights: number[]): number[] {
  const sorted = Float64Array.from(heights).sort().reverse();
  const least = KNOT_PRECISION * Math.max(Math.abs(sorted[0]), Math.abs(sorted[sorted.length - 1]));
  return [...sorted.subarray(1)].flatMap((value, at) => (sorted[at] - value > least ? [(sorted[at] + value) / 2] : []));
}

/**
 * The hinges and thresholds on one layer, or on its negation. There is one for nearly every point, so their sums are
 * kept running from the highest knot down: the points above a knot are those above the last, and a few more.
 */
function knotFamily(layer: number, sign: number, types: number[], presences: Values[], background: Values[]): Family {
  const heightOf = (point: Values): number => sign * point[layer];
  const seen = presences.map(heightOf).sort((a, b) => b - a);
  const order = Int32Array.from(background.keys()).sort((a, b) => heightOf(background[b]) - heightOf(background[a]));
  const heights = Float64Array.from(order, (at) => heightOf(background[at]));
  const high = Math.max(heights[0], seen[0]);
  const count = seen.length;
  const candidates: Candidate[] = [];
  // Depths below the top stay small where the values themselves are large.
  let [above, depths, squaredDepths] = [0, 0, 0];
  for (const low of knotsBetween([...heights, ...seen])) {
    for (; above < count && seen[above] > low; above++) {
      depths += high - seen[above];
      squaredDepths += (high - seen[above]) ** 2;
    }
    const [feature, span] = [{ type: HINGE, layer, other: -1, sign, low, high, weight: 0 }, high - low];
    if (types.includes(HINGE)) {
      const moments = {
        count,
        total: above - depths / span,
        squares: above - (2 * depths) / span + squaredDepths / span ** 2,
      };
      candidates.push(candidateOf(feature, moments, HINGE_MULTIPLIER));
    }
    if (types.includes(THRESHOLD) && sign > 0 && above > 0 && above < count) {
      const moments = { count, total: above, squares: above };
      candidates.push(candidateOf({ ...feature, type: THRESHOLD }, moments, interpolate(THRESHOLD_CURVE, count)));
    }
  }
  return {
    candidates,
    measure(density) {
      let next = 0;
      let mass = 0;
      let depth = 0;
      for (const candidate of candidates) {
        for (; next < heights.length && heights[next] > candidate.low; next++) {
          mass += density[order[next]];
          depth += density[order[next]] * (high - heights[next]);
        }
        candidate.expected = candidate.type === THRESHOLD ? mass : mass - depth / (high - candidate.low);
      }
    },
  };
}

export function familiesOf(types: number[], presences: Values[], background: Values[]): Family[] {
  const knotted = [...background[0].keys()].flatMap((layer) =>
    [1, -1].map((sign) => knotFamily(layer, sign, types, presences, background)),
  );
  return [smoothFamily(types, presences, background), ...knotted];
}

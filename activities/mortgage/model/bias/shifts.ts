// Finds the shifts of the logits at which mean predictions equal the observed shares.
import { Matrix, solve } from 'ml-matrix';
import type { Outputs } from '../../../neural/scorer.js';

const TOLERANCE = 1e-11;
const MOST_STEPS = 200;
/** No logit moves further in one step: far from the answer, the curvature is nearly zero and Newton's step is wild. */
const LONGEST_STEP = 4;
/** Stands in for the share of a level that the data lacks, which no finite shift could reach. */
const ABSENT_SHARE = 1e-8;

interface Point {
  shifts: number[];
  /** Of every level. */
  means: number[];
  /** The derivatives of all but the last mean by the shifts. */
  slopes: Matrix;
  /** The rows' mean log-loss up to a constant. It is convex in the shifts, and least where the shares are met. */
  loss: number;
}

function evaluate(outputs: Outputs, order: Uint32Array, wanted: number[], shifts: number[]): Point {
  const { width } = outputs;
  const shares = new Float64Array(width + 1);
  const sums = new Float64Array(width + 1);
  const products = new Float64Array(width * width);
  let logTotals = 0;
  for (const row of order) {
    outputs.probabilities(row, shares, shifts);
    let likeliest = width;
    for (let level = 0; level <= width; level++) {
      sums[level] += shares[level];
      if (shares[level] > shares[likeliest]) likeliest = level;
    }
    logTotals +=
      (likeliest === width ? 0 : outputs.values[row * width + likeliest] + shifts[likeliest]) -
      Math.log(shares[likeliest]);
    for (let a = 0; a < width; a++) for (let b = 0; b <= a; b++) products[a * width + b] += shares[a] * shares[b];
  }
  const means = [...sums].map((sum) => sum / order.length);
  const slopeOf = (a: number, b: number): number =>
    (a === b ? means[a] + Number.EPSILON : 0) - products[Math.max(a, b) * width + Math.min(a, b)] / order.length;
  return {
    shifts,
    means,
    slopes: new Matrix(shifts.map((_a, a) => shifts.map((_b, b) => slopeOf(a, b)))),
    loss: shifts.reduce((loss, shift, level) => loss - shift * wanted[level], logTotals / order.length),
  };
}

export interface Correction {
  /** One for each level but the last. */
  shifts: number[];
  meansBefore: number[];
  meansAfter: number[];
}

/** Damped Newton steps. Rows are summed in `order`; `pause` is awaited between passes over them. */
export async function solveShifts(
  outputs: Outputs,
  order: Uint32Array,
  observed: number[],
  pause: () => Promise<void>,
): Promise<Correction> {
  const floored = observed.map((share) => share || ABSENT_SHARE);
  const total = floored.reduce((sum, share) => sum + share);
  const wanted = floored.map((share) => share / total);
  const at = async (shifts: number[]): Promise<Point> => {
    await pause();
    return evaluate(outputs, order, wanted, shifts);
  };
  const start = await at(wanted.slice(1).map(() => 0));
  const logRatio = (level: number): number => Math.log(wanted[level] / Math.max(start.means[level], ABSENT_SHARE));
  let point = await at(start.shifts.map((_zero, level) => logRatio(level) - logRatio(outputs.width)));
  for (let step = 0; step < MOST_STEPS; step++) {
    const { shifts, means, slopes, loss } = point;
    const gaps = shifts.map((_shift, level) => wanted[level] - means[level]);
    if (gaps.every((gap) => Math.abs(gap) < TOLERANCE)) break;
    const direction = solve(slopes, Matrix.columnVector(gaps)).to1DArray();
    // Near the answer a step's gain is smaller than the rounding of the loss.
    const allowed = loss + 1e-10 * (1 + Math.abs(loss));
    let length = Math.min(1, LONGEST_STEP / Math.max(...direction.map(Math.abs)));
    do {
      const scale = length;
      point = await at(shifts.map((shift, level) => shift + scale * direction[level]));
      length /= 2;
    } while (point.loss > allowed);
  }
  return { shifts: point.shifts, meansBefore: start.means, meansAfter: point.means };
}

// Statistics of points, layer by layer.
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import type { Values } from './algorithm.js';

export const sum = (values: Float64Array | number[]): number => {
  let total = 0;
  for (const value of values) total += value;
  return total;
};

export function dot(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let at = 0; at < a.length; at++) total += a[at] * b[at];
  return total;
}

export function squaredDistance(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let at = 0; at < a.length; at++) total += (a[at] - b[at]) * (a[at] - b[at]);
  return total;
}

export const logistic = (value: number): number => 1 / (1 + Math.exp(-value));

export const clamp = (value: number, low: number, high: number): number => Math.min(high, Math.max(low, value));

function byLayer(
  points: Values[],
  start: number,
  fold: (total: number, value: number, layer: number) => number,
): Values {
  const totals = new Float64Array(points[0].length).fill(start);
  for (const point of points) {
    for (let layer = 0; layer < totals.length; layer++) totals[layer] = fold(totals[layer], point[layer], layer);
  }
  return totals;
}

export const minimumOf = (points: Values[]): Values => byLayer(points, Infinity, (a, b) => Math.min(a, b));
export const maximumOf = (points: Values[]): Values => byLayer(points, -Infinity, (a, b) => Math.max(a, b));

export function meanOf(points: Values[]): Values {
  const [lowest, highest] = [minimumOf(points), maximumOf(points)];
  // Rounding must not move the mean of a constant layer off its value.
  return byLayer(points, 0, (total, value) => total + value).map((total, layer) =>
    clamp(total / points.length, lowest[layer], highest[layer]),
  );
}

/** With divisor n - 1; 0 for a single point. */
export function deviationOf(points: Values[]): Values {
  const mean = meanOf(points);
  const squares = byLayer(points, 0, (total, value, layer) => total + (value - mean[layer]) ** 2);
  return squares.map((total) => Math.sqrt(total / Math.max(1, points.length - 1)));
}

export function covarianceOf(points: Values[], divisor = points.length - 1): Matrix {
  const centred = new Matrix(points).subRowVector([...meanOf(points)]);
  return centred.transpose().mmul(centred).div(divisor);
}

/** Of a symmetric matrix, the largest first. The vectors are columns. */
export function eigenOf(matrix: Matrix): { values: number[]; vectors: Matrix } {
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(matrix, { assumeSymmetric: true });
  return { values: realEigenvalues.toReversed(), vectors: eigenvectorMatrix.flipRows() };
}

const SINGULAR_BELOW = 1e-13;

/** The symmetric matrix whose square is the inverse; undefined for a singular covariance. */
export function inverseRootOf(covariance: Matrix): Matrix | undefined {
  const { values, vectors } = eigenOf(covariance);
  if (!(values[values.length - 1] > SINGULAR_BELOW * values[0])) return undefined;
  return vectors.mmul(Matrix.diag(values.map((value) => value ** -0.5))).mmul(vectors.transpose());
}

/** The rows of a matrix that is stored row by row. */
export function rowsOf(flat: Float64Array, width: number): Float64Array[] {
  return Array.from({ length: flat.length / width }, (_, row) => flat.subarray(row * width, (row + 1) * width));
}

export function columnsOf(rows: ArrayLike<number>[]): Float64Array[] {
  return Array.from({ length: rows[0].length }, (_, column) => Float64Array.from(rows, (row) => row[column]));
}

export function flatten(rows: ArrayLike<number>[]): Float64Array {
  const flat = new Float64Array(rows.length * (rows[0]?.length ?? 0));
  rows.forEach((row, index) => flat.set(row, index * row.length));
  return flat;
}

/** Beyond this, exp(-x / 2) is 0 in double precision. */
const CHI_SQUARE_VANISHES = 1_490;

/** erfc(√h): by the series of erf near 0, and by Laplace's continued fraction further out. */
function erfcOfRoot(half: number): number {
  const root = Math.sqrt(half);
  const scale = Math.exp(-half) / Math.sqrt(Math.PI);
  if (root < 3) {
    let total = 0;
    for (let term = root, odd = 3; term > 1e-17 * total; term *= (2 * half) / odd, odd += 2) total += term;
    return 1 - 2 * scale * total;
  }
  let fraction = root;
  for (let level = 40; level > 0; level--) fraction = root + level / 2 / fraction;
  return scale / fraction;
}

/** The upper tail of chi-square, which for whole degrees of freedom is a finite sum. */
export function chiSquareTail(value: number, degrees: number): number {
  if (value > CHI_SQUARE_VANISHES) return 0;
  const half = value / 2;
  const odd = degrees % 2 === 1;
  let tail = odd ? erfcOfRoot(half) : 0;
  let term = Math.exp(-half) * (odd ? 2 * Math.sqrt(half / Math.PI) : 1);
  for (let order = odd ? 1.5 : 1; order <= degrees / 2; order++) {
    tail += term;
    term *= half / order;
  }
  return Math.min(1, tail);
}

// What the Jacobian at an optimum says of the parameters, if the model is taken as linear there.
import { EigenvalueDecomposition, Matrix, SingularValueDecomposition } from 'ml-matrix';
import { dot, type Jacobian } from './jacobian.js';
import { type Fit, phiOf } from './local-search.js';
import type { Space } from './space.js';

export interface Uncertainty {
  /** Of the coordinates, so of logarithms for `log` parameters. */
  covariance: number[][];
  correlation: number[][];
  /** Largest first, each with its vector. */
  eigen: { value: number; vector: number[] }[];
  /** 95 % confidence limits of each value. */
  limits: [lower: number, upper: number][];
}

const CONFIDENCE = 0.95;
const WORST_CONDITION = 1e12;

/** The chance that Student's t lies within plus and minus `t`, by the finite series for whole degrees of freedom. */
function centralChance(t: number, freedom: number): number {
  const angle = Math.atan(t / Math.sqrt(freedom));
  const odd = freedom % 2;
  let series = 0;
  for (let power = odd, term = Math.cos(angle) ** odd; power < freedom - 1; power += 2) {
    series += term;
    term *= (Math.cos(angle) ** 2 * (power + 1)) / (power + 2);
  }
  return odd ? (2 / Math.PI) * (angle + Math.sin(angle) * series) : Math.sin(angle) * series;
}

export function studentLimit(freedom: number): number {
  let [low, high] = [1, 16];
  while (high - low > 1e-9) {
    const middle = (low + high) / 2;
    if (centralChance(middle, freedom) < CONFIDENCE) low = middle;
    else high = middle;
  }
  return low;
}

/** Undefined when the observations are too few, or cannot tell the parameters apart. */
export function uncertaintyOf(space: Space, fit: Fit, jacobian: Jacobian): Uncertainty | undefined {
  const freedom = fit.residuals.length - space.size;
  const lengths = jacobian.map((column) => Math.sqrt(dot(column, column)));
  if (freedom < 1 || lengths.includes(0)) return undefined;
  const unit = jacobian.map((a, row) => jacobian.map((b, column) => dot(a, b) / (lengths[row] * lengths[column])));
  const normal = new SingularValueDecomposition(new Matrix(unit));
  if (!(normal.condition < WORST_CONDITION)) return undefined;
  const inverse = normal.inverse().to2DArray();
  const variance = phiOf(fit) / freedom;
  const covariance = inverse.map((cells, row) =>
    cells.map((cell, column) => (variance * cell) / (lengths[row] * lengths[column])),
  );
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(covariance, { assumeSymmetric: true });
  const t = studentLimit(freedom);
  return {
    covariance,
    correlation: inverse.map((cells, row) =>
      cells.map((cell, column) => cell / Math.sqrt(inverse[row][row] * inverse[column][column])),
    ),
    eigen: realEigenvalues.map((value, index) => ({ value, vector: eigenvectorMatrix.getColumn(index) })).reverse(),
    limits: fit.position.map((coordinate, axis) => {
      const reach = t * Math.sqrt(covariance[axis][axis]);
      const [lower, upper] = [coordinate - reach, coordinate + reach];
      return space.dimensions[axis].log ? [10 ** lower, 10 ** upper] : [lower, upper];
    }),
  };
}

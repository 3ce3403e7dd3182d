// Sequential minimal optimisation with the second-order choice of pairs (Fan, Chen and Lin 2005). It works on the
// signed coefficients b, and maximises targets·b - bKb/2 within their bounds while each group keeps its sum.
import type { FitHost, Values } from '../../algorithm.js';
import { sum } from '../../statistics.js';
import type { Kernel, Machine } from './kernel.js';

export const [C_SVC, NU_SVC, ONE_CLASS] = [0, 1, 2];

export interface Problem {
  type: number;
  points: Values[];
  /** 1 or -1 for each point. */
  signs: number[];
  cost: number;
  nu: number;
  kernel: Kernel;
}

const TOLERANCE = 0.001;
const LEAST_CURVATURE = 1e-12;
const MOST_STEPS = 10_000_000;
const CACHED_KERNEL_VALUES = 2 ** 24;

class Dual {
  private readonly lowest: Float64Array;
  private readonly highest: Float64Array;
  private readonly diagonal: Float64Array;
  private readonly rows = new Map<number, Float64Array>();
  readonly coefficients: Float64Array;
  private readonly gradient: Float64Array;

  constructor(private readonly problem: Problem) {
    const { type, points, signs, cost, kernel } = problem;
    const bound = type === C_SVC ? cost : 1;
    this.lowest = Float64Array.from(signs, (sign) => Math.min(0, sign * bound));
    this.highest = Float64Array.from(signs, (sign) => Math.max(0, sign * bound));
    this.diagonal = Float64Array.from(points, (point) => kernel(point, point));
    this.coefficients = new Float64Array(points.length);
    this.gradient = Float64Array.from(signs, (sign) => (type === C_SVC ? sign : 0));
  }

  /** Sets one coefficient, and keeps the gradient true. */
  set(index: number, value: number): void {
    const { gradient, coefficients } = this;
    const [row, change] = [this.row(index), value - coefficients[index]];
    coefficients[index] = value;
    for (let at = 0; at < row.length; at++) gradient[at] -= change * row[at];
  }

  /** Moves weight between the most promising pair of the group. False when no pair is worth it. */
  improve(group: number[]): boolean {
    const { coefficients, gradient, lowest, highest, diagonal } = this;
    let rising = -1;
    for (const at of group) {
      if (coefficients[at] < highest[at] && (rising < 0 || gradient[at] >= gradient[rising])) rising = at;
    }
    if (rising < 0) return false;
    const row = this.row(rising);
    let [falling, bestGain, freeStep, widestGap] = [-1, 0, 0, 0];
    for (const at of group) {
      const gap = gradient[rising] - gradient[at];
      if (coefficients[at] <= lowest[at] || gap <= 0) continue;
      const step = gap / Math.max(LEAST_CURVATURE, diagonal[rising] + diagonal[at] - 2 * row[at]);
      widestGap = Math.max(widestGap, gap);
      if (gap * step >= bestGain) [falling, bestGain, freeStep] = [at, gap * step, step];
    }
    if (!(widestGap >= TOLERANCE)) return false;
    const [headroom, legroom] = [highest[rising] - coefficients[rising], coefficients[falling] - lowest[falling]];
    const step = Math.min(freeStep, headroom, legroom);
    this.set(rising, step === headroom ? highest[rising] : coefficients[rising] + step);
    this.set(falling, step === legroom ? lowest[falling] : coefficients[falling] - step);
    return true;
  }

  /** The gradient that the group's free coefficients share, or the middle of the range that its bound ones allow. */
  level(group: number[]): number {
    const { coefficients, gradient, lowest, highest } = this;
    const free = group.filter((at) => coefficients[at] > lowest[at] && coefficients[at] < highest[at]);
    if (free.length > 0) return sum(free.map((at) => gradient[at])) / free.length;
    let [floor, ceiling] = [-Infinity, Infinity];
    for (const at of group) {
      if (coefficients[at] < highest[at]) floor = Math.max(floor, gradient[at]);
      else ceiling = Math.min(ceiling, gradient[at]);
    }
    const ends = [floor, ceiling].filter(Number.isFinite);
    return sum(ends) / ends.length;
  }

  private row(index: number): Float64Array {
    let row = this.rows.get(index);
    if (row) return row;
    const { points, kernel } = this.problem;
    row = new Float64Array(points.length);
    for (let at = 0; at < row.length; at++) row[at] = kernel(points[index], points[at]);
    if (this.rows.size * row.length > CACHED_KERNEL_VALUES) this.rows.delete(this.rows.keys().next().value!);
    this.rows.set(index, row);
    return row;
  }
}

/** Both signs must occur, except in a one-class problem. */
export async function trainMachine(problem: Problem, host: FitHost): Promise<Machine> {
  const { type, points, signs, nu } = problem;
  const all = [...points.keys()];
  const groups = type === NU_SVC ? [1, -1].map((sign) => all.filter((at) => signs[at] === sign)) : [all];
  const dual = new Dual(problem);
  // A fold of the cross-validation may have too few points of one class for the whole of nu.
  const weight =
    type === C_SVC ? 0 : Math.min((nu * points.length) / groups.length, ...groups.map(({ length }) => length));
  for (const group of groups) {
    for (let rank = 0; rank < weight; rank++) {
      dual.set(group[rank], signs[group[rank]] * Math.min(1, weight - rank));
      await host.pause();
    }
  }
  let steps = 0;
  while (groups.filter((group) => dual.improve(group)).length > 0 && ++steps < MOST_STEPS) {
    if (steps % 64 === 0) await host.pause(() => ({ message: `step ${steps} of the solver` }));
  }
  if (steps === MOST_STEPS)
    host.warn('not-converged', 'the SVM solver stopped at its limit of steps; try Standardise 1');
  const levels = groups.map((group) => dual.level(group));
  // nu-SVC finds the width of its margin too. Dividing by it puts the margin at 1, as in C-SVC.
  const margin = type === NU_SVC ? (levels[1] - levels[0]) / 2 : 1;
  const scale = margin > 0 ? margin : 1;
  const support = all.filter((at) => dual.coefficients[at] !== 0);
  return {
    vectors: support.map((at) => points[at]),
    coefficients: support.map((at) => dual.coefficients[at] / scale),
    rho: -sum(levels) / levels.length / scale,
  };
}

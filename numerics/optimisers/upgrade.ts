// The Levenberg-Marquardt move: damped, kept inside the bounds, and cut to the limits on one iteration's change.
import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import { dot, type Jacobian, predictedChange, type Probing } from './jacobian.js';
import { indices } from './method.js';
import type { Position, Space } from './space.js';

export interface UpgradeSettings {
  probing: Probing[];
  /**
   * `uniform` adds lambda times the least diagonal element of J'J to all, as GSSHA does. `scaled` is Marquardt's own, and
   * also measures every distance in shares of the ranges, so that the parameters' units do not count.
   */
  damping: 'uniform' | 'scaled';
  /** RELPARMAX; for a `range` limit, a share of the range. */
  maxRelativeChange: number;
  /** FACPARMAX. */
  maxFactorChange: number;
  /** FACORIG: a value counts as at least this share of its first value when its limit is set. */
  originalFraction: number;
}

export interface UpgradeRequest {
  origin: Position;
  from: Position;
  jacobian: Jacobian;
  residuals: number[];
  lambda: number;
  /** The share of the whole move to take. */
  reach: number;
}

/** Undefined when no parameter can move to any gain. */
export function upgrade(space: Space, settings: UpgradeSettings, request: UpgradeRequest): Position | undefined {
  const { from, jacobian, residuals, reach } = request;
  const descent = jacobian.map((column) => dot(column, residuals));
  const blocked = (axis: number, way: number): boolean =>
    (way < 0 && from[axis] <= space.low[axis]) || (way > 0 && from[axis] >= space.high[axis]);
  let free = indices(space.size).filter(
    (axis) => dot(jacobian[axis], jacobian[axis]) > 0 && !blocked(axis, descent[axis]),
  );
  while (free.length > 0) {
    const move = dampedMove(settings, request, free);
    const stillFree = free.filter((axis) => !blocked(axis, move[axis]));
    if (stillFree.length < free.length) {
      free = stillFree;
      continue;
    }
    const share = reach * Math.min(1, ...free.map((axis) => allowedShare(space, settings, request, axis, move[axis])));
    const to = space.clip(from.map((coordinate, axis) => coordinate + share * move[axis]));
    return to.every(Number.isFinite) && to.some((coordinate, axis) => coordinate !== from[axis]) ? to : undefined;
  }
  return undefined;
}

function dampedMove(
  { damping }: UpgradeSettings,
  { jacobian, residuals, lambda }: UpgradeRequest,
  free: number[],
): number[] {
  // Solved with columns of unit length, so that parameters of very different sizes lose no digits.
  const lengths = free.map((axis) => Math.sqrt(dot(jacobian[axis], jacobian[axis])));
  const columns = new Matrix(free.map((axis, index) => jacobian[axis].map((slope) => slope / lengths[index])));
  const normal = columns.mmul(columns.transpose());
  const shortest = Math.min(...lengths);
  lengths.forEach((length, index) =>
    normal.set(index, index, 1 + lambda * (damping === 'uniform' ? (shortest / length) ** 2 : 1)),
  );
  const solution = new SingularValueDecomposition(normal).solve(columns.mmul(Matrix.columnVector(residuals)));
  const direction = jacobian.map(() => 0);
  free.forEach((axis, index) => (direction[axis] = solution.get(index, 0) / lengths[index]));
  const change = predictedChange(jacobian, direction);
  const bestLength = dot(residuals, change) / dot(change, change);
  return direction.map((amount) => amount * bestLength);
}

function allowedShare(
  space: Space,
  settings: UpgradeSettings,
  request: UpgradeRequest,
  axis: number,
  amount: number,
): number {
  const { maxRelativeChange, maxFactorChange, originalFraction } = settings;
  const { changeLimit } = settings.probing[axis];
  const value = request.from[axis];
  const size = Math.max(Math.abs(value), originalFraction * Math.abs(request.origin[axis]));
  let limit: number;
  if (changeLimit === 'range') limit = maxRelativeChange * space.width(axis);
  else if (space.dimensions[axis].log) limit = Math.log10(maxFactorChange);
  else if (size === 0) limit = space.width(axis);
  else if (changeLimit === 'relative') limit = maxRelativeChange * size;
  else limit = size * (amount * value > 0 ? maxFactorChange - 1 : 1 - 1 / maxFactorChange);
  return amount === 0 ? 1 : limit / Math.abs(amount);
}

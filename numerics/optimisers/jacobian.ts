// Derivatives of the residuals by finite differences. A Jacobian is a column for each parameter.
import { sum } from './method.js';
import type { Position, Space } from './space.js';

export interface Probing {
  /** `increment` is a share of the value, an amount, a share of the group's largest value, or a share of the range. */
  incrementType: 'relative' | 'absolute' | 'rel_to_max' | 'range';
  increment: number;
  leastIncrement: number;
  /** `switch` turns from forward to central differences when progress slows. */
  differences: 'forward' | 'central' | 'switch';
  /** Widens the increment for central differences. */
  centralMultiplier: number;
  /** What bounds the change in one iteration. */
  changeLimit: 'factor' | 'relative' | 'range';
  group: string;
}

/** A run with one coordinate moved. */
export interface Probe {
  axis: number;
  coordinate: number;
}

/** How much each simulated value rises with each coordinate, weights included. */
export type Jacobian = number[][];

/** For a relative increment of a parameter that stands at zero. */
const FALLBACK_SHARE = 0.001;

export const dot = (a: number[], b: number[]): number => sum(a.map((value, index) => value * b[index]));

/** One probe for a forward difference, two for a central one. At a bound they all point inwards. */
export function probesFor(space: Space, probing: Probing[], from: Position, axis: number, switched: boolean): Probe[] {
  const { incrementType, increment, leastIncrement, differences, centralMultiplier, group } = probing[axis];
  const central = differences === 'central' || (differences === 'switch' && switched);
  const widened = increment * (central ? centralMultiplier : 1);
  const point = space.pointAt(from);
  const { min, max } = space.dimensions[axis];
  const peers = point.filter((_value, other) => probing[other].group === group).map(Math.abs);
  const base = { absolute: 1, relative: Math.abs(point[axis]), rel_to_max: Math.max(...peers), range: 0 }[
    incrementType
  ];
  const amount = Math.min((max - min) / 3, Math.max(widened * base, leastIncrement) || FALLBACK_SHARE * (max - min));
  const moved = (steps: number): number =>
    incrementType === 'range'
      ? from[axis] + steps * widened * space.width(axis)
      : space.coordinateOf(axis, point[axis] + steps * amount);
  return [1, -1, 2, -2]
    .map(moved)
    .filter((coordinate) => coordinate >= space.low[axis] && coordinate <= space.high[axis])
    .filter((coordinate) => coordinate !== from[axis])
    .slice(0, central ? 2 : 1)
    .map((coordinate) => ({ axis, coordinate }));
}

/**
 * The slope at the centre, from a line through one probe or a parabola through two.
 * With none, as when their runs failed, the column is zero and the parameter rests for an iteration.
 */
export function columnFrom(centre: number[], probes: { offset: number; residuals: number[] }[]): number[] {
  const slopes = probes.map(({ offset, residuals }) => centre.map((value, row) => (value - residuals[row]) / offset));
  if (slopes.length < 2) return slopes[0] ?? centre.map(() => 0);
  const [a, b] = probes.map(({ offset }) => offset);
  return slopes[0].map((slope, row) => (slope * b - slopes[1][row] * a) / (b - a));
}

/** PEST's composite sensitivity of each parameter. */
export function sensitivitiesOf(jacobian: Jacobian): number[] {
  return jacobian.map((column) => Math.sqrt(dot(column, column)) / column.length);
}

/** The change in the simulated values that a move would bring if the model were linear. */
export function predictedChange(jacobian: Jacobian, move: number[]): number[] {
  return jacobian[0].map((_first, row) => sum(move.map((amount, axis) => amount * jacobian[axis][row])));
}

/** Broyden's update: the least change that explains what a move really brought. `scales` weigh the axes. */
export function secantUpdate(jacobian: Jacobian, move: number[], change: number[], scales: number[]): Jacobian {
  const weighted = move.map((amount, axis) => amount / scales[axis] ** 2);
  const length = dot(move, weighted);
  if (length === 0) return jacobian;
  const predicted = predictedChange(jacobian, move);
  return jacobian.map((column, axis) =>
    column.map((slope, row) => slope + ((change[row] - predicted[row]) * weighted[axis]) / length),
  );
}

import { type Point, sum } from './method.js';

export interface Dimension {
  min: number;
  max: number;
  log: boolean;
  initial?: number;
}

/** A point as a method sees it: with the decimal logarithm of each `log` parameter. */
export type Position = number[];

/** Digits that survive the trip through a logarithm. */
const LOG_DIGITS = 14;

/** The box that a method searches. */
export class Space {
  readonly low: Position;
  readonly high: Position;

  constructor(readonly dimensions: Dimension[]) {
    this.low = this.positionOf(dimensions.map(({ min }) => min));
    this.high = this.positionOf(dimensions.map(({ max }) => max));
  }

  get size(): number {
    return this.dimensions.length;
  }

  /** The initial values, or else the middle. */
  get initial(): Position {
    return this.dimensions.map(({ initial }, axis) =>
      initial === undefined ? (this.low[axis] + this.high[axis]) / 2 : this.coordinateOf(axis, initial),
    );
  }

  width(axis: number): number {
    return this.high[axis] - this.low[axis];
  }

  coordinateOf(axis: number, value: number): number {
    return this.dimensions[axis].log ? Math.log10(value) : value;
  }

  positionOf(point: Point): Position {
    return point.map((value, axis) => this.coordinateOf(axis, value));
  }

  pointAt(position: Position): Point {
    return this.dimensions.map(({ min, max, log }, axis) => {
      const value = log ? Number((10 ** position[axis]).toPrecision(LOG_DIGITS)) : position[axis];
      // Adding zero turns -0, which JSON cannot hold, into 0.
      return Math.min(max, Math.max(min, value)) + 0;
    });
  }

  holds(position: Position): boolean {
    return position.every((coordinate, axis) => coordinate >= this.low[axis] && coordinate <= this.high[axis]);
  }

  clip(position: Position): Position {
    return position.map((coordinate, axis) => Math.min(this.high[axis], Math.max(this.low[axis], coordinate)));
  }

  /** `share` gives each coordinate's place between its bounds, from 0 to 1. */
  spread(share: (axis: number) => number): Position {
    return this.low.map((low, axis) => low + this.width(axis) * share(axis));
  }

  /** With each coordinate as a share of its range, so that units do not count. */
  scaledDistance(a: Position, b: Position): number {
    return Math.sqrt(sum(a.map((coordinate, axis) => ((coordinate - b[axis]) / (this.width(axis) || 1)) ** 2)));
  }
}

export function distance(a: Position, b: Position): number {
  return Math.sqrt(sum(a.map((coordinate, axis) => (coordinate - b[axis]) ** 2)));
}

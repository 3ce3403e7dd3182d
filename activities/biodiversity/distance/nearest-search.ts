// Exact nearest neighbours for a block of cells, by halving the block and dropping, at each step, the points that can
// be the nearest for none of its cells (the filtering of Kanungo and others, 2002).
import type { Window } from '../../raster/grid.js';
import type { Ball, Ellipsoid } from './ellipsoid.js';

/** A block this small, or with this few points left, is cheaper to search than to halve. */
const FEWEST_CELLS = 8;
const FEWEST_POINTS = 3;
/** Keeps rounding from dropping a point that ties. */
export const SLACK_KM = 1e-6;

function halves({ column, row, columns, rows }: Window): [Window, Window] {
  if (columns >= rows) {
    const half = columns >> 1;
    return [
      { column, row, columns: half, rows },
      { column: column + half, row, columns: columns - half, rows },
    ];
  }
  const half = rows >> 1;
  return [
    { column, row, columns, rows: half },
    { column, row: row + half, columns, rows: rows - half },
  ];
}

/** Rows of the grid that receive distances. */
export interface DistanceRows {
  firstRow: number;
  columns: number;
  km: Float32Array;
}

export class NearestSearch {
  /** x, y and z of each point. The points that are left at each depth of the search follow those of the one above. */
  private points = new Float64Array(3 * 2 ** 12);
  private length = 0;

  constructor(
    private readonly ellipsoid: Ellipsoid,
    private readonly maximumKm: number,
    private readonly target: DistanceRows,
  ) {}

  addPoint(column: number, row: number): void {
    const { fromAxis, heights, cosines, sines } = this.ellipsoid;
    this.reserve(this.length + 3);
    this.points[this.length++] = fromAxis[row] * cosines[column];
    this.points[this.length++] = fromAxis[row] * sines[column];
    this.points[this.length++] = heights[row];
  }

  /** Writes the distances below the maximum, and forgets the points. */
  measure(block: Window): void {
    this.search(block, 0, this.length);
    this.length = 0;
  }

  private search(block: Window, from: number, to: number): void {
    const end = this.keepPossible(this.ellipsoid.ballAround(block), from, to);
    if (end === to) return;
    if (end - to <= 3 * FEWEST_POINTS || block.columns * block.rows <= FEWEST_CELLS) {
      for (let row = block.row; row < block.row + block.rows; row++) {
        for (let column = block.column; column < block.column + block.columns; column++)
          this.measureCell(column, row, to, end);
      }
    } else for (const half of halves(block)) this.search(half, to, end);
  }

  /** Appends after `to` the points that may be the nearest somewhere in the ball, and returns where they end. */
  private keepPossible({ x, y, z, radius }: Ball, from: number, to: number): number {
    this.reserve(2 * to - from);
    const { points } = this;
    const best = this.nearestTo(x, y, z, from, to);
    const bestSquared = this.squaredDistance(best, x, y, z);
    const farthestSquared = (this.maximumKm + radius + SLACK_KM) ** 2;
    const diameterSquared = (2 * radius + SLACK_KM) ** 2;
    let end = to;
    for (let at = from; at < to; at += 3) {
      const squared = this.squaredDistance(at, x, y, z);
      if (squared > farthestSquared) continue;
      // Drops a point if the plane halfway between it and the best one passes the ball by.
      const apartSquared = this.squaredDistance(at, points[best], points[best + 1], points[best + 2]);
      if ((squared - bestSquared) ** 2 > diameterSquared * apartSquared) continue;
      points[end++] = points[at];
      points[end++] = points[at + 1];
      points[end++] = points[at + 2];
    }
    return end;
  }

  private measureCell(column: number, row: number, from: number, to: number): void {
    const { ellipsoid, points, target } = this;
    const x = ellipsoid.fromAxis[row] * ellipsoid.cosines[column];
    const y = ellipsoid.fromAxis[row] * ellipsoid.sines[column];
    const z = ellipsoid.heights[row];
    const best = this.nearestTo(x, y, z, from, to);
    const chordKm = Math.sqrt(this.squaredDistance(best, x, y, z));
    if (chordKm >= this.maximumKm) return;
    const km = ellipsoid.geodesicKm(column, row, points[best], points[best + 1], points[best + 2], chordKm);
    target.km[(row - target.firstRow) * target.columns + column] = Math.min(km, this.maximumKm);
  }

  private nearestTo(x: number, y: number, z: number, from: number, to: number): number {
    let best = from;
    let least = Infinity;
    for (let at = from; at < to; at += 3) {
      const squared = this.squaredDistance(at, x, y, z);
      if (squared >= least) continue;
      least = squared;
      best = at;
    }
    return best;
  }

  private squaredDistance(at: number, x: number, y: number, z: number): number {
    const dx = this.points[at] - x;
    const dy = this.points[at + 1] - y;
    const dz = this.points[at + 2] - z;
    return dx * dx + dy * dy + dz * dz;
  }

  private reserve(length: number): void {
    if (length <= this.points.length) return;
    const larger = new Float64Array(2 * length);
    larger.set(this.points);
    this.points = larger;
  }
}

// The centres of a grid's cells as points in space on the WGS84 ellipsoid, in km. Straight lines between them obey
// plain geometry, also across the poles and the 180th meridian, and the nearest by them is the nearest on the surface.
import geographicLib from 'geographiclib-geodesic';
import { centreX, centreY, type Grid, rowAt, type Window } from '../../raster/grid.js';

const { WGS84 } = geographicLib.Geodesic;
const EQUATORIAL_KM = WGS84.a / 1_000;
const ECCENTRICITY_SQUARED = WGS84.f * (2 - WGS84.f);
/** How much more sharply than the equator the surface can curve. */
const STRETCH = ECCENTRICITY_SQUARED / (1 - ECCENTRICITY_SQUARED);
const POLAR_KM = EQUATORIAL_KM * (1 - WGS84.f);
const RADIANS = Math.PI / 180;
/** Up to here an arc of a circle is within a millionth of the geodesic, at a fiftieth of the cost. */
const LONGEST_ARC_KM = 2_000;

/** Holds the centres of all the cells in a window. */
export interface Ball {
  x: number;
  y: number;
  z: number;
  radius: number;
}

export class Ellipsoid {
  /** By row: the distance from the axis, and from the plane of the equator. */
  readonly fromAxis: Float64Array;
  readonly heights: Float64Array;
  /** By column: of the longitude. */
  readonly cosines: Float64Array;
  readonly sines: Float64Array;
  private readonly equatorRow: number;

  constructor(private readonly grid: Grid) {
    const latitudes = Float64Array.from({ length: grid.rows }, (_, row) => centreY(grid, row) * RADIANS);
    const longitudes = Float64Array.from({ length: grid.columns }, (_, column) => centreX(grid, column) * RADIANS);
    const normal = (latitude: number): number =>
      EQUATORIAL_KM / Math.sqrt(1 - ECCENTRICITY_SQUARED * Math.sin(latitude) ** 2);
    this.fromAxis = latitudes.map((latitude) => normal(latitude) * Math.cos(latitude));
    this.heights = latitudes.map((latitude) => normal(latitude) * (1 - ECCENTRICITY_SQUARED) * Math.sin(latitude));
    this.cosines = longitudes.map(Math.cos);
    this.sines = longitudes.map(Math.sin);
    this.equatorRow = rowAt(grid, 0);
  }

  ballAround({ column, row, columns, rows }: Window): Ball {
    const { fromAxis, heights, cosines, sines } = this;
    const middleRow = row + (rows >> 1);
    const middleColumn = column + (columns >> 1);
    const lastRow = row + rows - 1;
    const reach = fromAxis[middleRow];
    const z = heights[middleRow];
    const northwards = (fromAxis[row] - reach) ** 2 + (heights[row] - z) ** 2;
    const southwards = (fromAxis[lastRow] - reach) ** 2 + (heights[lastRow] - z) ** 2;
    const widest = fromAxis[Math.min(lastRow, Math.max(row, this.equatorRow))];
    const turn = (cosines[column] - cosines[middleColumn]) ** 2 + (sines[column] - sines[middleColumn]) ** 2;
    const radius = Math.sqrt(Math.max(northwards, southwards) + widest * reach * turn);
    return { x: reach * cosines[middleColumn], y: reach * sines[middleColumn], z, radius };
  }

  /** The length on the surface between a cell and a point of the ellipsoid, given the straight line's. */
  geodesicKm(column: number, row: number, x: number, y: number, z: number, chordKm: number): number {
    if (chordKm === 0) return 0;
    if (chordKm > LONGEST_ARC_KM) {
      const latitude = Math.atan2(z, (1 - ECCENTRICITY_SQUARED) * Math.hypot(x, y)) / RADIANS;
      return (
        WGS84.Inverse(centreY(this.grid, row), centreX(this.grid, column), latitude, Math.atan2(y, x) / RADIANS).s12! /
        1_000
      );
    }
    // The circle has the surface's curvature halfway, in the direction of the line.
    const climb = (z - this.heights[row]) / chordKm;
    const halfway = (z + this.heights[row]) / (2 * POLAR_KM);
    const radius = (EQUATORIAL_KM * Math.sqrt(1 + STRETCH * halfway * halfway)) / (1 + STRETCH * climb * climb);
    return 2 * radius * Math.asin(chordKm / (2 * radius));
  }
}

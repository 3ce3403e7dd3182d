// GLOBIO's grids. All are aligned to longitude and latitude 0, so positions are kept as whole numbers of cells.
import { type Bounds, centreY, type Grid } from '../../raster/grid.js';

/** Each divides all the larger ones. */
const CELL_SECONDS = { '10deg': 36_000, '1deg': 3_600, '30min': 1_800, '5min': 300, '30sec': 30, '10sec': 10 };

export const CELL_SIZE_NAMES = Object.keys(CELL_SECONDS);

export interface Alignment {
  /** The cell size in seconds of arc. */
  cellSeconds: number;
  /** The west edge's longitude, in cells. */
  westCells: number;
  /** The north edge's latitude, in cells. */
  northCells: number;
}

/** The grid that a calculation works on and writes. */
export interface WorkingGrid extends Grid, Alignment {}

export function standardCellSeconds(degrees: number): number | undefined {
  return Object.values(CELL_SECONDS).find((seconds) => Math.abs((degrees * 3_600) / seconds - 1) <= 1e-5);
}

export function describeCellSize(seconds: number): string {
  return CELL_SIZE_NAMES[Object.values(CELL_SECONDS).indexOf(seconds)];
}

function roundHalfEven(value: number): number {
  const rounded = Math.round(value);
  return rounded - value === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}

/** Snaps the south-west corner and the size, as GLOBIO does. An extent under half a cell gets no cells. */
export function workingGrid([west, south, east, north]: Bounds, cellSeconds: number): WorkingGrid {
  const size = cellSeconds / 3_600;
  const [columns, rows] = [roundHalfEven((east - west) / size), roundHalfEven((north - south) / size)];
  const [westCells, northCells] = [roundHalfEven(west / size), roundHalfEven(south / size) + rows];
  const edge = (cells: number): number => Number((cells * size).toFixed(8));
  return {
    columns,
    rows,
    west: edge(westCells),
    north: edge(northCells),
    cellWidth: size,
    cellHeight: size,
    cellSeconds,
    westCells,
    northCells,
  };
}

const EARTH_RADIUS_KM = 6_371;

/** GLOBIO's formula, in which π is 3.14 unless the known defects are to be fixed. */
export function cellAreaKm2(grid: Grid, row: number, fixKnownDefects: boolean): number {
  const radians = (degrees: number): number => (degrees * (fixKnownDefects ? Math.PI : 3.14)) / 180;
  const sideKm = (latitude: number): number =>
    2 * EARTH_RADIUS_KM * Math.asin(Math.cos(radians(latitude)) * Math.sin(radians(grid.cellWidth) / 2));
  return Math.fround(sideKm(centreY(grid, row)) * sideKm(grid.cellWidth / 2));
}

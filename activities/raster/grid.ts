import { z } from 'zod';

/** A north-up grid, in the units of its coordinate system. Rows and columns count from 0 at the north-west corner. */
export const Grid = z.object({
  columns: z.number().int().positive(),
  rows: z.number().int().positive(),
  west: z.number(),
  north: z.number(),
  cellWidth: z.number().positive(),
  cellHeight: z.number().positive(),
});
export type Grid = z.infer<typeof Grid>;

/** A rectangle of cells. */
export interface Window {
  column: number;
  row: number;
  columns: number;
  rows: number;
}

export type Bounds = [west: number, south: number, east: number, north: number];

export function boundsOf({ columns, rows, west, north, cellWidth, cellHeight }: Grid): Bounds {
  return [west, north - rows * cellHeight, west + columns * cellWidth, north];
}

/** Covers the bounds exactly, with cells as near the given size as a whole number of them allows. */
export function gridOver([west, south, east, north]: Bounds, cellWidth: number, cellHeight: number): Grid {
  const columns = Math.max(1, Math.round((east - west) / cellWidth));
  const rows = Math.max(1, Math.round((north - south) / cellHeight));
  return { columns, rows, west, north, cellWidth: (east - west) / columns, cellHeight: (north - south) / rows };
}

/** May lie outside the grid. A cell owns its west edge. */
export const columnAt = (grid: Grid, x: number): number => Math.floor((x - grid.west) / grid.cellWidth);

/** May lie outside the grid. A cell owns its north edge. */
export const rowAt = (grid: Grid, y: number): number => Math.floor((grid.north - y) / grid.cellHeight);

export const centreX = (grid: Grid, column: number): number => grid.west + (column + 0.5) * grid.cellWidth;

export const centreY = (grid: Grid, row: number): number => grid.north - (row + 0.5) * grid.cellHeight;

export function cellAt(grid: Grid, x: number, y: number): { column: number; row: number } | undefined {
  const [column, row] = [columnAt(grid, x), rowAt(grid, y)];
  return column >= 0 && column < grid.columns && row >= 0 && row < grid.rows ? { column, row } : undefined;
}

export function wholeWindow({ columns, rows }: Grid): Window {
  return { column: 0, row: 0, columns, rows };
}

export function overlap(a: Window, b: Window): Window | undefined {
  const [column, row] = [Math.max(a.column, b.column), Math.max(a.row, b.row)];
  const columns = Math.min(a.column + a.columns, b.column + b.columns) - column;
  const rows = Math.min(a.row + a.rows, b.row + b.rows) - row;
  return columns > 0 && rows > 0 ? { column, row, columns, rows } : undefined;
}

/** Large enough to compress well, and small enough to stay in the processor's cache. */
export const STRIP_CELLS = 2 ** 17;

/** The height of a strip in the files that headrace writes. */
export function stripRows(grid: Grid): number {
  return Math.min(grid.rows, Math.max(1, Math.floor(STRIP_CELLS / grid.columns)));
}

/** Divides a grid, or a band of it, from north to south into bands of whole strips: at least one strip each. */
export function rowBands(grid: Grid, cellsPerBand = STRIP_CELLS, within = wholeWindow(grid)): Window[] {
  const strip = stripRows(grid);
  const height = strip * Math.max(1, Math.floor(cellsPerBand / (strip * grid.columns)));
  return Array.from({ length: Math.ceil(within.rows / height) }, (_, index) => ({
    ...within,
    row: within.row + index * height,
    rows: Math.min(height, within.rows - index * height),
  }));
}

import { boundsOf, type Grid, gridOver, wholeWindow } from './grid.js';
import type { Raster } from './raster.js';
import { readOnGrid } from './sample.js';

/** A small picture of a raster, as `mapOf` takes it. NaN is nodata. */
export interface Preview {
  values: Float64Array;
  columns: number;
  rows: number;
}

/** The same area in few enough cells for a report. */
export function previewGrid(grid: Grid, longestSide = 400): Grid {
  const step = Math.max(1, grid.columns / longestSide, grid.rows / longestSide);
  return gridOver(boundsOf(grid), grid.cellWidth * step, grid.cellHeight * step);
}

export async function previewOf(raster: Raster): Promise<Preview> {
  const grid = previewGrid(raster.grid);
  const values = await readOnGrid(raster, grid, await raster.crs(), wholeWindow(grid));
  return { values, columns: grid.columns, rows: grid.rows };
}

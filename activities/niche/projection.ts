// A model's values over a map, block by block, so that memory does not grow with the map.
import { z } from 'zod';
import { MapType, type NamedFile } from '../../specs/openmodeller/request.js';
import { UserError } from '../../specs/shared/diagnostics.js';
import { enforceLimit } from '../../specs/shared/limits.js';
import { transformBounds, transformOf } from '../raster/crs.js';
import { boundsOf, Grid, gridOver, rowBands, STRIP_CELLS, stripRows, type Window } from '../raster/grid.js';
import { openRaster } from '../raster/open.js';
import type { MapLayout } from '../raster/probability-map.js';
import { readOnGrid } from '../raster/sample.js';
import { THRESHOLD } from './assessment.js';
import type { Evaluator } from './evaluator.js';
import type { LayerStack } from './layers.js';

export const Layout = z.object({ type: MapType, grid: Grid, crs: z.string() });

/** Cells that have a value, and those of them that are predicted present. */
export const Area = z.object({ cells: z.number(), presentCells: z.number() });
export type Area = z.infer<typeof Area>;

const LEAST_TILE_CELLS = 2 ** 20;
const MOST_TILES = 4_096;

/** The extent is the mask's; the cell size and the coordinate system are the template's. */
export async function layoutOf(
  { mask }: LayerStack,
  template: NamedFile | undefined,
  type: MapType,
  cacheFolder?: string,
): Promise<MapLayout> {
  if (!template || template.path === mask.path) return { type, grid: mask.grid, crs: await mask.crs() };
  using raster = await openRaster(template.path, { citedAt: template.source, cacheFolder });
  const crs = await raster.crs();
  const bounds = transformBounds(boundsOf(mask.grid), await transformOf(await mask.crs(), crs, template.source));
  if (!bounds.every(Number.isFinite)) {
    throw new UserError(
      'bad-crs',
      `the mask has no place in the coordinate system of ${template.name}`,
      template.source,
    );
  }
  const grid = gridOver(bounds, raster.grid.cellWidth, raster.grid.cellHeight);
  enforceLimit('rasterCells', grid.columns * grid.rows, 'cells in the map', template.source);
  return { type, grid, crs };
}

/** Bands of rows from north to south. They depend on the grid alone, so that a later run can take them over. */
export function tilesOf(grid: Grid): Window[] {
  return rowBands(grid, Math.max(LEAST_TILE_CELLS, (grid.columns * grid.rows) / MOST_TILES));
}

function admittedCells(stack: LayerStack, masking: Float64Array, into: Int32Array): Int32Array {
  let count = 0;
  for (let cell = 0; cell < masking.length; cell++) if (stack.admits(masking[cell])) into[count++] = cell;
  return into.subarray(0, count);
}

/** In place. */
function withValues(cells: Int32Array, column: Float64Array): Int32Array {
  let count = 0;
  for (let at = 0; at < cells.length; at++) if (Number.isFinite(column[cells[at]])) cells[count++] = cells[at];
  return cells.subarray(0, count);
}

function countPresent(values: Float64Array, cells: Int32Array): number {
  let count = 0;
  for (let at = 0; at < cells.length; at++) {
    const value = values[cells[at]];
    if (value >= THRESHOLD) count++;
    if (!(value >= 0 && value <= 1))
      throw new UserError('bad-model', `the model gives ${value}, which is not from 0 to 1`);
  }
  return count;
}

/** `write` gets whole rows, with NaN for nodata, in an array that is then used again. */
export async function projectTile(
  stack: LayerStack,
  evaluator: Evaluator,
  { grid, crs }: MapLayout,
  tile: Window,
  write: (values: Float64Array) => Promise<void>,
): Promise<Area> {
  const capacity = stripRows(grid) * grid.columns;
  const buffers = new Map(stack.rasters.map((raster) => [raster, new Float64Array(capacity)]));
  const columns = stack.layers.map((raster) => buffers.get(raster)!);
  const [indexes, results] = [new Int32Array(capacity), new Float64Array(capacity)];
  const area = { cells: 0, presentCells: 0 };
  for (const block of rowBands(grid, STRIP_CELLS, tile)) {
    let cells: Int32Array = indexes;
    for (const [raster, buffer] of buffers) {
      const column = await readOnGrid(raster, grid, crs, block, buffer);
      if (raster === stack.mask) cells = admittedCells(stack, column, indexes);
      cells = withValues(cells, column);
      if (cells.length === 0) break;
    }
    const values = results.subarray(0, block.rows * block.columns).fill(NaN);
    await evaluator.evaluate(columns, cells, values);
    area.cells += cells.length;
    area.presentCells += countPresent(values, cells);
    await write(values);
  }
  return area;
}

// A model's values over a map, block by block, so that memory does not grow with the map.
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { MapType, type NamedFile } from '../../specs/openmodeller/request.js';
import { UserError } from '../../specs/shared/diagnostics.js';
import { enforceLimit } from '../../specs/shared/limits.js';
import { type Cells, newCells } from '../raster/cells.js';
import { transformBounds, transformOf } from '../raster/crs.js';
import { boundsOf, Grid, gridOver, rowBands, STRIP_CELLS, stripRows, type Window } from '../raster/grid.js';
import { openRaster } from '../raster/open.js';
import type { MapLayout } from '../raster/probability-map.js';
import type { Raster } from '../raster/raster.js';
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

/** Reads the blocks of a map from one raster, into one array. */
interface BlockSource {
  raster: Raster;
  nodata: number;
  read(block: Window): Promise<Cells>;
}

/** A raster on the map's own grid is read as it is stored, which saves widening every cell. */
async function blockSourceOf(raster: Raster, { grid, crs }: MapLayout, capacity: number): Promise<BlockSource> {
  if (isDeepStrictEqual(raster.grid, grid) && (await raster.crs()) === crs) {
    const stored = newCells(raster.cellType, capacity);
    return { raster, nodata: raster.nodata ?? NaN, read: (block) => raster.read(block, stored) };
  }
  const widened = new Float64Array(capacity);
  return { raster, nodata: NaN, read: (block) => readOnGrid(raster, grid, crs, block, widened) };
}

/** Four cells at a time, which nearly halves the cost. A false alarm from an overflow only costs time. */
function isComplete(column: Cells, nodata: number): boolean {
  if (column.length < 4) return false;
  for (let next = 0; next < column.length; next += 4) {
    const at = Math.min(next, column.length - 4);
    const a = column[at];
    const b = column[at + 1];
    const c = column[at + 2];
    const d = column[at + 3];
    if (a === nodata || b === nodata || c === nodata || d === nodata || !Number.isFinite(a + b + (c + d))) return false;
  }
  return true;
}

/** Those of `cells` that have a value: `cells` itself, or the start of `into`, which may hold `cells`. */
function withValues(cells: Int32Array, column: Cells, nodata: number, into: Int32Array): Int32Array {
  if (cells.length === column.length && isComplete(column, nodata)) return cells;
  let count = 0;
  for (let at = 0; at < cells.length; at++) {
    const cell = cells[at];
    const value = column[cell];
    if (value !== nodata && Number.isFinite(value)) into[count++] = cell;
  }
  return into.subarray(0, count);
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
  layout: MapLayout,
  tile: Window,
  write: (values: Float64Array) => Promise<void>,
): Promise<Area> {
  const { grid } = layout;
  const capacity = stripRows(grid) * grid.columns;
  const sources = await Promise.all(stack.rasters.map((raster) => blockSourceOf(raster, layout, capacity)));
  const [indexes, results] = [new Int32Array(capacity), new Float64Array(capacity)];
  const everyCell = indexes.map((_zero, cell) => cell);
  const area = { cells: 0, presentCells: 0 };
  for (const block of rowBands(grid, STRIP_CELLS, tile)) {
    const values = results.subarray(0, block.rows * block.columns);
    const columns = new Map<Raster, Cells>();
    let cells: Int32Array = everyCell.subarray(0, values.length);
    for (const source of sources) {
      const column = await source.read(block);
      columns.set(source.raster, column);
      cells = withValues(cells, column, source.nodata, indexes);
      if (source.raster === stack.mask && stack.zeroMasks) cells = withValues(cells, column, 0, indexes);
      if (cells.length === 0) break;
    }
    if (cells.length < values.length) values.fill(NaN);
    if (cells.length > 0)
      await evaluator.evaluate(
        stack.layers.map((raster) => columns.get(raster)!),
        cells,
        values,
      );
    area.cells += cells.length;
    area.presentCells += countPresent(values, cells);
    await write(values);
  }
  return area;
}

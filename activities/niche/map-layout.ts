// The grid of a projected map, and its division into tiles.
import { z } from 'zod';
import { MapType, type NamedFile } from '../../specs/openmodeller/request.js';
import { UserError } from '../../specs/shared/diagnostics.js';
import { enforceLimit } from '../../specs/shared/limits.js';
import { transformBounds, transformOf } from '../raster/crs.js';
import { boundsOf, Grid, gridOver, rowBands, type Window } from '../raster/grid.js';
import { openRaster } from '../raster/open.js';
import type { MapLayout } from '../raster/probability-map.js';
import type { LayerStack } from './layers.js';

export const Layout = z.object({ type: MapType, grid: Grid, crs: z.string() });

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

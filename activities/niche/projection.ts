// A model's values over a map, block by block, so that memory does not grow with the map.
import { isDeepStrictEqual } from 'node:util';
import { UserError } from '../../specs/shared/diagnostics.js';
import { type Cells, newCells } from '../raster/cells.js';
import { STRIP_CELLS, type Window } from '../raster/grid.js';
import type { MapLayout } from '../raster/probability-map.js';
import type { Raster } from '../raster/raster.js';
import { readOnGrid } from '../raster/sample.js';
import type { Predictor } from './algorithm.js';
import { type Area, THRESHOLD } from './assessment.js';
import { BlockSieve } from './block-sieve.js';
import type { Evaluator } from './evaluator.js';
import type { LayerStack } from './layers.js';

/** Reads the blocks of a map from one raster, into one array. */
interface BlockSource {
  /** The value that stands for none, besides NaN. */
  blank: number;
  read(block: Window): Promise<Cells>;
}

/** With all its layers, a block of this size stays in the processor's cache. */
const SMALL_BLOCK_CELLS = 2 ** 15;

async function liesOnGrid(raster: Raster, { grid, crs }: MapLayout): Promise<boolean> {
  return isDeepStrictEqual(raster.grid, grid) && (await raster.crs()) === crs;
}

/** A raster on the map's own grid is read as it is stored, which saves widening every cell. */
function blockSourceOf(raster: Raster, onGrid: boolean, { grid, crs }: MapLayout, capacity: number): BlockSource {
  if (onGrid) {
    const stored = newCells(raster.cellType, capacity);
    return { blank: raster.nodata ?? NaN, read: (block) => raster.read(block, stored) };
  }
  const widened = new Float64Array(capacity);
  return { blank: NaN, read: (block) => readOnGrid(raster, grid, crs, block, widened) };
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
export type TileProjector = (tile: Window, write: (values: Float64Array) => Promise<void>) => Promise<Area>;

/** All its tiles share one set of buffers, so they must be projected in turn. */
export async function projectorOf(
  stack: LayerStack,
  model: Predictor,
  evaluator: Evaluator,
  layout: MapLayout,
): Promise<TileProjector> {
  const { grid } = layout;
  const { rasters } = stack;
  const onGrid = await Promise.all(rasters.map((raster) => liesOnGrid(raster, layout)));
  // Resampling and a GPU both have a high cost for each block.
  const small = onGrid.every(Boolean) && evaluator.provenance?.device !== 'cuda';
  const height = Math.min(grid.rows, Math.ceil((small ? SMALL_BLOCK_CELLS : STRIP_CELLS) / grid.columns));
  const capacity = height * grid.columns;
  const sources = rasters.map((raster, at) => blockSourceOf(raster, onGrid[at], layout, capacity));
  if (stack.zeroMasks) sources[rasters.indexOf(stack.mask)].blank = 0;
  const layers = stack.layers.map((layer) => rasters.indexOf(layer));
  const sieve = new BlockSieve(capacity, rasters.length, layers, model);
  const results = new Float64Array(capacity);

  return async (tile, write) => {
    const area = { cells: 0, presentCells: 0 };
    for (let row = 0; row < tile.rows; row += height) {
      const block = { ...tile, row: tile.row + row, rows: Math.min(height, tile.rows - row) };
      const values = results.subarray(0, block.rows * block.columns);
      const read: Cells[] = [];
      sieve.begin(values.length);
      for (const [raster, source] of sources.entries()) {
        read.push(await source.read(block));
        if (!sieve.take(raster, read[raster], source.blank)) break;
      }
      const { open, settled } = sieve.sift(values);
      const columns = layers.map((raster) => read[raster]);
      if (open.length > 0) await evaluator.evaluate(columns, open, values);
      area.cells += settled.cells + open.length;
      area.presentCells += settled.presentCells + countPresent(values, open);
      await write(values);
    }
    return area;
  };
}

// A set of cells of the working grid, kept on disk as one bit each, tile by tile.
import { closeSync, openSync, renameSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { appendBytes, readBytes } from '../../raster/file-bytes.js';
import type { Grid, Window } from '../../raster/grid.js';
import { temporaryFolder } from '../../raster/temporary.js';
import { flushToDisk } from '../../state/files.js';
import type { StepContext } from '../../step.js';
import { forEachSetBit } from '../bits.js';
import { Band } from '../grid/band.js';
import type { WorkingGrid } from '../grid/working-grid.js';

export const TILE_SIDE = 128;
const TILE_BYTES = TILE_SIDE ** 2 / 8;

/** Calls `mark` with arrays that are not 0 on the marked cells of the band. */
export type Marker = (band: Band, mark: (cells: Uint8Array) => void) => Promise<void>;

const tilesAcross = (grid: Grid): number => Math.ceil(grid.columns / TILE_SIDE);

function setBits(marks: Uint8Array, rowInTile: number, tileRow: Uint8Array): void {
  for (let column = 0; column < marks.length; column++) {
    if (marks[column] === 0) continue;
    const bit = rowInTile * TILE_SIDE + (column % TILE_SIDE);
    tileRow[Math.floor(column / TILE_SIDE) * TILE_BYTES + (bit >> 3)] |= 1 << (bit & 7);
  }
}

async function writeMarks(
  path: string,
  name: string,
  context: StepContext,
  grid: WorkingGrid,
  marker: Marker,
): Promise<void> {
  const tileRow = new Uint8Array(tilesAcross(grid) * TILE_BYTES);
  const descriptor = openSync(path, 'w');
  try {
    for await (const band of Band.over(grid, context, `finding ${name}`)) {
      const layers: Uint8Array[] = [];
      await marker(band, (cells) => layers.push(cells));
      for (let at = 0; at < band.window.rows; at++) {
        const row = band.window.row + at;
        for (const cells of layers)
          setBits(cells.subarray(at * grid.columns, (at + 1) * grid.columns), row % TILE_SIDE, tileRow);
        if ((row + 1) % TILE_SIDE !== 0 && row + 1 < grid.rows) continue;
        appendBytes(descriptor, tileRow);
        tileRow.fill(0);
      }
    }
  } finally {
    closeSync(descriptor);
  }
  flushToDisk(path);
}

export class MarkedCells implements Disposable {
  /** The tiles with at least one marked cell, numbered row by row. */
  readonly occupiedTiles: number[] = [];
  private readonly descriptor: number;
  private readonly words = new Int32Array(TILE_BYTES / 4);
  private readonly bytes = new Uint8Array(this.words.buffer);

  private constructor(
    path: string,
    private readonly grid: Grid,
  ) {
    this.descriptor = openSync(path, 'r');
  }

  /** A later attempt finds the file among the checkpoints, and does not call `marker`. */
  static async find(name: string, context: StepContext, grid: WorkingGrid, marker: Marker): Promise<MarkedCells> {
    const path = join(context.checkpointFolder(), `${name}.bits`);
    const tiles = tilesAcross(grid) * Math.ceil(grid.rows / TILE_SIDE);
    if (statSync(path, { throwIfNoEntry: false })?.size !== tiles * TILE_BYTES) {
      using folder = temporaryFolder(context.checkpointFolder());
      await writeMarks(join(folder.path, 'bits'), name, context, grid, marker);
      renameSync(join(folder.path, 'bits'), path);
    }
    const marked = new MarkedCells(path, grid);
    for (let tile = 0; tile < tiles; tile++)
      if (marked.load(tile).some((word) => word !== 0)) marked.occupiedTiles.push(tile);
    return marked;
  }

  windowOf(tile: number): Window {
    const across = tilesAcross(this.grid);
    const [column, row] = [(tile % across) * TILE_SIDE, Math.floor(tile / across) * TILE_SIDE];
    return {
      column,
      row,
      columns: Math.min(TILE_SIDE, this.grid.columns - column),
      rows: Math.min(TILE_SIDE, this.grid.rows - row),
    };
  }

  forEachIn(tile: number, visit: (column: number, row: number) => void): void {
    const { column, row } = this.windowOf(tile);
    forEachSetBit(this.load(tile), (bit) => visit(column + (bit % TILE_SIDE), row + Math.floor(bit / TILE_SIDE)));
  }

  [Symbol.dispose](): void {
    closeSync(this.descriptor);
  }

  private load(tile: number): Int32Array {
    readBytes(this.descriptor, tile * TILE_BYTES, this.bytes);
    return this.words;
  }
}

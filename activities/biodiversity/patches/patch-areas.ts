import { rowBands, type Window } from '../../raster/grid.js';
import type { Call } from '../call.js';
import { Band, type Field } from '../grid/band.js';
import { cellAreaKm2, type WorkingGrid } from '../grid/working-grid.js';
import { DisjointSets } from './disjoint-sets.js';
import { forEachTouching, packTile, type PatchTile, runsInRow, TileLabeller, unpackTile } from './patch-tile.js';

const TILE_CELLS = 2 ** 22;

/** 1 for the cells that belong to a patch, and 0 for the rest. */
type Membership = Field<Uint8Array>;

const checkpointName = ({ row, rows }: Window): string => `patches-${row}-${rows}`;

/**
 * The area of the patch that each cell lies in, where cells that share an edge or a corner are one patch. Tiles are
 * labelled one by one and kept as checkpoints; memory holds only the patches that touch a tile's edge.
 */
export class PatchAreas {
  private readonly windows: Window[];
  private readonly acrossTiles = new DisjointSets();
  /** By tile: the number in `acrossTiles` of its first edge patch. */
  private readonly firstEdgePatch: number[] = [];
  private current: { index: number; tile: PatchTile } | undefined;

  private constructor(
    private readonly call: Call,
    private readonly grid: WorkingGrid,
  ) {
    this.windows = rowBands(grid, TILE_CELLS);
  }

  static async of(call: Call, grid: WorkingGrid, membership: Membership): Promise<PatchAreas> {
    const patches = new PatchAreas(call, grid);
    let above: PatchTile | undefined;
    for (const window of patches.windows) {
      const saved = call.context.loadCheckpoint(checkpointName(window));
      const tile = saved ? unpackTile(saved) : await patches.label(window, membership);
      patches.merge(above, tile);
      above = tile;
      await call.context.pause();
    }
    return patches;
  }

  /** In km², and 0 outside patches. */
  read(band: Band): Float32Array {
    const { row, rows, columns } = band.window;
    const index = Math.floor(row / this.windows[0].rows);
    const tile = this.tileAt(index);
    const areas = band.floats().fill(0);
    for (let at = 0; at < rows; at++) {
      const { first, end } = runsInRow(tile, row + at - this.windows[index].row);
      for (let run = first; run < end; run++) {
        const patch = tile.patches[run];
        const area =
          patch < tile.edgePatches ? this.acrossTiles.totalOf(this.firstEdgePatch[index] + patch) : tile.areas[patch];
        areas.fill(area, at * columns + tile.starts[run], at * columns + tile.ends[run]);
      }
    }
    return areas;
  }

  private async label(window: Window, membership: Membership): Promise<PatchTile> {
    const { context, fixKnownDefects } = this.call;
    const labeller = new TileLabeller();
    for await (const band of Band.over(this.grid, context, 'finding patches', window)) {
      const [inPatch, { row, rows, columns }] = [await membership(band), band.window];
      for (let at = 0; at < rows; at++) {
        labeller.addRow(
          inPatch.subarray(at * columns, (at + 1) * columns),
          cellAreaKm2(this.grid, row + at, fixKnownDefects),
        );
      }
    }
    const tile = labeller.finish();
    context.saveCheckpoint(checkpointName(window), packTile(tile));
    return tile;
  }

  private merge(above: PatchTile | undefined, tile: PatchTile): void {
    const [firstAbove, first] = [this.firstEdgePatch.at(-1) ?? 0, this.acrossTiles.size];
    this.firstEdgePatch.push(first);
    for (const area of tile.areas.subarray(0, tile.edgePatches)) this.acrossTiles.add(area);
    if (!above) return;
    forEachTouching(runsInRow(above, above.rowStarts.length - 2), runsInRow(tile, 0), (upper, lower) =>
      this.acrossTiles.join(firstAbove + above.patches[upper], first + tile.patches[lower]),
    );
  }

  private tileAt(index: number): PatchTile {
    if (this.current?.index === index) return this.current.tile;
    const saved = this.call.context.loadCheckpoint(checkpointName(this.windows[index]));
    // The next attempt labels the tile again.
    if (!saved) throw new Error(`the checkpoint of the patches from row ${this.windows[index].row} is gone`);
    this.current = { index, tile: unpackTile(saved) };
    return this.current.tile;
  }
}

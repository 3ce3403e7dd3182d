// The patches within some whole rows of a grid, held as runs of cells.
import { deserialize, serialize } from 'node:v8';
import { deflateSync, inflateSync } from 'node:zlib';
import { z } from 'zod';
import { DisjointSets } from './disjoint-sets.js';

const PatchTile = z.object({
  /** The first run of each row, and then the number of runs. */
  rowStarts: z.instanceof(Int32Array),
  /** By run: its first column, the column after its last, and its patch. */
  starts: z.instanceof(Int32Array),
  ends: z.instanceof(Int32Array),
  patches: z.instanceof(Int32Array),
  /** By patch: its area within the tile. */
  areas: z.instanceof(Float64Array),
  /** The patches numbered below this touch the first or the last row, and may go on in the next tile. */
  edgePatches: z.number(),
});
export type PatchTile = z.infer<typeof PatchTile>;

export const packTile = (tile: PatchTile): Uint8Array => deflateSync(serialize(tile), { level: 1 });

export const unpackTile = (bytes: Uint8Array): PatchTile => PatchTile.parse(deserialize(inflateSync(bytes)));

/** The runs numbered from `first` up to `end`. */
export interface RunRow {
  starts: ArrayLike<number>;
  ends: ArrayLike<number>;
  first: number;
  end: number;
}

export function runsInRow(
  { starts, ends, rowStarts }: Record<'starts' | 'ends' | 'rowStarts', ArrayLike<number>>,
  row: number,
): RunRow {
  return { starts, ends, first: rowStarts[row], end: rowStarts[row + 1] };
}

/** Visits each pair of runs in two adjoining rows that share an edge or a corner. */
export function forEachTouching(
  above: RunRow,
  below: RunRow,
  visit: (runAbove: number, runBelow: number) => void,
): void {
  for (let upper = above.first, lower = below.first; upper < above.end && lower < below.end;) {
    if (above.starts[upper] <= below.ends[lower] && below.starts[lower] <= above.ends[upper]) visit(upper, lower);
    if (above.ends[upper] < below.ends[lower]) upper++;
    else lower++;
  }
}

/** Labels a tile that is given row by row. */
export class TileLabeller {
  private readonly runs = { rowStarts: [0], starts: [] as number[], ends: [] as number[] };
  private readonly sets = new DisjointSets();

  /** `inPatch` holds zeros and ones. */
  addRow(inPatch: Uint8Array, cellArea: number): void {
    const { rowStarts, starts, ends } = this.runs;
    for (let column = 0; column < inPatch.length; column++) {
      if (inPatch[column] === 0) continue;
      const start = column;
      while (column < inPatch.length && inPatch[column] !== 0) column++;
      starts.push(start);
      ends.push(column);
      this.sets.add((column - start) * cellArea);
    }
    const row = rowStarts.push(starts.length) - 2;
    if (row > 0)
      forEachTouching(runsInRow(this.runs, row - 1), runsInRow(this.runs, row), (a, b) => this.sets.join(a, b));
  }

  finish(): PatchTile {
    const { rowStarts, starts, ends } = this.runs;
    const patches = new Int32Array(starts.length).fill(-1);
    const areas: number[] = [];
    const label = ({ first, end }: { first: number; end: number }): void => {
      for (let run = first; run < end; run++) {
        const root = this.sets.rootOf(run);
        if (patches[root] < 0) patches[root] = areas.push(this.sets.totalOf(root)) - 1;
        patches[run] = patches[root];
      }
    };
    label(runsInRow(this.runs, 0));
    label(runsInRow(this.runs, rowStarts.length - 2));
    const edgePatches = areas.length;
    label({ first: 0, end: starts.length });
    return {
      rowStarts: new Int32Array(rowStarts),
      starts: new Int32Array(starts),
      ends: new Int32Array(ends),
      patches,
      areas: new Float64Array(areas),
      edgePatches,
    };
  }
}

// What the report says of an output map, gathered while the map streams past.
import { z } from 'zod';
import { bytesOf, type Cells, cellsOf } from '../raster/cells.js';
import { centreX, centreY, columnAt, type Grid, rowAt, type Window } from '../raster/grid.js';
import { type Preview, previewGrid } from '../raster/preview.js';
import type { Runs } from './grid/runs.js';

const PREVIEW_SIDE = 280;

export const SavedSummary = z.object({
  cells: z.number(),
  weight: z.number(),
  weightedSum: z.number(),
  preview: z.base64(),
});
type SavedSummary = z.infer<typeof SavedSummary>;

export class MapSummary {
  readonly preview: Preview;
  validCells = 0;
  private weight = 0;
  private weightedSum = 0;
  private readonly sampledColumns: number[];
  private readonly sampledRows: number[];

  constructor(
    grid: Grid,
    private readonly nodata: number,
  ) {
    const small = previewGrid(grid, PREVIEW_SIDE);
    this.sampledColumns = Array.from({ length: small.columns }, (_, column) => columnAt(grid, centreX(small, column)));
    this.sampledRows = Array.from({ length: small.rows }, (_, row) => rowAt(grid, centreY(small, row)));
    this.preview = { columns: small.columns, rows: small.rows, values: new Float64Array(small.columns * small.rows) };
  }

  /** Weighted by the cells' true areas. Undefined when no cell has a value. */
  get mean(): number | undefined {
    return this.validCells > 0 ? this.weightedSum / this.weight : undefined;
  }

  /** Takes the value of each run. Also replaces NaN by the map's nodata, which saves a second pass. */
  addAndSeal(values: Cells, { cellCounts, areas }: Runs): void {
    let { validCells, weight, weightedSum } = this;
    for (let run = 0; run < values.length; run++) {
      const value = values[run];
      if (Number.isNaN(value)) values[run] = this.nodata;
      else if (value !== this.nodata) {
        validCells += cellCounts[run];
        weight += areas[run];
        weightedSum += value * areas[run];
      }
    }
    [this.validCells, this.weight, this.weightedSum] = [validCells, weight, weightedSum];
  }

  /** Takes the preview's share of a band. */
  sample(values: Cells, runs: Runs, { row, rows }: Window): void {
    for (let at = 0; at < rows; at++) {
      const start = this.sampledRows.indexOf(row + at) * this.preview.columns;
      if (start < 0) continue;
      runs.runsAt(at, this.sampledColumns).forEach((run, column) => {
        this.preview.values[start + column] = values[run] === this.nodata ? NaN : values[run];
      });
    }
  }

  /** The totals so far, and the rows of the preview that lie in `part`. */
  save(part: Window): SavedSummary {
    const preview = Buffer.from(bytesOf(this.previewOf(part))).toString('base64');
    return { cells: this.validCells, weight: this.weight, weightedSum: this.weightedSum, preview };
  }

  restore(part: Window, { cells, weight, weightedSum, preview }: SavedSummary): void {
    [this.validCells, this.weight, this.weightedSum] = [cells, weight, weightedSum];
    this.previewOf(part).set(cellsOf('float64', Buffer.from(preview, 'base64')));
  }

  private previewOf({ row, rows }: Window): Float64Array {
    const cellsAbove = (limit: number): number =>
      this.sampledRows.filter((each) => each < limit).length * this.preview.columns;
    return this.preview.values.subarray(cellsAbove(row), cellsAbove(row + rows));
  }
}

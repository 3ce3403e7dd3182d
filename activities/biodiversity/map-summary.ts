// What the report says of an output map, gathered while the map streams past.
import { z } from 'zod';
import { bytesOf, type Cells, cellsOf } from '../raster/cells.js';
import { centreX, centreY, columnAt, type Grid, rowAt, type Window } from '../raster/grid.js';
import { type Preview, previewGrid } from '../raster/preview.js';

const PREVIEW_SIDE = 280;

export const SavedSummary = z.object({
  cells: z.number(),
  weight: z.number(),
  weightedSum: z.number(),
  preview: z.base64(),
});
type SavedSummary = z.infer<typeof SavedSummary>;

/** Returns the count and the sum of the valid cells, having turned NaN into nodata. */
function sealFloats(values: Float32Array, nodata: number): [number, number] {
  let missing = 0;
  let sum = 0;
  for (let at = 0; at < values.length; at++) {
    const value = values[at];
    if (Number.isNaN(value) || value === nodata) {
      values[at] = nodata;
      missing++;
    } else sum += value;
  }
  return [values.length - missing, sum];
}

function tallyCells(cells: Cells, nodata: number): [number, number] {
  let count = 0;
  let sum = 0;
  for (let at = 0; at < cells.length; at++) {
    if (cells[at] === nodata || Number.isNaN(cells[at])) continue;
    count++;
    sum += cells[at];
  }
  return [count, sum];
}

export class MapSummary {
  readonly preview: Preview;
  validCells = 0;
  private weight = 0;
  private weightedSum = 0;
  private readonly sampledColumns: number[];
  private readonly sampledRows: number[];

  constructor(
    private readonly grid: Grid,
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

  /** Also replaces NaN in single-precision `cells` by the map's nodata, which saves a second pass over them. */
  addAndSeal(cells: Cells, { row, rows, columns }: Window): void {
    for (let at = 0; at < rows; at++) {
      const line = cells.subarray(at * columns, (at + 1) * columns);
      const [count, sum] = line instanceof Float32Array ? sealFloats(line, this.nodata) : tallyCells(line, this.nodata);
      const area = Math.cos((centreY(this.grid, row + at) * Math.PI) / 180);
      this.validCells += count;
      this.weight += count * area;
      this.weightedSum += sum * area;
      const previewRow = this.sampledRows.indexOf(row + at);
      if (previewRow < 0) continue;
      const samples = this.sampledColumns.map((column) => (line[column] === this.nodata ? NaN : line[column]));
      this.preview.values.set(samples, previewRow * this.preview.columns);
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

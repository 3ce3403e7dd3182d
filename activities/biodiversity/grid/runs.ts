// Maps of classes, oceans and refined inputs are mostly stretches of equal cells. A cell-wise calculation has one result
// for such a stretch, so it is evaluated once for all of it.
import { bytesOf, type Cells, cellTypeOf } from '../../raster/cells.js';
import { centreY, stripRows } from '../../raster/grid.js';
import { type RunLengths, wordsOf } from '../../raster/run-lengths.js';
import { ArrayPool } from './array-pool.js';
import type { Band, Field } from './band.js';
import type { Input } from './input.js';
import type { WorkingGrid } from './working-grid.js';

/** What a cell-wise calculation reads. */
export type Source = Input | Field<Cells>;

function markChanges(row: Cells, changes: Uint8Array): void {
  for (let column = 1; column < row.length; column++) if (row[column] !== row[column - 1]) changes[column] = 1;
}

function repeatsRowAbove(cells: Cells, start: number, columns: number): boolean {
  const rowAt = (first: number): Uint8Array => bytesOf(cells.subarray(first, first + columns));
  return Buffer.compare(rowAt(start), rowAt(start - columns)) === 0;
}

/**
 * The runs of a band: the stretches of a row over which no source changes. A row that equals the one above shares its
 * runs. The arrays have one item a run; in a Float32Array, NaN stands for nodata.
 */
export class Runs extends ArrayPool implements RunLengths {
  readonly columns: number;
  readonly lengths: Int32Array;
  rows: RunLengths['rows'] = [];
  /** By run: its cells, and their area relative to a cell on the equator. */
  readonly cellCounts: Int32Array;
  readonly areas: Float64Array;
  /** By run: its first cell in the band. */
  private readonly starts: Int32Array;

  private readonly changes: Uint8Array;
  private readonly picked = new Map<Source, Cells>();

  constructor(private readonly grid: WorkingGrid) {
    const capacity = stripRows(grid) * grid.columns;
    super(capacity);
    this.columns = grid.columns;
    [this.cellCounts, this.starts, this.lengths] = [1, 2, 3].map(() => new Int32Array(capacity));
    this.areas = new Float64Array(capacity);
    this.changes = new Uint8Array(grid.columns);
  }

  async load(band: Band, sources: Source[]): Promise<void> {
    const layers = await Promise.all(
      sources.map(async (source) => (typeof source === 'function' ? source(band) : band.read(source))),
    );
    const { row: top, rows, columns } = band.window;
    const words = layers.map(wordsOf);
    let count = 0;
    this.rows = [];
    for (let row = 0, end = 1; row < rows; row = end++) {
      const isRepeat = (other: number): boolean =>
        words.every((cells) => repeatsRowAbove(cells, other * columns, columns));
      while (end < rows && isRepeat(end)) end++;
      let area = 0;
      for (let each = row; each < end; each++) area += Math.cos((centreY(this.grid, top + each) * Math.PI) / 180);
      this.changes.fill(0);
      for (const cells of words) markChanges(cells.subarray(row * columns, (row + 1) * columns), this.changes);
      count = this.addRuns(count, row * columns, end - row, area);
      this.rows.push({ repeats: end - row, endRun: count });
    }
    this.takeBack(count);
    sources.forEach((source, index) => this.picked.set(source, this.pick(layers[index])));
  }

  /** In the source's own type, with its own nodata value. */
  of<Values extends Cells = Cells>(source: Input | Field<Values>): Values {
    const values = this.picked.get(source);
    if (!values) throw new Error('the calculation reads a source that it did not list');
    return values as Values;
  }

  /** In single precision, with NaN for nodata. */
  values(input: Input): Float32Array {
    return this.valuesOf(this.of(input), input.nodata);
  }

  /** The run of each of some ascending columns, in a row that is counted from the top of the band. */
  runsAt(row: number, columns: number[]): number[] {
    let [run, firstRow] = [0, 0];
    for (const { repeats, endRun } of this.rows) {
      if (row < firstRow + repeats) break;
      [run, firstRow] = [endRun, firstRow + repeats];
    }
    return columns.map((column) => {
      while (this.starts[run] + this.lengths[run] <= firstRow * this.columns + column) run++;
      return run;
    });
  }

  /** Of one distinct row, from `changes`. Returns the new number of runs. */
  private addRuns(run: number, firstCell: number, repeats: number, area: number): number {
    const { changes } = this;
    for (let start = 0, column = 1; column <= changes.length; column++) {
      if (column < changes.length && changes[column] === 0) continue;
      this.starts[run] = firstCell + start;
      this.lengths[run] = column - start;
      this.cellCounts[run] = (column - start) * repeats;
      this.areas[run++] = (column - start) * area;
      start = column;
    }
    return run;
  }

  private pick(cells: Cells): Cells {
    const values = this.array(cellTypeOf(cells));
    const [from, to, { starts }] = [wordsOf(cells), wordsOf(values), this];
    for (let run = 0; run < to.length; run++) to[run] = from[starts[run]];
    return values;
  }
}

import type { Cells } from '../../raster/cells.js';
import { rowBands, STRIP_CELLS, stripRows, wholeWindow, type Window } from '../../raster/grid.js';
import type { StepContext } from '../../step.js';
import { ArrayPool } from './array-pool.js';
import type { Input } from './input.js';
import { resample } from './resample.js';
import { cellAreaKm2, type WorkingGrid } from './working-grid.js';

/** A few whole rows of the working grid. Its arrays have one item a cell, and last until it moves on. */
export class Band extends ArrayPool {
  window: Window = { column: 0, row: 0, columns: 0, rows: 0 };

  private constructor(
    readonly grid: WorkingGrid,
    private readonly context: StepContext,
  ) {
    super(stripRows(grid) * grid.columns);
  }

  /** From north to south, reporting progress as `activity`. */
  static async *over(
    grid: WorkingGrid,
    context: StepContext,
    activity: string,
    within = wholeWindow(grid),
  ): AsyncGenerator<Band> {
    const band = new Band(grid, context);
    for (const window of rowBands(grid, STRIP_CELLS, within)) {
      context.progress({
        message: `${activity}, row ${window.row + 1} of ${grid.rows}`,
        done: window.row,
        total: grid.rows,
      });
      band.window = window;
      band.takeBack(window.rows * window.columns);
      yield band;
      await context.pause();
    }
  }

  /** In the input's own type, with its own nodata value. `rowShift` reads that many rows further south. */
  async read(input: Input, rowShift = 0): Promise<Cells> {
    const cells = this.array(input.raster.cellType);
    await resample(input, this.grid, { ...this.window, row: this.window.row + rowShift }, cells, () =>
      this.context.pause(),
    );
    return cells;
  }

  /** In single precision, with NaN for nodata. */
  async values(input: Input): Promise<Float32Array> {
    return this.valuesOf(await this.read(input), input.nodata);
  }

  /** In km². */
  cellAreas(fixKnownDefects: boolean): Float32Array {
    const [areas, { row, rows, columns }] = [this.floats(), this.window];
    for (let at = 0; at < rows; at++)
      areas.fill(cellAreaKm2(this.grid, row + at, fixKnownDefects), at * columns, (at + 1) * columns);
    return areas;
  }
}

/** Values on the working grid that are worked out band by band, such as distances. It may be asked for any band. */
export type Field<Values extends Cells = Float32Array> = (band: Band) => Values | Promise<Values>;

const CELLS_BETWEEN_CHECKPOINTS = 2 ** 24;

/** The stretches of rows after each of which a pass over the grid saves its work. */
export function checkpointParts(grid: WorkingGrid): Window[] {
  return rowBands(grid, CELLS_BETWEEN_CHECKPOINTS);
}

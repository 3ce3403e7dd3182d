import { type Cells, type CellType, newCells } from '../../raster/cells.js';
import { rowBands, STRIP_CELLS, stripRows, wholeWindow, type Window } from '../../raster/grid.js';
import type { StepContext } from '../../step.js';
import type { Input } from './input.js';
import { resample } from './resample.js';
import { cellAreaKm2, type WorkingGrid } from './working-grid.js';

function blankNodata(values: Float32Array, nodata: number): Float32Array {
  for (let at = 0; at < values.length; at++) if (values[at] === nodata) values[at] = NaN;
  return values;
}

/**
 * A few whole rows of the working grid. The arrays it hands out hold leftovers, and are taken back when it moves on,
 * so a calculation allocates nothing as it streams. In a Float32Array, NaN stands for nodata.
 */
export class Band {
  window: Window = { column: 0, row: 0, columns: 0, rows: 0 };
  private readonly pools = new Map<CellType, { arrays: Cells[]; used: number }>();

  private constructor(
    readonly grid: WorkingGrid,
    private readonly context: StepContext,
  ) {}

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
      for (const pool of band.pools.values()) pool.used = 0;
      yield band;
      await context.pause();
    }
  }

  array(type: CellType): Cells {
    const pool = this.pools.get(type) ?? { arrays: [], used: 0 };
    this.pools.set(type, pool);
    pool.arrays[pool.used] ??= newCells(type, stripRows(this.grid) * this.grid.columns);
    return pool.arrays[pool.used++].subarray(0, this.window.rows * this.window.columns);
  }

  floats(): Float32Array {
    return this.array('float32') as Float32Array;
  }

  bytes(): Uint8Array {
    return this.array('uint8') as Uint8Array;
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
    const cells = await this.read(input);
    return cells instanceof Float32Array ? blankNodata(cells, input.nodata) : this.valuesOf(cells, input.nodata);
  }

  /** A copy of cells that have been read, in single precision and with NaN for nodata. */
  valuesOf(cells: Cells, nodata: number): Float32Array {
    const values = this.floats();
    values.set(cells);
    return blankNodata(values, Math.fround(nodata));
  }

  /** In km². */
  cellAreas(fixKnownDefects: boolean): Float32Array {
    const [areas, { row, rows, columns }] = [this.floats(), this.window];
    for (let at = 0; at < rows; at++)
      areas.fill(cellAreaKm2(this.grid, row + at, fixKnownDefects), at * columns, (at + 1) * columns);
    return areas;
  }
}

const CELLS_BETWEEN_CHECKPOINTS = 2 ** 24;

/** The stretches of rows after each of which a pass over the grid saves its work. */
export function checkpointParts(grid: WorkingGrid): Window[] {
  return rowBands(grid, CELLS_BETWEEN_CHECKPOINTS);
}

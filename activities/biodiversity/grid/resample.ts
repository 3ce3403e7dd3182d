// Brings an input onto the working grid: cropped or padded with its nodata, then refined or coarsened.
import { type Cells, copyWindow, isFloat, newCells } from '../../raster/cells.js';
import { overlap, STRIP_CELLS, wholeWindow, type Window } from '../../raster/grid.js';
import { type Input, windowInInput } from './input.js';
import type { WorkingGrid } from './working-grid.js';

async function readPadded({ raster, nodata }: Input, window: Window, into?: Cells): Promise<Cells> {
  const inside = overlap(window, wholeWindow(raster.grid));
  if (inside?.columns === window.columns && inside.rows === window.rows) return raster.read(window, into);
  const cells = (into ?? newCells(raster.cellType, window.columns * window.rows)).fill(nodata);
  if (inside) copyWindow(await raster.read(inside), inside, cells, window, inside);
  return cells;
}

const remainder = (value: number, divisor: number): number => ((value % divisor) + divisor) % divisor;

/** The first `skipped` repeats of the first value lie west of the window. */
function repeatAlongRow(coarse: Cells, factor: number, skipped: number, row: Cells): void {
  for (let from = 0, at = 0, end = factor - skipped; at < row.length; from++, end += factor) {
    const value = coarse[from];
    for (const stop = Math.min(end, row.length); at < stop; at++) row[at] = value;
  }
}

async function refine(input: Input, grid: WorkingGrid, window: Window, into: Cells): Promise<void> {
  const factor = input.cellSeconds / grid.cellSeconds;
  const source = windowInInput(input, grid, window);
  const coarse = await readPadded(input, source);
  const skippedColumns = remainder(grid.westCells + window.column, factor);
  const skippedRows = remainder(window.row - grid.northCells, factor);
  for (let row = 0; row < window.rows; row++) {
    const start = row * window.columns;
    if (row > 0 && (row + skippedRows) % factor !== 0) into.copyWithin(start, start - window.columns, start);
    else {
      const coarseRow = coarse.subarray(Math.floor((row + skippedRows) / factor) * source.columns);
      repeatAlongRow(coarseRow, factor, skippedColumns, into.subarray(start, start + window.columns));
    }
  }
}

/** Gathers the fine rows under one coarse row. */
interface Summary {
  add(fineRow: Cells): void;
  /** Also starts the next row. */
  takeInto(coarseRow: Cells): void;
}

function meanOfValid(columns: number, factor: number, nodata: number): Summary {
  const [sums, counts] = [new Float64Array(columns), new Float64Array(columns)];
  return {
    add(fineRow) {
      for (let column = 0, at = 0; column < columns; column++) {
        for (const end = at + factor; at < end; at++) {
          if (fineRow[at] === nodata || Number.isNaN(fineRow[at])) continue;
          sums[column] += fineRow[at];
          counts[column]++;
        }
      }
    },
    takeInto(coarseRow) {
      for (let column = 0; column < columns; column++)
        coarseRow[column] = counts[column] ? sums[column] / counts[column] : nodata;
      sums.fill(0);
      counts.fill(0);
    },
  };
}

/** Nodata takes part like any code, and a tie goes to the smallest. */
function majority(columns: number, factor: number): Summary {
  const tallies = Array.from({ length: columns }, () => new Map<number, number>());
  return {
    add(fineRow) {
      for (let column = 0, at = 0; column < columns; column++) {
        for (const end = at + factor; at < end;) {
          const [first, code] = [at, fineRow[at]];
          while (at < end && fineRow[at] === code) at++;
          tallies[column].set(code, (tallies[column].get(code) ?? 0) + at - first);
        }
      }
    },
    takeInto(coarseRow) {
      tallies.forEach((tally, column) => {
        let most = 0;
        tally.forEach((count, code) => {
          if (count < most || (count === most && code > coarseRow[column])) return;
          most = count;
          coarseRow[column] = code;
        });
        tally.clear();
      });
    },
  };
}

/** A few fine rows at a time, since one coarse cell may cover millions of fine ones. */
async function coarsen(
  input: Input,
  grid: WorkingGrid,
  window: Window,
  into: Cells,
  pause: () => Promise<void>,
): Promise<void> {
  const factor = grid.cellSeconds / input.cellSeconds;
  const source = windowInInput(input, grid, window);
  const summary = isFloat(input.raster.cellType)
    ? meanOfValid(window.columns, factor, input.nodata)
    : majority(window.columns, factor);
  const height = Math.ceil(STRIP_CELLS / source.columns);
  for (let first = 0; first < source.rows; first += height) {
    const rows = Math.min(height, source.rows - first);
    const fine = await readPadded(input, { ...source, row: source.row + first, rows });
    for (let row = 0; row < rows; row++) {
      summary.add(fine.subarray(row * source.columns));
      const coarseRowsDone = (first + row + 1) / factor;
      if (Number.isInteger(coarseRowsDone)) summary.takeInto(into.subarray((coarseRowsDone - 1) * window.columns));
    }
    await pause();
  }
}

/** `into` has the input's cell type and the window's size. */
export async function resample(
  input: Input,
  grid: WorkingGrid,
  window: Window,
  into: Cells,
  pause: () => Promise<void>,
): Promise<void> {
  if (input.cellSeconds > grid.cellSeconds) await refine(input, grid, window, into);
  else if (input.cellSeconds < grid.cellSeconds) await coarsen(input, grid, window, into, pause);
  else await readPadded(input, windowInInput(input, grid, window), into);
}

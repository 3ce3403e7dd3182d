import { bytesOf, type Cells, cellsOf } from './cells.js';

/** How the rows of a strip divide into runs of equal cells. The runs' values are kept apart, one item a run. */
export interface RunLengths {
  columns: number;
  /** By run. */
  lengths: Int32Array;
  /** The distinct rows: how many times in succession each occurs, and the number of runs up to its end. */
  rows: { repeats: number; endRun: number }[];
}

/** The same memory as words, so that NaN equals NaN and a loop meets few kinds of array. */
export function wordsOf(cells: Cells): Cells {
  const size = cells.BYTES_PER_ELEMENT;
  return cellsOf(size === 1 ? 'uint8' : size === 2 ? 'uint16' : size === 4 ? 'int32' : 'float64', bytesOf(cells));
}

export function cellCountOf({ columns, rows }: RunLengths): number {
  return rows.reduce((count, { repeats }) => count + repeats * columns, 0);
}

/** Gives each cell the value of its run. Both arrays must be of one type. */
export function spreadRuns(values: Cells, { columns, lengths, rows }: RunLengths, cells: Cells): void {
  const [from, to] = [wordsOf(values), wordsOf(cells)];
  let cell = 0;
  let run = 0;
  for (const { repeats, endRun } of rows) {
    for (; run < endRun; run++) {
      const value = from[run];
      for (const end = cell + lengths[run]; cell < end; cell++) to[cell] = value;
    }
    for (let copy = 1; copy < repeats; copy++, cell += columns) to.copyWithin(cell, cell - columns, cell);
  }
}

import { closeSync, ftruncateSync, openSync, writeSync } from 'node:fs';
import { readBytes } from '../../raster/file-bytes.js';
import { type Grid, STRIP_CELLS, type Window } from '../../raster/grid.js';

/** The choices of all regions, as a scratch file of one byte a cell. 0 is a cell that no class took. */
export class ChoiceGrid implements Disposable {
  private readonly descriptor: number;

  constructor(
    path: string,
    private readonly grid: Grid,
  ) {
    this.descriptor = openSync(path, 'w+');
    ftruncateSync(this.descriptor, grid.columns * grid.rows);
  }

  /** The cells must come row by row. */
  write(rows: Float32Array, columns: Float32Array, choices: Uint8Array): void {
    const positionOf = (cell: number): number => rows[cell] * this.grid.columns + columns[cell];
    const buffer = new Uint8Array(STRIP_CELLS);
    for (let first = 0, end = 0; first < choices.length; first = end) {
      const start = positionOf(first);
      while (end < choices.length && positionOf(end) < start + buffer.length) end++;
      const stretch = readBytes(this.descriptor, start, buffer.subarray(0, positionOf(end - 1) - start + 1));
      for (let cell = first; cell < end; cell++) stretch[positionOf(cell) - start] = choices[cell];
      for (let done = 0; done < stretch.length;)
        done += writeSync(this.descriptor, stretch, done, stretch.length - done, start + done);
    }
  }

  read({ row }: Window, into: Uint8Array): Uint8Array {
    return readBytes(this.descriptor, row * this.grid.columns, into);
  }

  [Symbol.dispose](): void {
    closeSync(this.descriptor);
  }
}

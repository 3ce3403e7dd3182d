// The allocatable cells of each region, sorted out into scratch files in one pass over the grid.
import { appendFileSync, closeSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { bytesOf, cellsOf } from '../../raster/cells.js';
import { readBytes } from '../../raster/file-bytes.js';
import type { Window } from '../../raster/grid.js';

/** A cell's record is these, then its suitability for each class. Single precision holds any row or column exactly. */
export const FIELD = { row: 0, column: 1, area: 2, firstSuitability: 3 } as const;

const RECORDS_A_READ = 2 ** 16;

export class RegionCells {
  /** The number of cells, by region. */
  readonly counts = new Map<number, number>();
  private readonly fields: number;

  constructor(
    private readonly folder: string,
    classes: number,
  ) {
    this.fields = FIELD.firstSuitability + classes;
  }

  /** `cells` index the band's arrays, in ascending order. */
  append(
    region: number,
    cells: number[],
    { row, columns }: Window,
    areas: Float32Array,
    suitabilities: Float32Array[],
  ): void {
    const records = new Float32Array(cells.length * this.fields);
    let end = 0;
    for (const cell of cells) {
      records[end++] = row + Math.floor(cell / columns);
      records[end++] = cell % columns;
      records[end++] = areas[cell] || 0;
      for (const values of suitabilities) records[end++] = values[cell];
    }
    appendFileSync(this.pathOf(region), bytesOf(records));
    this.counts.set(region, (this.counts.get(region) ?? 0) + cells.length);
  }

  /** One field of all the region's cells, row by row. */
  readField(region: number, field: number): Float32Array {
    const values = new Float32Array(this.counts.get(region) ?? 0);
    if (values.length === 0) return values;
    const recordBytes = this.fields * Float32Array.BYTES_PER_ELEMENT;
    const buffer = new Uint8Array(Math.min(values.length, RECORDS_A_READ) * recordBytes);
    const descriptor = openSync(this.pathOf(region), 'r');
    try {
      for (let first = 0; first < values.length; first += RECORDS_A_READ) {
        const count = Math.min(RECORDS_A_READ, values.length - first);
        const records = cellsOf(
          'float32',
          readBytes(descriptor, first * recordBytes, buffer.subarray(0, count * recordBytes)),
        );
        for (let at = 0; at < count; at++) values[first + at] = records[at * this.fields + field];
      }
    } finally {
      closeSync(descriptor);
    }
    return values;
  }

  private pathOf(region: number): string {
    return join(this.folder, `region_${region}`);
  }
}

import { type Cells, type CellType, newCells } from '../../raster/cells.js';

/**
 * Hands out arrays of one length and takes them all back at once, so that a calculation allocates nothing as it
 * streams. An array holds leftovers when it is handed out.
 */
export class ArrayPool {
  private readonly pools = new Map<CellType, { arrays: Cells[]; used: number }>();
  private length = 0;

  constructor(private readonly capacity: number) {}

  array(type: CellType): Cells {
    const pool = this.pools.get(type) ?? { arrays: [], used: 0 };
    this.pools.set(type, pool);
    pool.arrays[pool.used] ??= newCells(type, this.capacity);
    return pool.arrays[pool.used++].subarray(0, this.length);
  }

  floats(): Float32Array {
    return this.array('float32') as Float32Array;
  }

  doubles(): Float64Array {
    return this.array('float64') as Float64Array;
  }

  bytes(): Uint8Array {
    return this.array('uint8') as Uint8Array;
  }

  /** A copy in single precision, with NaN for nodata. */
  valuesOf(cells: Cells, nodata: number): Float32Array {
    const [values, blank] = [this.floats(), Math.fround(nodata)];
    values.set(cells);
    for (let at = 0; at < values.length; at++) if (values[at] === blank) values[at] = NaN;
    return values;
  }

  protected takeBack(newLength: number): void {
    this.length = newLength;
    for (const pool of this.pools.values()) pool.used = 0;
  }
}

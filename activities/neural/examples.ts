import { createHash } from 'node:crypto';
import type { Feed } from '../onnx/session.js';
import type { NetworkInput } from './network.js';

/** Where a column's values lie: at `index` in each row of `numbers` or of `codes`. */
export interface Place {
  store: 'numbers' | 'codes';
  index: number;
}

export function placesOf(columns: NetworkInput[]): Place[] {
  const used = { numbers: 0, codes: 0 };
  return columns.map(({ type }) => {
    const store = type === 'continuous' ? 'numbers' : 'codes';
    return { store, index: used[store]++ };
  });
}

export function widthsOf(columns: NetworkInput[]): Record<Place['store'], number> {
  const numbers = columns.filter(({ type }) => type === 'continuous').length;
  return { numbers, codes: columns.length - numbers };
}

/** Encoded rows: a network's inputs and then, for training, its target. A category is one code, never a one-hot. */
export class Examples {
  /** Row by row, so that fetching a shuffled row touches little memory. */
  readonly numbers: Float32Array;
  readonly codes: Uint16Array | Uint32Array;
  readonly widths: Record<Place['store'], number>;
  private readonly places: Place[];

  constructor(
    readonly columns: NetworkInput[],
    readonly rows: number,
  ) {
    this.places = placesOf(columns);
    this.widths = widthsOf(columns);
    const narrow = columns.every((column) => column.type === 'continuous' || column.levels <= 2 ** 16);
    this.numbers = new Float32Array(rows * this.widths.numbers);
    this.codes = new (narrow ? Uint16Array : Uint32Array)(rows * this.widths.codes);
  }

  get(row: number, column: number): number {
    const { store, index } = this.places[column];
    return this[store][row * this.widths[store] + index];
  }

  /** Fills one column from `firstRow` on. */
  setColumn(column: number, firstRow: number, values: ArrayLike<number>): void {
    const { store, index } = this.places[column];
    const [into, width] = [this[store], this.widths[store]];
    for (let row = 0; row < values.length; row++) into[(firstRow + row) * width + index] = values[row];
  }

  subset(rows: ArrayLike<number>): Examples {
    const subset = new Examples(this.columns, rows.length);
    for (const store of ['numbers', 'codes'] as const) {
      const width = this.widths[store];
      for (let row = 0; row < rows.length; row++) {
        subset[store].set(this[store].subarray(rows[row] * width, (rows[row] + 1) * width), row * width);
      }
    }
    return subset;
  }

  /** An order of the rows, and a digest of them, that depend on their content alone and not on how they arrived. */
  canonical(): { order: Uint32Array; digest: string } {
    const stores = [
      { words: new Uint32Array(this.numbers.buffer), width: this.widths.numbers },
      { words: this.codes, width: this.widths.codes },
    ];
    // Each key is a row's hash above its number, so that the native sort does nearly all the work.
    const keys = new BigUint64Array(this.rows);
    const halves = new Uint32Array(keys.buffer);
    for (let row = 0; row < this.rows; row++) {
      let hash = 0;
      for (const { words, width } of stores) {
        for (let at = row * width; at < (row + 1) * width; at++) {
          hash = Math.imul(hash ^ words[at], 0x9e3779b1);
          hash ^= hash >>> 15;
        }
      }
      halves[2 * row] = row;
      halves[2 * row + 1] = hash;
    }
    keys.sort();
    const order = new Uint32Array(this.rows).map((_zero, rank) => halves[2 * rank]);
    const hashes = order.map((_row, rank) => halves[2 * rank + 1]);
    const byContent = (a: number, b: number): number => {
      for (const { words, width } of stores) {
        for (let index = 0; index < width; index++) {
          const difference = words[a * width + index] - words[b * width + index];
          if (difference !== 0) return difference;
        }
      }
      return 0;
    };
    for (let start = 0, end = 1; end <= this.rows; end++) {
      if (hashes[end] === hashes[start]) continue;
      if (end - start > 1) order.subarray(start, end).sort(byContent);
      start = end;
    }
    return { order, digest: createHash('sha256').update(hashes).digest('hex') };
  }
}

/** Lays rows out as the graphs take them, [batch, column, row], in buffers that it reuses. */
export class BatchPacker {
  private numbers = new Float32Array();
  private codes = new Int32Array();

  /** The number of `rows` is a multiple of `batchSize`. The feeds hold until the next call. */
  pack(examples: Examples, rows: Uint32Array, batchSize: number): Record<Place['store'], Feed> {
    const { widths } = examples;
    if (this.numbers.length < rows.length * widths.numbers)
      this.numbers = new Float32Array(rows.length * widths.numbers);
    if (this.codes.length < rows.length * widths.codes) this.codes = new Int32Array(rows.length * widths.codes);
    const batches = rows.length / batchSize;
    for (let first = 0; first < rows.length; first += batchSize) {
      const batch = rows.subarray(first, first + batchSize);
      packNumbers(examples.numbers, widths.numbers, batch, this.numbers.subarray(first * widths.numbers));
      packCodes(examples.codes, widths.codes, batch, this.codes.subarray(first * widths.codes));
    }
    const feed = (store: Place['store']): Feed => ({
      data: this[store].subarray(0, rows.length * widths[store]),
      dims: [batches, widths[store], batchSize],
    });
    return { numbers: feed('numbers'), codes: feed('codes') };
  }
}

/** Rows are turned a tile at a time, which stays in the processor's first cache. */
const TILE_ROWS = 128;

// Twins, because one function that sees both kinds of array runs at half the speed.
function packNumbers(from: Float32Array, width: number, rows: Uint32Array, into: Float32Array): void {
  const count = rows.length;
  for (let first = 0; first < count; first += TILE_ROWS) {
    const end = Math.min(count, first + TILE_ROWS);
    for (let column = 0; column < width; column++) {
      for (let row = first; row < end; row++) into[column * count + row] = from[rows[row] * width + column];
    }
  }
}

function packCodes(from: Uint16Array | Uint32Array, width: number, rows: Uint32Array, into: Int32Array): void {
  const count = rows.length;
  for (let first = 0; first < count; first += TILE_ROWS) {
    const end = Math.min(count, first + TILE_ROWS);
    for (let column = 0; column < width; column++) {
      for (let row = first; row < end; row++) into[column * count + row] = from[rows[row] * width + column];
    }
  }
}

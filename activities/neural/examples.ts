import { createHash } from 'node:crypto';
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

export const STORES = ['numbers', 'codes'] as const;

export const codeTypeOf = (columns: NetworkInput[]): 'uint16' | 'int32' =>
  columns.every((column) => column.type === 'continuous' || column.levels <= 2 ** 16) ? 'uint16' : 'int32';

/** Encoded rows: a network's inputs and then, for training, its target. A category is one code, never a one-hot. */
export class Examples {
  /** Row by row, as are `codes`. */
  readonly numbers: Float32Array;
  readonly codes: Uint16Array | Int32Array;
  readonly widths: Record<Place['store'], number>;
  private readonly places: Place[];

  constructor(
    readonly columns: NetworkInput[],
    readonly rows: number,
  ) {
    this.places = placesOf(columns);
    this.widths = widthsOf(columns);
    this.numbers = new Float32Array(rows * this.widths.numbers);
    this.codes = new (codeTypeOf(columns) === 'uint16' ? Uint16Array : Int32Array)(rows * this.widths.codes);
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

  /** `count` rows of one store, without a copy. */
  slice(store: Place['store'], first: number, count: number): Examples[Place['store']] {
    return this[store].subarray(first * this.widths[store], (first + count) * this.widths[store]);
  }

  copyRows(source: Examples, first: number, count: number, toRow: number): void {
    for (const store of STORES) this[store].set(source.slice(store, first, count), toRow * this.widths[store]);
  }

  subset(rows: number[]): Examples {
    const subset = new Examples(this.columns, rows.length);
    rows.forEach((row, index) => subset.copyRows(this, row, 1, index));
    return subset;
  }

  /** Moves row `order[i]` to place i, cycle by cycle, since a second copy would double the memory of a fit. */
  reorder(order: Uint32Array): void {
    const placed = new Uint8Array(this.rows);
    const held = new Examples(this.columns, 1);
    for (let start = 0; start < this.rows; start++) {
      if (placed[start]) continue;
      held.copyRows(this, start, 1, 0);
      let row = start;
      for (; order[row] !== start; row = order[row]) {
        for (const store of STORES) {
          const width = this.widths[store];
          this[store].copyWithin(row * width, order[row] * width, (order[row] + 1) * width);
        }
        placed[row] = 1;
      }
      this.copyRows(held, 0, 1, row);
      placed[row] = 1;
    }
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

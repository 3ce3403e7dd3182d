import type { Window } from './grid.js';

export const CELL_ARRAYS = {
  uint8: Uint8Array,
  int8: Int8Array,
  uint16: Uint16Array,
  int16: Int16Array,
  uint32: Uint32Array,
  int32: Int32Array,
  float32: Float32Array,
  float64: Float64Array,
} as const;

export type CellType = keyof typeof CELL_ARRAYS;

/** Values row by row from the north-west. */
export type Cells =
  Uint8Array | Int8Array | Uint16Array | Int16Array | Uint32Array | Int32Array | Float32Array | Float64Array;

export const FLOAT32_MAX = 3.4028234663852886e38;

export const newCells = (type: CellType, count: number): Cells => new CELL_ARRAYS[type](count);

export function cellTypeOf(cells: Cells): CellType {
  return (Object.keys(CELL_ARRAYS) as CellType[]).find((type) => cells instanceof CELL_ARRAYS[type])!;
}

export const bytesPerCell = (type: CellType): number => CELL_ARRAYS[type].BYTES_PER_ELEMENT;

export const isFloat = (type: CellType): boolean => type.startsWith('float');

export const bytesOf = (cells: Cells): Uint8Array => new Uint8Array(cells.buffer, cells.byteOffset, cells.byteLength);

/** Shares the memory of `bytes` where their alignment allows it. */
export function cellsOf(type: CellType, bytes: Uint8Array): Cells {
  const size = bytesPerCell(type);
  const aligned = bytes.byteOffset % size === 0 ? bytes : new Uint8Array(bytes);
  return new CELL_ARRAYS[type](aligned.buffer as ArrayBuffer, aligned.byteOffset, Math.floor(aligned.length / size));
}

/** A declared nodata value as the cells hold it, so that the two compare equal. */
export function storedNodata(type: CellType, nodata: number): number {
  if (type !== 'float32' || !Number.isFinite(nodata)) return nodata;
  return Math.fround(Math.max(-FLOAT32_MAX, Math.min(FLOAT32_MAX, nodata)));
}

/** Copies `part`, which both windows must contain. */
export function copyWindow(from: Cells, fromWindow: Window, to: Cells, toWindow: Window, part: Window): void {
  const offsetIn = ({ column, row, columns }: Window): number => (part.row - row) * columns + part.column - column;
  const [source, target] = [offsetIn(fromWindow), offsetIn(toWindow)];
  if (part.columns === fromWindow.columns && part.columns === toWindow.columns) {
    to.set(from.subarray(source, source + part.rows * part.columns), target);
    return;
  }
  for (let row = 0; row < part.rows; row++) {
    const start = source + row * fromWindow.columns;
    to.set(from.subarray(start, start + part.columns), target + row * toWindow.columns);
  }
}

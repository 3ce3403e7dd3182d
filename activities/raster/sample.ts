// A raster's values at points and on other grids, without interpolation. NaN stands for nodata and for outside.
import { type Cells, newCells } from './cells.js';
import { transformOf } from './crs.js';
import { centreX, centreY, columnAt, type Grid, rowAt, rowBands, STRIP_CELLS, type Window } from './grid.js';
import type { Raster } from './raster.js';

/** Each window overwrites the last, so that reading many leaves no garbage. */
function readerOf(raster: Raster): (window: Window) => Promise<Cells> {
  let buffer = newCells(raster.cellType, 0);
  return (window) => {
    const count = window.columns * window.rows;
    if (buffer.length < count) buffer = newCells(raster.cellType, Math.max(count, 2 * buffer.length));
    return raster.read(window, buffer);
  };
}

/** Points on a grid. */
export interface Located {
  columns: Int32Array;
  rows: Int32Array;
  /** Indexes of those inside the grid, from north to south. */
  order: Uint32Array;
}

/** Coordinates are in the grid's own system, in any order. */
export function locate(grid: Grid, xs: ArrayLike<number>, ys: ArrayLike<number>): Located {
  const [columns, rows] = [new Int32Array(xs.length), new Int32Array(xs.length).fill(-1)];
  const starts = new Uint32Array(grid.rows + 1);
  for (let point = 0; point < xs.length; point++) {
    const column = columnAt(grid, xs[point]);
    const row = rowAt(grid, ys[point]);
    if (!(column >= 0 && column < grid.columns && row >= 0 && row < grid.rows)) continue;
    columns[point] = column;
    rows[point] = row;
    starts[row + 1]++;
  }
  for (let row = 0; row < grid.rows; row++) starts[row + 1] += starts[row];
  const order = new Uint32Array(starts[grid.rows]);
  for (let point = 0; point < rows.length; point++) if (rows[point] >= 0) order[starts[rows[point]]++] = point;
  return { columns, rows, order };
}

/** Reading this many cells takes about as long as starting another read. */
const CELLS_A_READ = 2 ** 13;

/** The points from `first` on that one read should serve, and the window around them. */
function nextBand({ columns, rows, order }: Located, first: number, grid: Grid): [points: Uint32Array, window: Window] {
  const row = rows[order[first]];
  const [beyond, widestGap] = [row + Math.ceil(STRIP_CELLS / grid.columns), Math.ceil(CELLS_A_READ / grid.columns)];
  let [west, east, last, end] = [grid.columns, 0, row, first];
  for (; end < order.length && rows[order[end]] < beyond && rows[order[end]] <= last + widestGap; end++) {
    last = rows[order[end]];
    west = Math.min(west, columns[order[end]]);
    east = Math.max(east, columns[order[end]]);
  }
  // Whole rows are quicker to read than most of each.
  if (2 * (east - west) > grid.columns) [west, east] = [0, grid.columns - 1];
  return [order.subarray(first, end), { column: west, row, columns: east - west + 1, rows: last - row + 1 }];
}

/** The points must be located on the raster's grid. */
export async function valuesOfLocated(raster: Raster, located: Located): Promise<Float64Array> {
  const { grid, nodata } = raster;
  const { columns, rows, order } = located;
  const values = new Float64Array(rows.length).fill(NaN);
  const read = readerOf(raster);
  for (let first = 0; first < order.length;) {
    const [points, window] = nextBand(located, first, grid);
    const cells = await read(window);
    for (let at = 0; at < points.length; at++) {
      const point = points[at];
      const value = cells[(rows[point] - window.row) * window.columns + columns[point] - window.column];
      if (value !== nodata) values[point] = value;
    }
    first += points.length;
  }
  return values;
}

export const valuesAt = (raster: Raster, xs: ArrayLike<number>, ys: ArrayLike<number>): Promise<Float64Array> =>
  valuesOfLocated(raster, locate(raster.grid, xs, ys));

function blankNodata(values: Float64Array, nodata: number): void {
  for (let at = 0; at < values.length; at++) if (values[at] === nodata) values[at] = NaN;
}

/** `columns` index `cells` from `offset`, and are negative for what lies outside. */
function gather(cells: Cells, offset: number, columns: Int32Array, into: Float64Array): void {
  for (let at = 0; at < columns.length; at++) into[at] = columns[at] < 0 ? NaN : cells[offset + columns[at]];
}

/** In one coordinate system, a row maps to a row and a column to a column. */
async function readAligned(raster: Raster, grid: Grid, window: Window, into: Float64Array): Promise<void> {
  const source = raster.grid;
  const within = (index: number, count: number): number => (index >= 0 && index < count ? index : -1);
  const columns = new Int32Array(window.columns).map((_, at) =>
    within(columnAt(source, centreX(grid, window.column + at)), source.columns),
  );
  const rows = new Int32Array(window.rows).map((_, at) =>
    within(rowAt(source, centreY(grid, window.row + at)), source.rows),
  );
  const [west, east] = [columns.find((column) => column >= 0), columns.findLast((column) => column >= 0)];
  if (west === undefined || east === undefined) {
    into.fill(NaN);
    return;
  }
  const width = east - west + 1;
  const read = readerOf(raster);
  const sameColumns = columns.every((column, at) => column === west + at);
  for (let first = 0, end = 1; first < rows.length; first = end++) {
    if (rows[first] < 0) {
      into.fill(NaN, first * window.columns, end * window.columns);
      continue;
    }
    const adjoins = (at: number): boolean => rows[at] === rows[at - 1] || rows[at] === rows[at - 1] + 1;
    while (end < rows.length && adjoins(end) && (end - first) * width < STRIP_CELLS) end++;
    const band = { column: west, row: rows[first], columns: width, rows: rows[end - 1] - rows[first] + 1 };
    const cells = await read(band);
    for (let at = first; at < end; at++) {
      const start = (rows[at] - rows[first]) * width;
      if (sameColumns) into.set(cells.subarray(start, start + width), at * window.columns);
      else gather(cells, start - west, columns, into.subarray(at * window.columns));
    }
  }
  if (raster.nodata !== undefined) blankNodata(into, raster.nodata);
}

/** The value at the centre of each cell in a window of another grid, which may be in another coordinate system. */
export async function readOnGrid(
  raster: Raster,
  grid: Grid,
  crs: string,
  window: Window,
  into?: Float64Array,
): Promise<Float64Array> {
  const count = window.columns * window.rows;
  const values = into?.subarray(0, count) ?? new Float64Array(count);
  const transform = await transformOf(crs, await raster.crs());
  if (!transform) {
    await readAligned(raster, grid, window, values);
    return values;
  }
  const xs = values.map((_, at) => centreX(grid, window.column + (at % window.columns)));
  const ys = values.map((_, at) => centreY(grid, window.row + Math.floor(at / window.columns)));
  transform(xs, ys);
  values.set(await valuesAt(raster, xs, ys));
  return values;
}

function widen(range: [number, number], cells: Cells, nodata: number): void {
  let [low, high] = range;
  for (let at = 0; at < cells.length; at++) {
    const value = cells[at];
    if (value === nodata) continue;
    if (value < low) low = value;
    if (value > high) high = value;
  }
  [range[0], range[1]] = [low, high];
}

/** The file's own statistics if it has them, else the result of a scan. Undefined when no cell has a value. */
export async function valueRange(raster: Raster, pause?: () => Promise<void>): Promise<[number, number] | undefined> {
  if (raster.storedRange) return raster.storedRange;
  const range: [number, number] = [Infinity, -Infinity];
  let cells: Cells | undefined;
  for (const band of rowBands(raster.grid)) {
    cells = await raster.read(band, cells);
    widen(range, cells, raster.nodata ?? NaN);
    await pause?.();
  }
  return range[0] <= range[1] ? range : undefined;
}

import { wholeWindow } from '../../activities/raster/grid.js';
import { openRaster } from '../../activities/raster/open.js';

/** `cells` are as stored, with NaN for nodata. */
export async function readMap(path: string) {
  using raster = await openRaster(path, { acceptUnplaced: true });
  const { grid, nodata, cellType } = raster;
  const cells = Array.from(await raster.read(wholeWindow(grid)), (value) => (value === nodata ? NaN : value));
  return { grid, nodata, cellType, cells };
}

const total = (values: number[]) => values.reduce((sum, value) => sum + value, 0);

/** Over the cells that have a value. */
export function correlation(first: number[], second: number[]) {
  const [a, b] = [first, second].map((all) => {
    const values = all.filter(Number.isFinite);
    const mean = total(values) / values.length;
    return values.map((value) => value - mean);
  });
  const product = (x: number[], y: number[]) => total(x.map((value, at) => value * y[at]));
  return product(a, b) / Math.sqrt(product(a, a) * product(b, b));
}

/** Infinite where only one of the two is nodata. */
export function gaps(first: number[], second: number[]) {
  return first.map((value, at) =>
    Object.is(value, second[at]) ? 0 : Number.isNaN(value - second[at]) ? Infinity : Math.abs(value - second[at]),
  );
}

export const widest = (values: number[]) => values.reduce((a, b) => Math.max(a, b), 0);

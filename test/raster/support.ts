import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { wholeWindow } from '../../activities/raster/grid.js';
import { type OpenOptions, openRaster } from '../../activities/raster/open.js';

/** A folder that lasts until the test file ends. Returns paths inside it. */
export function testFolder() {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'headrace-raster-')));
  afterAll(() => rmSync(root, { recursive: true, force: true }));
  return (...below: string[]) => join(root, ...below);
}

export async function readAll(path: string, options?: OpenOptions) {
  using raster = await openRaster(path, options);
  const { grid, cellType, nodata } = raster;
  return { grid, cellType, nodata, cells: await raster.read(wholeWindow(grid)) };
}

/** Quicker than `toEqual` on large arrays. NaN equals NaN. */
export const firstDifference = (a: ArrayLike<number>, b: ArrayLike<number>) =>
  a.length === b.length ? Array.from(a).findIndex((value, at) => !Object.is(value, b[at])) : 'lengths differ';

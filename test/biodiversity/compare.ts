// Compares output folders by decoded values.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { isFloat } from '../../activities/raster/cells.js';
import { wholeWindow } from '../../activities/raster/grid.js';
import { openRaster } from '../../activities/raster/open.js';
import { listFiles } from '../../activities/state/files.js';

/** Returns the largest difference. Integer rasters must be equal. */
async function compareRasters(actualPath: string, expectedPath: string, tolerance: number) {
  using actual = await openRaster(actualPath);
  using expected = await openRaster(expectedPath);
  const shapeOf = ({ grid, cellType, nodata }: typeof actual) => [grid.columns, grid.rows, cellType, nodata];
  assert.deepEqual(
    shapeOf(actual),
    shapeOf(expected),
    `${actualPath}: ${shapeOf(actual).join()}, not ${shapeOf(expected).join()}`,
  );
  assert.equal(await actual.crs(), await expected.crs());
  for (const key of ['west', 'north', 'cellWidth', 'cellHeight'] as const) {
    assert.ok(Math.abs(actual.grid[key] - expected.grid[key]) <= 1e-8, `${actualPath}: ${key} is ${actual.grid[key]}`);
  }
  const [ours, theirs] = [await actual.read(wholeWindow(actual.grid)), await expected.read(wholeWindow(expected.grid))];
  let largest = 0;
  for (let cell = 0; cell < ours.length; cell++) {
    const difference = Math.abs(ours[cell] - theirs[cell]);
    const sameMask = (ours[cell] === actual.nodata) === (theirs[cell] === expected.nodata);
    if (!sameMask || !(difference <= (isFloat(actual.cellType) ? tolerance : 0))) {
      assert.fail(`${actualPath}: cell ${cell} is ${ours[cell]}, not ${theirs[cell]}`);
    }
    largest = Math.max(largest, difference);
  }
  return largest;
}

function compareCsv(actualPath: string, expectedPath: string) {
  const [ours, theirs] = [actualPath, expectedPath].map((path) => readFileSync(path, 'utf8').split(/\r?\n/));
  const keysOf = (lines: string[]) => lines.map((line, index) => (index === 0 ? line : line.replace(/[^;]*$/, '')));
  assert.deepEqual(keysOf(ours), keysOf(theirs));
  for (let line = 1; line < ours.length; line++) {
    const [value, wanted] = [ours, theirs].map((lines) => Number(lines[line].split(';').at(-1)));
    assert.ok(Math.abs(value - wanted) <= 1e-5 * Math.abs(wanted), `${actualPath}: ${ours[line]}, not ${theirs[line]}`);
  }
}

/** Logs aside, both must hold the same files. */
export async function compareFolders(actual: string, expected: string, tolerance = 1e-5) {
  const names = listFiles(expected);
  assert.deepEqual(
    listFiles(actual).filter((name) => basename(name) !== '_globio4.log'),
    names,
  );
  let largestDifference = 0;
  for (const name of names) {
    const pair = [join(actual, name), join(expected, name)] as const;
    if (name.endsWith('.csv')) compareCsv(...pair);
    else largestDifference = Math.max(largestDifference, await compareRasters(...pair, tolerance));
  }
  return { files: names.length, largestDifference };
}

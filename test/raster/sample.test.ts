import { beforeAll, expect, test } from 'vitest';
import { isWgs84, transformBounds, transformOf, WGS84 } from '../../activities/raster/crs.js';
import { writeGeoTiff } from '../../activities/raster/geotiff/writer.js';
import { gridOver, wholeWindow } from '../../activities/raster/grid.js';
import { openRaster } from '../../activities/raster/open.js';
import { readOnGrid, valuesAt } from '../../activities/raster/sample.js';
import { testFolder } from './support.js';

const path = testFolder();
const grid = { columns: 3, rows: 2, west: -58, north: -9, cellWidth: 1, cellHeight: 1 };
const WKT =
  'GEOGCS["WGS 84", DATUM["WGS_1984", SPHEROID["WGS 84",6378137,298.257223563]], PRIMEM["Greenwich",0], UNIT["degree",0.0174532925199433]]';

beforeAll(() =>
  writeGeoTiff(path('six.tif'), { grid, crs: WGS84, cellType: 'float32', nodata: -1.1, compression: 'deflate' }, [
    Float32Array.of(0, 2, 3, 4, -1.1, 6),
  ]),
);

test('a cell owns its west and north edges, and nodata and outside are NaN', async () => {
  using raster = await openRaster(path('six.tif'));
  const values = await valuesAt(
    raster,
    [-55.5, -58, -57, -56.5, -55, -58.1, NaN],
    [-10, -9, -9.5, -10.5, -9.5, -9.5, 0],
  );
  expect([...values]).toEqual([6, 0, 2, NaN, NaN, NaN, NaN]);
});

test.each([
  ['the same grid', grid, WGS84, [0, 2, 3, 4, NaN, 6]],
  [
    'a finer one that sticks out',
    gridOver([-56.5, -10.5, -54.5, -8.5], 0.5, 1 / 1.5),
    WKT,
    [NaN, NaN, NaN, NaN, 2, 3, 3, NaN, NaN, 6, 6, NaN],
  ],
  ['a coarser one', gridOver([-58.5, -11.5, -54.5, -9.5], 2, 2), WGS84, [4, 6]],
  [
    'one in UTM',
    gridOver([400_000, 8_800_000, 700_000, 9_000_000], 100_000, 100_000),
    'EPSG:32721',
    [0, 2, 3, 4, NaN, 6],
  ],
])('values on %s', async (_, target, crs, expected) => {
  using raster = await openRaster(path('six.tif'));
  expect([...(await readOnGrid(raster, target, crs, wholeWindow(target)))]).toEqual(expected);
});

test('an output grid stretches its cells to cover the bounds', () => {
  expect(gridOver([-70, -27.5, -40, -5], 0.34, 0.34)).toMatchObject({ columns: 88, rows: 66, cellWidth: 30 / 88 });
});

test('WGS84 is recognised, but not with another meridian or a datum shift', async () => {
  expect(await transformOf(WKT, WGS84)).toBeUndefined();
  expect(isWgs84(WKT.replace('"Greenwich",0', '"Paris",2.33722917'))).toBe(false);
  expect(isWgs84(WKT.replace('563]', '563],TOWGS84[-57,1,-41]'))).toBe(false);
});

test('transforms keep x east, shift datums and name a system that is none', async () => {
  const project = async (crs: string) => {
    const [xs, ys] = [Float64Array.of(-57), Float64Array.of(-10)];
    (await transformOf(WGS84, crs))!(xs, ys);
    return [Math.round(xs[0]), Math.round(ys[0])];
  };
  expect(await project('EPSG:32721')).toEqual([500_000, 8_894_588]);
  expect(await project('EPSG:29191')).toEqual([500_054, 8_894_628]);
  await expect(project('somewhere')).rejects.toThrow(
    'cannot use the coordinate system: it is not WKT, PROJ or an EPSG code',
  );
});

test('bounds take in the bulge of their edges', async () => {
  const [, , , north] = transformBounds([-60, -20, -54, -10], await transformOf(WGS84, 'EPSG:32721'));
  expect(Math.round(north)).toBe(8_894_588);
});

import { statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { type CellType, newCells } from '../../activities/raster/cells.js';
import { WGS84 } from '../../activities/raster/crs.js';
import { assembleGeoTiff } from '../../activities/raster/geotiff/writer.js';
import { isIntactPart, PartWriter } from '../../activities/raster/parts.js';
import { assembleMap, MapPartWriter } from '../../activities/raster/probability-map.js';
import { firstDifference, readAll, testFolder } from './support.js';

const path = testFolder();
const gridOf = (columns: number, rows: number) => ({ columns, rows, west: 0, north: 4, cellWidth: 1, cellHeight: 1 });

test.each<[CellType, number]>([
  ['float64', 1_001],
  ['float32', 1_000],
  ['int16', 1_000],
  ['uint8', 1_000],
])('uniform strips of %s wait packed, and varied ones as they are', async (cellType, columns) => {
  const layout = { grid: gridOf(columns, 400), crs: WGS84, cellType, compression: 'none' } as const;
  const runs = [0, NaN, 7, -0, 255];
  const cells = newCells(cellType, columns * 400).map((_zero, at) =>
    at < 100 * columns ? at % 251 : runs[Math.floor(at / 777) % runs.length],
  );
  using writer = new PartWriter(path(cellType), layout);
  await writer.write(cells);
  await writer.finish();
  await assembleGeoTiff(path('joined.tif'), layout, [path(cellType)]);
  expect(firstDifference((await readAll(path('joined.tif'))).cells, cells)).toBe(-1);
  expect(statSync(path(cellType)).size / cells.byteLength).toBeCloseTo(0.35, 1);
  expect(statSync(path('joined.tif')).size).toBeGreaterThan(cells.byteLength);
});

test('a part that 0.1.0 left unpacked joins into the same map as a packed one', async () => {
  const layout = { type: 'FloatingTiff', grid: gridOf(8, 4), crs: WGS84 } as const;
  const old = fileURLToPath(new URL('fixtures/part-0.1.0', import.meta.url));
  using writer = new MapPartWriter(path('packed'), layout);
  await writer.write(new Float64Array(32).fill(0.5).fill(NaN, 0, 8));
  await writer.finish();
  expect(statSync(path('packed')).size).toBeLessThan(statSync(old).size);
  for (const part of [old, path('packed')]) {
    expect(isIntactPart(part)).toBe(true);
    await assembleMap(path('map.tif'), layout, [part], path());
    expect([...(await readAll(path('map.tif'))).cells]).toEqual([...Array(8).fill(-1), ...Array(24).fill(0.5)]);
  }
});

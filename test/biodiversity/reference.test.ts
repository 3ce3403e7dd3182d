// The fixtures are synthetic inputs, with the files that GLOBIO 4.3.1 made of them.
import { cpSync, readdirSync, truncateSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { beforeAll, expect, test } from 'vitest';
import { listFiles } from '../../activities/state/files.js';
import { testFolder } from '../raster/support.js';
import { compareFolders } from './compare.js';
import { runScript } from './support.js';

const FIXTURES = fileURLToPath(new URL('fixtures', import.meta.url));
const path = testFolder();

beforeAll(() => cpSync(FIXTURES, path(), { recursive: true }));

test.each(readdirSync(FIXTURES).filter((name) => name !== 'data'))('%s agrees with GLOBIO', async (name) => {
  await runScript(path(name, 'run.glo'));
  // GLOBIO's own distances to roads are approximate.
  const tolerance = name.endsWith('from-roads') ? 1e-3 : 1e-5;
  expect((await compareFolders(path(name, 'out'), path(name, 'expected'), tolerance)).files).toBeGreaterThan(0);
});

test.each([
  ['settlement-distance', ['tmp_distance_km_settlements.tif']],
  ['ndeposition-msa', ['tmp_ndep_excluded.tif', 'tmp_ndep_water.tif']],
  ['infra-fragmentation-msa', ['tmp_closed_patch_area.tif', 'tmp_open_patch_area.tif']],
  ['discrete-landuse-allocation-noise', ['tmp_allocated_priority.tif']],
])('SaveTmpData adds to %s', async (name, extras) => {
  await runScript(path(name, 'run.glo'), { set: { SaveTmpData: 'True', OverwriteOutput: 'True' } });
  expect(listFiles(path(name, 'out'))).toEqual([...listFiles(path(name, 'expected')), ...extras].sort());
});

test('a shapefile that is cut short is refused', async () => {
  truncateSync(path('data/settlements/villages.shp'), 500);
  await expect(runScript(path('settlement-distance/run.glo'), { set: { OverwriteOutput: 'True' } })).rejects.toThrow(
    'villages.shp cannot be read as a shapefile: the file is cut short',
  );
});

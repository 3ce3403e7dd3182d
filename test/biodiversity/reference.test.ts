// The fixtures are synthetic inputs, with the files that GLOBIO 4.3.1 made of them.
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { pointCells } from '../../activities/biodiversity/distance/points.js';
import { workingGrid } from '../../activities/biodiversity/grid/working-grid.js';
import { listFiles } from '../../activities/state/files.js';
import type { StepContext } from '../../activities/step.js';
import { SourceFile } from '../../specs/shared/text.js';
import { testFolder } from '../raster/support.js';
import { compareFolders } from './compare.js';
import { refusalOf, runScript } from './support.js';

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

test('a damaged shapefile is read or refused where the script names it', async () => {
  const shapefile = path('data/settlements/villages.shp');
  const original = readFileSync(shapefile);
  const citedAt = new SourceFile('/run.glo', 'settlements').span(1);
  const context = { signal: new AbortController().signal, notice() {} } as unknown as StepContext;
  const read = (bytes: Buffer) => {
    writeFileSync(shapefile, bytes);
    return pointCells(path('data/settlements'), citedAt, workingGrid([20, 44, 21, 45], 30), context);
  };
  expect(await refusalOf(read(original.subarray(0, 500)))).toContain(
    'villages.shp cannot be read as a shapefile: the file is cut short',
  );
  const survives = async (at: number, byte: number) => {
    await read(Buffer.from(original).fill(byte, at, at + 1)).catch((error: unknown) =>
      refusalOf(Promise.reject(error)),
    );
  };
  await fc.assert(fc.asyncProperty(fc.nat(200), fc.nat(255), survives), { seed: 1, numRuns: 150 });
});

// What shows only on grids of many tiles and parts.
import { readdirSync, readFileSync, truncateSync } from 'node:fs';
import geographicLib from 'geographiclib-geodesic';
import { describe, expect, test } from 'vitest';
import { cellAreaKm2, workingGrid } from '../../activities/biodiversity/grid/working-grid.js';
import { centreX, centreY } from '../../activities/raster/grid.js';
import { Random } from '../../numerics/random.js';
import { readAll, testFolder } from '../raster/support.js';
import { Project, type RunOptions } from './support.js';

const project = new Project(testFolder()());
const KEEP = { set: { SaveTmpData: 'True' } };
project.text('water.csv', 'LANDUSE;FACTOR\n*;1');

test.each([
  ['the world, over the poles and the 180th meridian', [-180, -90, 180, 90], 1800, 12, 30_000],
  ['the far north', [10, 70, 14, 73], 30, 40, 30],
  ['the equator', [-1, -0.5, 0.5, 0.5], 10, 150, 500],
] as const)('distances are geodesics to the nearest cell in %s', async (_, extent, seconds, count, maximumKm) => {
  const grid = workingGrid([...extent], seconds);
  const random = Random.seeded(seconds);
  const anyCell = () => random.below(grid.columns * grid.rows);
  const marked = Array.from({ length: count }, anyCell);
  const roads = new Uint8Array(grid.columns * grid.rows);
  for (const cell of marked) roads[cell] = 1;
  await project.raster('roads.tif', roads, { ...grid, size: grid.cellWidth });
  await project.run(
    extent.join(),
    `CalcInfraDisturbanceMSA($Extent,roads.tif,9,NONE,roads.tif,${maximumKm},0|1,1,out/d.tif)`,
    KEEP,
  );
  const { cells } = await readAll(project.path('out/tmp_d_distance.tif'));
  const position = (cell: number) =>
    [centreY(grid, Math.floor(cell / grid.columns)), centreX(grid, cell % grid.columns)] as const;
  const km = (a: number, b: number) => geographicLib.Geodesic.WGS84.Inverse(...position(a), ...position(b)).s12! / 1000;
  for (const cell of [0, roads.length - 1, marked[0], ...Array.from({ length: 400 }, anyCell)]) {
    const exact = Math.min(maximumKm, ...marked.map((other) => km(cell, other)));
    expect(Math.abs(cells[cell] - exact)).toBeLessThanOrEqual(1e-6 * exact);
  }
});

test('patches that wind through several tiles get their whole area', async () => {
  const grid = workingGrid([0, 0, 20, 30], 30);
  const { columns, rows } = grid;
  const random = Random.seeded(1);
  // Near the density at which patches start to span the grid, in a ribbon that keeps the test quick.
  const nature = new Uint8Array(columns * rows).map((_, cell) =>
    Number(cell % columns < 150 && random.uniform() < 0.43),
  );
  await project.raster('nature.tif', nature, { columns, size: grid.cellWidth });
  await project.raster('none.tif', Uint8Array.of(0), { columns: 1, size: 10 });
  await project.run(
    '0,0,20,30',
    'CalcInfraFragmentationMSA($Extent,none.tif,water.csv,none.tif,nature.tif,0|1,1,False,NONE,out/f.tif,NONE)',
    KEEP,
  );
  const { cells } = await readAll(project.path('out/tmp_f_patch_area.tif'));
  let [largest, wrong] = [0, 0];
  for (let seed = 0; seed < nature.length; seed++) {
    if (nature[seed] === 0 && cells[seed] !== 0) wrong++;
    if (nature[seed] !== 1) continue;
    const patch = [seed];
    nature[seed] = 2;
    for (const cell of patch) {
      for (const step of [-columns - 1, -columns, -columns + 1, -1, 1, columns - 1, columns, columns + 1]) {
        if (nature[cell + step] === 1) nature[patch[patch.push(cell + step) - 1]] = 2;
      }
    }
    const area = patch.reduce((sum, cell) => sum + cellAreaKm2(grid, Math.floor(cell / columns), false), 0);
    wrong += patch.filter((cell) => Math.abs(cells[cell] / area - 1) > 1e-6).length;
    largest = Math.max(largest, patch.length);
  }
  expect(wrong).toBe(0);
  expect(largest).toBeGreaterThan(50_000);
});

describe('an interrupted calculation', () => {
  const EXTENT = '0,0,35,35';
  const breakOffAt = (lastRow: number): RunOptions => ({
    onProgress({ done = 0 }) {
      if (done > lastRow) throw new Error('broken off');
    },
  });
  const runNotingRows = async (call: string) => {
    const rows: number[] = [];
    const { outputs } = await project.run(EXTENT, call, { onProgress: ({ done = 0 }) => void rows.push(done) });
    const files = readdirSync(project.path('out')).map((name) => readFileSync(project.path(`out/${name}`), 'base64'));
    return { firstRow: rows[0], whole: { outputs, files } };
  };
  const prepare = () =>
    project.raster(
      'msa.tif',
      Float32Array.from({ length: 35 * 35 }, (_, at) => (at % 7) / 8),
      { columns: 35 },
    );
  const PRODUCT = 'CalcTerrestrialMSA($Extent,30sec,msa.tif,out/m.tif)';

  test.each([PRODUCT, 'CalcMSAregion($Extent,30sec,msa.tif,NONE,msa.tif,NONE,NONE,NONE,out/areas.csv,NONE,NONE)'])(
    'goes on from its checkpoint to the same files and report: %s',
    async (call) => {
      await prepare();
      const unbroken = await runNotingRows(call);
      await expect(project.run(EXTENT, call, breakOffAt(4100))).rejects.toThrow('broken off');
      const resumed = await runNotingRows(call);
      expect([unbroken.firstRow, resumed.firstRow]).toEqual([0, 3968]);
      expect(resumed.whole).toEqual(unbroken.whole);
    },
  );

  test('does a damaged part again', async () => {
    await prepare();
    await expect(project.run(EXTENT, PRODUCT, breakOffAt(4100))).rejects.toThrow('broken off');
    truncateSync(project.path('checkpoints/maps-0-3968-0.part'), 1000);
    expect((await runNotingRows(PRODUCT)).firstRow).toBe(0);
  });
});

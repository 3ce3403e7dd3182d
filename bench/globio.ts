// Four MSA calculations on 6000 × 6000 cells, against GLOBIO 4.3.1's stated baseline.
import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { WGS84 } from '../activities/raster/crs.js';
import { writeGeoTiff } from '../activities/raster/geotiff/writer.js';
import { type Grid, rowBands } from '../activities/raster/grid.js';
import { openRaster } from '../activities/raster/open.js';
import type { Sandbox } from '../test/support/sandbox.js';
import { type Benchmark, median, memoryOf, secondsOf } from './measure.js';

const GLOBIO = { cpuSeconds: 15.9, peakMiB: 1_080, validCells: 29_533_184, mean: '0.548624' };
const CODES = [1, 2, 3, 4, 5, 50, 60, 130, 200, 210, 255];

const scriptOf = (extent: string): string => `CreateOutDir = True
OutDir = out
Extent = ${extent}
BEGIN_RUN Main()
  RUN_MODULE CalcLanduseMSA($Extent,landuse.tif,wbvert.csv,plants.csv,out/lu.tif)
  RUN_MODULE CalcNDepositionMSA($Extent,landuse.tif,1|2,water.csv,deposition.tif,2.195|-0.743,0.5,out/ndep.tif)
  RUN_MODULE CalcClimateChangeMSA($Extent,landuse.tif,water.csv,2.0,3.213|-0.362,2.867|-0.467,out/cc.tif)
  RUN_MODULE CalcTerrestrialMSA($Extent,30sec,out/lu.tif|out/ndep.tif|out/cc.tif,out/msa.tif)
END_RUN
RUN Main()
`;

const lookupOf = (rows: string): string => `LANDUSE;VALUE\n${rows.replaceAll(' ', '\n')}\n`;

function* rowsOf({ columns, rows }: Grid, valueAt: (row: number, column: number) => number): Generator<Float32Array> {
  const values = new Float32Array(columns);
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) values[column] = valueAt(row, column);
    yield values;
  }
}

/** A square of this many degrees, from its north-west corner. */
async function writeWorkload(
  sandbox: Sandbox,
  folder: string,
  west: number,
  north: number,
  degrees: number,
): Promise<void> {
  sandbox.write({
    [`${folder}/run.glo`]: scriptOf([west, north - degrees, west + degrees, north].join()),
    [`${folder}/wbvert.csv`]: lookupOf('1;0.127 2;0.244 3;0.391 4;0.458 5;0.783 50;1 60;1 130;1 200;0.99 210;-999'),
    [`${folder}/plants.csv`]: lookupOf('1;0.248 2;0.261 3;0.454 4;0.771 5;0.532 50;1 60;1 130;1 200;0.854 99;0.8'),
    [`${folder}/water.csv`]: lookupOf('210;-999 255;-999 *;1'),
  });
  const gridOf = (cellsPerDegree: number): Grid => {
    const [side, size] = [degrees * cellsPerDegree, 1 / cellsPerDegree];
    return { columns: side, rows: side, west, north, cellWidth: size, cellHeight: size };
  };
  const [fine, coarse, common] = [gridOf(120), gridOf(12), { crs: WGS84, compression: 'lzw' } as const];
  const landuse = rowsOf(fine, (row, column) => {
    const [r, c] = [row >> 3, column >> 3];
    return CODES[((7 * r * r + 3 * c * c + r * c + r + 5 * c) % 1_009) % 11];
  });
  const deposition = rowsOf(coarse, (row, column) => ((37 * row + 101 * column) % 3_000) / 100);
  await writeGeoTiff(
    sandbox.path(folder, 'landuse.tif'),
    { ...common, grid: fine, cellType: 'uint8', nodata: 255 },
    landuse,
  );
  await writeGeoTiff(
    sandbox.path(folder, 'deposition.tif'),
    { ...common, grid: coarse, cellType: 'float32', nodata: -9_999 },
    deposition,
  );
}

async function assertResultIsGlobios(path: string): Promise<void> {
  using msa = await openRaster(path);
  let [count, sum] = [0, 0];
  for (const band of rowBands(msa.grid)) {
    const valid = (await msa.read(band)).filter((value) => value !== msa.nodata);
    count += valid.length;
    for (const value of valid) sum += value;
  }
  assert.deepEqual([count, (sum / count).toFixed(6)], [GLOBIO.validCells, GLOBIO.mean]);
}

export const benchmark: Benchmark = async ({ sandbox }) => {
  const runAfresh = async (cwd: string): Promise<number> => {
    rmSync(sandbox.path(cwd, 'out'), { recursive: true, force: true });
    return secondsOf(() => sandbox.run('run.glo', ['--no-cache', '--jobs', '2'], { cwd }));
  };
  // A new stack each time, since its processes keep memory that an earlier run took.
  const memoryIn = async (cwd: string): ReturnType<typeof memoryOf> => {
    await sandbox.ok(['down']);
    await sandbox.ok(['up']);
    return memoryOf(sandbox, () => runAfresh(cwd));
  };
  await writeWorkload(sandbox, 'base', 0, 50, 50);
  const seconds = median([await runAfresh('base'), await runAfresh('base'), await runAfresh('base')]);
  await assertResultIsGlobios(sandbox.path('base/out/msa.tif'));
  const base = await memoryIn('base');
  await writeWorkload(sandbox, 'tenfold', 0, 80, 159);
  const tenfold = await memoryIn('tenfold');

  const mib = (amount: number): string => `${Math.round(amount)} MiB`;
  const [speed, growth] = [GLOBIO.cpuSeconds / seconds, tenfold.addedMiB / base.addedMiB];
  return [
    {
      work: 'GLOBIO chain, 6000 × 6000',
      headrace: `${seconds.toFixed(1)} s`,
      peer: `GLOBIO ${GLOBIO.cpuSeconds} s (stated)`,
      ratio: `${speed.toFixed(1)} × faster`,
      target: '3 ×',
      met: speed >= 3,
    },
    {
      work: 'GLOBIO chain, memory',
      headrace: `${mib(base.addedMiB)} over the idle stack's ${mib(base.idleMiB)}`,
      peer: `GLOBIO ${mib(GLOBIO.peakMiB)} (stated)`,
      ratio: `${(base.addedMiB / GLOBIO.peakMiB).toFixed(2)} ×`,
      target: 'at most 0.5 ×',
      met: base.addedMiB <= GLOBIO.peakMiB / 2,
    },
    {
      work: 'GLOBIO chain, memory at ten times the cells',
      headrace: mib(tenfold.addedMiB),
      peer: `${mib(base.addedMiB)} at 6000 × 6000`,
      ratio: `${growth.toFixed(2)} ×`,
      target: 'level (at most 1.2 ×)',
      met: growth <= 1.2,
    },
  ];
};

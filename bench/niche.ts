// A fit, its statistics and a map of 2000 × 2000 cells on 8 layers, against om_console's stated baseline.
import assert from 'node:assert/strict';
import { rmSync, utimesSync } from 'node:fs';
import { WGS84 } from '../activities/raster/crs.js';
import { writeGeoTiff } from '../activities/raster/geotiff/writer.js';
import type { Sandbox } from '../test/support/sandbox.js';
import { type Benchmark, median, memoryOf, type Row, secondsOf } from './measure.js';

/** Its CPU seconds on a 2-core AMD EPYC. */
const OM_CONSOLE = { seconds: { BIOCLIM: 4.7, SVM: 10.7 }, bioclimPercentPresent: '12.71' };
const LAYERS = [1, 2, 3, 4, 5, 6, 7, 8];
const SIDE = 2_000;
const LEAST_RATIO = 5;

function* rowsOf(layer: number, side: number): Generator<Float32Array> {
  const turn = (cell: number): number => (2 * Math.PI * (cell + 0.5)) / side;
  const across = Array.from(
    { length: side },
    (_, column) => 50 * Math.sin((0.5 + 0.25 * layer) * turn(column) + layer),
  );
  const values = new Float32Array(side);
  for (let row = 0; row < side; row++) {
    const level = 100 * layer + 50 * Math.cos((2.75 - 0.25 * layer) * turn(row) + 2 * layer);
    for (let column = 0; column < side; column++) values[column] = level + across[column];
    yield values;
  }
}

async function writeWorkload(sandbox: Sandbox, folder: string, side: number): Promise<void> {
  const points = Array.from({ length: 200 }, (_, index) => {
    const [radius, angle] = [3 * Math.sqrt((index + 1) / 200), 2.399963 * (index + 1)];
    return [
      index + 1,
      'Ficta',
      (radius * Math.cos(angle) - 50).toFixed(4),
      (radius * Math.sin(angle) - 10).toFixed(4),
    ].join('\t');
  });
  const request = [
    'Occurrences source = points.txt',
    ...LAYERS.map((layer) => `Map = ${layer}.tif`),
    'Mask = 1.tif',
    'Output model = out/model.xml',
    'Output file = out/map.tif',
    'Output file type = FloatingTiff',
  ];
  sandbox.write({ [`${folder}/points.txt`]: points.join('\n'), [`${folder}/request.txt`]: request.join('\n') });
  const grid = { columns: side, rows: side, west: -60, north: 0, cellWidth: 20 / side, cellHeight: 20 / side };
  const layout = { grid, crs: WGS84, cellType: 'float32', nodata: -9_999, compression: 'none' } as const;
  for (const layer of LAYERS) await writeGeoTiff(sandbox.path(folder, `${layer}.tif`), layout, rowsOf(layer, side));
}

/** Nothing is reused, and touching the layers makes them be digested again. */
async function runAfresh(sandbox: Sandbox, folder: string, algorithm: string): Promise<Record<string, unknown>> {
  for (const layer of LAYERS) utimesSync(sandbox.path(folder, `${layer}.tif`), new Date(), new Date());
  const flags = ['--set', `Algorithm=${algorithm}`, '--no-cache', '--jobs', '2'];
  return (await sandbox.run(`${folder}/request.txt`, flags)).results.steps.write;
}

export const benchmark: Benchmark = async ({ sandbox }) => {
  const rows: Row[] = [];
  await writeWorkload(sandbox, 'small', SIDE);
  for (const [algorithm, baseline] of Object.entries(OM_CONSOLE.seconds)) {
    // The first run warms the stack up, and checks the answer.
    const { cells, presentCells } = await runAfresh(sandbox, 'small', algorithm);
    assert.equal(cells, SIDE * SIDE);
    if (algorithm === 'BIOCLIM')
      assert.equal(((100 * Number(presentCells)) / SIDE ** 2).toFixed(2), OM_CONSOLE.bioclimPercentPresent);
    const times: number[] = [];
    while (times.length < 5) times.push(await secondsOf(() => runAfresh(sandbox, 'small', algorithm)));
    const ratio = baseline / median(times);
    rows.push({
      work: `${algorithm} map, 4 million cells × 8 layers`,
      headrace: `${median(times).toFixed(2)} s`,
      peer: `om_console ${baseline} CPU s (stated)`,
      ratio: `${ratio.toFixed(1)} ×`,
      target: `${LEAST_RATIO} ×`,
      met: ratio >= LEAST_RATIO,
    });
  }

  await writeWorkload(sandbox, 'large', Math.ceil(SIDE * Math.sqrt(10)));
  for (const algorithm of Object.keys(OM_CONSOLE.seconds)) {
    // A new stack each time, since its processes keep memory that an earlier run took.
    const peakOf = async (folder: string, runs: number): Promise<number> => {
      await sandbox.ok(['down']);
      await sandbox.ok(['up']);
      const { idleMiB, addedMiB } = await memoryOf(sandbox, async () => {
        for (let run = 0; run < runs; run++) await runAfresh(sandbox, folder, algorithm);
      });
      rmSync(sandbox.path(folder, 'out'), { recursive: true });
      return idleMiB + addedMiB;
    };
    // The heaps of Node and Temporal take more than one small map to reach their working size.
    const [once, tenTimes, large] = [await peakOf('small', 1), await peakOf('small', 10), await peakOf('large', 1)];
    rows.push({
      work: `${algorithm} map, peak memory of the whole stack at ten times the cells`,
      headrace: `${large.toFixed(0)} MiB`,
      peer: `ten small maps in turn: ${tenTimes.toFixed(0)} MiB; one: ${once.toFixed(0)} MiB`,
      ratio: `${(large / tenTimes).toFixed(2)} ×; ${(large / once).toFixed(2)} ×`,
      target: 'no higher than ten small maps',
      met: large <= tenTimes,
    });
  }
  return rows;
};

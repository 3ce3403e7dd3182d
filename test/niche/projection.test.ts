import { expect, test } from 'vitest';
import { loadModel } from '../../activities/niche/model.js';
import { handler } from '../../activities/niche/steps/project.js';
import { type CellType, newCells } from '../../activities/raster/cells.js';
import { WGS84 } from '../../activities/raster/crs.js';
import { writeGeoTiff } from '../../activities/raster/geotiff/writer.js';
import { Random } from '../../numerics/random.js';
import { readSavedModel } from '../../specs/openmodeller/saved-model.js';
import { project, REQUEST } from './fixture.js';
import { InProcessRun, runInProcess } from './in-process.js';
import { gaps, readMap, widest } from './maps.js';

type ValueAt = (x: number, y: number) => number;

/** Over the fixture's landscape; `x` and `y` run from 0 to 1. */
async function writeLayer(
  path: string,
  [columns, rows]: number[],
  cellType: CellType,
  nodata: number | undefined,
  valueAt: ValueAt,
) {
  const grid = { columns, rows, west: 20, north: 48, cellWidth: 10 / columns, cellHeight: 8 / rows };
  const cells = newCells(cellType, columns * rows).map((_zero, at) =>
    valueAt((at % columns) / columns, Math.floor(at / columns) / rows),
  );
  await writeGeoTiff(path, { grid, crs: WGS84, cellType, nodata, compression: 'none' }, [cells]);
}

const TIFF_REQUEST = REQUEST.replaceAll('.asc', '.tif');

test.each<[string, CellType, number | undefined, number]>([
  ['BIOCLIM', 'float32', -9999, -9999],
  ['BIOCLIM', 'float32', -3.4e38, -3.4e38],
  ['BIOCLIM', 'float32', undefined, NaN],
  ['BIOCLIM', 'float64', -9999, -Infinity],
  ['BIOCLIM', 'int16', 0, 0],
  ['BIOCLIM', 'uint32', 2 ** 32 - 1, 2 ** 32 - 1],
  ['ENVSCORE', 'float32', -9999, -9999],
])('a %s map on %s with nodata %s is the model at every cell', async (Algorithm, cellType, nodata, hole) => {
  const random = Random.seeded(1);
  const points = Array.from({ length: 40 }, (_, id) => {
    return `${id}\tFicta\t${22 + 6 * random.uniform()}\t${42 + 4 * random.uniform()}\n`;
  });
  const path = project({ 'request.txt': TIFF_REQUEST, 'points.txt': points.join('') });
  const size = [1_501, 97];
  const holed = (valueAt: ValueAt): ValueAt => {
    return (x, y) => (x + y < 0.3 || random.below(400) === 0 ? hole : valueAt(x, y));
  };
  const [heat, wet] = [holed((x, y) => 1 + 30 * x + 5 * y), holed((x, y) => 500 + 300 * y + 40 * Math.sin(9 * x))];
  await writeLayer(path('heat.tif'), size, cellType, nodata, heat);
  await writeLayer(path('wet.tif'), size, cellType, nodata, wet);
  await writeLayer(path('mask.tif'), size, 'uint8', undefined, (x, y) => Number(y < 0.6 || (y < 0.9 && x > 0.5)));

  const { results } = await runInProcess(path(), { Algorithm, AUC: 'false' });
  const model = await loadModel(readSavedModel(path('out/model.xml')).algorithm, { layers: 2, categorical: 0 });
  const [mask, ...layers] = await Promise.all(['mask', 'heat', 'wet'].map((name) => readMap(path(`${name}.tif`))));
  const expected = mask.cells.map((inside, at) => {
    const values = Float64Array.from(layers, ({ cells }) => cells[at]);
    return inside && values.every(Number.isFinite) ? model.predict(values) : NaN;
  });
  expect(new Set(expected)).toEqual(new Set([NaN, 0, 0.5, 1]));
  expect(widest(gaps((await readMap(path('out/map.tif'))).cells, expected))).toBe(0);
  expect(results.project).toMatchObject({
    cells: expected.filter(Number.isFinite).length,
    presentCells: expected.filter((value) => value >= 0.5).length,
  });
});

async function projectStepOf(spec: string, set: Record<string, string> = {}) {
  const run = await InProcessRun.compile(spec, set);
  const step = run.steps.find(({ id }) => id === 'project')!;
  return { run, params: step.params, context: run.contextOf(step) };
}

test.each([
  ['one tile', [100, 80], 'SVM', true],
  ['two tiles of BIOCLIM', [2_000, 800], 'BIOCLIM', true],
  ['two tiles of SVM', [2_000, 800], 'SVM', false],
  ['five tiles of BIOCLIM', [2_000, 2_400], 'BIOCLIM', false],
])('whether a GeoTIFF mask of %s plainly needs no tasks', async (_, size, Algorithm, quick) => {
  const path = project({ 'request.txt': REQUEST.replace('mask.asc', 'mask.tif') });
  await writeLayer(path('mask.tif'), size, 'uint8', 0, () => 1);
  const plain = await projectStepOf(path(), { Algorithm });
  expect(await handler.isPlainlyQuick(plain.params, plain.context)).toBe(quick);
  expect(await handler.tasks.isQuick(plain.params, plain.context, undefined)).toBe(quick);
  const templated = await projectStepOf(path(), { Algorithm, 'Output format': 'heat.asc' });
  expect(await handler.isPlainlyQuick(templated.params, templated.context)).toBe(false);
});

test('tiles share tasks, and a workflow that asks for a task for each still gets the whole map', async () => {
  const path = project({ 'fine.asc': 'ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 0.004\n1\n' });
  const { run, params, context } = await projectStepOf(path(), { 'Output format': 'fine.asc' });
  await run.advance('project');
  expect(await handler.tasks.split(params, context, undefined)).toBe(3);
  for (const task of [1, 3, 4]) await handler.tasks.part(params, context, task);
  await run.advance('write');
  expect(run.logged.map((line) => line.split(' ')[2])).toEqual(['3', '4', '1', '2', '5']);
  expect(run.results.project).toEqual({ cells: 69 * 250 ** 2, presentCells: 9 * 250 ** 2, tiles: 5 });
});

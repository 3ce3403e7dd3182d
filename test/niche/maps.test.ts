import { readFileSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { handler as projectHandler } from '../../activities/niche/steps/project.js';
import { writeGeoTiff } from '../../activities/raster/geotiff/writer.js';
import { asciiGrid, project, refusal, REQUEST } from './fixture.js';
import { InProcessRun, runInProcess } from './in-process.js';
import { readMap } from './maps.js';
import { xmlOf } from './training.js';

const template = (cell: number) => `ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize ${cell}\n1\n`;

test('a request gives its map, model and statistics', async () => {
  const path = project({
    'points.txt': `${readFileSync(project()('points.txt'), 'utf8')}a1\tFicta alba\t22.5 46.5 0\na2\tFicta alba\t28.5 46.5 0\n`,
  });
  const { results, outputs } = await runInProcess(path());
  const { cells } = await readMap(path('out/map.tif'));
  expect(cells.slice(20, 26)).toEqual([0, 0, 0.5, 1, 0.5, 0]);
  expect([cells[0], cells[75]]).toEqual([NaN, NaN]);
  expect(results.write).toMatchObject({ cells: 69, presentCells: 9 });
  expect(results.assess).toMatchObject({ auc: 0.8, exactAuc: 0.8, lowestPrediction: 0.5 });
  const matrix = xmlOf(readFileSync(path('out/model.xml'), 'utf8'))
    .child('Statistics')
    .child('ConfusionMatrix');
  expect(Object.fromEntries(matrix.attributes)).toMatchObject({
    TruePositives: '5',
    FalsePositives: '1',
    FalseNegatives: '0',
    CommissionError: '50',
  });
  const titles = Object.values(outputs).flatMap(({ sections = [] }) => sections.map(({ title }) => title));
  expect(titles).toEqual(['Points', 'Fit', 'Response curves', 'Model', 'Map']);
});

test.each([
  ['GreyTiff', 'map.tif', [127, 254], 255],
  ['GreyTiff100', 'map.tif', [50, 100], 127],
  ['GreyBMP', 'map.bmp', [128, 255], undefined],
  ['FloatingHFA', 'map.img', [0.5, 1], -1],
  ['ByteHFA', 'map.img', [50, 100], 101],
  ['ByteASC', 'map.asc', [50, 100], 101],
  ['FloatingASC', 'map.asc', [0.5, 1], -9999],
])('%s is written', async (type, name, values, nodata) => {
  const path = project();
  await runInProcess(path(), { 'Output file': name, 'Output file type': type, AUC: 'false' });
  const map = await readMap(path(name));
  expect([map.cells.slice(22, 24), map.nodata]).toEqual([values, nodata]);
});

test('a saved model is projected on other layers when its own are gone, and else on its own', async () => {
  const path = project({
    'hotter.asc': asciiGrid((column) => column + 1),
    'again/own.txt': 'Input model = ../model.xml\nOutput file = own.tif\nOutput file type = FloatingTiff',
  });
  const fitted = await runInProcess(path(), { 'Output model': 'model.xml' });
  expect((await runInProcess(path('again/own.txt'))).results.assess).toEqual(fitted.results.assess);
  expect(await readMap(path('again/own.tif'))).toEqual(await readMap(path('out/map.tif')));

  rmSync(path('heat.asc'));
  expect(await refusal(runInProcess(path('again/own.txt')))).toContain(
    'the layers that the model was trained on are not at hand',
  );
  writeFileSync(
    path(),
    `Input model = model.xml\nOutput map = hotter.asc\nOutput map = wet.asc\n${REQUEST.slice(REQUEST.indexOf('Output file'))}`,
  );
  const { results, diagnostics } = await runInProcess(path());
  expect((await readMap(path('out/map.tif'))).cells.slice(20, 26)).toEqual([0, 0.5, 1, 0.5, 0, 0]);
  expect([results.assess.confusionMatrix.truePositives, diagnostics.at(-1)!.code]).toEqual([5, 'no-auc']);
});

test("a template in another coordinate system gets the mask's extent converted", async () => {
  const path = project();
  const grid = { columns: 1, rows: 1, west: 0, north: 0, cellWidth: 20_000, cellHeight: 20_000 };
  await writeGeoTiff(path('utm.tif'), { grid, crs: 'EPSG:32634', cellType: 'uint8', compression: 'none' }, [
    Uint8Array.of(1),
  ]);
  await runInProcess(path(), { 'Output format': 'utm.tif' });
  const map = await readMap(path('out/map.tif'));
  // 23.5° E, 45.5° N, the middle of the core.
  const [column, row] = [
    (695_300 - map.grid.west) / map.grid.cellWidth,
    (map.grid.north - 5_041_500) / map.grid.cellHeight,
  ].map(Math.floor);
  expect([map.grid.columns, map.cells[row * map.grid.columns + column]]).toEqual([43, 1]);
});

test('finished tiles are kept, and a damaged one is made again', async () => {
  const path = project({ 'fine.asc': template(0.005) });
  const run = await (
    await InProcessRun.compile(path(), { 'Output format': 'fine.asc', 'Output file type': 'GreyTiff' })
  ).advance('project');
  const step = run.steps.find(({ id }) => id === 'project')!;
  const context = run.contextOf(step);
  expect(await projectHandler.tasks.split(step.params, context, undefined)).toBe(4);
  for (const tile of [2, 0]) await projectHandler.tasks.part(step.params, context, tile);
  const damaged = join(context.checkpointFolder(), 'tile-0');
  truncateSync(damaged, statSync(damaged).size - 1);
  await run.advance();
  expect(run.logged.map((line) => line.split(' ')[2])).toEqual(['3', '1', '1', '2', '4']);
  expect(run.results.project).toEqual({ cells: 69 * 200 ** 2, presentCells: 9 * 200 ** 2, tiles: 4 });
});

test('labels and ids stay text in the model and the report', async () => {
  const hostile = 'a<b>&"\'';
  const path = project({ 'points.txt': [22.5, 23.5, 99].map((x) => `${hostile}\t${hostile}\t${x}\t45.5\n`).join('') });
  const { outputs } = await runInProcess(path(), { 'Output file': '' });
  const presence = xmlOf(readFileSync(path('out/model.xml'), 'utf8'))
    .child('Sampler')
    .child('Presence');
  expect([presence.string('Label'), presence.child('Point').string('Id')]).toEqual([hostile, hostile]);
  expect(outputs.sample.sections![0].html).not.toContain('<b>');
});

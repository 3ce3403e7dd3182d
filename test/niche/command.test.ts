import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { ROOT, Sandbox, statusesOf } from '../support/sandbox.js';
import { readMap } from './maps.js';

const sandbox = new Sandbox();
sandbox.copy(join(ROOT, 'examples/niche'), '.');
afterAll(() => sandbox.close());

test('the example runs, and its saved model finds less room in a warmer climate', async () => {
  const today = (await sandbox.run('request.txt')).results;
  expect(today.steps.sample).toMatchObject({ dropped: { presences: { outside: 1, nodata: 1 } } });
  expect(today.steps.assess.exactAuc).toBeGreaterThan(0.8);
  expect(today.steps.project).toHaveProperty('onnxruntime');
  expect(sandbox.read(today.report!.slice(sandbox.root.length))).toMatch(
    /Suitability.*ROC curve.*Confusion matrix.*Response curves/s,
  );
  const warmer = (await sandbox.run('warmer.txt')).results;
  expect(warmer.steps.write.presentCells).toBeLessThan(today.steps.write.presentCells as number);
});

test('a large map is made in tiles, the same on one slot as on two, and the fit is reused', async () => {
  sandbox.write({ 'fine.asc': 'ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 0.00625\n1\n' });
  const flags = ['--set', 'Algorithm=SVM', '--set', 'Output format=fine.asc'];
  await sandbox.run('request.txt', [
    ...flags,
    '--jobs',
    '1',
    '--set',
    'Output file=one.tif',
    '--set',
    'Output file type=FloatingHFA',
  ]);
  const second = await sandbox.run('request.txt', [...flags, '--jobs', '2', '--set', 'Output file=two.tif']);
  expect(statusesOf(second)).toMatchObject({ fit: 'reused', project: 'ran' });
  expect(second.results.steps.project.tiles).toBe(2);
  const [one, two] = [await readMap(sandbox.path('one.tif')), await readMap(sandbox.path('two.tif'))];
  expect(two.cells.findIndex((value, cell) => !Object.is(Math.fround(value), one.cells[cell]))).toBe(-1);
});

test('sample and algorithms print to standard output; a missing algorithm is a usage error off a terminal', async () => {
  const [heading, first] = (await sandbox.ok(['sample', 'request.txt'])).split('\n');
  expect(heading).toBe('#id\tlabel\tlong\tlat\tabundance\tlayers/temperature.asc\tlayers/rain.asc');
  expect(first).toMatch(/^1\tFicta montana\t-2\d\.\d+\t-1\d\.\d+\t1\t[\d.]+\t\d+$/);
  expect(await sandbox.ok(['algorithms', 'bioclim'])).toContain('Parameter = StandardDeviationCutoff 0.674');
  const { code, stderr } = await sandbox.headrace(['run', 'request.txt', '--set', 'Algorithm=']);
  expect([code, stderr]).toEqual([2, expect.stringContaining('the choices are BIOCLIM, ENVSCORE')]);
});

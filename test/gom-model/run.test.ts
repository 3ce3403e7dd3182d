import { readdirSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { Sandbox, statusesOf, until } from '../support/sandbox.js';
import { loansCsv } from './support.js';

const SPEC = `outDir: out
buildModel: yes
biasCorrect: yes
assessModel: yes
target: status
targetType: cat
cts: fico, ltv
cat: occ, month
emb: state{2}
layer1: FC(size:6, activation:relu)
layer2: DropOut(0.1)
layer3: FC(size:3, activation:softmax)
epochs: 15
batchSize: 64
learningRate: 0.02
modelQuery: SELECT %s FROM demo.loans WHERE bucket < 6 AND (status > 0 OR id % 3 = 0)
biasQuery: SELECT %s FROM demo.loans WHERE bucket >= 6
biasDir: corrected
assessQuery: SELECT %s FROM demo.loans WHERE bucket >= 6
assessNameLate: <Late>
assessTargetLate: 1,2
assessSlicerLate: occ
curvesNameLate: Late by score
curvesTargetLate: 1,2
curvesSlicerLate: fico
addlKeep: id
saveTable: demo.scored
saveTableTargets: pLate{1,2}; pWorst{2}
`;

const sandbox = new Sandbox();
const set = (settings: Record<string, string | number>) =>
  Object.entries(settings).flatMap(([key, value]) => ['--set', `${key}=${value}`]);
const fitOnly = (outDir, settings = {}) => set({ outDir, biasCorrect: 'no', assessModel: 'no', ...settings });
const select = async (sql) => JSON.parse(await sandbox.ok(['sql', sql, '--format', 'json']));
const weightsIn = (outDir) => sandbox.read(`${outDir}/model/modelP.nn`);
let first;

beforeAll(async () => {
  sandbox.write({ 'loans.csv': loansCsv(1_500), 'm.gom': SPEC });
  await sandbox.ok(['load', 'demo.loans', 'loans.csv']);
  first = await sandbox.run('m.gom');
});
afterAll(() => sandbox.close());

test("the stages run in order, into goMortgage's layout", () => {
  expect(first.steps.map(({ kind }) => kind)).toEqual(['fit', 'assess', 'biasCorrect', 'assess']);
  expect(first.results.steps.fit).toMatchObject({ seed: 1, epochs: 15, device: expect.stringMatching(/^(cpu|cuda)$/) });
  expect(first.results.steps.assess.outcomes[0].auc).toBeGreaterThan(0.85);
  for (const folder of ['model', 'corrected']) {
    expect(readdirSync(sandbox.path('out', folder))).toEqual(['fieldDefs.jsn', 'model.onnx', 'modelP.nn', 'modelS.nn']);
  }
  const pages =
    'cost/modelSample curves/Late marginal/Late/occI/state validation/Late/ksAll validation/Late/occS/decileALL validation/Late/occP/decilefico';
  expect(pages.split(' ').filter((page) => !sandbox.exists(`out/graphs/${page}.html`))).toEqual([]);
  expect(sandbox.read('out/graphs/curves/Late.html')).toContain('viewBox="0 0 1600 1200"');
  expect(sandbox.read('out/report.html')).toContain('Before bias correction');
  expect(sandbox.read('out/report.html')).not.toContain('<Late>');
});

test('after bias correction, mean predictions equal the observed shares', async () => {
  const { assessBefore } = first.results.steps;
  expect(assessBefore.outcomes[0].fitted - assessBefore.outcomes[0].observed).toBeGreaterThan(0.05);
  const [gaps] = await select(
    'SELECT abs(avg(pLate) - avg(status > 0)) AS late, abs(avg(pWorst) - avg(status = 10)) AS worst FROM demo.scored',
  );
  expect(Math.max(gaps.late, gaps.worst)).toBeLessThan(1e-6);
  const columns = await select('DESCRIBE demo.scored');
  expect(columns.map(({ name, type }) => `${name} ${type}`).join(', ')).toBe(
    'fico Float64, id Float64, ltv Float64, month Date, occ String, state String, status Int64, pLate Float64, pWorst Float64',
  );
});

test('only what a change touches runs again', async () => {
  const statuses = async (settings) => Object.values(statusesOf(await sandbox.run('m.gom', set(settings)))).join(' ');
  expect(await statuses({})).toBe('reused reused reused reused');
  const assessmentKeys = {
    assessSlicerLate: 'bucket',
    addlCat: 'bucket',
    assessAddl: 'id',
    plotWidth: 900,
    graphs: 'plots',
  };
  expect(await statuses(assessmentKeys)).toBe('reused ran ran ran');
  expect(sandbox.read('out/plots/cost/modelSample.html')).toContain('width="900"');
  expect(JSON.parse(sandbox.read('out/model/fieldDefs.jsn')).map(({ Name }) => Name)).toContain('bucket');
  expect(await statuses({ assessSlicerLate: 'noGroups' })).toBe('reused ran reused ran');
});

test('the weights depend on the data and the seed, not on the row order or the engine', async () => {
  const modelQuery =
    "SELECT %s FROM 'loans.csv' WHERE bucket < 6 AND (status > 0 OR id % 3 = 0) ORDER BY ltv LIMIT 9999";
  await sandbox.run('m.gom', fitOnly('duck', { engine: 'duckdb', modelQuery }));
  expect(weightsIn('duck')).toBe(weightsIn('out'));
  await sandbox.run('m.gom', fitOnly('duck', { engine: 'duckdb', modelQuery, seed: 2 }));
  expect(weightsIn('duck')).not.toBe(weightsIn('out'));
});

test('a fit follows the tables behind its query, and runs every time if they do not settle it', async () => {
  const fit = async (where) =>
    statusesOf(
      await sandbox.run(
        'm.gom',
        fitOnly('moving', { epochs: 1, modelQuery: `SELECT %s FROM demo.loans AS l WHERE ${where}` }),
      ),
    ).fit;
  await sandbox.ok(['sql', 'CREATE TABLE kept ENGINE = MergeTree ORDER BY n AS SELECT number AS n FROM numbers(5)']);
  expect([await fit('bucket IN kept'), await fit('bucket IN kept')]).toEqual(['ran', 'reused']);
  await sandbox.ok(['sql', 'INSERT INTO kept VALUES (5)']);
  expect(await fit('bucket IN kept')).toBe('ran');
  expect([await fit('month < now()'), await fit('month < now()')]).toEqual(['ran', 'ran']);
});

test('startFrom and an input model may lie inside outDir', async () => {
  sandbox.copy(sandbox.path('out/model'), 'stacked/base');
  sandbox.write({ 'stacked/model.log': '' });
  const stacking = { inputModel: 'Base', locationBase: 'stacked/base', targetsBase: 'odds{1,2}', cts: 'odds' };
  const fresh = await sandbox.run('m.gom', fitOnly('stacked', stacking));
  expect(sandbox.read('stacked/model/inputModels/Base/targets.spec')).toBe('odds{1,2}\n');
  const before = weightsIn('stacked');
  const continued = await sandbox.run(
    'm.gom',
    fitOnly('stacked', { ...stacking, startFrom: 'stacked/model', epochs: 1, learningRate: 1e-6 }),
  );
  const parametersOf = (text) => JSON.parse(text).flatMap(({ parms }) => parms);
  expect(parametersOf(weightsIn('stacked'))).toEqual(parametersOf(before).map((value) => expect.closeTo(value, 4)));
  expect(continued.results.steps.fit.parameters).toBe(fresh.results.steps.fit.parameters);
  expect(sandbox.exists('stacked/base/modelP.nn')).toBe(true);
});

describe('a mistake gives one message with its line, is not retried, and leaves outDir as it was', () => {
  test.each([
    ['demo.loans WHERE bucket < 6', 'demo.lons WHERE bucket < 6', /bad\.gom:16:13 error table-missing: .*demo\.lons/],
    [
      'fico, ltv',
      'fico, ltw',
      /bad\.gom:7:12 error column-missing: modelQuery \(line 16\) has no column ltw\n.*\n.*did you mean ltv\?/,
    ],
    [
      'modelQuery: SELECT %s FROM demo.loans',
      'modelQuery: SELECT %s FROM (SELECT * REPLACE (nullIf(fico, 700) AS fico) FROM demo.loans)',
      /bad\.gom:7:6 error missing-value: fico is NULL in \d+ of/,
    ],
    [
      'size:3',
      'size:4',
      /bad\.gom:12:9 error output-size: the last layer has size 4, but status has 3 levels in modelQuery \(0, 2, 10\)/,
    ],
    [
      'biasQuery: SELECT %s FROM demo.loans WHERE',
      'biasQuery: SELECT %s FROM demo.loans WHERE 0 AND',
      /bad\.gom:17:12 error empty-query: biasQuery returns no rows/,
    ],
  ])('case %#', async (from, to, message) => {
    const report = sandbox.read('out/report.html');
    sandbox.write({ 'bad.gom': SPEC.replace(from, to) });
    const { code, stdout, stderr } = await sandbox.headrace(['run', 'bad.gom', '--json']);
    expect([code, stderr.match(/ error [\w-]+:/g).length]).toEqual([1, 1]);
    expect(stderr).toMatch(message);
    const { runId, steps } = JSON.parse(stdout);
    const failed = steps.find(({ status }) => status === 'failed').id;
    expect((await sandbox.ok(['logs', runId])).match(new RegExp(`${failed}\\b.*started`, 'g'))).toHaveLength(1);
    expect(sandbox.read('out/report.html')).toBe(report);
  });
});

test('a fit killed with the whole stack continues to the weights of an unbroken one', async () => {
  const long = (outDir) =>
    fitOnly(outDir, { epochs: 500, modelQuery: 'SELECT %s FROM demo.loans WHERE month < today()' });
  const checkpoints = () =>
    sandbox.exists('.home/checkpoints') ? readdirSync(sandbox.path('.home/checkpoints'), { recursive: true }) : [];
  const { exit } = sandbox.spawn(['run', 'm.gom', ...long('killed')]);
  await until(() => checkpoints().some((name) => name.endsWith('/fit')), 'a checkpoint');
  await until(() => sandbox.kill() === 0, 'the stack to end');
  await exit;
  const { runId } = await sandbox.run('m.gom', long('killed'));
  expect(await sandbox.ok(['logs', runId])).toMatch(/continuing from the checkpoint at epoch [1-9]/);
  await sandbox.run('m.gom', long('unbroken'));
  expect(weightsIn('killed')).toBe(weightsIn('unbroken'));
});

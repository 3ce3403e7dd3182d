// Versions, promotion and rollback, through the built command and a real Temporal server.
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { driftBetween, knotsOf } from '../../activities/versions/drift.js';
import { Random } from '../../numerics/random.js';
import type { VersionComparison, VersionSummary } from '../../runtime/models.js';
import { loansCsv } from '../gom-model/support.js';
import { Sandbox, statusesOf } from '../support/sandbox.js';

const SPEC = `outDir: out
engine: duckdb
buildModel: yes
assessModel: yes
target: status
targetType: cat
cts: fico, ltv
cat: occ
layer1: FC(size:3, activation:softmax)
epochs: 3
batchSize: 64
learningRate: 0.01
modelQuery: SELECT %s FROM 'loans.csv' WHERE bucket < 6
assessQuery: SELECT %s FROM 'loans.csv' WHERE bucket >= 6
assessNameLate: Late
assessTargetLate: 1,2
assessSlicerLate: noGroups
promoteMetric: logLoss
promoteMargin: 0.001
`;
const BETTER = SPEC.replace('epochs: 3', 'epochs: 40');
const WORSE = BETTER.replace('cts: fico, ltv', 'cts: ltv');

const sandbox = new Sandbox();
afterAll(() => sandbox.close());
beforeAll(() => sandbox.write({ 'loans.csv': loansCsv(1_500), 'm.gom': SPEC }));

const set = (settings: Record<string, string | number>) =>
  Object.entries(settings).flatMap(([key, value]) => ['--set', `${key}=${value}`]);
const models = async (...args: string[]) => JSON.parse(await sandbox.ok(['models', ...args, '--json']));
const states = async (target = 'm.gom') =>
  ((await models(target)) as VersionSummary[]).map(({ number, state }) => `${number} ${state}`);
const weights = (outDir = 'out') => sandbox.read(`${outDir}/model/modelP.nn`);

describe('scheduled refits', () => {
  const published: string[] = [];
  const fire = async (spec: string) => {
    sandbox.write({ 'm.gom': spec });
    return sandbox.ok(['schedule', 'trigger', 'refit', '--wait']);
  };

  it('publish a first model and a better one, and refuse a worse one', async () => {
    await sandbox.ok(['schedule', 'add', 'refit', 'm.gom', '--cron', '0 0 29 2 *']);
    for (const spec of [SPEC, BETTER]) {
      await fire(spec);
      published.push(weights());
    }
    expect(published[1]).not.toBe(published[0]);
    expect(sandbox.read('out/report.html')).toMatch(/Promoted\..*Across refits.*Drift/s);

    expect(await fire(WORSE)).toMatch(/Not published +Log-loss is [\d.]+ against the current model's 0\.\d+/);
    expect(weights()).toBe(published[1]);
    expect(await states()).toEqual(['3 refused', '2 current', '1 published']);
  });

  it('make no new version when nothing has changed', async () => {
    const report = sandbox.read('out/report.html');
    expect(await fire(BETTER)).toMatch(/Model version +2\n/);
    expect(sandbox.read('out/report.html')).toBe(report);
    expect(await states('out')).toHaveLength(3);
  });

  it('do not undo a rollback', async () => {
    expect(await sandbox.ok(['models', 'rollback', 'm.gom'])).toContain('out now holds version 1');
    expect(weights()).toBe(published[0]);
    expect(await fire(BETTER)).toContain('the same model was rolled back earlier');
    expect(weights()).toBe(published[0]);
    expect(await states()).toEqual(['3 refused', '2 rolled back', '1 current']);
    await models('rollback', 'out', '2');
    expect(weights()).toBe(published[1]);
  });
});

describe('a refit', () => {
  it('shows the drift of its data, and keeps as many versions as asked', async () => {
    const unguarded = { outDir: 'drift', promoteMetric: '', promoteMargin: '', keepVersions: 2 };
    for (const least of [0, 1, 700]) {
      const modelQuery = `SELECT %s FROM 'loans.csv' WHERE fico > ${least}`;
      await sandbox.run('m.gom', set({ ...unguarded, modelQuery }));
    }
    expect(await states('drift')).toEqual(['3 current', '2 published']);
    const { earlier, later, drift }: VersionComparison = await models('compare', 'drift');
    expect([earlier.number, later.number]).toEqual([2, 3]);
    expect(later.metrics['Log-loss']).toBeGreaterThan(0);
    expect(drift[0]).toMatchObject({ feature: 'fico', shift: 'large' });
    expect(drift.find(({ feature }) => feature === 'ltv')?.shift).toBe('slight');
  });

  it('that is refused leaves saveTable alone, also inside a pipeline', async () => {
    const settings = {
      outDir: 'ranked',
      promoteMetric: 'auc',
      saveTable: 'demo.scored',
      saveTableTargets: 'late{1,2}',
    };
    const total = () => sandbox.ok(['sql', 'SELECT sum(late) FROM demo.scored']);
    await sandbox.run('m.gom', set(settings));
    const [before, kept] = [await total(), weights('ranked')];
    sandbox.write({
      'p.yaml': JSON.stringify({ steps: { refit: { spec: 'm.gom', set: { ...settings, cts: 'ltv' } } } }),
    });
    const { diagnostics } = await sandbox.run('p.yaml');
    expect(diagnostics[0].message).toMatch(/^AUC, Late is 0\.\d+ against/);
    expect([await total(), weights('ranked')]).toEqual([before, kept]);
  });

  it('stays out when the two models cannot be compared', async () => {
    const other = await sandbox.run('m.gom', set({ target: 'occ', cat: 'state' }));
    expect(other.results.deliveryHeld).toContain('it predicts status (0, 2, 10), and the new one occ (I, P, S)');
    const query = "SELECT %s FROM (SELECT * EXCLUDE (ltv) FROM 'loans.csv')";
    const fewer = await sandbox.run('m.gom', set({ cts: 'fico', assessQuery: query }));
    expect(fewer.results.deliveryHeld).toContain('it reads ltv, which assessQuery does not give');
    expect(statusesOf(fewer)).toEqual({ fit: 'ran', promote: 'ran', assess: 'ran' });
  });

  it.each([
    [['check', 'm.gom', ...set({ assessModel: 'no' })], 'promoteMetric compares models on assessQuery'],
    [['check', 'm.gom', ...set({ promoteMetric: 'rmse' })], 'rmse is no metric of a categorical target'],
    [['models', 'rollback', 'out', '99'], 'out has no version 99'],
    [['models', 'compare', 'nowhere'], 'no version of nowhere is kept'],
  ])('%j is refused', async (args, message) => {
    expect(await sandbox.headrace(args)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
  });
});

describe('PSI', () => {
  const profile = (values: number[]) => [{ name: 'x', knots: knotsOf(Float64Array.from(values).sort()) }];

  it('equals the sum over exact tenths of the earlier data', () => {
    const random = Random.seeded(3);
    const [earlier, later] = [0, 0.5].map((mean) => Array.from({ length: 50_000 }, () => mean + random.normal()));
    const edges = [
      -Infinity,
      ...earlier
        .toSorted((a, b) => a - b)
        .filter((_value, rank) => rank % 5_000 === 4_999)
        .slice(0, 9),
      Infinity,
    ];
    const shares = edges
      .slice(1)
      .map((edge, bin) => later.filter((value) => value > edges[bin] && value <= edge).length / later.length);
    const exact = shares.reduce((sum, share) => sum + (share - 0.1) * Math.log(share / 0.1), 0);
    expect(driftBetween(profile(earlier), profile(later))[0].psi).toBeCloseTo(exact, 2);
  });

  it('is zero for ties that differ by rounding, and exact for levels', () => {
    const ties = Array.from({ length: 1_000 }, (_none, row) => row % 4);
    expect(driftBetween(profile(ties), profile(ties.map((value) => value + 1e-7)))[0].psi).toBe(0);
    const levels = (share: number) => [{ name: 'x', shares: Object.entries({ a: share, b: 1 - share }) }];
    expect(driftBetween(levels(0.5), levels(0.8))[0].psi).toBeCloseTo(0.3 * Math.log(4), 12);
  });
});

// What each release stored must open whole in this one. record-state.ts makes the fixtures.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { loadCheckpoint } from '../../activities/adapter/checkpoints.js';
import { readModel } from '../../activities/mortgage/model/saved/folder.js';
import { decodeCheckpoint } from '../../activities/neural/checkpoint.js';
import { listFiles, listFolder, readJson } from '../../activities/state/files.js';
import { Home } from '../../activities/state/home.js';
import { StepYield } from '../../activities/state/records.js';
import { RunFolder } from '../../activities/state/run-folder.js';
import { loadFormat } from '../../compiler/formats.js';
import { readSchedule } from '../../runtime/schedules/store.js';
import { AT } from '../gom-model/support.js';
import { ROOT, Sandbox } from '../support/sandbox.js';

const FIXTURES = join(ROOT, 'test/operations/fixtures');

describe.each(listFolder(FIXTURES))('the state folder of release %s', (release) => {
  const sandbox = new Sandbox();
  const home = new Home(sandbox.home);
  const json = async (...args: string[]) => JSON.parse(await sandbox.ok([...args, '--json']));
  beforeAll(() => void sandbox.copy(join(FIXTURES, release), '.home'));
  afterAll(() => sandbox.close());

  it('gives its runs, with their steps, results and logs', async () => {
    const [stopped, finished] = await json('runs');
    expect([stopped.status, finished.status]).toEqual(['cancelled', 'completed']);
    const { steps, results } = await json('status', finished.runId);
    expect(steps).toMatchObject([{ id: 'fit', status: 'ran' }]);
    expect(results.steps.fit).toMatchObject({ epochs: 5, rows: 6 });
    expect(await sandbox.ok(['logs', finished.runId])).toContain('epoch 5 of 5');
  });

  it('has graphs whose steps can still run', async () => {
    const steps = RunFolder.ids(home).flatMap((id) => RunFolder.open(home, id).graph.steps);
    const { kinds } = await loadFormat('gom');
    const readBack = steps.map(({ kind, params }) => kinds.find(({ name }) => name === kind)?.params.parse(params));
    expect(readBack).toHaveLength(2);
    expect(readBack).toMatchObject(steps.map(({ params }) => params));
  });

  it("gives a fit's checkpoint", () => {
    const path = home.path('checkpoints', listFiles(home.path('checkpoints'))[0]);
    const bytes = loadCheckpoint(path, () => expect.unreachable())!;
    const { dataDigest } = JSON.parse(/\{"version".*/.exec(readFileSync(path, 'latin1'))![0]);
    const { adam, trainingLosses } = decodeCheckpoint(bytes, dataDigest)!;
    expect(adam.steps).toBe(3 * trainingLosses.length);
    expect([...adam.parameters].filter((weight) => Math.abs(weight) > 0)).toHaveLength(2);
  });

  it('gives its receipts, schedule and model version', async () => {
    const receipts = listFolder(home.path('receipts')).map((name) => readJson(home.path('receipts', name), StepYield));
    expect(receipts).toMatchObject([{ result: { epochs: 5 } }]);
    expect(readSchedule(home, 'yearly')).toMatchObject({ spec: '/project/model.gom', cron: '0 0 1 1 *' });
    const [{ number, metrics, files }] = await json('models');
    expect([number, Object.keys(metrics)]).toEqual([1, ['Training log-loss']]);
    expect(readModel(join(files, 'model'), AT).target).toMatchObject({ name: 'y', levels: ['a', 'b'] });
  });
});

import { rmSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { Home } from '../../activities/state/home.js';
import { RunFolder } from '../../activities/state/run-folder.js';
import { compile } from '../../runtime/runs/compile.js';
import { RecordWatch } from '../../runtime/runs/record-watch.js';
import { Sandbox } from '../support/sandbox.js';

const DAY_MS = 86_400_000;

async function frozenRun() {
  const sandbox = new Sandbox();
  onTestFinished(() => sandbox.close());
  sandbox.write({ 'one.yaml': 'steps:\n  one:\n    command: [touch, done]\n' });
  const graph = await compile(sandbox.path('one.yaml'), { env: sandbox.env });
  return RunFolder.freeze(new Home(sandbox.home), 'one-1', graph, { jobs: 1, cache: true, force: false });
}

test('a rest ends when the run does', async () => {
  const run = await frozenRun();
  using watch = new RecordWatch(run);
  const resting = watch.rest(DAY_MS);
  run.end({ ...run.record(), status: 'completed' });
  await expect(resting).resolves.toBeUndefined();
});

test('a rest is given up when its signal aborts, or has aborted', async () => {
  using watch = new RecordWatch(await frozenRun());
  const stop = new AbortController();
  const resting = watch.rest(DAY_MS, stop.signal);
  stop.abort('enough');
  for (const rest of [() => resting, () => watch.rest(DAY_MS, stop.signal)])
    await expect(rest()).rejects.toMatchObject({ name: 'AbortError', cause: 'enough' });
});

test('a folder that cannot be watched leaves a plain sleep', async () => {
  const run = await frozenRun();
  rmSync(run.path(), { recursive: true });
  using watch = new RecordWatch(run);
  await expect(watch.rest(1)).resolves.toBeUndefined();
});

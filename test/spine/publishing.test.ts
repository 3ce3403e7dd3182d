import { readdirSync, renameSync, statSync, truncateSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { Attempt, AttemptReplaced } from '../../activities/adapter/attempt.js';
import { loadCheckpoint, saveCheckpoint } from '../../activities/adapter/checkpoints.js';
import { Publication } from '../../activities/adapter/publication.js';
import { digestPath } from '../../activities/state/digest.js';
import { Home } from '../../activities/state/home.js';
import { RunFolder } from '../../activities/state/run-folder.js';
import { file, type Graph } from '../../compiler/graph.js';
import { Sandbox } from '../support/sandbox.js';

const sandbox = new Sandbox();
const home = new Home(sandbox.home);
afterAll(() => sandbox.close());

const graph: Graph = {
  version: 1,
  format: 'pipeline',
  spec: '/spec.yaml',
  specText: '',
  title: '',
  steps: [],
  messages: [],
};
let attempts = 0;

async function begin(runId: string, { force = false, number = ++attempts } = {}) {
  const run = RunFolder.freeze(home, runId, graph, { jobs: 1, cache: true, force });
  const attempt = await Attempt.begin(run, {}, '0', [0, number]);
  return { run, attempt, publication: new Publication(attempt, { home, env: {}, spec: graph.spec, force }) };
}

async function publishFolder(name: string, content: string, force = false) {
  const { attempt, publication } = await begin('folders', { force });
  try {
    writeFileSync(join(publication.stageFolder(sandbox.path(name)), 'result'), content);
    await publication.publish();
  } finally {
    await attempt.end();
  }
}

describe('an attempt', () => {
  it('shows nothing until it publishes, and cannot once it has been replaced', async () => {
    const target = sandbox.path('fence/deep/out.txt');
    const older = await begin('fence');
    writeFileSync(older.publication.stageFile(target), 'older');
    expect(sandbox.exists('fence')).toBe(false);
    const newer = await begin('fence');
    writeFileSync(newer.publication.stageFile(target), 'newer');
    await newer.publication.publish();
    await newer.attempt.end();
    await expect(older.publication.publish()).rejects.toThrow(AttemptReplaced);
    await older.attempt.end();
    expect(sandbox.read('fence/deep/out.txt')).toBe('newer');
    expect(readdirSync(sandbox.root).filter((name) => name.startsWith('.headrace'))).toEqual([]);
  });

  it('cannot start behind a later one, nor in a closed run', async () => {
    const { run, attempt } = await begin('late', { number: 5 });
    await expect(begin('late', { number: 4 })).rejects.toThrow(AttemptReplaced);
    expect(attempt.isCurrent()).toBe(true);
    await Attempt.closeRun(run, {});
    await expect(begin('late', { number: 6 })).rejects.toThrow(AttemptReplaced);
  });

  it('does not pass an old output off as its own', async () => {
    sandbox.write({ 'stale/out.txt': 'old' });
    const { attempt, publication } = await begin('stale');
    publication.writeInPlace(sandbox.path('stale/out.txt'), 'file');
    expect(() => publication.assertWritten([file(sandbox.path('stale/out.txt'))])).toThrow(/did not write/);
    await attempt.end();
    expect(sandbox.read('stale/out.txt')).toBe('old');
  });

  it('that dies between the two moves of a swap has the old folder put back by the next', async () => {
    await publishFolder('swap/out', 'one');
    const { publication } = await begin('swap');
    const staged = publication.stageFolder(sandbox.path('swap/out'));
    renameSync(sandbox.path('swap/out'), join(dirname(staged), '../held/out'));
    await (await begin('swap')).attempt.end();
    expect(readdirSync(sandbox.path('swap'))).toEqual(['out']);
    expect(sandbox.read('swap/out/result')).toBe('one');
  });
});

describe('an output folder', () => {
  it('keeps one previous copy, and any that somebody has touched', async () => {
    for (const content of ['one', 'two', 'three']) await publishFolder('keep/out', content);
    expect(readdirSync(sandbox.path('keep'))).toEqual(['out', 'out.previous']);
    expect(sandbox.read('keep/out.previous/result')).toBe('two');
    sandbox.write({ 'keep/out/notes.txt': 'mine' });
    for (const content of ['four', 'five', 'six']) await publishFolder('keep/out', content);
    expect(readdirSync(sandbox.path('keep'))).toEqual(['out', 'out.previous', 'out.previous-1']);
    expect(sandbox.read('keep/out.previous-1/notes.txt')).toBe('mine');
  });

  it("is not put in place of a user's own without force", async () => {
    sandbox.write({ 'foreign/out/thesis.txt': 'mine' });
    await expect(publishFolder('foreign/out', 'one')).rejects.toThrow(/foreign-folder/);
    await publishFolder('foreign/out', 'one', true);
    expect(sandbox.read('foreign/out.previous/thesis.txt')).toBe('mine');
  });
});

it('a truncated checkpoint falls back to the one before', () => {
  const path = sandbox.path('checkpoint');
  for (const text of ['epoch 1', 'epoch 2']) saveCheckpoint(path, Buffer.from(text));
  truncateSync(path, statSync(path).size - 1);
  const damaged: string[] = [];
  expect(loadCheckpoint(path, (each) => damaged.push(each))?.toString()).toBe('epoch 1');
  expect(damaged).toEqual([path]);
});

it('an edit of a large file is seen although its size and time stamp are as before', async () => {
  const digestOf = (fill: number) => {
    sandbox.write({ large: Buffer.alloc(2 ** 21, fill) });
    utimesSync(sandbox.path('large'), 1_000, 1_000);
    return digestPath(home, sandbox.path('large'));
  };
  const first = await digestOf(1);
  expect(await digestOf(2)).not.toBe(first);
  expect(await digestOf(1)).toBe(first);
});

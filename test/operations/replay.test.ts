import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { DefaultLogger, Runtime, Worker } from '@temporalio/worker';
import { expect, it } from 'vitest';
import * as workflows from '../../workflows/index.js';
import { ROOT } from '../support/sandbox.js';

Runtime.install({
  logger: new DefaultLogger('ERROR'),
  telemetryOptions: { logging: { filter: { core: 'ERROR', other: 'ERROR' } } },
});

const folder = join(ROOT, 'test/operations/histories');
const names = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.json'));
const read = (name: string) => readFileSync(join(folder, name), 'utf8');

async function replayErrors(texts: string[]) {
  const options = { workflowBundle: { codePath: join(ROOT, 'dist/workflow-bundle.js') } };
  const histories = texts.map((text) => JSON.parse(text) as { workflowId: string; history: unknown });
  const errors = [];
  for await (const { error } of Worker.runReplayHistories(options, histories)) errors.push(error?.name);
  return errors;
}

it('has a recorded history of every workflow type', () => {
  expect(new Set(names.map((name) => basename(name).split('-')[0]))).toEqual(new Set(Object.keys(workflows)));
});

it('replays every recorded history, and would notice a change', async () => {
  const altered = read('0.1.0/runGraph-completed.json').replace('"openPage"', '"somethingElse"');
  const errors = await replayErrors([...names.map(read), altered]);
  expect(Object.fromEntries(names.map((name, index) => [name, errors[index]]))).toEqual({});
  expect(errors.at(-1)).toBe('DeterminismViolationError');
});

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { PARTS, ROOT, Sandbox, statusesOf, until } from '../support/sandbox.js';
import { FIXTURES, STAND_IN } from './projects.js';

const sandbox = new Sandbox();
afterAll(() => sandbox.close());

it('runs the example, and reports its hydrographs, balance and flood map', async () => {
  sandbox.copy(join(ROOT, 'examples/watershed'), 'example');
  const { results } = await sandbox.run('creek.prj', [], { cwd: 'example' });
  expect(results.figures).toContainEqual({ label: 'Solver', value: 'the built-in solver' });
  expect(sandbox.read('example/out/creek.sum')).toMatch(/mass conservation error: +-?0\.000000 percent/);
  expect(readFileSync(results.report!, 'utf8')).toMatch(/Hydrograph[^]*Water balance[^]*Greatest flood depth/);
});

it('fails only the bad line of a batch, and then runs only the line that changed', async () => {
  sandbox.copy(join(FIXTURES, 'mode_batch'), 'batch');
  const batch = async (values: string) => {
    sandbox.write({ 'batch/values.in': values });
    const { code, stdout } = await sandbox.headrace(['gssha', '-b3', '1', 'hill.prj', '--json'], { cwd: 'batch' });
    return [code, ...Object.values(statusesOf(JSON.parse(stdout)))];
  };
  expect(await batch('0.05 0.66\n0 0.66\n0.05 0.3\n')).toEqual([1, 'ran', 'failed', 'ran']);
  expect(sandbox.exists('batch/0001_hill.sum')).toBe(false);
  expect(await batch('0.05 0.66\n0.1 0.66\n0.05 0.3\n')).toEqual([0, 'reused', 'ran', 'reused']);
  expect(await sandbox.ok(['gssha', '--plan', '-b2', 'hill.prj'], { cwd: 'batch' })).toContain(
    'with rough 0.1, ksat 0.66',
  );
});

it('runs a batch on the project as it was at the start, and sees an edit the next time', async () => {
  sandbox.copy(join(FIXTURES, 'mode_batch'), 'edited');
  const [args, here] = [['gssha', '-b3', 'hill.prj', '--jobs', '1'], { cwd: 'edited' }];
  const rows = () => ['0000', '0002'].map((run) => sandbox.read(`edited/${run}_hill.otl`).split('\n').length);
  await sandbox.ok(args, here);
  const before = rows();
  await sandbox.ok(['down']);
  const runId = (await sandbox.ok([...args, '--no-cache', '--detach'], here)).trim();
  sandbox.write({ 'edited/hill.prj': sandbox.read('edited/hill.prj').replace(/TOT_TIME.*/, 'TOT_TIME 60') });
  await sandbox.ok(['wait', runId]);
  expect(rows()).toEqual(before);
  await sandbox.ok(args, here);
  expect(rows()[1]).toBeLessThan(before[1]);
});

it('runs a wrapper script from HEADRACE_GSSHA, and again when the script changes', async () => {
  sandbox.copy(join(FIXTURES, 'long_term_two_events'), 'long');
  const run = async (comment: string) => {
    sandbox.write({
      'long/gssha.sh': `#!/bin/sh\n# ${comment}\nRECORDED=${sandbox.path('long/expected/lt')} exec ${STAND_IN} "$@"\n`,
    });
    return statusesOf(await sandbox.run('lt.prj', [], { cwd: 'long', env: { HEADRACE_GSSHA: './gssha.sh' } })).simulate;
  };
  expect([await run('7.13'), await run('7.13'), await run('8.0')]).toEqual(['ran', 'reused', 'ran']);
  expect(sandbox.read('long/lt.otl')).toBe(sandbox.read('long/expected/lt.otl'));
});

it('leaves no process of a hung model, after a timeout or a killed worker', async () => {
  sandbox.copy(join(FIXTURES, 'y_network'), 'hung');
  const call = (pids: string) => ({ cwd: 'hung', env: { FAULT: 'hangs', PIDS: sandbox.path(pids) } });
  const alive = (pids: string) =>
    sandbox.processes().filter(({ pid }) => sandbox.read(pids).split(' ').includes(String(pid)));
  const args = ['gssha', 'y_network.prj', '--gssha', STAND_IN];

  const { code, stderr } = await sandbox.headrace([...args, '--timeout', '2s'], call('timed'));
  expect([code, stderr]).toEqual([1, expect.stringContaining('GSSHA ran out of time')]);
  expect(alive('timed')).toEqual([]);

  await sandbox.ok([...args, '--detach'], call('killed'));
  await until(() => sandbox.exists('killed') && alive('killed').length === 2, 'the model to start');
  sandbox.kill(PARTS.worker);
  await until(() => alive('killed').length === 0, 'the model to end');
});

import { execFileSync } from 'node:child_process';
import { appendFileSync, rmSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { listFiles } from '../../activities/state/files.js';
import type { Plan, RunSummary } from '../../runtime/index.js';
import { CLI, PARTS, ROOT, Sandbox, statusesOf, until } from '../support/sandbox.js';

const sandbox = new Sandbox();
afterAll(() => sandbox.close());

const shell = (script: string, inputs: string[], outputs: string[]) => ({
  command: ['sh', '-c', script],
  inputs,
  outputs,
});
const writeSpec = (path: string, steps: object) => sandbox.write({ [path]: JSON.stringify({ steps }, undefined, 1) });
const reasonsOf = ({ steps }: RunSummary) =>
  steps.map(({ status, reason }) => `${status}: ${reason?.replaceAll(sandbox.root, '')}`);

describe('run', () => {
  it('reuses by content, and says why a step runs', async () => {
    sandbox.write({ 'reuse/raw.txt': 'a\n' });
    writeSpec('reuse/p.yaml', {
      count: shell('wc -l < raw.txt > n.txt', ['raw.txt'], ['n.txt']),
      copy: shell('cp n.txt m.txt', ['n.txt'], ['m.txt']),
    });
    const again = async (...args: string[]) => reasonsOf(await sandbox.run('reuse/p.yaml', args));
    const reused = 'reused: nothing has changed';
    expect(await again()).toEqual(['ran: there is no earlier result', 'ran: there is no earlier result']);
    utimesSync(sandbox.path('reuse/raw.txt'), 1, 1);
    expect(await again()).toEqual([reused, reused]);
    sandbox.write({ 'reuse/raw.txt': 'b\n' });
    const { steps } = JSON.parse(await sandbox.ok(['plan', 'reuse/p.yaml', '--format', 'json'])) as Plan;
    expect(steps[1]).toMatchObject({
      id: 'copy',
      kind: 'command',
      needs: ['count'],
      reason: 'step count runs first, and may change its inputs',
    });
    expect(await again()).toEqual(['ran: its input /reuse/raw.txt changed', reused]);
    appendFileSync(sandbox.path('reuse/m.txt'), 'tampered');
    rmSync(sandbox.path('reuse/n.txt'));
    expect(await again()).toEqual([
      'ran: its output /reuse/n.txt is missing',
      'ran: its output /reuse/m.txt was changed',
    ]);
    expect(await again('--no-cache')).toEqual(['ran: --no-cache was given', 'ran: --no-cache was given']);
  });

  it('fails a step once, skips what needs it, finishes the rest, and keeps secrets out of its record', async () => {
    writeSpec('fail/p.yaml', {
      bad: shell('echo x >> tries; echo "boom $MY_TOKEN"; echo half > a.txt; exit 3', [], ['a.txt']),
      after: shell('cp a.txt b.txt', ['a.txt'], ['b.txt']),
      apart: shell('touch c.txt', [], ['c.txt']),
    });
    const { code, stdout, stderr } = await sandbox.headrace(['run', 'fail/p.yaml', '--json'], {
      env: { MY_TOKEN: 'swordfish42' },
    });
    const summary = JSON.parse(stdout) as RunSummary;
    expect(code).toBe(1);
    expect(statusesOf(summary)).toEqual({ bad: 'failed', after: 'skipped', apart: 'ran' });
    expect(stderr).toMatch(/fail\/p.yaml:\d+:\d+ error command-failed: .*status 3[^]*boom \*\*\*/);
    expect(stderr).not.toContain('\u001b');
    expect(sandbox.read('fail/tries')).toBe('x\n');
    expect(sandbox.exists('fail/a.txt')).toBe(false);
    expect(await sandbox.ok(['logs', summary.runId])).toContain('[bad] boom ***');
    expect(await sandbox.ok(['runs'])).toMatch(new RegExp(`${summary.runId} +failed`));
    expect((await sandbox.headrace(['wait', summary.runId])).code).toBe(1);
    expect(listFiles(sandbox.home).filter((name) => sandbox.read(`.home/${name}`).includes('swordfish42'))).toEqual([]);
    expect(statSync(join(sandbox.home, 'runs')).mode & 0o077).toBe(0);
  });

  it('carries a graph longer than a page across continue-as-new', async () => {
    const step = (index: number) =>
      shell(
        `echo $(( $(cat ${index - 7}.txt 2>/dev/null || echo 0) + 1 )) > ${index}.txt`,
        index < 7 ? [] : [`${index - 7}.txt`],
        [`${index}.txt`],
      );
    writeSpec(
      'long/p.yaml',
      Object.fromEntries(Array.from({ length: 1_050 }, (_unused, index) => [`s${index}`, step(index)])),
    );
    const { steps } = await sandbox.run('long/p.yaml');
    expect(steps.filter(({ status }) => status === 'ran')).toHaveLength(1_050);
    expect(sandbox.read('long/1049.txt')).toBe('150\n');
  });

  it('closes the record of a workflow that an operator terminated', async () => {
    writeSpec('ended/p.yaml', { endless: shell('touch started; sleep 600', [], ['never.txt']) });
    const { runId } = await sandbox.run('ended/p.yaml', ['--detach']);
    await until(() => sandbox.exists('ended/started'), 'the step');
    const { address } = JSON.parse(await sandbox.ok(['up', '--json'])) as { address: string };
    const { Client, Connection } = await import('@temporalio/client');
    const connection = await Connection.connect({ address });
    await new Client({ connection }).workflow.getHandle(runId).terminate();
    await connection.close();
    expect(JSON.parse(await sandbox.ok(['status', runId, '--json']))).toMatchObject({ status: 'cancelled' });
    expect(sandbox.processes().filter(({ command }) => command.includes('sleep 600'))).toEqual([]);
  });
});

describe('a mistake', () => {
  it.each([
    [['run', 'absent.gom'], /input-missing: absent.gom does not exist/],
    [['run', 'reuse/p.yaml', '--jobs', '0'], /--jobs must be a whole number from 1/],
    [['run', 'reuse/p.yaml', '--set', 'novalue'], /Write it as KEY=VALUE/],
    [['status', '../runs'], /there is no run "..\/runs"/],
    [['rnu'], /Did you mean run/],
  ])('in %j exits with 2 and no stack trace', async (args, message) => {
    const { code, stdout, stderr } = await sandbox.headrace(args);
    expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/^\s+at /m);
  });
});

describe('the local stack', () => {
  it('is replaced when it is of another build, and leaves when idle', async () => {
    await sandbox.ok(['up']);
    const workers = () => sandbox.processes().filter(({ command }) => PARTS.worker.test(command));
    const [before] = workers();
    sandbox.write({
      '.home/stack/stack.json': sandbox.read('.home/stack/stack.json').replace(/"build":"\w+"/, '"build":"older"'),
    });
    rmSync(sandbox.path('.home/stack/pinned'));
    await sandbox.run('reuse/p.yaml', [], { env: { HEADRACE_IDLE_SECONDS: '3' } });
    expect(workers()).not.toContainEqual(before);
    await until(() => sandbox.processes().length === 0, 'the idle stack to leave', 60_000);
  });
});

describe('the library', () => {
  it('compiles, runs and reports', () => {
    const program = `
      import { compile, down, listRuns, run, UserError } from ${JSON.stringify(join(ROOT, 'dist/runtime/index.js'))};
      const graph = await compile('reuse/p.yaml');
      const { runId, status } = await run('reuse/p.yaml', { jobs: 1, cache: false });
      const refused = await compile('absent.gom').catch((error) => error instanceof UserError);
      console.log(JSON.stringify([graph.steps.length, status, (await listRuns())[0].runId === runId, refused, await down()]));`;
    const printed = execFileSync(process.execPath, ['--input-type=module', '-e', program], {
      cwd: sandbox.root,
      env: sandbox.env,
    });
    expect(JSON.parse(printed.toString())).toEqual([2, 'completed', true, true, true]);
  });

  it('loads no native module to check a spec', () => {
    const refuseAddons = `data:text/javascript,process.dlopen = (_, path) => { console.error(path); process.exit(9); }`;
    const printed = execFileSync(process.execPath, ['--import', refuseAddons, CLI, 'check', 'reuse/p.yaml'], {
      cwd: sandbox.root,
      env: sandbox.env,
    });
    expect(printed.toString()).toBe('reuse/p.yaml is sound: 2 steps\n');
  });
});

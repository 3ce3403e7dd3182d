import { readdirSync } from 'node:fs';
import { afterAll, describe, expect, it } from 'vitest';
import type { RunSummary } from '../../runtime/runs/summary.js';
import { PARTS, Sandbox, statusesOf, until } from '../support/sandbox.js';

const sandbox = new Sandbox();
afterAll(() => sandbox.close());

/** first → slow → last. `slow` writes half its output, then waits for the file `go`. Each step counts its starts. */
function writeChain(folder: string) {
  const step = (id: string, script: string, inputs: string[]) => ({
    command: ['sh', '-c', `echo $$ >> ${id}.starts; ${script}`],
    inputs,
    outputs: [`${id}.txt`],
  });
  const steps = {
    first: step('first', 'echo 1 > first.txt', []),
    slow: step('slow', 'echo half > slow.txt; until [ -e go ]; do sleep 0.05; done; echo rest >> slow.txt', [
      'first.txt',
    ]),
    last: step('last', 'cp slow.txt last.txt', ['slow.txt']),
  };
  sandbox.write({ [`${folder}/chain.yaml`]: JSON.stringify({ steps }), [`${folder}/slow.txt`]: 'earlier\n' });
  const starts = (id: string) =>
    sandbox.exists(`${folder}/${id}.starts`) ? sandbox.read(`${folder}/${id}.starts`).trim().split('\n').length : 0;
  const halfWritten = () => sandbox.exists(`${folder}/slow.txt`) && sandbox.read(`${folder}/slow.txt`) === 'half\n';
  return {
    spec: `${folder}/chain.yaml`,
    starts,
    midway: () => until(halfWritten, 'the slow step'),
    release: () => sandbox.write({ [`${folder}/go`]: '' }),
    litter: () => readdirSync(sandbox.path(folder)).filter((name) => name.startsWith('.')),
  };
}

describe('a run', () => {
  it('continues after every process is killed, and repeats only the step in flight', async () => {
    const chain = writeChain('killed');
    const first = await sandbox.run(chain.spec, ['--detach']);
    await chain.midway();
    await until(() => sandbox.kill() === 0, 'the stack to die');
    chain.release();
    const second = await sandbox.run(chain.spec);
    expect(second.runId).toBe(first.runId);
    expect(['first', 'slow', 'last'].map(chain.starts)).toEqual([1, 2, 1]);
    expect(sandbox.read('killed/last.txt')).toBe('half\nrest\n');
    expect(chain.litter()).toEqual([]);
  });

  it('leaves no model process behind a killed worker, and an attached command repairs the stack', async () => {
    const chain = writeChain('orphan');
    const { exit } = sandbox.spawn(['run', chain.spec]);
    await chain.midway();
    const model = Number(sandbox.read('orphan/slow.starts'));
    sandbox.kill(PARTS.worker);
    await until(() => !sandbox.processes().some(({ pid }) => pid === model), 'the model to end', 5_000);
    chain.release();
    expect((await exit).code).toBe(0);
  });

  it('outlives its Temporal server', async () => {
    const chain = writeChain('server');
    const { exit } = sandbox.spawn(['run', chain.spec]);
    await chain.midway();
    expect(sandbox.kill(PARTS.server)).toBe(1);
    chain.release();
    expect((await exit).code).toBe(0);
    expect(chain.starts('first')).toBe(1);
  });

  it('stops on Ctrl-C with the earlier output restored, and the same command carries on', async () => {
    const chain = writeChain('interrupted');
    const { child, exit } = sandbox.spawn(['run', chain.spec, '--json']);
    await chain.midway();
    child.kill('SIGINT');
    const { code, stdout } = await exit;
    expect(code).toBe(130);
    expect(statusesOf(JSON.parse(stdout) as RunSummary)).toEqual({
      first: 'ran',
      slow: 'cancelled',
      last: 'cancelled',
    });
    expect(sandbox.read('interrupted/slow.txt')).toBe('earlier\n');
    chain.release();
    expect(statusesOf(await sandbox.run(chain.spec))).toEqual({ first: 'reused', slow: 'ran', last: 'ran' });
  });

  it('is shared by two identical commands, and keeps its outputs from a different one', async () => {
    const chain = writeChain('twins');
    const twins = Promise.all([sandbox.run(chain.spec), sandbox.run(chain.spec)]);
    await chain.midway();
    sandbox.write({
      'twins/rival.yaml': 'steps:\n  rival:\n    command: [touch, last.txt]\n    outputs: [last.txt]\n',
    });
    const rival = await sandbox.headrace(['run', 'twins/rival.yaml']);
    expect(rival.code).toBe(2);
    expect(rival.stderr).toMatch(/output-in-use: run chain-\S+ is still at work on twins\/last.txt/);
    chain.release();
    const [one, other] = await twins;
    expect(one.runId).toBe(other.runId);
    expect(chain.starts('slow')).toBe(1);
  });

  it('pauses with `down` and goes on with `wait`', async () => {
    const chain = writeChain('paused');
    const { runId } = await sandbox.run(chain.spec, ['--detach']);
    await chain.midway();
    await sandbox.ok(['down']);
    await until(() => sandbox.processes().length === 0, 'the stack to leave', 5_000);
    expect(JSON.parse(await sandbox.ok(['status', runId, '--json']))).toMatchObject({ status: 'running' });
    chain.release();
    expect(JSON.parse(await sandbox.ok(['wait', runId, '--json']))).toMatchObject({ status: 'completed' });
  });
});

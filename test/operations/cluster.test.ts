import { readdirSync, readFileSync } from 'node:fs';
import type { Client } from '@temporalio/client';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { readSettings } from '../../runtime/settings.js';
import { withTemporal } from '../../runtime/temporal/connect.js';
import { TASK_QUEUES } from '../../runtime/temporal/names.js';
import { until } from '../support/sandbox.js';
import { CLICKHOUSE_PASSWORD, Cluster } from './cluster.js';

const cluster = new Cluster();
beforeAll(() => Promise.all([cluster.startTemporal(), cluster.startClickHouse()]));
afterAll(() => cluster.close());

type Worker = Awaited<ReturnType<Cluster['worker']>>;
const workers: Record<string, Worker> = {};
const hire = async (name: string, ...args: string[]) =>
  (workers[name] = await cluster.worker(name, ['--jobs', '1', ...args]));
const withClient = <Result>(work: (client: Client) => Promise<Result>) =>
  withTemporal(readSettings({ env: cluster.env }), work);
const linesOf = (name: string) => (cluster.exists(name) ? cluster.read(name).trim().split('\n') : []);
const statusOf = async (runId: string) =>
  (JSON.parse(await cluster.ok(['wait', runId, '--json'])) as { status: string }).status;

/** Notes which worker took it, waits for the file `go`, then writes that worker's name. */
const gated = (id: string) =>
  `  ${id}: { command: [sh, -c, "echo $WORKER >> ${id}.starts; until [ -e go ]; do sleep 0.05; done; echo $WORKER >> ${id}.txt"], outputs: ${id}.txt }`;

/** The worker and all that it has started, as a suspended machine would stop them. */
function signalMachine(name: string, signal: NodeJS.Signals) {
  for (const { pid } of cluster.processes()) {
    try {
      if (readFileSync(`/proc/${pid}/environ`, 'utf8').split('\0').includes(`WORKER=${name}`))
        process.kill(pid, signal);
    } catch {
      // It ended by itself.
    }
  }
}

describe('a cluster', () => {
  it('says when nobody polls, and runs SQL on its ClickHouse once a worker comes', async () => {
    cluster.write({
      'sql.yaml': `steps:
  build: { sql: CREATE TABLE t ENGINE = MergeTree ORDER BY n AS SELECT number AS n FROM numbers(10), outputs: { table: t } }
  sum: { sql: SELECT sum(n) AS total FROM t }`,
    });
    const { stdout, stderr } = await cluster.headrace(['run', 'sql.yaml', '--detach']);
    expect(stderr).toContain('No worker polls the task queue headrace-heavy');
    await Promise.all([hire('light', '--queues', 'light'), hire('a', '--queues', 'heavy')]);
    expect(await cluster.ok(['wait', stdout.trim()])).toMatch(/sum: total +45/);
    expect([cluster.exists('.home/warehouse'), cluster.exists('.home/stack/temporal.db')]).toEqual([false, false]);

    const history = await withClient((client) => client.workflow.getHandle(stdout.trim()).fetchHistory());
    const payloads = JSON.stringify(history, (key, value) =>
      key === 'data' && typeof value === 'string' ? atob(value) : value,
    );
    expect(payloads).toContain('total');
    expect(payloads).not.toContain(CLICKHOUSE_PASSWORD);
    expect(await (await fetch(`${workers.a.url}/health`)).text()).toBe('ok\n');
    expect(await (await fetch(`${workers.a.url}/metrics`)).text()).toMatch(
      /headrace_steps_total\{.*kind="sql".*status="ran".*\} 2/,
    );
    const doctor = await cluster.ok(['doctor']);
    expect(doctor).toMatch(/ok +Temporal server +version [\d.]+, namespace team\nok +Workers/);
    expect(doctor).not.toContain(CLICKHOUSE_PASSWORD);
  });

  it('finishes a run when one of two workers is killed', async () => {
    await hire('b', '--queues', 'heavy');
    cluster.write({
      'kill/p.yaml': [
        'steps:',
        gated('x'),
        gated('y'),
        '  both: { command: [sh, -c, "cat x.txt y.txt > both.txt"], inputs: [x.txt, y.txt], outputs: both.txt }',
      ].join('\n'),
    });
    const { runId } = await cluster.run('kill/p.yaml', ['--detach']);
    const starts = () => [...linesOf('kill/x.starts'), ...linesOf('kill/y.starts')].sort();
    await until(() => starts().join() === 'a,b', 'both workers to be busy');
    workers.a.child.kill('SIGKILL');
    await until(
      () => cluster.processes().filter(({ command }) => command.includes('.starts')).length === 1,
      "the dead worker's command to end",
    );
    cluster.write({ 'kill/go': '' });
    expect(await statusOf(runId)).toBe('completed');
    expect([starts(), linesOf('kill/both.txt')]).toEqual([
      ['a', 'b', 'b'],
      ['b', 'b'],
    ]);
  });

  it('keeps a worker that was frozen past its heartbeat from touching the published result', async () => {
    cluster.write({
      'freeze/p.yaml': `steps:
${gated('x')}
  y: { engine: duckdb, sql: "COPY (SELECT uuid() AS token) TO 'y.csv'; SELECT count(*) FROM range(200000000) WHERE range % 7 = 9", outputs: y.csv }`,
    });
    await hire('frozen', '--queues', 'heavy', '--jobs', '2');
    workers.b.child.kill('SIGTERM');
    await workers.b.exit;
    const { runId } = await cluster.run('freeze/p.yaml', ['--detach']);
    const staged = () =>
      readdirSync(cluster.path('freeze'), { recursive: true }).some((name) => String(name).endsWith('new/y.csv'));
    await until(() => staged() && linesOf('freeze/x.starts').length === 1, 'both steps to be under way');
    signalMachine('frozen', 'SIGSTOP');
    cluster.write({ 'freeze/go': '' });
    await hire('c', '--queues', 'heavy');
    expect(await statusOf(runId)).toBe('completed');
    const published = () => [
      cluster.read('freeze/x.txt'),
      cluster.read('freeze/y.csv'),
      cluster.read(`.home/runs/${runId}/steps/1.json`),
    ];
    const before = published();
    expect(before[0]).toBe('c\n');
    expect(await cluster.ok(['logs', runId])).toMatch(/\[y] started[^]*\[y] started/);

    signalMachine('frozen', 'SIGCONT');
    await until(
      async () =>
        /task_slots_used\{.*ActivityWorker.*\} 0/.test(await (await fetch(`${workers.frozen.url}/metrics`)).text()),
      'the thawed attempt to end',
    );
    workers.frozen.child.kill('SIGTERM');
    await workers.frozen.exit;
    expect(published()).toEqual(before);
    expect(readdirSync(cluster.path('freeze')).sort()).toEqual(['go', 'p.yaml', 'x.starts', 'x.txt', 'y.csv']);
  });

  it('gets the work of a worker that is told to stop', async () => {
    cluster.write({ 'stop/p.yaml': `steps:\n${gated('x')}`, 'stop/x.txt': 'earlier\n' });
    const { runId } = await cluster.run('stop/p.yaml', ['--detach']);
    await until(() => linesOf('stop/x.starts').length === 1, 'the step');
    workers.c.child.kill('SIGTERM');
    expect((await workers.c.exit).code).toBe(0);
    expect(cluster.read('stop/x.txt')).toBe('earlier\n');
    cluster.write({ 'stop/go': '' });
    await hire('d', '--queues', 'heavy,gpu');
    expect(await statusOf(runId)).toBe('completed');
    expect([linesOf('stop/x.starts'), linesOf('stop/x.txt')]).toEqual([['c', 'd'], ['d']]);
  });

  it('routes fits to the GPU queue while a worker serves it, and labels runs', async () => {
    const { runId } = await cluster.run('stop/p.yaml');
    await withClient(async (client) => {
      const handle = client.workflow.getHandle(runId);
      const { events } = await handle.fetchHistory();
      const input = Buffer.from(events?.[0].workflowExecutionStartedEventAttributes?.input?.payloads?.[0].data ?? []);
      expect(JSON.parse(input.toString())).toMatchObject({ queues: { gpu: 'headrace-gpu' } });
      expect((await handle.describe()).searchAttributes).toMatchObject({ HeadraceSpec: [cluster.path('stop/p.yaml')] });
    });
  });

  it('runs no command that a bare Temporal client chooses', async () => {
    const mark = cluster.path('chosen');
    cluster.write({ 'other/p.yaml': `steps:\n  x: { command: [touch, ${mark}] }` });
    const [finished] = readdirSync(cluster.path('.home/runs'));
    const smuggled = {
      command: ['touch', mark],
      cwd: '/',
      spec: cluster.path('other/p.yaml'),
      onFailure: `touch ${mark}`,
    };
    const step = {
      index: 0,
      id: 'x',
      kind: 'command',
      summary: '',
      queue: 'heavy',
      needs: [],
      params: smuggled,
      ...smuggled,
    };
    const run = (runId: string) => ({ runId, jobs: 1, queues: TASK_QUEUES, graph: { steps: [step] }, ...smuggled });
    const attempts: [string, unknown, RegExp][] = [
      ['runGraph', run('unknown'), /there is no run "unknown"/],
      ['runGraph', run('../../other'), /no request of headrace/],
      ['runParts', { run: run(finished), step }, /has no open task/],
      ['runNested', { run: run(finished), step: { ...step, kind: 'spec' } }, /has no spec to start/],
      ['runScheduled', 'unknown', /there is no schedule "unknown"/],
      ['runScheduled', '../../other/p', /no request of headrace/],
      ['runScheduled', { name: 'x', ...smuggled }, /no request of headrace/],
    ];
    await withClient(async (client) => {
      for (const [index, [type, input, refusal]] of attempts.entries()) {
        const result = client.workflow.execute(type, {
          workflowId: `bare-${index}`,
          taskQueue: TASK_QUEUES.light,
          args: [input],
        });
        await expect(result).rejects.toMatchObject({ cause: { cause: { message: expect.stringMatching(refusal) } } });
      }
    });
    expect(cluster.exists('chosen')).toBe(false);
  });
});

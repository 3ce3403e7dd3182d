import { readdirSync } from 'node:fs';
import { afterAll, describe, expect, it } from 'vitest';
import type { RunSummary } from '../../runtime/runs/summary.js';
import { Sandbox, statusesOf, until } from '../support/sandbox.js';

const sandbox = new Sandbox();
afterAll(() => sandbox.close());

async function failing(spec: string, args: string[] = []) {
  const { code, stdout } = await sandbox.headrace(['run', spec, '--json', ...args]);
  expect(code).toBe(1);
  const summary = JSON.parse(stdout) as RunSummary;
  const errors = summary.diagnostics.map(
    ({ source, code: name, message }) =>
      `${source?.file.split('/').at(-1)}:${source?.line} ${name}: ${message.replaceAll(`${sandbox.root}/`, '')}`,
  );
  return { summary, errors };
}

describe('command steps', () => {
  it('are reused until an input, their program or an output changes; without outputs they always run', async () => {
    sandbox.write({
      'reuse/tool': '#!/bin/sh\necho "$1 $WHO" > said.txt',
      'reuse/p.yaml': `env: { WHO: all }
steps:
  tool: { command: [./tool, 007], outputs: said.txt }
  ready: { command: [cp, said.txt, ready/], inputs: said.txt, outputs: ready/ }
  made: { command: [sh, -c, "mkdir made && echo 1 > made/a"], outputs: made }
  always: { command: ["true"] }`,
    });
    expect(Object.values(statusesOf(await sandbox.run('reuse/p.yaml')))).toEqual(['ran', 'ran', 'ran', 'ran']);
    expect(sandbox.read('reuse/ready/said.txt')).toBe('007 all\n');
    expect(Object.values(statusesOf(await sandbox.run('reuse/p.yaml')))).toEqual(['reused', 'reused', 'reused', 'ran']);
    sandbox.write({ 'reuse/tool': '#!/bin/sh\necho new > said.txt', 'reuse/made/a': 'edited' });
    expect(Object.values(statusesOf(await sandbox.run('reuse/p.yaml')))).toEqual(['ran', 'ran', 'ran', 'ran']);
    expect(['ready/said.txt', 'made/a', 'made.previous/a'].map((name) => sandbox.read(`reuse/${name}`))).toEqual([
      'new\n',
      '1\n',
      'edited',
    ]);
  });

  it('retry, time out, keep old outputs when they fail, and log a bounded amount', async () => {
    sandbox.write({
      'faults/kept.txt': 'old',
      'faults/p.yaml': `steps:
  flaky: { command: [sh, -c, "echo x >> tries; echo y >> flaky.txt; test $(wc -l < tries) = 2"], outputs: flaky.txt, retries: 3 }
  hung: { command: [sh, -c, "echo half > kept.txt; sleep 60"], outputs: kept.txt, timeout: 200ms }
  idle: { command: ["true"], outputs: nothing/ }
  loud: { command: [sh, -c, "seq 500000; exit 3"] }
  after: { command: ["true"], needs: loud }
  early: { command: ["true"] }
  late: { command: ["true"], needs: early, inputs: never.txt }`,
    });
    const { summary, errors } = await failing('faults/p.yaml');
    expect(errors.map((text) => text.split('\n')[0])).toEqual([
      'p.yaml:3 command-timeout: sh ran out of time after 200 ms',
      'p.yaml:4 output-missing: the step did not write faults/nothing',
      'p.yaml:5 command-failed: sh exited with status 3',
      'p.yaml:8 input-missing: faults/never.txt does not exist',
    ]);
    expect(statusesOf(summary)).toMatchObject({ flaky: 'ran', after: 'skipped' });
    expect([sandbox.read('faults/flaky.txt'), sandbox.read('faults/kept.txt')]).toEqual(['y\n', 'old']);
    const log = await sandbox.ok(['logs', summary.runId]);
    expect(log).toMatch(/\[loud] 1\n[^]*\n500000\n/);
    expect(log.length).toBeLessThan(300_000);
  });
});

describe('sql steps', () => {
  it("on DuckDB use the pipeline's folder, notice undeclared inputs, and publish only on success", async () => {
    sandbox.write({
      'duck/raw.csv': 'state\nNY\nNY\nTX\n',
      'duck/p.yaml': `vars: { last: "1" }
steps:
  count:
    engine: duckdb
    sql: |
      -- it's one; not two
      COPY (SELECT state, count(*) AS n, 'parts' AS note FROM 'raw.csv' GROUP BY state ORDER BY state) TO 'out/n.csv';
      COPY (FROM raw.csv) TO 'parts' (FORMAT parquet, PARTITION_BY state, WRITE_PARTITION_COLUMNS);
      SELECT count(*) AS total, {last} AS last FROM 'parts/*/*.parquet'
    outputs: [out/n.csv, parts]`,
    });
    expect((await sandbox.run('duck/p.yaml')).results.figures).toEqual([
      { label: 'count: total', value: 3 },
      { label: 'count: last', value: 1 },
    ]);
    const first = 'state,n,note\nNY,2,parts\nTX,1,parts\n';
    expect(sandbox.read('duck/out/n.csv')).toBe(first);
    expect(readdirSync(sandbox.path('duck/parts'))).toEqual(['state=NY', 'state=TX']);
    sandbox.write({ 'duck/raw.csv': 'state\nCA\n' });
    expect((await failing('duck/p.yaml', ['--set', 'last=nope'])).errors[0]).toMatch(
      /^p.yaml:5 query-failed: DuckDB: Binder Error/,
    );
    expect(sandbox.read('duck/out/n.csv')).toBe(first);
    expect((await sandbox.run('duck/p.yaml')).results.figures[0].value).toBe(1);
    expect(readdirSync(sandbox.path('duck/parts'))).toEqual(['state=CA']);
  });

  it('on ClickHouse swap in their tables, and follow the tables that they read', async () => {
    sandbox.write({
      'house/in.csv': 'n\n1\n2\n',
      'house/p.yaml': `vars: { extra: SELECT 1 }
steps:
  export:
    sql: SELECT sum(n) AS total FROM shop.sales INTO OUTFILE 'total.csv'
    outputs: total.csv
  build:
    sql: |
      CREATE TABLE shop.sales ENGINE = MergeTree ORDER BY tuple() AS SELECT n FROM file('in.csv', CSVWithNames);
      {extra}
    outputs: { table: shop.sales }`,
    });
    await sandbox.run('house/p.yaml');
    expect(sandbox.read('house/total.csv')).toBe('"total"\n3\n');
    sandbox.write({ 'house/in.csv': 'n\n40\n' });
    expect((await failing('house/p.yaml', ['--set', 'extra=SELECT nope'])).errors[0]).toMatch(
      /^p.yaml:7 column-missing/,
    );
    sandbox.write({ 'house/in.csv': 'n\n1\n2\n' });
    expect(statusesOf(await sandbox.run('house/p.yaml'))).toEqual({ build: 'reused', export: 'reused' });
    await sandbox.run('house/p.yaml', ['--set', 'extra=INSERT INTO shop.sales VALUES (4)']);
    expect(sandbox.read('house/total.csv')).toBe('"total"\n7\n');
  });
});

describe('spec steps', () => {
  it('run a spec that an earlier step made, and show its figures, outputs and errors', async () => {
    sandbox.write({
      'nest/template.txt': `vars: { n: 1 }
steps:
  answer:
    sql: COPY (SELECT {n} AS n) TO 'n.csv'; SELECT {n} AS n
    engine: duckdb
    outputs: n.csv`,
      'nest/p.yaml': `steps:
  make: { command: [cp, template.txt, inner.yaml], inputs: template.txt, outputs: inner.yaml }
  inner: { spec: inner.yaml, set: { n: 42 } }
  copy: { command: [cp, n.csv, copy.csv], needs: inner, outputs: copy.csv }`,
    });
    const { results } = await sandbox.run('nest/p.yaml');
    expect(results.figures).toEqual([{ label: 'inner: answer: n', value: 42 }]);
    expect(results.outputs).toContain(sandbox.path('nest/n.csv'));
    expect(sandbox.read('nest/copy.csv')).toBe('n\n42\n');
    expect(statusesOf(await sandbox.run('nest/p.yaml'))).toEqual({ make: 'reused', inner: 'reused', copy: 'reused' });

    const { summary, errors } = await failing('nest/p.yaml', ['--set', 'inner.n=nope']);
    expect(errors[0]).toMatch(/^inner.yaml:4 query-failed/);
    expect(statusesOf(summary)).toEqual({ make: 'reused', inner: 'failed', copy: 'skipped' });
    expect((await failing('nest/p.yaml', ['--set', 'inner.m=1'])).errors).toEqual([
      '--set:1 unknown-variable: the pipeline has no "m" to set',
    ]);
  });

  it('pass progress up and a cancel down, and survive a kill of everything', async () => {
    sandbox.write({
      'deep/leaf.yaml': `steps:
  first: { command: [sh, -c, "echo x >> starts; touch first.txt"], outputs: first.txt }
  slow: { command: [sh, -c, "echo waiting; until [ -e go ]; do sleep 0.05; done; touch done.txt"], inputs: first.txt, outputs: done.txt }`,
      'deep/middle.yaml': 'steps:\n  leaf: { spec: leaf.yaml }',
      'deep/top.yaml': 'steps:\n  middle: { spec: middle.yaml }',
    });
    const begin = async () => {
      const { runId } = await sandbox.run('deep/top.yaml', ['--detach']);
      const progress = `.home/runs/${runId}/progress/0.json`;
      await until(() => sandbox.exists(progress) && sandbox.read(progress).includes('slow: waiting'), 'progress');
      return runId;
    };
    await sandbox.ok(['cancel', await begin()]);
    expect(await sandbox.ok(['runs'])).not.toContain('running');
    const runId = await begin();
    await until(() => sandbox.kill() === 0, 'the stack to die');
    sandbox.write({ 'deep/go': '' });
    expect(await sandbox.run('deep/top.yaml')).toMatchObject({
      runId,
      results: { outputs: expect.arrayContaining([sandbox.path('deep/done.txt')]) },
    });
    expect(sandbox.read('deep/starts')).toBe('x\n');
  });
});

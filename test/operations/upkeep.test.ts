import { readdirSync, readFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { load, CORE_SCHEMA, mergeTag } from 'js-yaml';
import { afterAll, describe, expect, it } from 'vitest';
import { Home } from '../../activities/state/home.js';
import { type RunStatus, stepOutcome } from '../../activities/state/records.js';
import { RunFolder } from '../../activities/state/run-folder.js';
import { collectGarbage, type GcOptions } from '../../runtime/gc/collect.js';
import { freePort } from '../../runtime/stack/temporal-server.js';
import { SignalPace } from '../../runtime/worker/signal-pace.js';
import { ROOT, Sandbox, statusesOf } from '../support/sandbox.js';

const sandbox = new Sandbox();
afterAll(() => sandbox.close());

describe('gc', () => {
  const daysAgo = (days: number) => new Date(Date.now() - days * 86_400_000);

  /** Each run leaves a product and a trial store named after it, and a checkpoint unless it completed. */
  function homeWith(name: string, runs: [id: string, status: RunStatus, days: number, specText?: string][]) {
    const home = new Home(sandbox.path(name));
    for (const [id, status, days, specText = ''] of runs) {
      const graph = {
        version: 1,
        format: 'pipeline',
        spec: home.path('jobs', id.split('-')[0], 'job.json'),
        specText,
        title: '',
        steps: [],
        messages: [],
      } as const;
      const run = RunFolder.freeze(home, id, graph as never, { jobs: 1, cache: true, force: false });
      const time = daysAgo(days).toISOString();
      run.saveOutcome(0, stepOutcome('ran', '', { products: id }));
      run.end({ ...run.record(), status, startedAt: time, endedAt: status === 'running' ? undefined : time });
      const files = [
        `products/${id}`,
        `stores/${id}/${id}.0`,
        ...(status === 'completed' ? [] : [`checkpoints/${id}`]),
      ];
      sandbox.write({ [`${name}/jobs/${id.split('-')[0]}/job.json`]: '' });
      sandbox.write(Object.fromEntries(files.map((file) => [`${name}/${file}`, 'x'.repeat(100_000)])));
      for (const file of [...files, `stores/${id}`]) utimesSync(sandbox.path(name, file), daysAgo(days), daysAgo(days));
    }
    return async (options: GcOptions) => {
      await collectGarbage({ ...options, env: { HEADRACE_HOME: home.root } });
      return ['runs', 'products', 'stores', 'checkpoints'].map((area) =>
        readdirSync(sandbox.path(name, area)).join(' '),
      );
    };
  }

  it('deletes by age, but keeps what an unfinished run needs until it is superseded or abandoned', async () => {
    const gc = homeWith('by-age', [
      ['done-a-1', 'completed', 99],
      ['mended-a-1', 'failed', 98, 'typo'],
      ['mended-b-1', 'completed', 97, 'fixed'],
      ['again-a-1', 'cancelled', 96],
      ['again-a-2', 'completed', 95],
      ['sweep-a-1', 'cancelled', 94],
      ['sweep-b-1', 'completed', 93],
      ['live-a-1', 'running', 50],
      ['new-a-1', 'completed', 1],
    ]);
    expect((await gc({ dryRun: true }))[0].split(' ')).toHaveLength(9);
    const kept = 'live-a-1 new-a-1 sweep-a-1';
    expect(await gc({})).toEqual([kept, kept, kept, 'live-a-1 sweep-a-1']);
    expect(readdirSync(sandbox.path('by-age/jobs'))).toEqual(['live', 'new', 'sweep']);
    expect((await gc({ abandon: true, olderThanMs: 0 })).map((names) => names.replace(' new-a-1', ''))).toEqual(
      Array(4).fill('live-a-1'),
    );
  });

  it('deletes the least recently used until the rest fits', async () => {
    const gc = homeWith('by-size', [
      ['a-a-1', 'completed', 3],
      ['b-a-1', 'completed', 2],
      ['c-a-1', 'failed', 9],
      ['d-a-1', 'completed', 1],
    ]);
    expect((await gc({ maxBytes: 700_000 }))[1]).toBe('c-a-1 d-a-1');
  });

  it('leaves a failed run able to continue, and its outputs replaceable', async () => {
    sandbox.write({
      'p.yaml': `steps:
  first: { command: [touch, out/a], outputs: out/ }
  second: { command: [cp, go, b.txt], needs: first, outputs: b.txt }`,
    });
    expect((await sandbox.headrace(['run', 'p.yaml'])).code).toBe(1);
    expect(await sandbox.headrace(['gc', '--older-than', '0s', '--max-size', '0'])).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('1 unfinished run'),
    });
    sandbox.write({ go: '' });
    expect(statusesOf(await sandbox.run('p.yaml'))).toEqual({ first: 'reused', second: 'ran' });
    await sandbox.ok(['gc', '--older-than', '0s']);
    expect(readdirSync(join(sandbox.home, 'runs'))).toEqual([]);
    expect(statusesOf(await sandbox.run('p.yaml'))).toEqual({ first: 'ran', second: 'ran' });
  });
});

it('progress signals of a month of short steps fit one history', () => {
  const pace = new SignalPace();
  let sent = 0;
  for (let now = 0; now < 30 * 86_400_000; now += 5_000)
    sent += Number(pace.isDue('run', Math.floor(now / 3_600_000), now));
  expect(sent).toBeGreaterThan(500);
  expect(sent).toBeLessThan(1_000);
});

it('doctor names what is wrong, and keeps the password to itself', async () => {
  const env = {
    CLICKHOUSE_URL: `http://me:not-for-display@127.0.0.1:${await freePort()}`,
    HEADRACE_GSSHA: './no-gssha',
  };
  const { code, stdout } = await sandbox.headrace(['doctor', '--json'], { env });
  const { findings } = JSON.parse(stdout) as { findings: { name: string; status: string }[] };
  expect(code).toBe(1);
  expect(findings.filter(({ status }) => status === 'failed').map(({ name }) => name)).toEqual(['ClickHouse', 'GSSHA']);
  expect(stdout).not.toContain('not-for-display');
});

it('docker-compose.yml pins its images, checks health, keeps to loopback and uses real options', async () => {
  type Service = {
    image?: string;
    ports?: string[];
    restart?: string;
    healthcheck?: object;
    build?: object;
    command?: string[];
  };
  const text = readFileSync(join(ROOT, 'docker-compose.yml'), 'utf8');
  const { services } = load(text, { schema: CORE_SCHEMA.withTags(mergeTag) }) as { services: Record<string, Service> };
  for (const { image, ports = [], restart, healthcheck, build, command } of Object.values(services)) {
    if (!build) expect(image).toMatch(/:\d+\.\d+[\d.]*$/);
    if (restart) expect(healthcheck).toBeDefined();
    for (const port of ports) expect(port).toMatch(/^127\.0\.0\.1:/);
    if (!build || !command) continue;
    const help = await sandbox.ok([command[0], '--help']);
    for (const option of command.filter((part) => part.startsWith('--'))) expect(help).toContain(`${option} `);
  }
});

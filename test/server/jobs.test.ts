import { unzipSync } from 'fflate';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { JobClient } from '../../runtime/jobs/client.js';
import type { JobProgress } from '../../runtime/jobs/protocol.js';
import { Sandbox, until } from '../support/sandbox.js';
import { DATASET_FILES, JOB, pointsFrom, SIDE } from './support.js';

const sandbox = new Sandbox();
let client: JobClient;

async function startServer() {
  const { seen } = sandbox.spawn(['serve', '--datasets', 'layers', '--port', '0']);
  const url = await until(() => /http:\S+/.exec(seen.stdout)?.[0], 'the server to listen');
  client = new JobClient({ url, token: '' });
}

beforeAll(() => {
  sandbox.write(DATASET_FILES);
  return startServer();
});
afterAll(() => sandbox.close());

const job = (...args: string[]) => sandbox.headrace(['job', ...args, '--server', client.url]);
const statusesOf = ({ tasks }: JobProgress) => Object.fromEntries(tasks.map(({ id, status }) => [id, status]));

/** The bounds and count of the cells above 0, in degrees. */
function rangeOf(asciiGrid: string) {
  const cells = asciiGrid
    .trim()
    .split(/\s+/)
    .slice(-SIDE * SIDE)
    .map(Number);
  const present = cells.flatMap((value, index) => (value > 0 ? [index] : []));
  const west = (Math.min(...present.map((index) => index % SIDE)) * 10) / SIDE;
  const north = 10 - (Math.floor(present[0] / SIDE) * 10) / SIDE;
  return { west, north, cells: present.length };
}

test('2 species × 2 algorithms × 2 projections outlive the server and the worker', async () => {
  const request = { ...JOB, outputType: 'ByteASC' as const };
  const { id } = await client.submit(request, { idempotencyKey: 'first' });
  await until(
    async () => (await client.progress(id)).tasks.some(({ status }) => status === 'finished'),
    'a task to finish',
  );
  sandbox.kill();
  expect(JSON.parse(sandbox.read(`.home/runs/${id}/run.json`)).status).toBe('running');

  await startServer();
  expect((await client.submit(request, { idempotencyKey: 'first' })).id).toBe(id);
  await expect(client.submit(JOB, { idempotencyKey: 'first' })).rejects.toMatchObject({
    problems: [{ code: 'key-reused' }],
  });
  const ended = await client.follow(id);
  expect(ended).toMatchObject({ status: 'completed', progress: 100 });
  expect(Object.values(statusesOf(ended))).toEqual(Array(12).fill('finished'));
  expect(ended.tasks[2]).toMatchObject({
    id: 'avis-alba-var.BIOCLIM.2070',
    algorithmId: 'BIOCLIM',
    nativeDatasetId: 'present',
    projectionDatasetId: '2070',
  });
  expect(await client.list()).toHaveLength(1);

  const saved = await client.download(id, sandbox.path('results'));
  const archive = unzipSync(new Uint8Array(await (await fetch(`${client.url}/jobs/${id}/results`)).arrayBuffer()));
  expect(Object.keys(archive).map((name) => sandbox.path('results', name))).toEqual(saved);
  for (const [name, bytes] of Object.entries(archive))
    expect(Buffer.from(bytes).toString()).toBe(sandbox.read(`results/${name}`));
  expect(saved.filter((path) => /(model\.xml|map\.asc)$/.test(path))).toHaveLength(12);
  expect(rangeOf(sandbox.read('results/avis-alba-var.BIOCLIM.present/map.asc'))).toEqual({
    west: 4,
    north: 4,
    cells: 64,
  });
  expect(rangeOf(sandbox.read('results/b.BIOCLIM.2070/map.asc'))).toEqual({ west: 4, north: 8, cells: 64 });
  expect(await (await fetch(`${client.url}/jobs/${id}/report`)).text()).toContain('b.ENVDIST');
});

test('a downloaded model is reprojected to the same map', async () => {
  sandbox.write({
    'again.yaml':
      'models:\n  - { id: b, file: results/b.ENVDIST/model.xml }\nprojectionDatasets: [2070]\noutputType: ByteASC\n',
  });
  expect(await job('submit', 'again.yaml', '--output', 'again')).toMatchObject({ code: 0 });
  expect(sandbox.read('again/b.2070/map.asc')).toBe(sandbox.read('results/b.ENVDIST.2070/map.asc'));
});

test('a failed task leaves the others alone', async () => {
  const rows = [
    ...pointsFrom(4, 2).map((point) => ({ ...point, name: 'Good' })),
    ...pointsFrom(50, 50).map((point) => ({ ...point, name: 'Lost' })),
  ];
  sandbox.write({
    'points.csv': `species,longitude,latitude\n${rows.map(({ name, longitude, latitude }) => `${name},${longitude},${latitude}\n`).join('')}`,
    'mixed.yaml': `species: [{ name: Lost, occurrences: points.csv }, { name: Good, occurrences: points.csv }]
algorithms: [{ id: BIOCLIM }]\nnativeDataset: present\nprojectionDatasets: [2070]\n`,
  });
  const { code, stdout } = await job('submit', 'mixed.yaml', '--json');
  const ended = JSON.parse(stdout) as JobProgress;
  expect({ code, status: ended.status, ...statusesOf(ended) }).toEqual({
    code: 1,
    status: 'failed',
    'lost.BIOCLIM': 'failed',
    'lost.BIOCLIM.2070': 'failed',
    'good.BIOCLIM': 'finished',
    'good.BIOCLIM.2070': 'finished',
  });
  expect(ended.tasks[1].message).toBe('its model failed: no presence is left: 64 outside the layers');
  const chosen = await fetch(`${client.url}/jobs/${ended.id}/results?task=good.BIOCLIM`);
  expect(Object.keys(unzipSync(new Uint8Array(await chosen.arrayBuffer())))).toEqual(['good.BIOCLIM/model.xml']);
  expect((await fetch(`${client.url}/jobs/${ended.id}/results?task=lost.BIOCLIM`)).status).toBe(409);

  sandbox.write({ 'mine/good.BIOCLIM/model.xml': 'my own' });
  await expect(client.download(ended.id, sandbox.path('mine'))).rejects.toThrow('exists already, with other content');
  expect(sandbox.read('mine/good.BIOCLIM/model.xml')).toBe('my own');
});

test('cancel stops a job and keeps what has finished', async () => {
  const endless = { id: 'ANN', parameters: { Choice: 0, Epoch: 2e9 } };
  const { id } = await client.submit({
    species: [JOB.species[1]],
    algorithms: [{ id: 'BIOCLIM' }, endless],
    nativeDataset: 'present',
  });
  await until(async () => statusesOf(await client.progress(id))['b.BIOCLIM'] === 'finished', 'the quick task');
  const cancelled = await client.cancel(id);
  expect({ status: cancelled.status, ...statusesOf(cancelled) }).toEqual({
    status: 'cancelled',
    'b.BIOCLIM': 'finished',
    'b.ANN': 'cancelled',
  });
});

test('a job that only the compiler refuses leaves nothing behind', async () => {
  const before = await client.list();
  const refused = client.submit({
    ...JOB,
    algorithms: [{ id: 'BIOCLIM', parameters: { StandardDeviationCutoff: 0 } }],
  });
  await expect(refused).rejects.toMatchObject({
    problems: [{ code: 'bad-job', message: 'StandardDeviationCutoff cannot be 0' }],
  });
  expect(await client.list()).toEqual(before);
});

test("job check points into the user's file", async () => {
  sandbox.write({ 'typo.yaml': sandbox.read('mixed.yaml').replace('BIOCLIM', 'BIOCLIMB') });
  const { code, stderr } = await job('check', 'typo.yaml');
  expect(code).toBe(2);
  expect(stderr).toMatch(
    /^typo\.yaml:2:20 error bad-job: algorithms\[0\]\.id: this server has no algorithm "BIOCLIMB"\n.*\n.*did you mean BIOCLIM\?/,
  );
});

// Everything that is refused before a run starts, so no stack is needed.
import { Ajv2020 } from 'ajv/dist/2020.js';
import fc from 'fast-check';
import { afterAll, describe, expect, test } from 'vitest';
import { readDatasets } from '../../runtime/jobs/datasets.js';
import { parseJob } from '../../runtime/jobs/parse-job.js';
import { planJob } from '../../runtime/jobs/plan.js';
import { JobRefused, type Problem } from '../../runtime/jobs/protocol.js';
import { JobService } from '../../runtime/jobs/service.js';
import { createApp } from '../../server/app.js';
import { serve } from '../../server/serve.js';
import { Sandbox } from '../support/sandbox.js';
import { DATASET_FILES, JOB } from './support.js';

const sandbox = new Sandbox();
afterAll(() => sandbox.close());
sandbox.write(DATASET_FILES);

const env = { HEADRACE_HOME: sandbox.home, HEADRACE_API_TOKEN: '' };
const service = new JobService({ datasetsFolder: sandbox.path('layers'), maxTasks: 12, maxBodyBytes: 20_000, env });
const app = createApp(service);

async function refusalOf(answer: Response | Promise<Response>) {
  const response = await answer;
  const { errors } = (await response.json()) as { errors: Problem[] };
  return errors.map(({ code, path, message }) => `${response.status} ${code} ${path?.join('.') ?? ''}: ${message}`);
}

const post = (body: unknown, kind = 'creation', headers = {}) =>
  app.request(`/jobs/${kind}`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: typeof body === 'string' ? body : JSON.stringify(body),
  });

describe('capabilities', () => {
  test('describe datasets and algorithms in full', async () => {
    const { datasets, algorithms, acceptsRemoteLayers } = await (await app.request('/capabilities')).json();
    expect(acceptsRemoteLayers).toBe(false);
    expect(datasets[0]).toMatchObject({ id: '2070', layers: [{ id: 'heat', categorical: false }, { id: 'rain' }] });
    expect(algorithms[0]).toMatchObject({
      id: 'BIOCLIM',
      acceptsAbsences: false,
      parameterCount: 1,
      parameters: [
        { id: 'StandardDeviationCutoff', type: 'real', hasMin: true, min: 0, hasMax: false, default: 0.674 },
      ],
    });
  });

  test('a dataset may name its mask and its categorical layers', () => {
    sandbox.write({
      'own/land.tif': '',
      'own/soil.img': '',
      'own/notes.txt': '',
      'own/dataset.yaml': 'mask: land\ncategorical: [soil]',
    });
    const read = () => readDatasets({ datasets: { own: sandbox.path('own') } });
    expect(read()).toMatchObject([{ mask: sandbox.path('own/land.tif'), layers: [{ id: 'soil', categorical: true }] }]);
    sandbox.write({ 'own/dataset.yaml': 'categorical: [soyl]' });
    expect(read).toThrow(/dataset\.yaml:1:15 error bad-dataset: the folder has no raster soyl/);
  });

  test('the OpenAPI document has every route, and schemas that fit', async () => {
    const { paths, components } = await (await app.request('/openapi.json')).json();
    const documented = Object.entries<object>(paths).flatMap(([path, methods]) =>
      Object.keys(methods).map((method) => `${method.toUpperCase()} ${path.replace(/\{(\w+)\}/g, ':$1')}`),
    );
    const routes = app.routes.filter(({ method }) => method !== 'ALL').map(({ method, path }) => `${method} ${path}`);
    expect(documented.sort()).toEqual([...new Set(routes)].sort());
    const ajv = new Ajv2020({ strict: false });
    expect(ajv.validate(components.schemas.CreationJob, JOB)).toBe(true);
    expect(ajv.validate(components.schemas.CreationJob, { ...JOB, species: [] })).toBe(false);
    expect(ajv.validate(components.schemas.Capabilities, service.capabilities)).toBe(true);
  });
});

describe('who may ask', () => {
  test.each([
    [{ origin: 'https://other.example' }, 403],
    [{ origin: 'http://localhost:3000' }, 403],
    [{ origin: 'null' }, 403],
    [{ 'sec-fetch-site': 'cross-site' }, 403],
    [{ origin: 'http://localhost', 'sec-fetch-site': 'same-origin' }, 200],
  ])('%j', async (headers, status) => {
    expect((await app.request('/capabilities', { headers })).status).toBe(status);
  });

  test('without a token, only under a loopback name', async () => {
    expect(await refusalOf(app.request('http://rebound.example/capabilities'))).toEqual([
      '403 cross-site : a server without a token does not answer to the name rebound.example',
    ]);
  });

  test('with a token, only its bearer', async () => {
    const guarded = createApp(service, { token: 'sixteen-characters' });
    const statusOf = async (path: string, authorization = '') =>
      (await guarded.request(path, { headers: { authorization } })).status;
    expect(await statusOf('/jobs')).toBe(401);
    expect(await statusOf('/jobs', 'Bearer another-one')).toBe(401);
    expect(await statusOf('/jobs', 'Bearer sixteen-characters')).toBe(200);
    expect(await statusOf('/health')).toBe(200);
  });

  test('another address than loopback needs a token, and a long one', async () => {
    await expect(serve({ host: '0.0.0.0', port: 0, env })).rejects.toThrow(
      'other machines could reach 0.0.0.0, so it needs a token',
    );
    await expect(serve({ port: 0, env: { ...env, HEADRACE_API_TOKEN: 'short' } })).rejects.toThrow(
      'short enough to guess',
    );
  });
});

describe('what may be asked', () => {
  const model = (...layers: string[]) =>
    `<SerializedModel><Sampler><Environment>${layers.map((id) => `<Map Id="${id}"/>`).join('')}</Environment></Sampler>` +
    '<Algorithm Id="BIOCLIM"><Model/></Algorithm></SerializedModel>';

  test.each<[object, ...string[]]>([
    [{ nativeDataset: 'presnet' }, '422 bad-job nativeDataset: this server has no dataset "presnet"'],
    [{ projectionDatasets: ['../own'] }, '422 bad-job projectionDatasets.0: this server takes no paths or addresses'],
    [{ projectionDatasets: ['dry'] }, '422 bad-job projectionDatasets.0: dataset dry has no layer "rain"'],
    [{ projectionDatasets: ['2070', '2070'] }, '422 bad-job projectionDatasets.1: "2070" is given twice'],
    [{ layers: ['../2070/heat'] }, '422 bad-job layers: dataset present has no layer "../2070/heat"'],
    [{ projectionDataset: [] }, '422 bad-job projectionDataset: is not a key here'],
    [
      { species: [{ ...JOB.species[1], id: '../x' }] },
      '422 bad-job species.0.id: must be 1 to 64 letters, digits, - or _',
    ],
    [
      { algorithms: [{ id: 'AQUAMAPS' }, { id: 'ENVDIST', parameters: { DistanceType: 9, Max: 1 } }] },
      '422 bad-job algorithms.0.id: this server has no algorithm "AQUAMAPS"',
      '422 bad-job algorithms.1.parameters.DistanceType: must be at most 4, not 9',
      '422 bad-job algorithms.1.parameters.Max: ENVDIST has no parameter "Max"',
    ],
    [
      { projectionDatasets: ['present', '2070', 'dry'] },
      "422 too-many-tasks : the job has 16 tasks, which is over this server's limit of 12",
    ],
    [
      { nativeDataset: 'x'.repeat(20_000) },
      "413 body-too-large : the request is over this server's limit of 20,000 bytes",
    ],
  ])('creation %#', async (change, ...said) => {
    expect(await refusalOf(post({ ...JOB, ...change }))).toEqual(said);
  });

  test.each([
    [{ xml: model('/elsewhere/snow.tif') }, '422 bad-job models.0.layers: dataset 2070 has no layer "snow"'],
    [{ xml: model('a', 'b'), layers: ['heat'] }, '422 bad-job models.0.layers: names 1 layers, but the model has 2'],
    [{ xml: '\n<a>' }, expect.stringMatching(/^422 bad-job models.0.xml: line \d: this is not well-formed XML/)],
  ])('reprojection %#', async (entry, said) => {
    expect(await refusalOf(post({ models: [entry], projectionDatasets: ['2070'] }, 'reprojection'))).toEqual([said]);
  });

  test("a model's own paths only pick layers of the dataset", () => {
    const job = parseJob('reprojection', {
      models: [{ xml: model('C:\\maps\\rain.tif', '/maps/heat.img') }],
      projectionDatasets: ['2070'],
    });
    const [task] = planJob(job, service.capabilities).document.tasks;
    expect(task.rasters.layers.map(({ path }) => path)).toEqual([
      sandbox.path('layers/2070/rain.asc'),
      sandbox.path('layers/2070/heat.asc'),
    ]);
  });

  test('a body must be JSON, and say so', async () => {
    expect((await post('{"species":')).status).toBe(400);
    expect((await post(JOB, 'creation', { 'content-type': 'text/plain' })).status).toBe(415);
  });

  test('a body that does not state its length is read, up to the limit', async () => {
    const server = await serve({ port: 0, maxBodyBytes: 1_000, env });
    const statusOf = async (text: string) => {
      const init = { method: 'POST', headers: { 'content-type': 'application/json' }, duplex: 'half' };
      return (await fetch(`${server.url}/jobs/creation`, { ...init, body: new Blob([text]).stream() } as RequestInit))
        .status;
    };
    try {
      expect([await statusOf('{}'), await statusOf(`{${' '.repeat(2_000)}}`)]).toEqual([422, 413]);
    } finally {
      await server.close();
    }
  });

  test.each(['/jobs/job-0123456789abcdef', '/jobs/..%2Fruns/results', '/nowhere'])('%s is not found', async (path) => {
    expect((await app.request(path)).status).toBe(404);
  });

  test('no mutation of a job crashes the checks, and every problem has a path', () => {
    const keys = ['species', 'algorithms', 'nativeDataset', 'layers', 'projectionDatasets', 'seed', 'outputType'];
    const part = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.constantFrom('constructor', 'BIOCLIM', 'present'));
    const value = fc.oneof(
      part,
      fc.array(part),
      fc.array(fc.record({ id: part, parameters: fc.dictionary(fc.string(), part) }), { maxLength: 2 }),
    );
    fc.assert(
      fc.property(fc.constantFrom(...keys), value, (key, replacement) => {
        try {
          planJob(parseJob('creation', { ...JOB, [key]: replacement }), service.capabilities);
        } catch (error) {
          expect(error).toBeInstanceOf(JobRefused);
          for (const { code, path } of (error as JobRefused).problems)
            expect(code === 'too-many-tasks' || path!.length > 0).toBe(true);
        }
      }),
      { seed: 6, numRuns: 400 },
    );
  });
});

import { z } from 'zod';
import { Capabilities, CreationJob, JobList, JobProgress, Refusal, ReprojectionJob } from '../runtime/jobs/protocol.js';
import { type RefusalCode, STATUSES } from './statuses.js';

const REQUESTS = { CreationJob, ReprojectionJob };
const ANSWERS = { Capabilities, JobList, JobProgress, Refusal };

const json = (name: keyof typeof REQUESTS | keyof typeof ANSWERS): object => ({
  'application/json': { schema: { $ref: `#/components/schemas/${name}` } },
});
const answer = (description: string, content: object): object => ({ description, content });
const inPath = (name: string): object => ({ name, in: 'path', required: true, schema: { type: 'string' } });

interface Operation {
  operationId: string;
  summary: string;
  responses: Record<number, object>;
  refusals?: RefusalCode[];
  parameters?: object[];
  requestBody?: object;
}

function operation({ refusals = [], responses, ...rest }: Operation): object {
  const codes: RefusalCode[] = [...refusals, 'unauthorized', 'cross-site'];
  const refused = codes.map((code) => {
    const alike = codes.filter((other) => STATUSES[other] === STATUSES[code]);
    return [STATUSES[code], answer(`Refused: ${alike.join(', ')}`, json('Refusal'))] as const;
  });
  return { ...rest, responses: { ...responses, ...Object.fromEntries(refused) } };
}

function submission(name: keyof typeof REQUESTS, summary: string): object {
  const description = 'Repeating a submission with the same key returns the first job and starts nothing.';
  return operation({
    operationId: `submit${name}`,
    summary,
    parameters: [
      { name: 'Idempotency-Key', in: 'header', description, schema: { type: 'string', minLength: 1, maxLength: 255 } },
    ],
    requestBody: { required: true, content: json(name) },
    responses: {
      202: answer('The new job', json('JobProgress')),
      200: answer('The job that has this key', json('JobProgress')),
    },
    refusals: [
      'bad-request',
      'key-reused',
      'body-too-large',
      'not-json',
      'bad-job',
      'too-many-tasks',
      'server-unavailable',
    ],
  });
}

function ofJob(
  operationId: string,
  summary: string,
  content: object,
  refusals: RefusalCode[] = [],
  parameters: object[] = [],
): object {
  return operation({
    operationId,
    summary,
    parameters: [inPath('id'), ...parameters],
    responses: { 200: answer('Success', content) },
    refusals: ['unknown-job', ...refusals],
  });
}

const PATHS = {
  '/capabilities': {
    get: operation({
      operationId: 'getCapabilities',
      summary: 'Datasets, algorithms and limits',
      responses: { 200: answer('Success', json('Capabilities')) },
    }),
  },
  '/jobs': {
    get: operation({
      operationId: 'listJobs',
      summary: 'All jobs, newest first',
      responses: { 200: answer('Success', json('JobList')) },
    }),
  },
  '/jobs/creation': {
    post: submission('CreationJob', 'Fit each species with each algorithm, and project each model on each dataset'),
  },
  '/jobs/reprojection': { post: submission('ReprojectionJob', 'Project serialized models on datasets') },
  '/jobs/{id}': { get: ofJob('getProgress', 'A job and its tasks', json('JobProgress')) },
  '/jobs/{id}/cancel': {
    post: ofJob('cancelJob', 'Stop a job; finished tasks keep their results', json('JobProgress'), [
      'server-unavailable',
    ]),
  },
  '/jobs/{id}/results': {
    get: ofJob(
      'downloadResults',
      'A ZIP with a folder for each task',
      { 'application/zip': {} },
      ['unknown-task', 'not-finished', 'archive-too-large'],
      [
        {
          name: 'task',
          in: 'query',
          description: 'Repeatable. Default: every task that has finished.',
          schema: { type: 'array', items: { type: 'string' } },
        },
      ],
    ),
  },
  '/jobs/{id}/results/{task}/{file}': {
    get: ofJob(
      'downloadFile',
      'One file of a task',
      { 'application/octet-stream': {} },
      ['unknown-task', 'unknown-file', 'not-finished'],
      [inPath('task'), inPath('file')],
    ),
  },
  '/jobs/{id}/report': {
    get: ofJob('getReport', 'The report of a job that has ended', { 'text/html': {} }, ['not-finished']),
  },
  '/openapi.json': {
    get: operation({
      operationId: 'getOpenApi',
      summary: 'This document',
      responses: { 200: answer('Success', { 'application/json': {} }) },
    }),
  },
  '/health': {
    get: {
      operationId: 'ping',
      summary: 'Answers without a token',
      security: [],
      responses: { 200: answer('Success', { 'application/json': {} }) },
    },
  },
};

export function openApiDocument(version: string, needsToken: boolean): object {
  const schemasOf = (schemas: Record<string, z.ZodType>, io: 'input' | 'output'): object =>
    Object.fromEntries(Object.entries(schemas).map(([name, schema]) => [name, z.toJSONSchema(schema, { io })]));
  return {
    openapi: '3.1.0',
    info: {
      title: 'headrace job API',
      version,
      description: "The five services of openModeller's client/server API, over HTTP and JSON.",
    },
    security: needsToken ? [{ token: [] }] : [],
    paths: PATHS,
    components: {
      securitySchemes: { token: { type: 'http', scheme: 'bearer' } },
      schemas: { ...schemasOf(REQUESTS, 'input'), ...schemasOf(ANSWERS, 'output') },
    },
  };
}

// The routes of the job API.
import { createReadStream } from 'node:fs';
import { Readable } from 'node:stream';
import { type Context, Hono } from 'hono';
import { decodeText, messageOf, UserError } from '../runtime/front.js';
import { JOB_KINDS, JobRefused, type Problem, refusal } from '../runtime/jobs/protocol.js';
import type { JobService } from '../runtime/jobs/service.js';
import { archiveOf } from './archive.js';
import { limitBody, refuseCrossSite, requireLoopbackName, requireToken } from './guards.js';
import { openApiDocument } from './openapi.js';
import { type RefusalCode, STATUSES } from './statuses.js';

const LONGEST_KEY = 255;

export interface AppOptions {
  token?: string;
  /** Told of faults that are the server's own; clients get no detail of those. */
  onNote?: (note: string) => void;
}

async function readJsonBody({ req }: Context): Promise<unknown> {
  if (!/^application\/json\s*(;|$)/i.test(req.header('content-type') ?? '')) {
    throw refusal('not-json', 'a job must be sent with Content-Type: application/json');
  }
  const text = decodeText(Buffer.from(await req.arrayBuffer()));
  try {
    return JSON.parse(text);
  } catch (error) {
    throw refusal('bad-request', `the body is not JSON: ${messageOf(error)}`);
  }
}

function idempotencyKeyOf({ req }: Context): string | undefined {
  const key = req.header('idempotency-key');
  if (key === undefined || (key !== '' && key.length <= LONGEST_KEY)) return key;
  throw refusal('bad-request', `an Idempotency-Key has 1 to ${LONGEST_KEY} characters`);
}

function streamed(chunks: AsyncIterable<Uint8Array>, headers: Record<string, string>): Response {
  const body = Readable.toWeb(Readable.from(chunks, { objectMode: false })) as ReadableStream;
  return new Response(body, { headers: { ...headers, 'x-content-type-options': 'nosniff' } });
}

function problemsOf(error: Error): Problem[] {
  if (error instanceof JobRefused) return error.problems;
  // What is left of these concerns the server's surroundings, such as a stack that will not start.
  if (error instanceof UserError)
    return error.diagnostics.map(({ message }) => ({ code: 'server-unavailable', message }));
  return [{ code: 'server-fault', message: 'the server met a fault; its standard error has the cause' }];
}

export function createApp(service: JobService, { token, onNote }: AppOptions = {}): Hono {
  const { capabilities } = service;
  const app = new Hono();
  app.use(refuseCrossSite);
  app.get('/health', (context) => context.json({ status: 'ok' }));
  app.use(token === undefined ? requireLoopbackName : requireToken(token));

  app.get('/openapi.json', (context) => context.json(openApiDocument(capabilities.version, token !== undefined)));
  app.get('/capabilities', (context) => context.json(capabilities));
  app.get('/jobs', (context) => context.json({ jobs: service.list() }));
  for (const kind of JOB_KINDS) {
    app.post(`/jobs/${kind}`, limitBody(capabilities.limits.bodyBytes), async (context) => {
      const { job, created } = await service.submit(kind, await readJsonBody(context), idempotencyKeyOf(context));
      return context.json(job, created ? 202 : 200, { location: `/jobs/${job.id}` });
    });
  }
  app.get('/jobs/:id', async (context) => context.json(await service.progress(context.req.param('id'))));
  app.post('/jobs/:id/cancel', async (context) => context.json(await service.cancel(context.req.param('id'))));
  app.get('/jobs/:id/results', ({ req }) => {
    const archive = archiveOf(service.results(req.param('id'), req.queries('task') ?? []));
    return streamed(archive, {
      'content-type': 'application/zip',
      'content-disposition': `attachment; filename="${req.param('id')}.zip"`,
    });
  });
  app.get('/jobs/:id/results/:task/:file', ({ req }) => {
    const { id, task, file } = req.param();
    const found = service.results(id, [task]).find(({ name }) => name === `${task}/${file}`);
    if (!found) throw refusal('unknown-file', `task ${task} has no file "${file}"`);
    return streamed(createReadStream(found.path), {
      'content-type': 'application/octet-stream',
      'content-length': String(found.bytes),
    });
  });
  app.get('/jobs/:id/report', ({ req }) =>
    streamed(createReadStream(service.reportPath(req.param('id'))), { 'content-type': 'text/html; charset=utf-8' }),
  );

  app.notFound(({ req }) => {
    throw refusal('unknown-route', `there is no ${req.method} ${req.path}`, 'GET /openapi.json lists the routes');
  });
  app.onError((error, context) => {
    const errors = problemsOf(error);
    const status = STATUSES[errors[0].code as RefusalCode];
    if (status >= 500) onNote?.(`${context.req.method} ${context.req.path}: ${error.stack ?? error.message}`);
    if (status === STATUSES.unauthorized) context.header('www-authenticate', 'Bearer');
    return context.json({ errors }, status);
  });
  return app;
}

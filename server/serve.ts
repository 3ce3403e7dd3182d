import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import { messageOf, systemCode, UserError } from '../runtime/front.js';
import { DEFAULT_PORT } from '../runtime/jobs/protocol.js';
import { JobService, type JobServiceOptions } from '../runtime/jobs/service.js';
import { readSettings } from '../runtime/settings.js';
import { type AppOptions, createApp } from './app.js';
import { isLoopback } from './guards.js';

const SHORTEST_TOKEN = 16;

export interface ServeOptions extends JobServiceOptions, Pick<AppOptions, 'onNote'> {
  /** Default: 127.0.0.1. Any other address than loopback needs HEADRACE_API_TOKEN. */
  host?: string;
  /** Default: 8470; 0 takes a free one. */
  port?: number;
}

export interface JobServer {
  url: string;
  datasetIds: string[];
  /** Stops answering. Jobs go on. */
  close(): Promise<void>;
}

function tokenFor(host: string, options: ServeOptions): string | undefined {
  const token = readSettings(options).env.HEADRACE_API_TOKEN?.trim() || undefined;
  if (token === undefined ? isLoopback(host) : token.length >= SHORTEST_TOKEN) return token;
  throw new UserError(
    'token-needed',
    token === undefined
      ? `other machines could reach ${host}, so it needs a token`
      : 'the token is short enough to guess',
    undefined,
    `set HEADRACE_API_TOKEN to a secret of ${SHORTEST_TOKEN} characters or more`,
  );
}

/** Starts the job API, and carries on the jobs that were left unfinished. */
export async function serve(options: ServeOptions): Promise<JobServer> {
  const { host = '127.0.0.1', port = DEFAULT_PORT, onNote } = options;
  const token = tokenFor(host, options);
  const service = new JobService(options);
  const listener = getRequestListener(createApp(service, { token, onNote }).fetch);
  const server = createServer((request, response) => void listener(request, response));
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    const cause = systemCode(error) === 'EADDRINUSE' ? 'the port is in use' : messageOf(error);
    throw new UserError(
      'cannot-listen',
      `cannot listen on ${host}:${port}: ${cause}`,
      undefined,
      'choose another --host or --port',
    );
  }
  service.resume().catch((error: unknown) => onNote?.(`Unfinished jobs are still waiting: ${messageOf(error)}`));
  return {
    url: `http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
    datasetIds: service.capabilities.datasets.map(({ id }) => id),
    async close() {
      server.close();
      server.closeAllConnections();
      await once(server, 'close');
    },
  };
}

import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import { messageOf, UserError } from '../../specs/shared/diagnostics.js';

export interface Probes {
  /** Throws the reason when the worker is not well. */
  health(): Promise<void>;
  /** In Prometheus's text format. */
  metrics(): Promise<string>;
}

/** `9464` or `0.0.0.0:9464`. Without a host it is loopback. */
export function parseListenAddress(text: string): { host: string; port: number } {
  const [, host = '127.0.0.1', port] = /^(?:\[?([^[\]]+?)\]?:)?(\d{1,5})$/.exec(text) ?? [];
  if (Number(port) < 65_536) return { host, port: Number(port) };
  throw new UserError('bad-option', `cannot listen on "${text}"`, undefined, 'write a port, or HOST:PORT');
}

/** Serves /health and /metrics. */
export async function serveMonitor({ host, port }: { host: string; port: number }, probes: Probes): Promise<Server> {
  const answer = async (path: string): Promise<[status: number, body: string]> => {
    if (path === '/metrics') return [200, await probes.metrics()];
    if (path !== '/health' && path !== '/healthz') return [404, 'there are /health and /metrics\n'];
    await probes.health();
    return [200, 'ok\n'];
  };
  const server = createServer((request, response) => {
    void answer((request.url ?? '').split('?')[0])
      .catch((error: unknown) => [503, `${messageOf(error)}\n`] as const)
      .then(([status, body]) => response.writeHead(status, { 'content-type': 'text/plain; version=0.0.4' }).end(body));
  });
  await once(server.listen(port, host), 'listening').catch((error: unknown) => {
    throw new UserError('bad-option', `cannot listen on ${host}:${port}: ${messageOf(error)}`);
  });
  return server;
}

import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { connect, createSecureServer } from 'node:http2';
import type { AddressInfo } from 'node:net';
import { afterAll, expect, it } from 'vitest';
import { Cluster } from './cluster.js';

const cluster = new Cluster();
afterAll(() => cluster.close());

const API_KEY = 'key-of-the-test';
const request = 'req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=test -keyout key.pem -out cert.pem';
const extensions = ['subjectAltName=DNS:temporal.test', 'basicConstraints=critical,CA:FALSE'].flatMap((text) => [
  '-addext',
  text,
]);
const hasCertificate = spawnSync('openssl', [...request.split(' '), ...extensions], { cwd: cluster.root }).status === 0;

/** Stands in for a hosted cluster: TLS, a key on every call, and no operator service. */
async function guard(address: string) {
  const upstream = connect(`http://${address}`).on('error', () => undefined);
  const server = createSecureServer({ key: cluster.read('key.pem'), cert: cluster.read('cert.pem') });
  server.on('stream', (stream, headers) => {
    stream.on('error', () => undefined);
    if (headers.authorization !== `Bearer ${API_KEY}` || headers[':path']?.includes('OperatorService')) {
      const refusal = { 'content-type': 'application/grpc', 'grpc-status': '7', 'grpc-message': 'not allowed' };
      return stream.respond(refusal, { endStream: true });
    }
    const call = upstream.request({ ...headers, ':scheme': 'http' }).on('error', () => stream.destroy());
    let trailers = {};
    call.on('trailers', (sent) => (trailers = sent));
    call.on('response', (answer) => {
      if (stream.destroyed) return;
      const isWhole = 'grpc-status' in answer;
      stream.respond(answer, { endStream: isWhole, waitForTrailers: !isWhole });
      if (!isWhole) call.pipe(stream.on('wantTrailers', () => stream.sendTrailers(trailers)));
    });
    stream.pipe(call);
  });
  await once(server.unref().listen(0, '127.0.0.1'), 'listening');
  return `127.0.0.1:${(server.address() as AddressInfo).port}`;
}

it.skipIf(!hasCertificate)(
  'joins a cluster that wants TLS and an API key, and allows no search attributes',
  async () => {
    await cluster.startTemporal();
    Object.assign(cluster.env, {
      TEMPORAL_ADDRESS: await guard(cluster.env.TEMPORAL_ADDRESS ?? ''),
      TEMPORAL_API_KEY: API_KEY,
      TEMPORAL_TLS_SERVER_CA_CERT_PATH: cluster.path('cert.pem'),
      TEMPORAL_TLS_SERVER_NAME: 'temporal.test',
    });
    const refused = await cluster.headrace(['worker'], { env: { TEMPORAL_API_KEY: 'another-key' } });
    expect([refused.code, refused.stderr]).toEqual([1, expect.stringMatching(/error temporal-/)]);

    expect((await cluster.worker('only')).seen.stderr).toContain('Search attributes could not be registered');
    cluster.write({
      'p.yaml': 'steps:\n  inner: { spec: q.yaml }',
      'q.yaml': 'steps:\n  x: { command: [touch, done] }',
    });
    await cluster.ok(['schedule', 'add', 'yearly', 'p.yaml', '--cron', '@yearly']);
    await cluster.ok(['schedule', 'trigger', 'yearly', '--wait']);
    expect(cluster.exists('done')).toBe(true);
    expect((await cluster.run('q.yaml')).status).toBe('completed');
  },
);

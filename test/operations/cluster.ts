// What docker-compose.yml wires up, as plain processes: a Temporal server, ClickHouse over HTTP, and workers.
import { spawn } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { findTemporal } from '../../runtime/stack/temporal-binary.js';
import { freePort } from '../../runtime/stack/temporal-server.js';
import { ROOT, Sandbox, until } from '../support/sandbox.js';

export const CLICKHOUSE_PASSWORD = 'kept-out-of-logs';

export class Cluster extends Sandbox {
  /** The server knows no search attributes, and the namespace is not the default one. */
  async startTemporal() {
    const port = await freePort();
    const flags = ['--ip', '127.0.0.1', '--port', String(port), '--headless', '--namespace', 'team'];
    await this.serve(await findTemporal(process.env), ['server', 'start-dev', ...flags]);
    this.env.TEMPORAL_ADDRESS = `127.0.0.1:${port}`;
    this.env.TEMPORAL_NAMESPACE = 'team';
  }

  async startClickHouse() {
    const port = await freePort();
    mkdirSync(this.path('spool'));
    const front = JSON.stringify(pathToFileURL(join(ROOT, 'dist/activities/warehouse/http-front.js')));
    const options = {
      dataFolder: this.path('clickhouse'),
      spoolFolder: this.path('spool'),
      password: CLICKHOUSE_PASSWORD,
      port,
    };
    const script = `import(${front}).then((front) => front.serveChdb(${JSON.stringify(options)})).then(() => console.log('Server:'))`;
    await this.serve(process.execPath, ['-e', script]);
    this.env.CLICKHOUSE_URL = `http://default:${CLICKHOUSE_PASSWORD}@127.0.0.1:${port}`;
  }

  private async serve(program: string, args: string[]) {
    const env = { ...this.env, TEMPORAL_VERSION_CHECK_DISABLED: '1' };
    const child = spawn(program, args, { env, stdio: ['ignore', 'pipe', 'ignore'] });
    let said = '';
    child.stdout.on('data', (chunk: Buffer) => (said += chunk.toString()));
    await until(() => said.includes('Server:'), program);
  }

  /** Its steps see its name as $WORKER. */
  async worker(name: string, args: string[] = [], env: Record<string, string> = {}) {
    const worker = this.spawn(['worker', '--listen', '0', ...args], { env: { WORKER: name, ...env } });
    const [url] = await until(() => {
      if (worker.child.exitCode !== null) throw new Error(worker.seen.stderr);
      return /http:\S+/.exec(worker.seen.stderr);
    }, `worker ${name}`);
    return { ...worker, url };
  }
}

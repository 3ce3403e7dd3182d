// The process that owns a home's embedded ClickHouse. It leaves when nobody has asked it anything for a while.
import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { ensureFolder, remove } from '../state/files.js';
import { Home } from '../state/home.js';
import { warehouseDaemon } from './embedded.js';

const IDLE_MS = 120_000;

const home = Home.fromEnv(process.env);
const daemon = warehouseDaemon(home);
if (!daemon.claim()) process.exit(0);

const { serveChdb } = await import('./http-front.js');
const spoolFolder = home.path('warehouse', 'spool');
remove(spoolFolder);
const password = randomBytes(24).toString('hex');
const front = await serveChdb({
  dataFolder: home.path('warehouse', 'data'),
  spoolFolder: ensureFolder(spoolFolder),
  password,
});
daemon.announce({ url: front.url, password });

// ClickHouse recovers from a kill at any moment, whereas an orderly exit waits for running queries and merges.
const leave = (): void => void process.kill(process.pid, 'SIGKILL');
process.on('SIGTERM', leave);
setInterval(() => {
  if (front.idleMs() > IDLE_MS || !existsSync(spoolFolder)) leave();
}, 2_000);

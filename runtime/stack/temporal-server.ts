import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { identifyProcess, signalGroup } from '../../activities/process/identity.js';
import { guardProcessGroup } from '../../activities/process/reaper.js';
import { writeJson } from '../../activities/state/files.js';
import type { Home } from '../../activities/state/home.js';
import { SEARCH_ATTRIBUTES } from '../temporal/names.js';
import { serverRecordPath } from './control.js';

export interface Ports {
  grpc: number;
  ui: number;
}

export interface TemporalServer {
  ports: Ports;
  exited: Promise<unknown>;
  stop(): Promise<void>;
}

const LOOPBACK = '127.0.0.1';

/** `wanted` if nothing listens there, otherwise a port that the system offers. */
export async function freePort(wanted = 0): Promise<number> {
  const probe = createServer();
  try {
    await once(probe.listen(wanted, LOOPBACK), 'listening');
  } catch (error) {
    if (wanted === 0) throw error;
    return freePort();
  }
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return port;
}

export function serverArguments(database: string, ports: Ports): string[] {
  const dynamic = (setting: string): string[] => ['--dynamic-config-value', setting];
  return [
    ['server', 'start-dev', '--ip', LOOPBACK, '--port', String(ports.grpc), '--ui-port', String(ports.ui)],
    ['--db-filename', database, '--sqlite-pragma', 'journal_mode=WAL', '--sqlite-pragma', 'synchronous=FULL'],
    // Cuts the cost of one activity after another from 45 ms to 15.
    dynamic('history.transferProcessorMaxPollRPS=1000'),
    ['--ui-disable-news-fetch', '--log-level', 'error'],
    Object.values(SEARCH_ATTRIBUTES).flatMap((name) => ['--search-attribute', `${name}=Keyword`]),
  ].flat();
}

/** Starts Temporal on the home's SQLite file. Resolves once it serves, and rejects if it ends first. */
export async function startTemporalServer(binary: string, home: Home, ports: Ports): Promise<TemporalServer> {
  const child = spawn(binary, serverArguments(home.path('stack', 'temporal.db'), ports), {
    env: { ...process.env, TEMPORAL_VERSION_CHECK_DISABLED: '1', NO_PROXY: '*', no_proxy: '*' },
    detached: process.platform !== 'win32',
    stdio: ['ignore', 'pipe', 'inherit'],
    windowsHide: true,
  });
  const exited = once(child, 'exit');
  const { pid } = child;
  if (pid !== undefined) {
    writeJson(serverRecordPath(home), identifyProcess(pid));
    child.on('exit', guardProcessGroup(pid));
  }
  // Its own banner is the proof: another home's server could answer on a port that this one failed to take.
  const served = await Promise.race([banner(child).then(() => true), exited.then(() => false)]);
  if (!served || pid === undefined) throw new Error(`${binary} ended before it served`);
  const stop = async (): Promise<void> => {
    // Its database is flushed at every commit, and an orderly stop takes seconds.
    if (child.exitCode === null && child.signalCode === null) signalGroup(pid, 'SIGKILL');
    await exited;
  };
  return { ports, exited, stop };
}

function banner(child: ChildProcess): Promise<void> {
  return new Promise((resolve) => {
    child.stdout?.on('data', (chunk: Buffer) => chunk.includes('Server:') && resolve());
  });
}

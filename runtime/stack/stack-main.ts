// The local stack: one process that is the worker, and that starts, restarts and stops the Temporal server.
import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Client } from '@temporalio/client';
import { RunFolder } from '../../activities/state/run-folder.js';
import { LIMITS } from '../../specs/shared/limits.js';
import { reconcile } from '../runs/launch.js';
import { readSettings } from '../settings.js';
import { flagAgeMs, hasFlag, raiseFlag, stackDaemon, stopOrphanedServer } from './control.js';
import { answerDoorbell } from './doorbell.js';
import { freePort, type Ports, startTemporalServer, type TemporalServer } from './temporal-server.js';

const PULSE_MS = 2_000;
const RETENTION_SECONDS = 365 * 86_400;

const { home, env, idleMs } = readSettings();
const binary = env.HEADRACE_TEMPORAL_BIN ?? 'temporal';
const daemon = stackDaemon(home);
if (!daemon.claim()) process.exit(0);

/** The ports it had before, so that printed links stay good; else Temporal's usual ones; else any. */
async function wantedPorts(): Promise<Ports> {
  const last = daemon.lastNotice()?.address;
  const portOf = (address: string | undefined, usual: number): number => Number(address?.split(':').at(-1) ?? usual);
  return { grpc: await freePort(portOf(last?.address, 7233)), ui: await freePort(portOf(last?.uiUrl, 8233)) };
}

/** Another home's stack may take a port between our look at it and the server's. */
function startServer(wanted: Ports): Promise<TemporalServer> {
  const onAnyPorts = async (): Promise<TemporalServer> =>
    startTemporalServer(binary, home, { grpc: await freePort(), ui: await freePort() });
  return startTemporalServer(binary, home, wanted).catch(onAnyPorts).catch(onAnyPorts);
}

async function isIdle(client: Client): Promise<boolean> {
  if (hasFlag(home, 'pinned') || flagAgeMs(home, 'used') < idleMs) return false;
  const { count } = await client.workflow.count('ExecutionStatus = "Running"');
  const { schedules } = await client.workflowService.listSchedules({ namespace: 'default', maximumPageSize: 1 });
  if (count === 0 && schedules.length === 0) return flagAgeMs(home, 'used') >= idleMs;
  raiseFlag(home, 'used');
  return false;
}

await stopOrphanedServer(home);
raiseFlag(home, 'pulse');
// The server is spawned first, since loading the SDK blocks this process for about as long as the server takes to start.
const starting = startServer(await wantedPorts());
const [firstServer, sdk, { startWorker }, { SlotGate }] = await Promise.all([
  starting,
  import('@temporalio/worker'),
  import('../worker/worker.js'),
  import('../worker/slot-gate.js'),
]);
let server = firstServer;
const address = `127.0.0.1:${server.ports.grpc}`;

sdk.Runtime.install({
  logger: new sdk.DefaultLogger('ERROR'),
  telemetryOptions: { logging: { filter: { core: 'ERROR', other: 'ERROR' } } },
  shutdownSignals: [],
});
const connection = await sdk.NativeConnection.connect({ address });
const client = new (await import('@temporalio/client')).Client({ connection });
const doorbellPort = await answerDoorbell(async (runId) => reconcile(client, RunFolder.open(home, runId)));
daemon.announce({ address, uiUrl: `http://127.0.0.1:${server.ports.ui}`, doorbellPort });
const worker = await startWorker({
  home,
  connection,
  namespace: 'default',
  slots: { light: 16, heavy: 4 * LIMITS.jobs },
  gate: new SlotGate(availableParallelism()),
});
// The development server would forget a closed run after a day.
const config = { workflowExecutionRetentionTtl: { seconds: RETENTION_SECONDS as never } };
client.workflowService.updateNamespace({ namespace: 'default', config }).catch(console.error);

let leaving = false;
async function leave(): Promise<void> {
  if (leaving) return;
  leaving = true;
  worker.stop();
  await Promise.race([worker.stopped.catch(console.error), sleep(12_000)]);
  await server.stop();
  process.kill(process.pid, 'SIGKILL');
}

async function keepServerAlive(): Promise<void> {
  for (await server.exited; !leaving; await server.exited)
    server = await startTemporalServer(binary, home, server.ports);
}

async function watchForIdleness(): Promise<void> {
  while (!(await isIdle(client).catch(() => false))) await sleep(PULSE_MS);
}

setInterval(() => {
  if (!existsSync(home.path('stack', 'lock'))) return void leave();
  try {
    raiseFlag(home, 'pulse');
  } catch (error) {
    console.error(error);
  }
}, PULSE_MS);
for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => void leave());
await Promise.race([worker.stopped, keepServerAlive(), watchForIdleness()]).catch(console.error);
await leave();

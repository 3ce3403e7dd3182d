// `headrace worker`: a worker for a Temporal server that somebody else runs.
import { accessSync, constants } from 'node:fs';
import type { AddressInfo } from 'node:net';
import { availableParallelism } from 'node:os';
import { DefaultLogger, NativeConnection, Runtime } from '@temporalio/worker';
import { z } from 'zod';
import type { Queue } from '../../compiler/dispatch.js';
import { messageOf, UserError } from '../../specs/shared/diagnostics.js';
import { LIMITS } from '../../specs/shared/limits.js';
import { type EnvOption, readSettings, type Settings } from '../settings.js';
import { freePort } from '../stack/temporal-server.js';
import { clusterTarget, withTemporal } from '../temporal/connect.js';
import { TASK_QUEUES } from '../temporal/names.js';
import { registerAttributes } from '../temporal/search-attributes.js';
import { parseListenAddress, serveMonitor } from './monitor.js';
import { type RunningWorker, startWorker } from './worker.js';

const LIGHT_SLOTS = 16;
const HEALTH_TIMEOUT_MS = 3_000;
const QUEUES = Object.keys(TASK_QUEUES) as Queue[];

export interface ClusterWorkerOptions extends EnvOption {
  /** `light`, `heavy` or `gpu`, or their Temporal names. Default: light and heavy. */
  queues?: string[];
  /** Slots on the heavy queue, and on the GPU queue if that is all it serves. Default: the cores, and one for a GPU. */
  jobs?: number;
  /** `PORT` or `HOST:PORT` for /health and /metrics. */
  listen?: string;
  onNote?: (note: string) => void;
}

function slotsOf({ queues = ['light', 'heavy'], jobs }: ClusterWorkerOptions): Partial<Record<Queue, number>> {
  if (!z.number().int().min(1).max(LIMITS.jobs).optional().safeParse(jobs).success)
    throw new UserError('bad-option', `--jobs must be a whole number from 1 to ${LIMITS.jobs}`);
  const chosen = (queues.length > 0 ? queues : ['']).map((name) => {
    const queue = QUEUES.find((each) => each === name || TASK_QUEUES[each] === name);
    if (queue) return queue;
    throw new UserError('bad-option', `there is no queue "${name}"`, undefined, `the queues are ${QUEUES.join(', ')}`);
  });
  const slots = {
    light: LIGHT_SLOTS,
    heavy: jobs ?? availableParallelism(),
    gpu: chosen.includes('heavy') ? 1 : (jobs ?? 1),
  };
  return Object.fromEntries(chosen.map((queue) => [queue, slots[queue]]));
}

async function prepareCluster(settings: Settings, onNote: ClusterWorkerOptions['onNote']): Promise<void> {
  await withTemporal(settings, async (client) => {
    const { namespace } = client.options;
    await client.workflowService.describeNamespace({ namespace }).catch((error: unknown) => {
      throw new UserError('temporal-namespace', `cannot use the namespace "${namespace}": ${messageOf(error)}`);
    });
    await registerAttributes(client).catch((error: unknown) =>
      onNote?.(`Search attributes could not be registered, so runs may go without them: ${messageOf(error)}`),
    );
  });
  if (!settings.env.CLICKHOUSE_URL)
    onNote?.('CLICKHOUSE_URL is not set; the embedded ClickHouse serves one machine only');
}

/** At most one in a process, since Temporal's runtime and its metrics belong to the process. */
export async function startClusterWorker(options: ClusterWorkerOptions = {}): Promise<RunningWorker> {
  const settings = readSettings(options);
  const { home } = settings;
  const slots = slotsOf(options);
  const listen = options.listen === undefined ? undefined : parseListenAddress(options.listen);
  if (!settings.cluster) {
    const suggestion = 'set TEMPORAL_ADDRESS; the local stack has its own worker, and `headrace up` starts it';
    throw new UserError('bad-setting', 'no Temporal server is named', undefined, suggestion);
  }
  const runsFolder = home.create('runs');
  await prepareCluster(settings, options.onNote);

  // Temporal's exporter serves nothing but metrics, so it stays on loopback behind our own endpoint.
  const exporter = listen && `127.0.0.1:${await freePort()}`;
  Runtime.install({
    logger: new DefaultLogger('ERROR'),
    telemetryOptions: {
      logging: { filter: { core: 'ERROR', other: 'ERROR' } },
      ...(exporter ? { metrics: { prometheus: { bindAddress: exporter } } } : {}),
    },
    shutdownSignals: [],
  });
  const { connectionOptions, namespace } = await clusterTarget(settings);
  const { apiKey, ...rest } = connectionOptions;
  const connection = await NativeConnection.connect({
    ...rest,
    apiKey: typeof apiKey === 'string' ? apiKey : undefined,
  });
  // The port is taken first, so that a worker that cannot have it takes no work.
  let isPolling = (): boolean => false;
  const monitor =
    listen &&
    (await serveMonitor(listen, {
      metrics: async () => (await fetch(`http://${exporter}/metrics`)).text(),
      async health() {
        if (!isPolling()) throw new Error('the worker is not polling');
        accessSync(runsFolder, constants.W_OK);
        await connection
          .withDeadline(Date.now() + HEALTH_TIMEOUT_MS, () => connection.workflowService.getSystemInfo({}))
          .catch((error: unknown) => Promise.reject(new Error(`Temporal does not answer: ${messageOf(error)}`)));
      },
    }));
  const worker = await startWorker({ home, connection, namespace, slots });
  isPolling = () => worker.isPolling();
  const served = Object.entries(slots).map(([queue, count]) => `${queue} (${count})`);
  options.onNote?.(
    `Serving ${served.join(', ')} in namespace ${namespace} at ${connectionOptions.address}, from ${home.root}`,
  );
  if (monitor)
    options.onNote?.(`/health and /metrics are at http://${listen.host}:${(monitor.address() as AddressInfo).port}`);
  const stopped = worker.stopped.finally(async () => {
    monitor?.close().closeAllConnections();
    await connection.close();
  });
  return { ...worker, stopped };
}

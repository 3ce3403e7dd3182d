import type { Client, ConnectionOptions } from '@temporalio/client';
import { messageOf, UserError } from '../../specs/shared/diagnostics.js';
import type { Settings } from '../settings.js';
import { ensureStack, type StackOptions, stackDaemon } from '../stack/control.js';

export interface TemporalTarget {
  connectionOptions: Pick<ConnectionOptions, 'address' | 'tls' | 'apiKey'> & { metadata?: Record<string, string> };
  namespace: string;
}

/** The server that Temporal's standard settings and profile file name. */
export async function clusterTarget({ env }: Settings): Promise<TemporalTarget> {
  const { loadClientConnectConfig } = await import('@temporalio/envconfig');
  const overrideEnvVars = Object.fromEntries(
    Object.entries(env).filter((entry): entry is [string, string] => Boolean(entry[1])),
  );
  try {
    const { connectionOptions, namespace = 'default' } = loadClientConnectConfig({ overrideEnvVars });
    return { connectionOptions, namespace } as TemporalTarget;
  } catch (error) {
    throw new UserError('bad-setting', `the TEMPORAL_* settings cannot be used: ${messageOf(error)}`);
  }
}

/** Runs `work` with a client of the cluster, or of the local stack, which is started or repaired if need be. */
export async function withTemporal<Result>(
  settings: Settings,
  work: (client: Client) => Promise<Result>,
  options?: StackOptions,
): Promise<Result> {
  const findTarget = async (): Promise<TemporalTarget> =>
    settings.cluster
      ? clusterTarget(settings)
      : { connectionOptions: { address: (await ensureStack(settings, options)).address }, namespace: 'default' };
  const [{ connectionOptions, namespace }, { Client, Connection }] = await Promise.all([
    findTarget(),
    import('@temporalio/client'),
  ]);
  // grpc-js would send even loopback calls to a proxy that the environment names.
  const channelArgs = settings.cluster ? undefined : { 'grpc.enable_http_proxy': 0 };
  const connection = await Connection.connect({ ...connectionOptions, channelArgs }).catch((error: unknown) => {
    const where = connectionOptions.address ?? 'localhost:7233';
    throw new UserError('temporal-unreachable', `cannot reach Temporal at ${where}: ${messageOf(error)}`);
  });
  try {
    return await work(new Client({ connection, namespace }));
  } finally {
    await connection.close();
  }
}

/** The run's page in the Temporal UI, if a UI is known: the local stack's, or HEADRACE_UI_URL. */
export function workflowUrl(settings: Settings, runId: string): string | undefined {
  const { env, cluster, home } = settings;
  const base = cluster ? env.HEADRACE_UI_URL?.replace(/\/$/, '') : stackDaemon(home).running()?.address.uiUrl;
  const namespace = (cluster && env.TEMPORAL_NAMESPACE) || 'default';
  return base ? `${base}/namespaces/${namespace}/workflows/${encodeURIComponent(runId)}` : undefined;
}

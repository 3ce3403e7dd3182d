// `headrace doctor`: tries each thing that a run depends on. It does not start the local stack, and fetches nothing.
import { accessSync, constants, statfsSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { z } from 'zod';
import { runProcess } from '../activities/process/run-process.js';
import { countOf } from '../activities/report/figures.js';
import { currentBuild } from '../activities/state/home.js';
import { redactor } from '../activities/state/redact.js';
import { messageOf, UserError } from '../specs/shared/diagnostics.js';
import { scheduleNames } from './schedules/store.js';
import { type EnvOption, readSettings, type Settings } from './settings.js';
import { stackDaemon } from './stack/control.js';
import { installedTemporal } from './stack/temporal-binary.js';
import { withTemporal } from './temporal/connect.js';
import { missingAttributes } from './temporal/search-attributes.js';
import { liveWorkers, unservedQueueNotes } from './worker/roster.js';

export interface Finding {
  name: string;
  status: 'ok' | 'warning' | 'failed';
  detail: string;
}

/** Text means that all is well. A check that throws has failed. */
type Check = (settings: Settings) => Promise<string | { warning: string }>;

const LOW_DISK_BYTES = 2 ** 30;
const PATIENCE_MS = 30_000;

const stateFolder: Check = async ({ home }) => {
  const runs = home.create('runs');
  accessSync(runs, constants.W_OK);
  if (process.platform !== 'win32' && (statSync(runs).mode & 0o022) !== 0) {
    return { warning: `others may write to ${runs}, and so make a worker run commands; run chmod go-rwx on it` };
  }
  const { bavail, bsize } = statfsSync(runs);
  const detail = `${home.root}, ${((bavail * bsize) / 2 ** 30).toFixed(1)} GiB free`;
  return bavail * bsize < LOW_DISK_BYTES ? { warning: `${detail}; \`headrace gc\` frees some` } : detail;
};

const temporalProgram: Check = async ({ env, home }) => {
  const program = installedTemporal(env);
  if (program === undefined) return { warning: 'not installed yet; the first run fetches it' };
  const { exitCode, output } = await runProcess({
    command: [program, '--version'],
    cwd: home.root,
    env,
    timeoutMs: PATIENCE_MS,
  });
  if (exitCode !== 0) throw new Error(`${program} does not run: ${output.trim()}`);
  return `${output.trim()} at ${program}`;
};

const temporalServer: Check = async (settings) => {
  const { cluster, home } = settings;
  const stack = cluster ? undefined : stackDaemon(home).running();
  if (!cluster && !stack) {
    const schedules = scheduleNames(home).length;
    if (schedules === 0) return 'the local stack is stopped; it starts when it is needed';
    return {
      warning: `the local stack is stopped, so ${countOf(schedules, 'schedule')} cannot fire; run \`headrace up\``,
    };
  }
  return withTemporal(
    settings,
    async (client) => {
      const { namespace } = client.options;
      const { serverVersion } = await client.workflowService.getSystemInfo({});
      await client.workflowService.describeNamespace({ namespace });
      const detail = `version ${serverVersion}, namespace ${namespace}${stack ? `, UI at ${stack.address.uiUrl}` : ''}`;
      // A hosted cluster may refuse the question.
      const missing = await missingAttributes(client).catch(() => []);
      return missing.length === 0
        ? detail
        : { warning: `${detail}; it lacks the search attributes ${missing.join(', ')}` };
    },
    { anyBuild: true },
  );
};

const workers: Check = async ({ home }) => {
  const unserved = unservedQueueNotes(home);
  if (unserved.length > 0) throw new Error(unserved.join('\n'));
  const live = liveWorkers(home);
  const detail = live.map(({ name, queues }) => `${name} (${queues.join(', ')})`).join('; ');
  const mixed = live.some(({ build }) => build !== currentBuild().digest);
  return mixed ? { warning: `${detail}; some run another build, so their results are not reused by this one` } : detail;
};

const clickHouse: Check = async ({ home, env }) => {
  const { ClickHouse } = await import('../activities/warehouse/clickhouse.js');
  const { warehouseDaemon } = await import('../activities/warehouse/embedded.js');
  const wasStopped = !env.CLICKHOUSE_URL && !warehouseDaemon(home).running();
  if (wasStopped) {
    const { query } = await import('chdb');
    return `embedded, version ${query('SELECT version()', 'TSV').trim()}`;
  }
  const [{ version }] = await ClickHouse.with({ home, env, signal: AbortSignal.timeout(PATIENCE_MS) }, (clickhouse) =>
    clickhouse.rows('SELECT version() AS version', z.object({ version: z.string() })),
  );
  return `${env.CLICKHOUSE_URL ? new URL(env.CLICKHOUSE_URL).origin : 'embedded'}, version ${version}`;
};

const duckDb: Check = async () => {
  const { Duck } = await import('../activities/warehouse/duckdb.js');
  const [{ version }] = await Duck.with({}, (duck) =>
    duck.rows('SELECT version() AS version', z.object({ version: z.string() })),
  );
  return version;
};

const onnxRuntime: Check = async ({ env }) => {
  try {
    createRequire(import.meta.url).resolve('onnxruntime-node');
  } catch {
    return { warning: 'not installed with the package; a fit takes it from the cache, or fetches it' };
  }
  const { OnnxGraph } = await import('../activities/onnx/graph.js');
  const { OnnxSession } = await import('../activities/onnx/session.js');
  const graph = new OnnxGraph('probe');
  graph.output('y', graph.op('Neg', [graph.input('x', 'float32', [1])]), 'float32', [1]);
  return OnnxSession.with(
    { env },
    graph.encode(),
    async ({ provenance }) => `${provenance.onnxruntime}, on ${provenance.device}`,
  );
};

const gssha: Check = async ({ home, env }) => {
  const program = env.HEADRACE_GSSHA;
  if (!program) return 'the built-in solver; HEADRACE_GSSHA names your own executable';
  const { digestProgram } = await import('../activities/pipeline/program.js');
  if (await digestProgram(home, program, '.', program.includes('/') ? '' : env.PATH)) return program;
  throw new Error(`HEADRACE_GSSHA is ${program}, which is not a program`);
};

export async function diagnose(options: EnvOption = {}): Promise<Finding[]> {
  const settings = readSettings(options);
  const checks: Record<string, Check | false> = {
    headrace: async () =>
      `${currentBuild().version} on Node ${process.versions.node}, ${process.platform}-${process.arch}`,
    'State folder': stateFolder,
    'Temporal program': !settings.cluster && temporalProgram,
    'Temporal server': temporalServer,
    Workers: settings.cluster && workers,
    ClickHouse: clickHouse,
    DuckDB: duckDb,
    'ONNX Runtime': onnxRuntime,
    GSSHA: gssha,
  };
  const findings: Finding[] = [];
  const redact = redactor(settings.env);
  for (const [name, check] of Object.entries(checks)) {
    if (!check) continue;
    try {
      const found = await check(settings);
      findings.push(
        typeof found === 'string'
          ? { name, status: 'ok', detail: found }
          : { name, status: 'warning', detail: found.warning },
      );
    } catch (error) {
      const problem =
        error instanceof UserError ? error.diagnostics[0] : { message: messageOf(error), suggestion: undefined };
      findings.push({
        name,
        status: 'failed',
        detail: redact([problem.message, problem.suggestion].filter(Boolean).join('; ')),
      });
    }
  }
  return findings;
}

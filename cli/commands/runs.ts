import type { Command } from 'commander';
import { displayPath, formatDuration } from '../../runtime/front.js';
import { columns, EXIT, note, print, printJson } from '../output.js';

interface JsonFlag {
  json?: boolean;
}

const LISTED_STEPS = 100;
const manage = (): Promise<typeof import('../../runtime/runs/manage.js')> => import('../../runtime/runs/manage.js');

async function listRuns({ json }: JsonFlag): Promise<void> {
  const records = await (await manage()).listRuns();
  if (json) return printJson(records);
  if (records.length === 0) return note('No runs yet. Start one with `headrace run SPEC`.');
  const rows = records.map(({ runId, status, startedAt, endedAt, spec }) => [
    runId,
    status,
    startedAt.slice(0, 19).replace('T', ' '),
    formatDuration((endedAt ? Date.parse(endedAt) : Date.now()) - Date.parse(startedAt)),
    displayPath(spec),
  ]);
  print(columns([['RUN', 'STATUS', 'STARTED (UTC)', 'TIME', 'SPEC'], ...rows]));
}

async function showStatus(runId: string, { json }: JsonFlag): Promise<void> {
  const summary = await (await manage()).status(runId);
  const steps = summary.steps.filter(
    ({ status }) => summary.steps.length <= LISTED_STEPS || status === 'running' || status === 'failed',
  );
  const rows = steps.map(({ id, status, progress, reason }) => [status, id, progress?.message ?? reason ?? '']);
  if (!json && rows.length > 0) print(columns(rows));
  (await import('../run-spec.js')).printSummary(summary, json);
}

async function waitFor(runId: string, { json }: JsonFlag): Promise<void> {
  process.on('SIGINT', () => {
    note(`The run goes on; \`headrace cancel ${runId}\` stops it.`);
    process.exit(EXIT.interrupted);
  });
  await (await import('../run-spec.js')).follow(runId, json);
}

async function showLogs(runId: string, { json }: JsonFlag): Promise<void> {
  const { formatLogEntry, logs } = await manage();
  const entries = logs(runId);
  if (json) printJson(entries);
  else for (const entry of entries) print(formatLogEntry(entry));
}

async function cancelRun(runId: string, { json }: JsonFlag): Promise<void> {
  const summary = await (await manage()).cancel(runId, { onNote: note });
  (await import('../run-spec.js')).printSummary(summary, json);
}

export function register(program: Command): void {
  const command = (usage: string, description: string): Command =>
    program.command(usage).description(description).option('--json', 'print one JSON document and nothing else');
  command('runs', 'list runs, newest first').action(listRuns);
  command('status <id>', "show a run's steps, progress and results").action(showStatus);
  command('wait <id>', 'follow a run until it ends, and exit as `run` would').action(waitFor);
  command('logs <id>', "print a run's log").action(showLogs);
  command('cancel <id>', 'stop a run, keeping its checkpoints').action(cancelRun);
}

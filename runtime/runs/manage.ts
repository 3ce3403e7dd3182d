import type { RunRecord } from '../../activities/state/records.js';
import { RunFolder } from '../../activities/state/run-folder.js';
import { type LogEntry, readRunLog } from '../../activities/state/run-log.js';
import { type EnvOption, readSettings, type Settings } from '../settings.js';
import { hasFlag } from '../stack/control.js';
import { withTemporal } from '../temporal/connect.js';
import { compile, type SpecOptions } from './compile.js';
import { wait, type WaitOptions } from './follow.js';
import { reconcile, runningRuns } from './launch.js';
import { revive } from './revive.js';
import { type Submission, submit, type SubmitOptions } from './submit.js';
import { type RunSummary, summariseRun } from './summary.js';

export { formatLogEntry } from '../../activities/state/run-log.js';

export type StartOptions = SpecOptions & SubmitOptions;

/** Compiles a spec and starts it, without waiting. */
export async function start(spec: string, options: StartOptions = {}): Promise<Submission> {
  const { jobs, cache, onNote, ...specOptions } = options;
  return submit(await compile(spec, specOptions), { env: options.env, force: options.force, jobs, cache, onNote });
}

/** Compiles a spec, runs it and waits for the end. A bad spec throws a `UserError`; a failed run is a result. */
export async function run(spec: string, options: StartOptions & WaitOptions = {}): Promise<RunSummary> {
  const { onProgress, signal, ...startOptions } = options;
  const { runId } = await start(spec, startOptions);
  return wait(runId, { env: options.env, onNote: options.onNote, onProgress, signal });
}

/** Looking repairs a crashed stack, but does not undo `down`. The record answers even when Temporal does not. */
async function refresh(settings: Settings, runs: RunFolder[]): Promise<void> {
  if (!settings.cluster && hasFlag(settings.home, 'stopped')) return;
  try {
    for (const each of runs) await revive(settings, each);
  } catch {
    // What is on disk is still true.
  }
}

export async function status(runId: string, options: EnvOption = {}): Promise<RunSummary> {
  const settings = readSettings(options);
  const folder = RunFolder.open(settings.home, runId);
  if (folder.record().status === 'running') await refresh(settings, [folder]);
  return summariseRun(settings, folder);
}

/** Newest first. */
export async function listRuns(options: EnvOption = {}): Promise<RunRecord[]> {
  const settings = readSettings(options);
  await refresh(settings, runningRuns(settings));
  return RunFolder.ids(settings.home)
    .flatMap((id) => RunFolder.find(settings.home, id)?.readableRecord() ?? [])
    .sort((a, b) => b.startedAt.localeCompare(a.startedAt));
}

export function logs(runId: string, options: EnvOption = {}): LogEntry[] {
  return readRunLog(RunFolder.open(readSettings(options).home, runId));
}

/** Stops a run, keeping its checkpoints, and waits until it has stopped. A run that has ended is left as it is. */
export async function cancel(runId: string, options: WaitOptions = {}): Promise<RunSummary> {
  await requestCancel(runId, options);
  return wait(runId, options);
}

export async function requestCancel(runId: string, options: EnvOption = {}): Promise<void> {
  const settings = readSettings(options);
  const folder = RunFolder.open(settings.home, runId);
  if (folder.record().status !== 'running') return;
  await withTemporal(settings, async (client) => {
    await reconcile(client, folder);
    try {
      await client.workflow.getHandle(runId).cancel();
    } catch (error) {
      if (folder.record().status === 'running') throw error;
    }
  });
}

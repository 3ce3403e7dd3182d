import { existsSync, writeFileSync } from 'node:fs';
import { describeExit, lastLines, runProcess } from '../../activities/process/run-process.js';
import { formatDuration } from '../../activities/report/figures.js';
import type { RunFolder } from '../../activities/state/run-folder.js';
import { runLogger } from '../../activities/state/run-log.js';
import { formatDiagnostic, messageOf, UserError } from '../../specs/shared/diagnostics.js';
import { failRun } from './firing.js';
import { findSchedule, type StoredSchedule } from './store.js';

const COMMAND_TIMEOUT_MS = 10 * 60_000;
/** In the run's folder, once its failure has been told. */
const TOLD = 'on-failure-ran';

export function firstError(run: RunFolder): string {
  const outcomes = run
    .settledSteps()
    .sort((a, b) => a - b)
    .flatMap((index) => run.outcome(index) ?? []);
  const error = [run.record(), ...outcomes]
    .flatMap((each) => each.diagnostics)
    .find(({ severity }) => severity === 'error');
  return error ? formatDiagnostic(error).slice(0, 2_000) : `run ${run.id} failed`;
}

async function tell(run: RunFolder, schedule: StoredSchedule, command: string, signal: AbortSignal): Promise<void> {
  const env = {
    ...(schedule.env ?? process.env),
    HEADRACE_SCHEDULE: schedule.name,
    HEADRACE_RUN_ID: run.id,
    HEADRACE_ERROR: firstError(run).replaceAll('\0', ''),
  };
  const log = runLogger(run, env);
  try {
    const shell = process.platform === 'win32' ? ['cmd', '/c'] : ['/bin/sh', '-c'];
    const cwd = [schedule.options.cwd].find((folder) => folder !== undefined && existsSync(folder)) ?? run.path();
    const result = await runProcess({ command: [...shell, command], cwd, env, signal, timeoutMs: COMMAND_TIMEOUT_MS });
    log[result.exitCode === 0 ? 'info' : 'error'](
      `the on-failure command ${describeExit(result)}\n${lastLines(result.output)}`.trimEnd(),
    );
  } catch (error) {
    signal.throwIfAborted();
    log.error(`the on-failure command did not start: ${messageOf(error)}`);
  }
  writeFileSync(run.path(TOLD), '');
}

/** For a firing that did not complete. Returns its first error, or null if somebody cancelled it. */
export async function closeFiring(run: RunFolder, timedOut: boolean, signal: AbortSignal): Promise<string | null> {
  const { status, options } = run.record();
  if (options.schedule === undefined) throw new UserError('unknown-schedule', `no schedule started run ${run.id}`);
  const schedule = findSchedule(run.home, options.schedule);
  if (status === 'cancelled' && timedOut) {
    const message = `the run was stopped at its schedule's time limit${schedule ? ` of ${formatDuration(schedule.timeoutMs)}` : ''}`;
    failRun(run, [
      {
        severity: 'error',
        code: 'timed-out',
        message,
        suggestion: 'its checkpoints are kept; --timeout sets the limit',
      },
    ]);
  } else if (status !== 'failed') return null;
  if (schedule?.onFailure !== undefined && !existsSync(run.path(TOLD)))
    await tell(run, schedule, schedule.onFailure, signal);
  return firstError(run);
}

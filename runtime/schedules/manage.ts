import { setTimeout as sleep } from 'node:timers/promises';
import type { Client, ScheduleDescription, ScheduleHandle } from '@temporalio/client';
import type { Home } from '../../activities/state/home.js';
import type { RunRecord } from '../../activities/state/records.js';
import { RunFolder } from '../../activities/state/run-folder.js';
import { UserError } from '../../specs/shared/diagnostics.js';
import { type EnvOption, readSettings } from '../settings.js';
import { withTemporal } from '../temporal/connect.js';
import { parseZonedTime, zonedTime } from './calendar.js';
import { firstError } from './failure.js';
import type { Overlap } from './overlap.js';
import { findSchedule, forgetSchedule, readSchedule, scheduleNames, type StoredSchedule } from './store.js';

export interface ScheduleSummary {
  name: string;
  spec: string;
  cron: string;
  timeZone: string;
  overlap: Overlap;
  /** `lost` means that Temporal does not have it, so it never fires. */
  state: 'active' | 'paused' | 'lost';
  catchUpMs?: number;
  timeoutMs: number;
  /** ISO 8601, in its time zone. */
  nextTimes: string[];
  /** Firings dropped because one was still running, or because Temporal was down for too long. */
  skipped: number;
  missed: number;
  /** The latest few, newest first. */
  runs: (Pick<RunRecord, 'runId' | 'status' | 'startedAt'> & { error?: string })[];
}

const LISTED_RUNS = 10;
/** Temporal drops the firings of a backfill that do not fit its buffer. */
const MOST_BACKFILLED = 500;
const TRIGGER_PATIENCE_MS = 15_000;

export const isNotFound = (error: unknown): boolean => error instanceof Error && error.name === 'ScheduleNotFoundError';

/** Newest first. */
function firingsOf(home: Home, name: string): RunRecord[] {
  return RunFolder.ids(home)
    .filter((id) => id.startsWith(`${name}-`))
    .flatMap((id) => RunFolder.find(home, id)?.readableRecord() ?? [])
    .filter(({ options }) => options.schedule === name)
    .sort((a, b) => b.startedAt.localeCompare(a.startedAt));
}

async function describe(client: Client, name: string): Promise<ScheduleDescription | undefined> {
  try {
    return await client.schedule.getHandle(name).describe();
  } catch (error) {
    if (isNotFound(error)) return undefined;
    throw error;
  }
}

export async function summariseSchedule(
  client: Client,
  home: Home,
  schedule: StoredSchedule,
): Promise<ScheduleSummary> {
  const { name, spec, cron, timeZone, overlap, timeoutMs } = schedule;
  const live = await describe(client, name);
  const runs = firingsOf(home, name).slice(0, LISTED_RUNS);
  return {
    name,
    spec,
    cron,
    timeZone,
    overlap,
    state: !live ? 'lost' : live.state.paused ? 'paused' : 'active',
    catchUpMs: live?.policies.catchupWindow,
    timeoutMs,
    nextTimes: (live?.info.nextActionTimes ?? []).slice(0, 3).map((time) => zonedTime(time, timeZone)),
    skipped: live?.info.numActionsSkippedOverlap ?? 0,
    missed: live?.info.numActionsMissedCatchupWindow ?? 0,
    runs: runs.map(({ runId, status, startedAt }) => ({
      runId,
      status,
      startedAt,
      error: status === 'failed' ? firstError(RunFolder.open(home, runId)) : undefined,
    })),
  };
}

export async function listSchedules(options: EnvOption = {}): Promise<ScheduleSummary[]> {
  const settings = readSettings(options);
  const { home } = settings;
  const schedules = scheduleNames(home).flatMap((name) => findSchedule(home, name) ?? []);
  if (schedules.length === 0) return [];
  return withTemporal(settings, (client) =>
    Promise.all(schedules.map((each) => summariseSchedule(client, home, each))),
  );
}

type Work<Result> = (handle: ScheduleHandle, schedule: StoredSchedule, client: Client) => Promise<Result>;

async function withSchedule<Result>(name: string, options: EnvOption, work: Work<Result>): Promise<Result> {
  const settings = readSettings(options);
  const schedule = readSchedule(settings.home, name);
  try {
    return await withTemporal(settings, (client) => work(client.schedule.getHandle(name), schedule, client));
  } catch (error) {
    if (!isNotFound(error)) throw error;
    throw new UserError('unknown-schedule', `Temporal does not have the schedule "${name}"`, undefined, 'add it again');
  }
}

export function pauseSchedule(name: string, options: EnvOption = {}): Promise<void> {
  return withSchedule(name, options, (handle) => handle.pause('paused by headrace'));
}

export function resumeSchedule(name: string, options: EnvOption = {}): Promise<void> {
  return withSchedule(name, options, (handle) => handle.unpause('resumed by headrace'));
}

/** Runs that it has started go on, and their records stay. */
export async function removeSchedule(name: string, options: EnvOption = {}): Promise<void> {
  await withSchedule(name, options, async (handle, _schedule, client) => {
    if (await describe(client, name)) await handle.delete();
  });
  forgetSchedule(readSettings(options).home, name);
}

/**
 * Fires now, even when paused; if a firing is still running, after that one. Returns the new run's id, or undefined
 * when the firing is waiting for its turn or for a worker; with `patient`, waits for that too.
 */
export function triggerSchedule(
  name: string,
  options: EnvOption & { patient?: boolean } = {},
): Promise<string | undefined> {
  const { home } = readSettings(options);
  return withSchedule(name, options, async (handle, { overlap }) => {
    const earlier = firingsOf(home, name);
    const jumpsQueue = overlap === 'allow-all' || overlap === 'cancel-other';
    await handle.trigger(overlap === 'allow-all' ? 'ALLOW_ALL' : jumpsQueue ? 'CANCEL_OTHER' : 'BUFFER_ALL');
    if (!options.patient && !jumpsQueue && earlier.some(({ status }) => status === 'running')) return undefined;
    for (
      const deadline = Date.now() + TRIGGER_PATIENCE_MS;
      options.patient || Date.now() < deadline;
      await sleep(100)
    ) {
      const [latest] = firingsOf(home, name);
      if (latest && latest.runId !== earlier.at(0)?.runId) return latest.runId;
    }
    return undefined;
  });
}

/** Fires, one after another, for every time of the schedule from `from` to `to`, both included. Returns those times. */
export function backfillSchedule(
  name: string,
  range: { from: string; to: string },
  options: EnvOption = {},
): Promise<string[]> {
  return withSchedule(name, options, async (handle, { timeZone }, client) => {
    // Temporal leaves the start itself out.
    const start = new Date(parseZonedTime(range.from, timeZone, 'start').getTime() - 1);
    const end = parseZonedTime(range.to, timeZone, 'end');
    if (end <= start) throw new UserError('bad-option', `${range.to} is before ${range.from}`);
    const stamp = (time: Date): { seconds: never; nanos: number } => ({
      seconds: Math.floor(time.getTime() / 1_000) as never,
      nanos: time.getUTCMilliseconds() * 1e6,
    });
    await handle.describe();
    const { startTime: times } = await client.workflowService.listScheduleMatchingTimes({
      namespace: client.options.namespace,
      scheduleId: name,
      startTime: stamp(start),
      endTime: stamp(end),
    });
    if (times.length > MOST_BACKFILLED) {
      const message = `that is more than ${MOST_BACKFILLED} firings`;
      throw new UserError('over-limit', message, undefined, 'backfill a shorter stretch at a time');
    }
    if (times.length > 0) await handle.backfill({ start, end, overlap: 'BUFFER_ALL' });
    return times.map(({ seconds }) => zonedTime(new Date(Number(seconds) * 1_000), timeZone));
  });
}

// What a schedule runs is kept in the private state folder. Temporal holds only its name and its times, so that
// reaching Temporal's port is not enough to choose a spec or a command.
import { join } from 'node:path';
import { z } from 'zod';
import { listFolder, readJson, remove, writeJson } from '../../activities/state/files.js';
import type { Home } from '../../activities/state/home.js';
import { ScheduleName } from '../../compiler/child-dispatch.js';
import { FORMAT_NAMES } from '../../compiler/graph.js';
import { CompileOptions } from '../../compiler/lowering.js';
import { UserError } from '../../specs/shared/diagnostics.js';
import { didYouMean } from '../../specs/shared/suggest.js';
import { OVERLAPS } from './overlap.js';

export const StoredSchedule = z.object({
  version: z.literal(1),
  name: ScheduleName,
  spec: z.string(),
  /** As it was when the schedule was added; labels a firing whose spec does not compile. */
  format: z.enum(FORMAT_NAMES),
  options: CompileOptions,
  jobs: z.number().int().positive().optional(),
  cache: z.boolean(),
  cluster: z.boolean(),
  cron: z.string(),
  timeZone: z.string(),
  overlap: z.enum(OVERLAPS),
  timeoutMs: z.number().positive(),
  onFailure: z.string().optional(),
  /** The environment of `schedule add`, on the local stack. On a cluster, steps see their worker's. */
  env: z.record(z.string(), z.string().optional()).optional(),
});
export type StoredSchedule = z.infer<typeof StoredSchedule>;

const pathOf = (home: Home, name: string): string => home.path('schedules', `${name}.json`);

export function scheduleNames(home: Home): string[] {
  return listFolder(home.path('schedules')).map((name) => name.replace(/\.json$/, ''));
}

export function findSchedule(home: Home, name: string): StoredSchedule | undefined {
  return ScheduleName.safeParse(name).success ? readJson(pathOf(home, name), StoredSchedule) : undefined;
}

export function readSchedule(home: Home, name: string): StoredSchedule {
  const schedule = findSchedule(home, name);
  if (schedule) return schedule;
  const suggestion = didYouMean(name, scheduleNames(home)) ?? '`headrace schedule list` lists them';
  throw new UserError('unknown-schedule', `there is no schedule "${name}" in ${home.root}`, undefined, suggestion);
}

export function saveSchedule(home: Home, schedule: StoredSchedule): void {
  writeJson(join(home.create('schedules'), `${schedule.name}.json`), schedule, { durable: true, mode: 0o600 });
}

export function forgetSchedule(home: Home, name: string): void {
  remove(pathOf(home, name));
}

import { resolve } from 'node:path';
import type { Client, ScheduleOptions, ScheduleOverlapPolicy } from '@temporalio/client';
import { z } from 'zod';
import { assertDeliverable } from '../../activities/adapter/delivery.js';
import { ScheduleName } from '../../compiler/child-dispatch.js';
import { UserError } from '../../specs/shared/diagnostics.js';
import { LIMITS } from '../../specs/shared/limits.js';
import { escapeMarkdown } from '../../workflows/markdown.js';
import { compile, type SpecOptions } from '../runs/compile.js';
import { readSettings } from '../settings.js';
import { withTemporal } from '../temporal/connect.js';
import { keywordsOf } from '../temporal/describe-run.js';
import { TASK_QUEUES } from '../temporal/names.js';
import { withAttributesIfKnown } from '../temporal/search-attributes.js';
import { unservedQueueNotes } from '../worker/roster.js';
import { checkedTimeZone, CRON_HINT, temporalCron } from './calendar.js';
import { isNotFound, type ScheduleSummary, summariseSchedule } from './manage.js';
import { type Overlap, OVERLAPS } from './overlap.js';
import { findSchedule, forgetSchedule, saveSchedule, StoredSchedule } from './store.js';

const Timing = z.object({
  cron: z.string(),
  /** Default: UTC. */
  timeZone: z.string().default('UTC'),
  /** What a firing does while the one before it still runs. */
  overlap: z.enum(OVERLAPS).default('skip'),
  /** A firing that Temporal missed by more than this, being down, is dropped. */
  catchUpMs: z
    .number()
    .min(10_000, 'the catch-up window must be at least 10s')
    .default(10 * 60_000),
  /** Just short of a day, so that a stuck nightly refit is out of the way of the next. */
  timeoutMs: z
    .number()
    .positive('the time limit must be above 0')
    .default(23 * 3_600_000),
  /** A shell command. */
  onFailure: z.string().trim().min(1, 'the on-failure command is empty').optional(),
  jobs: z.number().int().min(1).max(LIMITS.jobs).optional(),
  cache: z.boolean().default(true),
  paused: z.boolean().default(false),
  /** Allow replacing a schedule of this name. */
  replace: z.boolean().default(false),
});

export type AddScheduleOptions = z.input<typeof Timing> & {
  /** How each firing compiles the spec. */
  specOptions?: Omit<SpecOptions, 'env' | 'asOf'>;
  env?: SpecOptions['env'];
  onNote?: (note: string) => void;
};

const overlapPolicy = (overlap: Overlap): ScheduleOverlapPolicy =>
  overlap.toUpperCase().replace('-', '_') as ScheduleOverlapPolicy;

function definitionOf(
  schedule: StoredSchedule,
  { catchUpMs, paused }: z.output<typeof Timing>,
  keywords: ReturnType<typeof keywordsOf>,
): ScheduleOptions {
  const { name, spec, cron, timeZone, overlap } = schedule;
  return {
    scheduleId: name,
    spec: { cronExpressions: temporalCron(cron), timezone: timeZone },
    policies: { overlap: overlapPolicy(overlap), catchupWindow: catchUpMs },
    state: { paused },
    action: {
      type: 'startWorkflow',
      workflowType: 'runScheduled',
      workflowId: name,
      taskQueue: TASK_QUEUES.light,
      args: [name],
      typedSearchAttributes: keywords,
      staticSummary: `Schedule ${escapeMarkdown(name)}`,
      staticDetails: `- Spec: ${escapeMarkdown(spec)}\n- When: ${escapeMarkdown(`${cron} (${timeZone})`)}`,
    },
  };
}

/** Only a schedule of headrace's own is ever replaced. */
async function existsInTemporal(client: Client, name: string): Promise<boolean> {
  try {
    const { action } = await client.schedule.getHandle(name).describe();
    if (action.workflowType === 'runScheduled') return true;
  } catch (error) {
    if (isNotFound(error)) return false;
    throw error;
  }
  throw new UserError('schedule-exists', `another program has a Temporal schedule named "${name}"`);
}

/** Checks the spec now, though not its data, and has Temporal fire it by `cron`. Each firing compiles it afresh. */
export async function addSchedule(name: string, spec: string, options: AddScheduleOptions): Promise<ScheduleSummary> {
  const settings = readSettings(options);
  const { home, env, cluster } = settings;
  if (!ScheduleName.safeParse(name).success) {
    throw new UserError(
      'bad-option',
      `"${name}" cannot name a schedule`,
      undefined,
      'use up to 80 letters, digits, ., - and _',
    );
  }
  const { data: timing, error } = Timing.safeParse(options);
  if (!timing) throw new UserError('bad-option', z.prettifyError(error));
  temporalCron(timing.cron);
  const timeZone = checkedTimeZone(timing.timeZone);
  const specOptions = { ...options.specOptions, cwd: resolve(options.specOptions?.cwd ?? '.') };
  const graph = await compile(spec, { ...specOptions, env, checkInputs: false });
  if (graph.delivery) assertDeliverable(home, graph.delivery, specOptions.force ?? false);
  const stored = { version: 1, name, spec: graph.spec, format: graph.format, options: specOptions, cluster, timeZone };
  const schedule = StoredSchedule.parse({ ...timing, ...stored, env: cluster ? undefined : env });

  const register = async (client: Client): Promise<ScheduleSummary> => {
    const exists = await existsInTemporal(client, name);
    if (exists && !timing.replace) {
      throw new UserError(
        'schedule-exists',
        `there is already a schedule "${name}"`,
        undefined,
        'pass --replace to change it',
      );
    }
    const before = findSchedule(home, name);
    saveSchedule(home, schedule);
    try {
      await withAttributesIfKnown(keywordsOf(graph.format, graph.spec, name), async (keywords) => {
        const definition = definitionOf(schedule, timing, keywords);
        if (exists)
          await client.schedule.getHandle(name).update(() => ({ ...definition, state: { paused: timing.paused } }));
        else await client.schedule.create(definition);
      });
    } catch (refusal) {
      if (before) saveSchedule(home, before);
      else forgetSchedule(home, name);
      throw asCronError(refusal, timing.cron);
    }
    if (cluster) for (const note of unservedQueueNotes(home)) options.onNote?.(note);
    return summariseSchedule(client, home, schedule);
  };
  return withTemporal(settings, register, { onNote: options.onNote });
}

/** The client turns the server's complaint about a calendar into a `TypeError`. */
function asCronError(error: unknown, cron: string): unknown {
  if (!(error instanceof TypeError)) return error;
  return new UserError('bad-cron', `"${cron}" cannot be used: ${error.message}`, undefined, CRON_HINT);
}

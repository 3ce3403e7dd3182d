// How workflows call activities: one set of timeouts and one retry policy for all.
import {
  type ActivityOptions,
  proxyActivities,
  rootCause,
  scheduleActivity,
  TemporalFailure,
} from '@temporalio/workflow';
import type { Bookkeeping, DriverInput, Queue, RunInput, TaskRequest } from '../compiler/dispatch.js';
import { escapeMarkdown } from './markdown.js';

/**
 * Temporal retries without limit, because it cannot tell a restart from a failure. The worker counts real failures,
 * sets the delay after them, and makes the last one final.
 */
export function activityOptions(run: Pick<RunInput, 'queues'>, queue: Queue, summary: string): ActivityOptions {
  return {
    taskQueue: run.queues[queue],
    summary: summaryOf(summary),
    startToCloseTimeout: '365 days',
    heartbeatTimeout: '8 seconds',
    retry: { initialInterval: '1 second', backoffCoefficient: 1 },
    cancellationType: 'WAIT_CANCELLATION_COMPLETED',
  };
}

/** Temporal allows a summary 200 bytes. */
export function summaryOf(text: string): string {
  const characters = Array.from(escapeMarkdown(text));
  let bytes = 0;
  const fitting = characters.filter(
    (character) => (bytes += character > '~' ? 4 : 1 + Number(character === '\\')) <= 190,
  );
  return fitting.length < characters.length ? `${fitting.join('')}…` : fitting.join('');
}

export function bookkeeping(run: RunInput, summary: string): Bookkeeping {
  return proxyActivities<Record<keyof Bookkeeping, never>>(activityOptions(run, 'light', summary));
}

export interface TaskCall {
  task: string;
  /** Default: the task's name, for one that is called once. */
  key?: string;
  input?: unknown;
  summary: string;
  /** Default: the step's own. */
  queue?: Queue;
}

/** Calls one of a step's `tasks`, as the activity type `<kind>.<task>`. */
export function callTask<Result>(
  { run, step }: DriverInput,
  { task, key = task, input, summary, queue = step.queue }: TaskCall,
): Promise<Result> {
  const request: TaskRequest = { runId: run.runId, step: step.index, task, key, input: input ?? null };
  return scheduleActivity(`${step.kind}.${task}`, [request], activityOptions(run, queue, summary));
}

/** Throws again what is no Temporal failure: a fault in workflow code should stall the run until mended, not end it. */
export function failureMessage(error: unknown): string {
  if (!(error instanceof TemporalFailure)) throw error;
  return rootCause(error) ?? error.message;
}

// Keeps a run's record and its workflow in step with each other.
import type { Client, WorkflowStartOptions } from '@temporalio/client';
import { RunFolder } from '../../activities/state/run-folder.js';
import type { Queue, RunInput } from '../../compiler/dispatch.js';
import type { Settings } from '../settings.js';
import { describeRun } from '../temporal/describe-run.js';
import { TASK_QUEUES } from '../temporal/names.js';

const ACTIVITY_QUEUE_TYPE = 2;
const errorName = (error: unknown): string => (error instanceof Error ? error.name : '');

export async function isPolled(client: Client, queue: Queue): Promise<boolean> {
  const { pollers } = await client.workflowService.describeTaskQueue({
    namespace: client.options.namespace,
    taskQueue: { name: TASK_QUEUES[queue] },
    taskQueueType: ACTIVITY_QUEUE_TYPE,
  });
  return pollers.length > 0;
}

/** Fits go to the GPU queue only where some worker polls it. */
export async function chooseQueues(settings: Settings, client: Client): Promise<RunInput['queues']> {
  return settings.cluster && (await isPolled(client, 'gpu')) ? TASK_QUEUES : { ...TASK_QUEUES, gpu: TASK_QUEUES.heavy };
}

/** Starts the run's workflow, unless that has been done. */
export async function launch(settings: Settings, client: Client, run: RunFolder): Promise<void> {
  const input: RunInput = {
    runId: run.id,
    jobs: run.record().options.jobs,
    queues: await chooseQueues(settings, client),
  };
  const { typedSearchAttributes, ...captions } = describeRun(run);
  const start: WorkflowStartOptions = {
    ...captions,
    workflowId: run.id,
    taskQueue: TASK_QUEUES.light,
    args: [input],
    workflowIdConflictPolicy: 'USE_EXISTING',
  };
  try {
    await client.workflow.start('runGraph', { ...start, typedSearchAttributes });
  } catch (error) {
    // A cluster's operator may not have registered them, and may not let us.
    if (!(error instanceof Error && /search attribute/i.test(String(error.cause)))) throw error;
    await client.workflow.start('runGraph', start);
  }
}

/**
 * For a run whose record says that it is running: starts its workflow if a crash came before that, and closes the
 * record if the workflow was terminated, which runs no code of ours.
 */
export async function reconcile(settings: Settings, client: Client, run: RunFolder): Promise<void> {
  const { status, options, startedAt } = run.record();
  if (status !== 'running') return;
  let state = 'lost';
  try {
    state = (await client.workflow.getHandle(run.id).describe()).status.name.toLowerCase();
  } catch (error) {
    if (errorName(error) !== 'WorkflowNotFoundError') throw error;
    if (options.parent === undefined && options.schedule === undefined) return launch(settings, client, run);
    // Another workflow is about to start it, unless that one has gone.
    if (Date.now() - Date.parse(startedAt) < 600_000) return undefined;
  }
  if (state === 'running' || state === 'continued_as_new' || run.record().status !== 'running') return undefined;
  const { finishRun } = await import('../../activities/adapter/finish.js');
  const { OpenRun } = await import('../../activities/adapter/open-run.js');
  const request = {
    runId: run.id,
    cancelled: state !== 'failed',
    problem: `its workflow ended as ${state} in Temporal`,
  };
  await finishRun(OpenRun.get(run.home, run.id), request, [1, 0]);
  return undefined;
}

export function runningRuns({ home }: Settings): RunFolder[] {
  return RunFolder.ids(home).flatMap((id) => {
    const run = RunFolder.find(home, id);
    return run?.readableRecord()?.status === 'running' ? [run] : [];
  });
}

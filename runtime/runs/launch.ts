// Keeps a run's record and its workflow in step with each other.
import type { Client, WorkflowStartOptions } from '@temporalio/client';
import { RunFolder } from '../../activities/state/run-folder.js';
import type { RunInput } from '../../compiler/dispatch.js';
import type { Settings } from '../settings.js';
import { describeRun } from '../temporal/describe-run.js';
import { TASK_QUEUES } from '../temporal/names.js';
import { withAttributesIfKnown } from '../temporal/search-attributes.js';
import { servedQueues } from '../worker/roster.js';

const errorName = (error: unknown): string => (error instanceof Error ? error.name : '');

/** Fits go to the GPU queue only where some worker serves it. */
export function inputOf(run: RunFolder): RunInput {
  const queues = servedQueues(run.home).has('gpu') ? TASK_QUEUES : { ...TASK_QUEUES, gpu: TASK_QUEUES.heavy };
  return { runId: run.id, jobs: run.record().options.jobs, queues };
}

/** Starts the run's workflow, unless that has been done. */
async function launch(client: Client, run: RunFolder): Promise<void> {
  const { typedSearchAttributes, ...captions } = describeRun(run);
  const start: WorkflowStartOptions = {
    ...captions,
    workflowId: run.id,
    taskQueue: TASK_QUEUES.light,
    args: [inputOf(run)],
    workflowIdConflictPolicy: 'USE_EXISTING',
    memo: { startedAt: run.record().startedAt },
  };
  await withAttributesIfKnown(typedSearchAttributes, (attributes) =>
    client.workflow.start('runGraph', { ...start, typedSearchAttributes: attributes }),
  );
}

/** In lower case, or `lost` if Temporal has no workflow of this run. */
async function workflowState(client: Client, runId: string, startedAt: string): Promise<string> {
  try {
    const { status, memo } = await client.workflow.getHandle(runId).describe();
    // Once a run's record has been deleted its id is used again, while Temporal may still have the old workflow.
    return (memo?.startedAt ?? startedAt) === startedAt ? status.name.toLowerCase() : 'lost';
  } catch (error) {
    if (errorName(error) === 'WorkflowNotFoundError') return 'lost';
    throw error;
  }
}

/**
 * For a run whose record says that it is running: starts its workflow if a crash came before that, and closes the
 * record if the workflow was terminated, which runs no code of ours.
 */
export async function reconcile(client: Client, run: RunFolder): Promise<void> {
  const { status, options, startedAt } = run.record();
  if (status !== 'running') return;
  const state = await workflowState(client, run.id, startedAt);
  if (state === 'lost') {
    if (options.parent === undefined && options.schedule === undefined) return launch(client, run);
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

export function runningRuns({ home }: Pick<Settings, 'home'>): RunFolder[] {
  return RunFolder.ids(home).flatMap((id) => {
    const run = RunFolder.find(home, id);
    return run?.readableRecord()?.status === 'running' ? [run] : [];
  });
}

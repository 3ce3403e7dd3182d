// A job's tasks, as told by the steps of its run.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { listFolder } from '../../activities/state/files.js';
import { type StepOutcome, succeeded } from '../../activities/state/records.js';
import type { RunFolder } from '../../activities/state/run-folder.js';
import { ownerOfStep, ownersOfTask } from '../../compiler/openmodeller/job.js';
import type { JobTask } from '../../specs/openmodeller/job.js';
import type { JobInfo, JobProgress, TaskProgress } from './protocol.js';
import type { StoredJob } from './store.js';

type TaskState = Pick<TaskProgress, 'status' | 'progress' | 'message'>;

interface StepState {
  kind: string;
  outcome?: StepOutcome;
  started: boolean;
  message?: string;
  /** From 0 to 1. */
  done: number;
}

export function infoOf(job: StoredJob, run: RunFolder): JobInfo {
  const { status, startedAt, endedAt } = run.record();
  return { id: job.id, kind: job.document.kind, status, submittedAt: startedAt, endedAt };
}

function stepsByOwner(run: RunFolder): Map<string, StepState[]> {
  const started = new Set(run.startedSteps());
  const byOwner = new Map<string, StepState[]>();
  run.graph.steps.forEach(({ id, kind }, index) => {
    const outcome = run.outcome(index);
    const { message, done = 0, total } = (!outcome && started.has(index) && run.progress(index)) || {};
    const state = {
      kind,
      outcome,
      started: started.has(index),
      message,
      done: succeeded(outcome) ? 1 : total ? Math.min(1, done / total) : 0,
    };
    byOwner.set(ownerOfStep(id), [...(byOwner.get(ownerOfStep(id)) ?? []), state]);
  });
  return byOwner;
}

function stateOf(steps: StepState[]): TaskState {
  if (steps.every(({ outcome }) => succeeded(outcome)))
    return { status: 'finished', progress: 100, message: 'finished' };
  const progress = Math.min(99, Math.floor((100 * steps.reduce((sum, { done }) => sum + done, 0)) / steps.length));
  const ended = (status: StepOutcome['status']): StepOutcome | undefined =>
    steps.find(({ outcome }) => outcome?.status === status)?.outcome;
  const failure = ended('failed');
  if (failure) {
    const errors = failure.diagnostics.filter(({ severity }) => severity === 'error').map(({ message }) => message);
    return { status: 'failed', progress, message: errors.join('; ') || failure.reason };
  }
  if (ended('cancelled')) return { status: 'cancelled', progress, message: 'the job was cancelled' };
  const skipped = ended('skipped');
  if (skipped) return { status: 'failed', progress, message: skipped.reason };
  if (!steps.some(({ started, outcome }) => started || outcome))
    return { status: 'queued', progress, message: 'waiting for its turn' };
  const current = steps.find(({ started, outcome }) => started && !outcome);
  return { status: 'processing', progress, message: current ? (current.message ?? current.kind) : 'between steps' };
}

function taskProgress(job: StoredJob, task: JobTask, steps: StepState[]): TaskProgress {
  const { id, type, speciesId, algorithmId, nativeDatasetId } = task;
  const state = stateOf(steps);
  const outcomes = steps.flatMap(({ outcome }) => outcome ?? []);
  const folder = job.resultsOf(id);
  const names = state.status === 'finished' ? listFolder(folder) : [];
  return {
    id,
    type,
    speciesId,
    algorithmId,
    nativeDatasetId,
    projectionDatasetId: task.type === 'projection' ? task.projectionDatasetId : undefined,
    ...state,
    warnings: outcomes.flatMap(({ diagnostics }) =>
      diagnostics.filter(({ severity }) => severity === 'warning').map(({ message }) => message),
    ),
    figures: outcomes.flatMap(({ figures }) => figures.map(({ label, value }) => ({ label, value }))),
    files: names.map((name) => ({ name, bytes: statSync(join(folder, name)).size })),
  };
}

export function progressOf(job: StoredJob, run: RunFolder): JobProgress {
  // Read first: once the record says that the run has ended, every step has its last status.
  const info = infoOf(job, run);
  const steps = stepsByOwner(run);
  const tasks = job.document.tasks.map((task) =>
    taskProgress(
      job,
      task,
      ownersOfTask(task).flatMap((owner) => steps.get(owner) ?? []),
    ),
  );
  const byId = new Map(tasks.map((task) => [task.id, task]));
  job.document.tasks.forEach((task, index) => {
    const model = task.type === 'projection' ? byId.get(task.modelId) : undefined;
    if (model?.status === 'failed' && tasks[index].status === 'failed')
      tasks[index].message = `its model failed: ${model.message}`;
  });
  const settled = tasks.map(({ status, progress }) => (status === 'failed' ? 100 : progress));
  return {
    ...info,
    progress: Math.floor(settled.reduce((sum, each) => sum + each, 0) / tasks.length),
    warnings: job.warnings(),
    tasks,
  };
}

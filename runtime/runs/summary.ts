import { leadingFirst } from '../../activities/report/figures.js';
import type { Figure, Progress, RunStatus, StepOutcome } from '../../activities/state/records.js';
import type { RunFolder } from '../../activities/state/run-folder.js';
import type { FormatName } from '../../compiler/graph.js';
import type { Diagnostic } from '../../specs/shared/diagnostics.js';
import type { Settings } from '../settings.js';
import { workflowUrl } from '../temporal/connect.js';

export interface StepSummary {
  id: string;
  kind: string;
  status: StepOutcome['status'] | 'running' | 'pending';
  /** Why it ran, was reused, was skipped or failed. */
  reason?: string;
  durationMs?: number;
  progress?: Progress;
}

export interface RunSummary {
  runId: string;
  status: RunStatus;
  steps: StepSummary[];
  results: {
    figures: Figure[];
    /** Paths, and tables as `table NAME`. */
    outputs: string[];
    report?: string;
    /** Why a completed run left its output folder as it was. */
    deliveryHeld?: string;
    /** The number under which its model is kept. */
    modelVersion?: number;
    /** The script's own messages. */
    messages: string[];
    /** Each step's own result, by step id. */
    steps: Record<string, Record<string, unknown>>;
  };
  diagnostics: Diagnostic[];
  format: FormatName;
  spec: string;
  title: string;
  startedAt: string;
  endedAt?: string;
  /** The folder of the run's record. */
  record: string;
  uiUrl?: string;
}

export function summariseStep(
  run: RunFolder,
  index: number,
  outcome: StepOutcome | undefined,
  started: boolean,
): StepSummary {
  const { id, kind } = run.graph.steps[index];
  if (outcome) return { id, kind, status: outcome.status, reason: outcome.reason, durationMs: outcome.durationMs };
  return started ? { id, kind, status: 'running', progress: run.progress(index) } : { id, kind, status: 'pending' };
}

export function summariseRun(settings: Settings, run: RunFolder): RunSummary {
  const { runId, status, format, spec, title, startedAt, endedAt, report, deliveryHeld, modelVersion, diagnostics } =
    run.record();
  const { steps, delivery, messages } = run.graph;
  const outcomes = steps.map((_step, index) => run.outcome(index));
  const ended = outcomes.filter((outcome) => outcome !== undefined);
  const started = new Set(run.startedSteps());
  const delivered = delivery && status === 'completed' && deliveryHeld === undefined ? [delivery.folder] : [];
  const published = ended.flatMap((outcome) => Object.keys(outcome.outputs));
  const results = outcomes.flatMap((outcome, index): [string, Record<string, unknown>][] =>
    outcome && Object.keys(outcome.result).length > 0 ? [[steps[index].id, outcome.result]] : [],
  );
  return {
    runId,
    status,
    steps: outcomes.map((outcome, index) => summariseStep(run, index, outcome, started.has(index))),
    results: {
      figures: leadingFirst(ended.flatMap((outcome) => outcome.figures)),
      outputs: [...new Set([...delivered, ...published])],
      report,
      deliveryHeld,
      modelVersion,
      messages,
      steps: Object.fromEntries(results),
    },
    diagnostics: [...ended.flatMap((outcome) => outcome.diagnostics), ...diagnostics],
    format,
    spec,
    title,
    startedAt,
    endedAt,
    record: run.path(),
    uiUrl: workflowUrl(settings, runId),
  };
}

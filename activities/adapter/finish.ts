import type { FinishReply, FinishRequest } from '../../compiler/dispatch.js';
import { type Diagnostic, formatDiagnostic } from '../../specs/shared/diagnostics.js';
import { formatFigure, leadingFirst } from '../report/figures.js';
import { remove } from '../state/files.js';
import { type StepOutcome, stepOutcome, succeeded } from '../state/records.js';
import { Attempt, type AttemptRank } from './attempt.js';
import { REPORT_NAME } from './delivery.js';
import type { OpenRun } from './open-run.js';
import { skipIfBlocked } from './page.js';
import { publishRun } from './publish-run.js';

/** Gives every step a last status. */
function settleSteps(run: OpenRun, cancelled: boolean): StepOutcome[] {
  const { folder } = run;
  return folder.graph.steps.map((_step, index) => {
    const known = folder.outcome(index) ?? (skipIfBlocked(run, index) ? folder.outcome(index) : undefined);
    const interim = succeeded(known) ? undefined : folder.interim(index);
    if (known && !interim) return known;
    const ending =
      known ??
      (cancelled ? stepOutcome('cancelled', 'the run was cancelled') : stepOutcome('skipped', 'the run ended first'));
    const outcome = { ...ending, ...interim, diagnostics: ending.diagnostics };
    folder.saveOutcome(index, outcome);
    return outcome;
  });
}

/** Closes a run: settles its steps, delivers its output folder if all went well, and writes its report and record. */
export async function finishRun(run: OpenRun, request: FinishRequest, rank: AttemptRank): Promise<FinishReply> {
  const { folder, env } = run;
  let record = folder.record();
  if (record.status === 'running') await Attempt.closeRun(folder, env);
  const outcomes = settleSteps(run, request.cancelled);
  if (record.status === 'running') {
    const status = outcomes.every(succeeded) ? 'completed' : request.cancelled ? 'cancelled' : 'failed';
    const problems: Diagnostic[] = request.problem
      ? [{ severity: 'error', code: 'run-stopped', message: request.problem }]
      : [];
    record = {
      ...record,
      status,
      endedAt: new Date().toISOString(),
      diagnostics: problems,
      report: folder.path(REPORT_NAME),
    };
    if (status === 'completed') record.deliveryHeld = outcomes.find((outcome) => outcome.holdDelivery)?.holdDelivery;
    run.log.info(`run ${status}`);
    record = await publishRun(run, record, outcomes, rank);
    for (const leftover of ['attempts', 'decisions', 'faults', 'interim']) remove(folder.path(leftover));
    folder.end(record);
  }
  const errors = [...outcomes, record]
    .flatMap((each) => each.diagnostics)
    .filter(({ severity }) => severity === 'error');
  const figures = leadingFirst(outcomes.flatMap((outcome) => outcome.figures)).slice(0, 40);
  return {
    status: record.status === 'running' ? 'failed' : record.status,
    message: errors.length > 0 ? formatDiagnostic(errors[0]).slice(0, 2_000) : undefined,
    figures: Object.fromEntries(figures.map(({ label, value }) => [label, formatFigure(value)])),
  };
}

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { FinishReply, FinishRequest } from '../../compiler/dispatch.js';
import { type Diagnostic, formatDiagnostic, messageOf, systemCode, UserError } from '../../specs/shared/diagnostics.js';
import { formatFigure, leadingFirst } from '../report/figures.js';
import { renderRunReport } from '../report/run-report.js';
import { remove, writeAtomically } from '../state/files.js';
import { type RunRecord, type StepOutcome, stepOutcome, succeeded } from '../state/records.js';
import { formatLogEntry, readRunLog } from '../state/run-log.js';
import { Attempt, type AttemptRank, FINISH } from './attempt.js';
import { appendToCopy, deliver, REPORT_NAME } from './delivery.js';
import type { OpenRun } from './open-run.js';
import { skipIfBlocked } from './page.js';
import { Publication } from './publication.js';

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

const LASTING_FAULTS = ['EACCES', 'EPERM', 'EROFS', 'ENOTDIR', 'EISDIR', 'EBUSY', 'EEXIST'];

async function publishRun(
  run: OpenRun,
  record: RunRecord,
  outcomes: StepOutcome[],
  rank: AttemptRank,
): Promise<RunRecord> {
  const { folder, env } = run;
  const { home, graph } = folder;
  const { delivery, reportPath, logPath } = graph;
  const report = renderRunReport(folder, record, outcomes);
  writeAtomically(folder.path(REPORT_NAME), report);
  if (!delivery && !reportPath && !logPath) return record;

  const attempt = await Attempt.begin(folder, env, FINISH, rank);
  const source = delivery?.source;
  try {
    const publication = new Publication(attempt, { home, env, spec: graph.spec, force: record.options.force, source });
    const log = [...readRunLog(folder).map(formatLogEntry), ...figureLines(outcomes), ''].join('\n');
    const completed = record.status === 'completed';
    if (logPath) appendToCopy(logPath, publication.stageFile(logPath), [...graph.messages, log].join('\n'));
    if (completed && delivery && record.deliveryHeld === undefined) {
      const products = outcomes.flatMap((outcome) => outcome.products ?? []);
      await deliver(home, publication, { delivery, products, report, log, startedAt: record.startedAt });
      return { ...record, report: join(delivery.folder, REPORT_NAME) };
    }
    if (completed && reportPath) writeFileSync(publication.stageFile(reportPath), report);
    await publication.publish();
    return completed && reportPath ? { ...record, report: reportPath } : record;
  } catch (error) {
    if (!(error instanceof UserError) && !LASTING_FAULTS.includes(systemCode(error) ?? '')) throw error;
    const { diagnostics } =
      error instanceof UserError ? error : new UserError('output-unwritable', messageOf(error), source);
    const status = record.status === 'cancelled' ? 'cancelled' : 'failed';
    const failed: RunRecord = { ...record, status, diagnostics: [...record.diagnostics, ...diagnostics] };
    writeAtomically(folder.path(REPORT_NAME), renderRunReport(folder, failed, outcomes));
    return failed;
  } finally {
    await attempt.end();
  }
}

function figureLines(outcomes: StepOutcome[]): string[] {
  return outcomes.flatMap(({ figures }) => figures.map(({ label, value }) => `${label}: ${formatFigure(value)}`));
}

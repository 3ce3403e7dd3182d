// What a run publishes as a whole: its report, its log and its output folder.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Delivery } from '../../compiler/graph.js';
import { messageOf, systemCode, UserError } from '../../specs/shared/diagnostics.js';
import { formatFigure } from '../report/figures.js';
import { renderRunReport } from '../report/run-report.js';
import { digestValue } from '../state/digest.js';
import { writeAtomically } from '../state/files.js';
import type { RunRecord, StepOutcome } from '../state/records.js';
import type { RunFolder } from '../state/run-folder.js';
import { formatLogEntry, readRunLog } from '../state/run-log.js';
import type { ReportSection } from '../step.js';
import { considerRefit } from '../versions/refit.js';
import { MARKER_NAME, markerText, VersionStore } from '../versions/store.js';
import { Attempt, type AttemptRank, FINISH } from './attempt.js';
import { appendToCopy, assemble, type Consignment, deliver, REPORT_NAME } from './delivery.js';
import type { OpenRun } from './open-run.js';
import { behindLink, Publication } from './publication.js';

const LASTING_FAULTS = ['EACCES', 'EPERM', 'EROFS', 'ENOTDIR', 'EISDIR', 'EBUSY', 'EEXIST'];

/** A run that has ended, with the means to publish. */
interface Ending {
  folder: RunFolder;
  record: RunRecord;
  outcomes: StepOutcome[];
  publication: Publication;
  log: string;
}

function writeReport(folder: RunFolder, record: RunRecord, outcomes: StepOutcome[], closing?: ReportSection[]): string {
  const report = renderRunReport(folder, record, outcomes, closing);
  writeAtomically(folder.path(REPORT_NAME), report);
  return report;
}

function consignmentOf({ folder, record, outcomes, log }: Ending, delivery: Delivery): Omit<Consignment, 'report'> {
  const gate = delivery.gate === undefined ? undefined : folder.indexOf(delivery.gate);
  const products = outcomes.flatMap((outcome, index) => (index === gate ? [] : (outcome.products ?? [])));
  return { delivery, products, content: digestValue([products, delivery.texts]), log, startedAt: record.startedAt };
}

async function deliverRun(ending: Ending, delivery: Delivery): Promise<RunRecord> {
  const { folder, record, outcomes, publication } = ending;
  const report = writeReport(folder, record, outcomes);
  if (record.deliveryHeld !== undefined) return record;
  await deliver(folder.home, publication, { ...consignmentOf(ending, delivery), report });
  return { ...record, report: join(delivery.folder, REPORT_NAME) };
}

/** The version is stored first, so that the output folder never holds one that cannot be restored. */
async function deliverVersion(ending: Ending, delivery: Delivery, keep: number): Promise<RunRecord> {
  const { folder, outcomes, publication } = ending;
  const { home } = folder;
  const store = new VersionStore(home, behindLink(delivery.folder));
  const plain = consignmentOf(ending, delivery);
  const { version, sections } = await considerRefit(home, store, { ...ending, content: plain.content });
  const remedy = `; \`headrace models rollback ${delivery.folder} ${version.number}\` publishes it anyway`;
  const deliveryHeld = version.reason === undefined ? undefined : version.reason + remedy;
  const record = { ...ending.record, modelVersion: version.number, deliveryHeld };
  const consignment = {
    ...plain,
    delivery: { ...delivery, texts: { ...delivery.texts, [MARKER_NAME]: markerText(version) } },
    report: writeReport(folder, record, outcomes, sections),
  };
  store.add(version, (files) => assemble(home, consignment, (name) => join(files, name)));
  if (deliveryHeld === undefined) {
    await deliver(home, publication, consignment);
    store.update({ ...version, state: 'published' });
    record.report = join(delivery.folder, REPORT_NAME);
  }
  store.prune(keep);
  return record;
}

async function publishEnding(ending: Ending): Promise<RunRecord> {
  const { folder, record, outcomes, publication, log } = ending;
  const { delivery, reportPath, logPath, messages } = folder.graph;
  const completed = record.status === 'completed';
  if (completed && delivery)
    return delivery.versions ? deliverVersion(ending, delivery, delivery.versions.keep) : deliverRun(ending, delivery);
  const report = writeReport(folder, record, outcomes);
  if (logPath) appendToCopy(logPath, publication.stageFile(logPath), [...messages, log].join('\n'));
  if (completed && reportPath) writeFileSync(publication.stageFile(reportPath), report);
  await publication.publish();
  return completed && reportPath ? { ...record, report: reportPath } : record;
}

/** Returns the record as it stands afterwards: failed, if an output cannot be written. */
export async function publishRun(
  run: OpenRun,
  record: RunRecord,
  outcomes: StepOutcome[],
  rank: AttemptRank,
): Promise<RunRecord> {
  const { folder, env } = run;
  const { home, graph } = folder;
  if (!graph.delivery && !graph.reportPath && !graph.logPath) {
    writeReport(folder, record, outcomes);
    return record;
  }
  const attempt = await Attempt.begin(folder, env, FINISH, rank);
  const source = graph.delivery?.source;
  try {
    const publication = new Publication(attempt, { home, env, spec: graph.spec, force: record.options.force, source });
    const figures = outcomes
      .flatMap((outcome) => outcome.figures)
      .map(({ label, value }) => `${label}: ${formatFigure(value)}`);
    const log = [...readRunLog(folder).map(formatLogEntry), ...figures, ''].join('\n');
    return await publishEnding({ folder, record, outcomes, publication, log });
  } catch (error) {
    if (!(error instanceof UserError) && !LASTING_FAULTS.includes(systemCode(error) ?? '')) throw error;
    const { diagnostics } =
      error instanceof UserError ? error : new UserError('output-unwritable', messageOf(error), source);
    const status = record.status === 'cancelled' ? 'cancelled' : 'failed';
    const failed: RunRecord = { ...record, status, diagnostics: [...record.diagnostics, ...diagnostics] };
    writeReport(folder, failed, outcomes);
    return failed;
  } finally {
    await attempt.end();
  }
}

// What the end of a run does for a delivery that is kept in versions.
import type { RunRecord, StepOutcome } from '../state/records.js';
import { RECORD_VERSION } from '../state/records.js';
import { readJson } from '../state/files.js';
import type { Home } from '../state/home.js';
import { leadingFirst } from '../report/figures.js';
import type { ReportSection } from '../step.js';
import { Profile, PROFILE_NAME } from './drift.js';
import type { ModelVersion, VersionStore } from './store.js';

export interface Refit {
  /** In state `refused` or `rolled back` if the output folder is to stay as it is. */
  version: ModelVersion;
  sections: ReportSection[];
}

interface Run {
  record: RunRecord;
  outcomes: StepOutcome[];
  content: string;
}

function metricsOf(outcomes: StepOutcome[]): ModelVersion['metrics'] {
  const figures = leadingFirst(outcomes.flatMap((outcome) => outcome.figures));
  return Object.fromEntries(figures.flatMap(({ label, value }) => (typeof value === 'number' ? [[label, value]] : [])));
}

function freshVersion(home: Home, store: VersionStore, { record, outcomes, content }: Run): ModelVersion {
  const profiles = outcomes.map(
    ({ products }) => products && readJson(home.path('products', products, PROFILE_NAME), Profile),
  );
  return {
    version: RECORD_VERSION,
    number: store.nextNumber(),
    folder: store.folder,
    content,
    runId: record.runId,
    madeAt: record.startedAt,
    metrics: metricsOf(outcomes),
    profile: profiles.find((profile) => typeof profile === 'object'),
    state: 'kept',
  };
}

/** A version that was rolled back stays out, or the next firing of a schedule would undo the rollback. */
function judged(version: ModelVersion, isCurrent: boolean, refusal: string | undefined): ModelVersion {
  if (isCurrent) return { ...version, state: 'published', reason: undefined };
  if (version.state === 'rolled back') return { ...version, reason: 'the same model was rolled back earlier' };
  if (refusal !== undefined) return { ...version, state: 'refused', reason: refusal };
  return { ...version, state: version.state === 'published' ? 'published' : 'kept', reason: undefined };
}

export async function considerRefit(home: Home, store: VersionStore, run: Run): Promise<Refit> {
  const [all, current] = [store.list(), store.current()];
  const known = all.find(({ content }) => content === run.content);
  const isCurrent = known !== undefined && known.number === current?.number;
  const version = judged(known ?? freshVersion(home, store, run), isCurrent, run.record.deliveryHeld);
  const others = all.filter(({ number }) => number !== version.number);
  if (others.length === 0) return { version, sections: [] };
  const baseline = (isCurrent ? store.predecessor() : current) ?? others[others.length - 1];
  const { refitSections } = await import('./report.js');
  return { version, sections: refitSections(version, others, baseline) };
}

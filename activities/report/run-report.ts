import { formatDiagnostic } from '../../specs/shared/diagnostics.js';
import type { RunRecord, StepOutcome } from '../state/records.js';
import type { RunFolder } from '../state/run-folder.js';
import type { ReportSection } from '../step.js';
import { countOf, formatDuration, formatFigure, leadingFirst } from './figures.js';
import { foldOf, Html, markup, tableOf } from './html.js';
import { pageOf } from './page.js';
import { readSections, sectionOf } from './sections.js';

// A report has to open in a browser however long the graph is; the run's folder has the rest.
const MOST_CARDS = 12;
const MOST_ROWS = 500;
const MOST_SECTIONS = 120;

const badge = (status: string): Html => markup`<span class="status ${status}">${status}</span>`;

function cappedTable(headings: string[], rows: Parameters<typeof tableOf>[1]): Html {
  const more = rows.length - MOST_ROWS;
  return markup`${tableOf(headings, rows.slice(0, MOST_ROWS))}${more > 0 && markup`<p>And ${countOf(more, 'more row')}.</p>`}`;
}

function provenance(run: RunFolder, record: RunRecord, outcomes: StepOutcome[]): ReportSection {
  const steps = run.graph.steps.map(({ id, summary }, index) => {
    const { status, reason, durationMs } = outcomes[index];
    return [id, summary, badge(status), reason, status === 'ran' ? formatDuration(durationMs) : ''];
  });
  const digests = (side: 'inputs' | 'outputs'): string[][] =>
    [...new Map(outcomes.flatMap((outcome) => Object.entries(outcome[side])))].map(([name, digest]) => [
      name,
      digest.slice(0, 16),
    ]);
  return sectionOf(
    'How this was made',
    cappedTable(['Step', 'Work', 'Status', 'Why', 'Time'], steps),
    foldOf('Inputs', cappedTable(['Input', 'Digest'], digests('inputs'))),
    foldOf('Outputs', cappedTable(['Output', 'Digest'], digests('outputs'))),
    foldOf('Versions', tableOf(['Part', 'Version'], [...Object.entries(record.versions), ['record', run.path()]])),
    foldOf('Spec', markup`<pre>${run.graph.specText.slice(0, 100_000)}</pre>`),
  );
}

/** The run's one offline report: headline figures, problems, each step's sections, `closing`, then its provenance. */
export function renderRunReport(
  run: RunFolder,
  record: RunRecord,
  outcomes: StepOutcome[],
  closing: ReportSection[] = [],
): string {
  const figures = leadingFirst(outcomes.flatMap((outcome) => outcome.figures));
  const diagnostics = [record, ...outcomes].flatMap((each) => each.diagnostics);
  const listing = (title: string, errors: boolean): ReportSection[] => {
    const texts = diagnostics.filter(({ severity }) => (severity === 'error') === errors).map(formatDiagnostic);
    return texts.length > 0
      ? [sectionOf(title, markup`<pre>${[...new Set(texts)].slice(0, MOST_ROWS).join('\n')}</pre>`)]
      : [];
  };
  const moreFigures = figures.slice(MOST_CARDS).map(({ label, value }) => [label, value]);
  const sections = [
    ...listing('What went wrong', true),
    ...(record.deliveryHeld
      ? [sectionOf('The output folder was left as it was', markup`<p>${record.deliveryHeld}</p>`)]
      : []),
    ...leadingFirst(outcomes.flatMap(({ products }) => (products ? readSections(run.home, products) : []))).slice(
      0,
      MOST_SECTIONS,
    ),
    ...closing,
    ...(moreFigures.length > 0 ? [sectionOf('More figures', cappedTable(['Figure', 'Value'], moreFigures))] : []),
    ...listing('Notes', false),
    provenance(run, record, outcomes),
  ];
  const cards = figures.slice(0, MOST_CARDS).map(({ label, value }) => {
    const text = formatFigure(value);
    return markup`<div class="card"><small>${label}</small><b class="${text.length > 12 ? 'long' : ''}">${text}</b></div>`;
  });
  const took = formatDuration(Date.parse(record.endedAt ?? record.startedAt) - Date.parse(record.startedAt));
  const started = `${record.startedAt.slice(0, 16).replace('T', ' ')} UTC`;
  return pageOf(record.title, [
    markup`<header><h1>${record.title}</h1><p>${badge(record.status)} ${record.runId} · ${started} · ${took}</p></header>`,
    cards.length > 0 && markup`<div class="cards">${cards}</div>`,
    markup`<nav>${sections.map(({ title }, index) => markup`<a href="#s${index}">${title}</a>`)}</nav>`,
    sections.map(
      ({ title, html }, index) => markup`<section id="s${index}"><h2>${title}</h2>${new Html(html)}</section>\n`,
    ),
  ]);
}

// Writes a calibration's results, at its end or when it is stopped.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Calibration } from '../../../compiler/calibration/kinds.js';
import { formatFigure } from '../../report/figures.js';
import { Html, markup } from '../../report/html.js';
import { pageOf } from '../../report/page.js';
import type { Figure } from '../../state/records.js';
import type { ReportSection, StepContext, StepOutput } from '../../step.js';
import type { Showing } from '../models/model.js';
import type { Session } from '../session.js';
import { type Findings, findingsOf } from './findings.js';
import { writeGsshaFiles } from './gssha-files.js';
import { sectionsOf } from './report.js';
import { bestValuesOf, writeTables } from './tables.js';

/** Two runs of one point may differ by this share of the cost before the user is told. */
const REPEATABLE_WITHIN = 1e-6;

/** `showing` is the forward run of the best trial; a search that was stopped has none. */
export async function publish(
  calibration: Calibration,
  session: Session,
  context: StepContext,
  folder: string,
  showing?: Showing,
): Promise<StepOutput> {
  const findings = findingsOf(session, showing !== undefined);
  const figures = figuresOf(findings, showing);
  const sections = sectionsOf(findings, showing);
  await writeTables(findings, folder, context.scratchFolder());
  writeFileSync(
    join(folder, 'report.html'),
    reportPage(`${context.graph.title}: ${context.step.id}`, figures, sections),
  );
  writeGsshaFiles(calibration, findings, ({ name, path }) =>
    path === undefined ? join(folder, name) : context.stageFile(path),
  );
  remark(findings, showing, context);

  const inherited = session.search.inheritedRuns();
  return {
    result: { cost: findings.best.cost, parameters: bestValuesOf(findings), runs: findings.trials.length },
    figures:
      inherited > 0 && findings.trials.length > 1
        ? [...figures, { label: 'Runs made earlier', value: inherited }]
        : figures,
    sections,
  };
}

function figuresOf(findings: Findings, showing?: Showing): Figure[] {
  const { settings, costName, trials, best, finished } = findings;
  const single = settings.method.name === 'single';
  const failed = trials.filter(({ cost }) => cost === null).length;
  const title = single ? 'Cost' : finished ? 'Best cost' : 'Best cost so far';
  return [
    { label: costName === 'cost' ? title : `${title} (${costName})`, value: best.cost },
    ...Object.entries(bestValuesOf(findings)).map(([label, value]) => ({ label, value })),
    ...(single ? [] : [{ label: 'Runs', value: trials.length }]),
    ...(failed > 0 ? [{ label: 'Failed runs', value: failed }] : []),
    ...(showing?.figures ?? []),
  ];
}

function remark({ settings, bounds, best }: Findings, showing: Showing | undefined, context: StepContext): void {
  settings.parameters.forEach(({ name, min, max }, axis) => {
    const bound = bounds[axis];
    if (bound)
      context.notice(
        'at-bound',
        `${name} ended at its ${bound} bound, ${bound === 'lower' ? min : max}; consider widening it`,
      );
  });
  if (!showing) return;
  const { result, warnings = [] } = showing;
  for (const warning of warnings) context.warn('best-run', `in the best run: ${warning}`);
  if (result.status === 'failed') {
    context.warn('not-repeatable', `trial ${best.number}, the best, failed when it was run again: ${result.reason}`);
  } else if (Math.abs(result.cost - best.cost) > REPEATABLE_WITHIN * Math.abs(best.cost)) {
    const costs = `${formatFigure(result.cost)} when it was run again, not ${formatFigure(best.cost)}`;
    context.warn('not-repeatable', `trial ${best.number}, the best, cost ${costs}; the model is not deterministic`);
  }
}

const MOST_CARDS = 18;

function reportPage(title: string, figures: Figure[], sections: ReportSection[]): string {
  const cards = figures
    .filter(({ value }) => typeof value === 'number')
    .slice(0, MOST_CARDS)
    .map(({ label, value }) => markup`<div class="card"><small>${label}</small><b>${formatFigure(value)}</b></div>`);
  return pageOf(title, [
    markup`<header><h1>${title}</h1></header><div class="cards">${cards}</div>`,
    sections.map((section) => markup`<section><h2>${section.title}</h2>${new Html(section.html)}</section>\n`),
  ]);
}

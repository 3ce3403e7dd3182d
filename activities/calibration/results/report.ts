// A calibration's part of the report.
import { methodTitle } from '../../../specs/calibration/search.js';
import { countOf } from '../../report/figures.js';
import { type Content, foldOf, gridOf, markup, tableOf } from '../../report/html.js';
import { sectionOf } from '../../report/sections.js';
import type { ReportSection } from '../../step.js';
import type { Showing } from '../models/model.js';
import type { Findings } from './findings.js';
import { fitContent } from './fit-charts.js';
import { searchCharts } from './search-charts.js';
import { failuresOf } from './tables.js';

const MOST_ROWS = 25;

export function sectionsOf(findings: Findings, showing?: Showing): ReportSection[] {
  const single = findings.settings.method.name === 'single';
  const parts: [string, Content][] = [
    ['Best parameters', !single && parametersContent(findings)],
    ['Observed against simulated', showing && fitContent(showing)],
    ['The search', !single && [gridOf(searchCharts(findings)), localSearchesContent(findings)]],
    ['Failed runs', failuresContent(findings)],
  ];
  return parts.filter(([, content]) => content).map(([title, content]) => sectionOf(title, content));
}

function parametersContent({ settings, trials, best, ending, bounds, descent }: Findings): Content {
  const { sensitivities, uncertainty } = descent ?? {};
  const names = settings.parameters.map(({ name }) => name);
  const headings = [
    'Parameter',
    'Best',
    ...(uncertainty ? ['95 % from', '95 % to'] : []),
    ...(sensitivities ? ['Sensitivity'] : []),
    'Lower bound',
    'Upper bound',
    'Scale',
    '',
  ];
  const rows = settings.parameters.map(({ name, min, max, log }, axis): Content[] => [
    name,
    best.point[axis],
    ...(uncertainty?.limits[axis] ?? []),
    ...(sensitivities ? [sensitivities[axis]] : []),
    min,
    max,
    log ? 'log' : 'linear',
    bounds[axis] && markup`<span class="status failed">at its ${bounds[axis]} bound</span>`,
  ]);
  const story = `Trial ${best.number} is the best of ${countOf(trials.length, 'run')} by ${methodTitle(settings.method)}, seed ${settings.seed}.`;
  const caveat = uncertainty
    ? 'Confidence limits take the model as linear near the optimum, and its errors as independent.'
    : 'There are no confidence limits: they need a sum of squared errors, more observations than parameters, and parameters that the observations can tell apart.';
  return [
    markup`<p>${story} Stopped because ${ending}.</p>`,
    tableOf(headings, rows),
    sensitivities &&
      markup`<p><small>${caveat} Sensitivity is the length of a parameter's column of the Jacobian over the number of residuals.</small></p>`,
    uncertainty &&
      foldOf(
        'Correlations',
        tableOf(
          ['', ...names],
          uncertainty.correlation.map((row, axis) => [names[axis], ...row]),
        ),
      ),
  ];
}

function localSearchesContent({ state, space, settings, costName }: Findings): Content {
  if (state.method !== 'descents' || state.searches.length < 2) return undefined;
  const names = settings.parameters.map(({ name }) => name);
  const rows = state.searches
    .slice(0, 4 * MOST_ROWS)
    .map(({ path, fit, runs, doing }, index): Content[] => [
      index + 1,
      runs,
      path.at(0)?.cost,
      fit?.cost,
      ...(fit ? space.pointAt(fit.position) : names.map(() => '')),
      doing.phase === 'ended' ? doing.ending : 'unfinished',
    ]);
  return [
    markup`<h3>Local searches</h3>`,
    tableOf(['Search', 'Runs', `First ${costName}`, `Last ${costName}`, ...names, 'Ended because'], rows),
  ];
}

function failuresContent({ trials }: Findings): Content {
  const failed = trials.filter(({ cost }) => cost === null);
  if (failed.length === 0) return undefined;
  const rows = failuresOf(failed.slice(0, MOST_ROWS)).map(({ number, reason, exitCode, output }): Content[] => [
    number,
    reason,
    exitCode ?? '',
    output !== '' && foldOf(output.split('\n').slice(-1)[0].slice(0, 80), markup`<pre>${output}</pre>`),
  ]);
  return [
    markup`<p>${countOf(failed.length, 'run')} failed, and none of them can rank best. <code>failures.csv</code> lists them all with their kept folders; <code>headrace trial RUN N</code> runs one again.</p>`,
    tableOf(['Trial', 'Reason', 'Exit code', 'Last output'], rows),
  ];
}

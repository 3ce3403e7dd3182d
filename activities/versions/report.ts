// The report's sections on a refit: metrics across versions, and drift.
import { chartOf, COLOURS, Plot } from '../report/chart.js';
import { formatFigure } from '../report/figures.js';
import { gridOf, type Html, markup, tableOf } from '../report/html.js';
import { sectionOf } from '../report/sections.js';
import type { ReportSection } from '../step.js';
import { driftBetween } from './drift.js';
import type { ModelVersion } from './store.js';

const MOST_METRICS = 6;
const COUNTS = /^Rows /;

function trendChart(metric: string, versions: ModelVersion[]): Html {
  const points = versions.flatMap(({ number, metrics, reason, state }) =>
    metric in metrics ? [{ number, value: metrics[metric], out: reason !== undefined || state === 'rolled back' }] : [],
  );
  const place = { x: 'number', y: 'value' };
  return chartOf({
    title: metric,
    height: 220,
    series: points.some(({ out }) => out) ? { published: COLOURS[0], 'refused or rolled back': COLOURS[1] } : {},
    x: {
      label: 'Version',
      ticks: points.length <= 12 ? points.map(({ number }) => number) : undefined,
      tickFormat: 'd',
      inset: 12,
    },
    y: { label: null, inset: 10, ticks: 4, tickFormat: formatFigure },
    marks: [
      Plot.line(
        points.filter(({ out }) => !out),
        { ...place, stroke: COLOURS[0] },
      ),
      Plot.dot(points, { ...place, r: 4, fill: ({ out }: { out: boolean }) => COLOURS[out ? 1 : 0] }),
    ],
  });
}

function historySection(version: ModelVersion, others: ModelVersion[]): ReportSection {
  const versions = [...others, version].sort((a, b) => a.number - b.number);
  const metrics = Object.keys(version.metrics)
    .filter((metric) => !COUNTS.test(metric))
    .slice(0, MOST_METRICS);
  const rows = versions
    .toReversed()
    .map(({ number, madeAt, state, metrics: values }) => [
      number === version.number ? markup`<b>${number}</b>` : String(number),
      markup`<span style="white-space:nowrap">${madeAt.slice(0, 16).replace('T', ' ')}</span>`,
      number === version.number && state === 'kept' ? 'published' : state,
      ...metrics.map((metric) => values[metric]),
    ]);
  return sectionOf(
    'Across refits',
    markup`<p>This run made version ${version.number}. Each version's figures are from its own run's data.</p>`,
    tableOf(['Version', 'Made (UTC)', 'State', ...metrics], rows),
    gridOf(metrics.map((metric) => trendChart(metric, versions))),
  );
}

export function refitSections(version: ModelVersion, others: ModelVersion[], baseline: ModelVersion): ReportSection[] {
  const drifts = driftBetween(baseline.profile, version.profile);
  const drift = sectionOf(
    'Drift',
    markup`<p>Population stability index (PSI) of the rows fitted, against those of version ${baseline.number}. From 0.1 a shift counts as moderate, and from 0.25 as large.</p>`,
    tableOf(
      ['Field', 'PSI', 'Shift'],
      drifts.map(({ feature, psi, shift }) => [feature, Number(psi.toFixed(4)), shift]),
    ),
  );
  return [historySection(version, others), ...(drifts.length > 0 ? [drift] : [])];
}

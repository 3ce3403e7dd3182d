// Convergence, and the cost against each parameter.
import { chartOf, COLOURS, GUIDE_COLOUR, Plot } from '../../report/chart.js';
import type { Html } from '../../report/html.js';
import type { ScoredTrial } from '../search.js';
import { logScale, thinned } from './axes.js';
import type { Findings } from './findings.js';

const MOST_DOTS = 600;
const MOST_PARAMETERS = 30;
const FAILED_COLOUR = '#c9372c';
/** Costs that span more than this factor get a logarithmic axis. */
const LOG_FROM_RATIO = 50;

export function searchCharts({ settings, trials, best, costName }: Findings): Html[] {
  const scored = trials.filter((trial): trial is ScoredTrial => trial.cost !== null);
  const dots = thinned(scored, MOST_DOTS);
  const failed = thinned(
    trials.filter(({ cost }) => cost === null),
    MOST_DOTS / 4,
  );
  const records: ScoredTrial[] = [];
  for (const trial of scored) if (trial.cost < (records.at(-1)?.cost ?? Infinity)) records.push(trial);
  const worst = scored.reduce((most, { cost }) => Math.max(most, cost), -Infinity);
  const logarithmic = best.cost > 0 && worst / best.cost > LOG_FROM_RATIO;
  const y = { ...(logarithmic ? logScale(best.cost, worst) : { nice: true }), label: costName, inset: 8 };
  const dot = { y: 'cost', r: dots.length > 100 ? 2 : 3, fill: COLOURS[0], fillOpacity: 0.45 };
  const note = dots.length < scored.length ? `${dots.length} of ${scored.length} runs are drawn` : undefined;
  const failedSeries = failed.length > 0 ? { failed: FAILED_COLOUR } : undefined;
  const rug = { frameAnchor: 'top', symbol: 'times', r: 3, stroke: FAILED_COLOUR, strokeWidth: 1 } as const;

  const convergence = chartOf({
    title: 'Convergence',
    note,
    series: { run: COLOURS[0], 'best so far': COLOURS[1], ...failedSeries },
    x: { label: 'trial' },
    y,
    marks: [
      Plot.dot(dots, { ...dot, x: 'number' }),
      Plot.dot(failed, { ...rug, x: 'number' }),
      Plot.line([...thinned(records, MOST_DOTS), best, { ...best, number: trials.length }], {
        x: 'number',
        y: 'cost',
        curve: 'step-after',
        stroke: COLOURS[1],
        strokeWidth: 2,
      }),
    ],
  });
  const byParameter = settings.parameters.slice(0, MOST_PARAMETERS).map(({ name, min, max, log }, axis) => {
    const x = ({ point }: { point: number[] }): number => point[axis];
    return chartOf({
      title: `Cost against ${name}`,
      note,
      series: { run: COLOURS[0], best: COLOURS[1], ...failedSeries },
      x: { ...(log ? logScale(min, max) : { domain: [min, max] }), label: name, inset: 8 },
      y,
      marks: [
        Plot.ruleX([min, max], { stroke: GUIDE_COLOUR, strokeDasharray: '4 3' }),
        Plot.dot(dots, { ...dot, x }),
        Plot.dot(failed, { ...rug, x }),
        Plot.dot([best], { x, y: 'cost', r: 5, fill: COLOURS[1], stroke: 'white' }),
      ],
    });
  });
  return [convergence, ...byParameter];
}

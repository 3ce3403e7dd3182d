// KS, decile and curve charts, for their own pages and for the report.
import { chartOf, COLOURS, GUIDE_COLOUR, Plot } from '../../../report/chart.js';
import { figureOf, type Html } from '../../../report/html.js';
import { frameOf, type Size } from '../graphs-folder.js';
import { errorBar, type Group } from './groups.js';
import type { Separation } from './separation.js';

const [FITTED, BEFORE, OBSERVED] = [COLOURS[0], COLOURS[1], '#1c2733'];
const [AFTER_NAME, BEFORE_NAME] = ['After bias correction', 'Before'];

export function ksChart(title: string, separation: Separation | undefined, size: Size): Html {
  if (!separation) return figureOf(title, undefined, 'Every row here has the same outcome, so there is no KS.');
  const { curve, ks, auc } = separation;
  const gapOf = ({ positives, negatives }: (typeof curve)[number]): number => Math.abs(positives - negatives);
  const widest = curve.reduce((best, point) => (gapOf(point) > gapOf(best) ? point : best));
  const strokeWidth = size.fontSize / 7;
  return chartOf({
    ...frameOf(size),
    title,
    note: `KS ${ks.toFixed(1)}, AUC ${auc.toFixed(4)}`,
    series: { 'Rows with the outcome': COLOURS[3], 'Rows without': COLOURS[2] },
    x: { label: 'Fitted' },
    y: { label: 'Cumulative share', domain: [0, 1] },
    marks: [
      Plot.ruleX([widest], { x: 'fit', y1: 'positives', y2: 'negatives', stroke: OBSERVED, strokeDasharray: '4 3' }),
      Plot.line(curve, { x: 'fit', y: 'positives', stroke: COLOURS[3], strokeWidth }),
      Plot.line(curve, { x: 'fit', y: 'negatives', stroke: COLOURS[2], strokeWidth }),
    ],
  });
}

export function decileChart(title: string, deciles: Group[], size: Size, before?: Group[]): Html {
  const means = [...deciles, ...(before ?? [])].flatMap(({ fit, obs }) => [fit, obs]);
  const diagonal = [Math.min(...means), Math.max(...means)].map((value) => [value, value]);
  const points = (groups: Group[], colour: string): Plot.Markish[] => [
    Plot.ruleX(groups, {
      x: 'fit',
      y1: (group: Group) => group.obs - errorBar(group),
      y2: (group: Group) => group.obs + errorBar(group),
      stroke: colour,
    }),
    Plot.dot(groups, { x: 'fit', y: 'obs', fill: colour, r: size.fontSize / 3 }),
  ];
  return chartOf({
    ...frameOf(size),
    title,
    note: 'Means by tenth of the fit, with bars of two standard errors',
    series: before && { [AFTER_NAME]: FITTED, [BEFORE_NAME]: BEFORE },
    x: { label: 'Fitted', nice: true },
    y: { label: 'Observed', nice: true },
    marks: [
      Plot.line(diagonal, { stroke: GUIDE_COLOUR, strokeWidth: 1 }),
      before && points(before, BEFORE),
      points(deciles, FITTED),
    ],
  });
}

export function curveChart(title: string, slicer: string, groups: Group[], size: Size, before?: Group[]): Html {
  const labels = groups.map(({ label }) => label);
  const isBinned = labels.some((label) => typeof label === 'number');
  const longest = labels.reduce<number>((most, label) => Math.max(most, String(label).length), 1);
  const stride = Math.ceil((labels.length * (0.65 * longest + 1) * size.fontSize) / (size.width - 7 * size.fontSize));
  const marker = labels.length <= 40 ? 'dot' : 'none';
  const line = (of: Group[], y: 'fit' | 'obs', stroke: string): Plot.Markish =>
    Plot.line(of, { x: 'label', y, stroke, strokeWidth: size.fontSize / 7, marker });
  return chartOf({
    ...frameOf(size),
    title,
    note: `Means by ${slicer}${isBinned ? ', in six bins drawn at their upper edges' : ''}`,
    series: { Observed: OBSERVED, ...(before ? { [AFTER_NAME]: FITTED, [BEFORE_NAME]: BEFORE } : { Fitted: FITTED }) },
    x: isBinned
      ? { label: slicer }
      : { label: slicer, type: 'point', domain: labels, ticks: labels.filter((_label, index) => index % stride === 0) },
    y: { label: null, nice: true },
    marks: [before && line(before, 'fit', BEFORE), line(groups, 'obs', OBSERVED), line(groups, 'fit', FITTED)],
  });
}

// The two plots that every feature gets in every slice.
import { COLOURS, GUIDE_COLOUR } from '../../../report/chart.js';
import { countOf, formatFigure } from '../../../report/figures.js';
import { type Content, figureOf, type Html } from '../../../report/html.js';
import type { Size } from '../graphs-folder.js';
import { errorBar, type Segments } from './groups.js';
import type { Box, MarginalBin } from './marginal.js';
import {
  dot,
  horizontalAxis,
  label,
  type Scale,
  scaleOf,
  shortLabel,
  sketchOf,
  strokes,
  verticalAxis,
} from './sketch.js';

export const MOST_SEGMENTS = 200;
/** With more points than this, their names are left to the tool tips. */
const MOST_NAMED = 60;
const LONGEST_LEVEL = 12;

export function segmentPlot(title: string, { groups, bias, meanDeviation }: Segments, size: Size): Html {
  const { width, height, fontSize } = size;
  const shown = groups.toSorted((a, b) => b.rows - a.rows).slice(0, MOST_SEGMENTS);
  const [left, right, top, bottom] = [6 * fontSize, width - 4 * fontSize, fontSize, height - 4 * fontSize];
  const means = shown.flatMap(({ fit, obs }) => [fit, obs]);
  const x = scaleOf(means, left, right);
  const [low, high] = [x.ticks[0], x.ticks[x.ticks.length - 1]];
  const y = scaleOf(
    [low, high, ...shown.flatMap((group) => [group.obs - errorBar(group), group.obs + errorBar(group)])],
    bottom,
    top,
  );
  const nameOf = (name: string | number): string => (typeof name === 'number' ? `to ${shortLabel(name)}` : name);
  const picture = sketchOf(size, [
    verticalAxis(y, left, right, 'Observed', fontSize),
    horizontalAxis(x, bottom, 'Fitted, less the bias', fontSize),
    strokes([[x(low), y(low), x(high), y(high)]], GUIDE_COLOUR),
    strokes(
      shown.map((group) => [
        x(group.fit),
        y(group.obs - errorBar(group)),
        x(group.fit),
        y(group.obs + errorBar(group)),
      ]),
      COLOURS[0],
    ),
    shown.map(({ fit, obs, rows, label: name }) => [
      dot(x(fit), y(obs), fontSize / 3, COLOURS[0], `${nameOf(name)}: ${countOf(rows, 'row')}`),
      shown.length <= MOST_NAMED && label(x(fit) + fontSize / 2, y(obs) - fontSize / 3, nameOf(name), 'start'),
    ]),
  ]);
  const cut = groups.length > shown.length ? ` The ${shown.length} largest of ${groups.length} groups are drawn.` : '';
  const note = `Bias ${formatFigure(bias)}, mean absolute deviation ${formatFigure(meanDeviation)}. Bars are two standard errors.${cut}`;
  return figureOf(title, picture, groups.length > 0 ? note : 'No group has two rows.');
}

function boxes(placed: { x: number; box: Box }[], y: Scale, thickness: number, colour: string): Content {
  return [
    strokes(
      placed.map(({ x, box }) => [x, y(box[0]), x, y(box[4])]),
      colour,
    ),
    strokes(
      placed.map(({ x, box }) => [x, y(box[1]), x, y(box[3])]),
      `${colour}66`,
      thickness,
    ),
    strokes(
      placed.map(({ x, box }) => [x - thickness / 2, y(box[2]), x + thickness / 2, y(box[2])]),
      colour,
      2,
    ),
  ];
}

export function marginalPlot(title: string, feature: string, bins: MarginalBin[], size: Size): Html {
  const { width, height } = size;
  const fontSize = Math.round(0.8 * size.fontSize);
  const [left, right] = [7 * fontSize, width - fontSize];
  const upperBottom = 0.62 * height;
  const panelWidth = (right - left) / bins.length;
  const panels = bins.map((bin, index) => {
    const start = left + index * panelWidth;
    const slot = (0.9 * panelWidth) / bin.trials.length;
    return {
      ...bin,
      start,
      trials: bin.trials.map((trial, at) => ({ ...trial, x: start + 0.05 * panelWidth + (at + 0.5) * slot })),
    };
  });
  const trials = panels.flatMap((panel) => panel.trials);
  const thickness = (0.6 * panelWidth) / Math.max(4, ...bins.map((bin) => bin.trials.length));
  const spreads = panels.flatMap(({ start, spread }) => (spread ? [{ x: start + panelWidth / 2, box: spread }] : []));
  const shares = trials.flatMap(({ x, share }) => (share === undefined ? [] : [{ x, share }]));
  const upper = scaleOf(
    trials.flatMap(({ fit }) => fit),
    upperBottom,
    2.5 * fontSize,
  );
  const lowerValues = spreads.length > 0 ? spreads.flatMap(({ box }) => box) : [0, ...shares.map(({ share }) => share)];
  const lower = scaleOf(lowerValues, height - fontSize, Math.min(0.8 * height, upperBottom + 7 * fontSize), 4);
  const picture = sketchOf({ ...size, fontSize }, [
    verticalAxis(upper, left, right, 'Fitted', fontSize),
    verticalAxis(lower, left, right, spreads.length > 0 ? feature : 'Share of rows', fontSize),
    strokes(
      panels.map(({ start }) => [start, 0, start, height]),
      GUIDE_COLOUR,
    ),
    panels.map(({ start, from, to }) =>
      label(start + panelWidth / 2, 1.2 * fontSize, `Fit percentile ${100 * from} to ${100 * to}`),
    ),
    boxes(
      trials.map(({ x, fit }) => ({ x, box: fit })),
      upper,
      thickness,
      COLOURS[0],
    ),
    trials.map(({ x, label: name }) =>
      label(x + fontSize / 3, upperBottom + fontSize, shortLabel(name).slice(0, LONGEST_LEVEL), 'end', -60),
    ),
    spreads.length > 0
      ? boxes(spreads, lower, thickness, COLOURS[1])
      : strokes(
          shares.map(({ x, share }) => [x, lower(0), x, lower(share)]),
          COLOURS[1],
          thickness,
        ),
  ]);
  return figureOf(
    title,
    picture,
    `Above: the fit with ${feature} set to each value. Below: ${feature} as it is. Boxes span the quartiles; whiskers 5% to 95%.`,
  );
}

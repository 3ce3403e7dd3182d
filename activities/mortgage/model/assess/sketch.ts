// Bare SVG for the plots that an assessment makes by the thousand, where a plotting library would take most of its time.
import { GUIDE_COLOUR } from '../../../report/chart.js';
import { type Content, type Html, markup } from '../../../report/html.js';
import type { Size } from '../graphs-folder.js';

const GRID_COLOUR = '#e6eaef';

/** From a value to a pixel. */
export interface Scale {
  (value: number): number;
  ticks: number[];
}

/** Covers `values`, widened to round ticks. */
export function scaleOf(values: number[], fromPixel: number, toPixel: number, tickCount = 6): Scale {
  const [least, most] = values.length > 0 ? [Math.min(...values), Math.max(...values)] : [0, 1];
  const rough = Math.max(most - least, Math.abs(most) * 1e-3, 1e-12) / tickCount;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * ([1, 2, 5].find((factor) => factor * decade >= rough) ?? 10);
  const first = Math.floor(least / step);
  const steps = Math.max(1, Math.ceil(most / step) - first);
  const ticks = Array.from({ length: steps + 1 }, (_, index) => Number(((first + index) * step).toPrecision(12)));
  return Object.assign((value: number) => fromPixel + ((toPixel - fromPixel) * (value / step - first)) / steps, {
    ticks,
  });
}

/** Three digits, but every digit of a whole part. */
export function shortLabel(label: string | number): string {
  if (typeof label === 'string') return label;
  return Math.abs(label) >= 100 ? Math.round(label).toLocaleString('en-US') : String(Number(label.toPrecision(3)));
}

const pixel = Math.round;

/** Straight strokes, each given as x1, y1, x2, y2. */
export function strokes(lines: number[][], colour: string, width = 1): Html {
  const path = lines.map(([x1, y1, x2, y2]) => `M${pixel(x1)} ${pixel(y1)}L${pixel(x2)} ${pixel(y2)}`).join('');
  return markup`<path d="${path}" stroke="${colour}" stroke-width="${pixel(width) || 1}"/>`;
}

export function label(
  x: number,
  y: number,
  text: Content,
  anchor: 'start' | 'middle' | 'end' = 'middle',
  degrees = 0,
): Html {
  const turned = degrees !== 0 && markup` transform="rotate(${degrees} ${pixel(x)} ${pixel(y)})"`;
  return markup`<text x="${pixel(x)}" y="${pixel(y)}"${anchor !== 'middle' && markup` text-anchor="${anchor}"`}${turned}>${text}</text>`;
}

export const dot = (x: number, y: number, radius: number, colour: string, tip: string): Html =>
  markup`<circle cx="${pixel(x)}" cy="${pixel(y)}" r="${pixel(radius)}" fill="${colour}"><title>${tip}</title></circle>`;

/** Grid lines from `left` to `right`, with the ticks and the axis's name to their left. */
export function verticalAxis(y: Scale, left: number, right: number, name: string, fontSize: number): Content {
  const middle = (y(y.ticks[0]) + y(y.ticks[y.ticks.length - 1])) / 2;
  return [
    strokes(
      y.ticks.map((tick) => [left, y(tick), right, y(tick)]),
      GRID_COLOUR,
    ),
    y.ticks.map((tick) => label(left - fontSize / 2, y(tick) + fontSize / 3, tick, 'end')),
    label(fontSize, middle, name, 'middle', -90),
  ];
}

export function horizontalAxis(x: Scale, bottom: number, name: string, fontSize: number): Content {
  const middle = (x(x.ticks[0]) + x(x.ticks[x.ticks.length - 1])) / 2;
  return [
    strokes(
      x.ticks.map((tick) => [x(tick), bottom, x(tick), bottom + fontSize / 2]),
      GUIDE_COLOUR,
    ),
    x.ticks.map((tick) => label(x(tick), bottom + 1.6 * fontSize, tick)),
    label(middle, bottom + 3.2 * fontSize, name),
  ];
}

export const sketchOf = ({ width, height, fontSize }: Size, content: Content): Html =>
  markup`<svg width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-size="${fontSize}" text-anchor="middle" fill="currentColor" role="img">${content}</svg>`;

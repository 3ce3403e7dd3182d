import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { figureOf, Html, markup } from './html.js';

export { Plot };

/** In order of use. They stay apart under the common kinds of colour blindness. */
export const COLOURS = ['#1f6feb', '#e07b00', '#159570', '#c23f86', '#6f55c9', '#5d6b7a'] as const;
export const GUIDE_COLOUR = '#9aa7b4';

export interface ChartOptions extends Omit<Plot.PlotOptions, 'title' | 'subtitle' | 'caption' | 'document'> {
  title: string;
  note?: string;
  /** Legend entries: a colour by series name. */
  series?: Record<string, string>;
}

const { document } = parseHTML('<!doctype html><html></html>');

/** An Observable Plot chart as static SVG, in the house style. */
export function chartOf({ title, note, series = {}, x, y, ...options }: ChartOptions): Html {
  const plot = Plot.plot({
    document,
    width: 560,
    height: 340,
    marginLeft: 58,
    marginBottom: 42,
    marginTop: 26,
    style: { fontSize: '12px', color: '#1c2733' },
    x: { labelAnchor: 'center', labelArrow: false, ...x },
    y: { grid: true, labelArrow: false, ...y },
    ...options,
  }) as unknown as { outerHTML: string };
  // Three decimals are finer than a pixel, and keep pages with many charts small.
  const svg = plot.outerHTML.replace(/ (?:d|c?[xy][12]?|transform|width|height|r)="[^"<>]*"(?=[^<>]*>)/g, (attribute) =>
    attribute.replace(/(\.\d{3})\d+/g, '$1'),
  );
  const legend = Object.entries(series).map(
    ([name, colour]) => markup`<span><i style="background:${colour}"></i>${name}</span>`,
  );
  return figureOf(title, [legend.length > 0 && markup`<div class="legend">${legend}</div>`, new Html(svg)], note);
}

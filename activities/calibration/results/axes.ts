import type { Plot } from '../../report/chart.js';

const MOST_TICKS = 8;

const tickText = (value: number): string => (value < 1e-3 || value >= 1e6 ? value.toExponential(0) : String(value));

/** A logarithmic scale with a few labelled ticks; Plot's own has a tick and a grid line for every digit. */
export function logScale(low: number, high: number): Plot.ScaleOptions {
  const first = Math.floor(Math.log10(low));
  const decades = Math.ceil(Math.log10(high)) - first + 1;
  const stride = Math.ceil(decades / MOST_TICKS);
  const ticks = Array.from({ length: Math.ceil(decades / stride) }, (_none, index) => first + index * stride)
    .flatMap((power) => (high / low > 500 ? [1] : [1, 2, 5]).map((digit) => Number(`${digit}e${power}`)))
    .filter((tick) => tick >= low && tick <= high);
  return {
    type: 'log',
    domain: [low, high],
    ticks: ticks.length > 1 ? ticks : undefined,
    tickFormat: ticks.length > 1 ? tickText : undefined,
  };
}

/** An even selection, so that a chart of millions of items stays small. */
export function thinned<Item>(items: Item[], most: number): Item[] {
  const stride = Math.ceil(items.length / most);
  return items.filter((_item, index) => index % stride === 0);
}
